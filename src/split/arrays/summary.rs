//! Lists what a block holds, with the coded bytes that each field took. Free to change.

use std::collections::BTreeMap;

use super::column::Room;
use super::ends::Source;
use super::forms::{Form, fields};
use super::reading::{MAX_DEPTH, read_as, records_of};
use super::regions::{self, Array};
use crate::error::Decoded;
use crate::shape::contents::{Contents, Field};
use crate::split::streams::Family;

/// A block can have millions of fields, so they are summed up in batches.
const BATCH: usize = 1024;

/// What a block of `length` bytes holds. It is named after the kind of which it has most.
pub fn summarise(family: Family, coded: &[u8], length: usize) -> Decoded<Contents> {
    let (mut source, mut bytes) = (Source::open(family, coded, length)?, vec![0; length]);
    let mut listing = Listing { coded_length: coded.len(), ..Listing::default() };
    let (before, arrays) = (listing.progress(&source), regions::read(&mut source, &mut bytes)?);
    let (between, cost) =
        (length - arrays.iter().map(Array::length).sum::<usize>(), listing.progress(&source) - before);
    let mut kinds = BTreeMap::from([(String::from("bytes"), between)]);
    for array in &arrays {
        regions::read_array(&mut source, &mut bytes, array, |source, room| {
            *kinds.entry(listing.read(source, room, 0, "array")?).or_default() += array.length();
            Ok(())
        })?;
    }
    if between > 0 {
        listing.add("between arrays", "bytes", between, cost);
    }
    listing.contents.add(listing.batch);
    let kind = kinds.into_iter().max_by_key(|&(_, length)| length).map(|(kind, _)| kind).unwrap_or_default();
    Ok(Contents { kind, ..listing.contents })
}

#[derive(Default)]
struct Listing {
    contents: Contents,
    batch: Vec<Field>,
    coded_length: usize,
}

impl Listing {
    /// It rises by about the coded bytes that are read.
    fn progress(&self, source: &Source) -> usize {
        source.streams.progress_with_text() + self.coded_length - source.plain.rest().len()
    }

    fn add(&mut self, name: &str, kind: &str, values: usize, bytes: usize) {
        self.batch.push(Field { name: name.into(), kind: kind.into(), values, bytes });
        if self.batch.len() == BATCH {
            self.contents.add(self.batch.drain(..));
        }
    }

    /// Reads an array, and returns what its elements are. Each field of records gets an entry.
    fn read(&mut self, source: &mut Source, room: &mut Room, depth: usize, name: &str) -> Decoded<String> {
        let (before, form) = (self.progress(source), Form::read(source)?);
        if form != Form::Fields || depth == MAX_DEPTH {
            let kind = read_as(form, source, room, depth)?;
            self.add(name, &kind, room.count, self.progress(source) - before);
            return Ok(kind);
        }
        let width = room.width;
        fields::read(source, room, |source, room, offset| {
            let name = if depth == 0 {
                format!("byte {offset} of {width}")
            } else {
                format!("{name}, {offset} of {width}")
            };
            self.read(source, room, depth + 1, &name).map(drop)
        })?;
        Ok(records_of(width))
    }
}
