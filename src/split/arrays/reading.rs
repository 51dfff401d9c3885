//! Reads an array of any form, and can say what it found there.

use super::column::Room;
use super::ends::Source;
use super::forms::{Form, digits, distinct, fields, fixed, narrowed, pages, planes, raw, scaled, series};
use crate::error::{Corrupt, Decoded, require};
use crate::shape::contents::Field;

/// An array may lie within so many others.
pub const MAX_DEPTH: usize = 10;

/// Lists the fields that are read, with the coded bytes that each took.
pub struct Listing {
    pub fields: Vec<Field>,
    coded_length: usize,
}

impl Listing {
    pub fn new(coded: &[u8]) -> Self {
        Self { fields: Vec::new(), coded_length: coded.len() }
    }

    /// It rises by about the coded bytes that are read.
    pub fn progress(&self, source: &Source) -> usize {
        source.streams.progress_with_text() + self.coded_length - source.plain.rest().len()
    }

    /// Fields of one name and kind are added up.
    pub fn add(&mut self, name: &str, kind: &str, values: usize, bytes: usize) {
        match self.fields.iter_mut().rev().take(256).find(|field| field.name == name && field.kind == kind) {
            Some(field) => (field.values, field.bytes) = (field.values + values, field.bytes + bytes),
            None => self.fields.push(Field { name: name.into(), kind: kind.into(), values, bytes }),
        }
    }
}

/// Returns what the elements are, in a few words.
pub fn read(source: &mut Source, room: &mut Room, depth: usize) -> Decoded<String> {
    let form = Form::read(source)?;
    read_as(form, source, room, depth)
}

/// The same, and each field of records is an entry of the listing.
pub fn read_and_list(
    source: &mut Source,
    room: &mut Room,
    depth: usize,
    name: &str,
    listing: &mut Listing,
) -> Decoded<String> {
    let (before, form) = (listing.progress(source), Form::read(source)?);
    if form != Form::Fields || depth == MAX_DEPTH {
        let kind = read_as(form, source, room, depth)?;
        listing.add(name, &kind, room.count, listing.progress(source) - before);
        return Ok(kind);
    }
    let width = room.width;
    fields::read(source, room, |source, room, offset| {
        let name = if depth == 0 {
            format!("byte {offset} of {width}")
        } else {
            format!("{name}, {offset} of {width}")
        };
        read_and_list(source, room, depth + 1, &name, listing).map(drop)
    })?;
    Ok(records_of(width))
}

fn records_of(width: usize) -> String {
    format!("records of {width} bytes")
}

fn read_as(form: Form, source: &mut Source, room: &mut Room, depth: usize) -> Decoded<String> {
    let mut inner = String::new();
    let mut read_inner = |source: &mut Source, room: &mut Room| {
        require(depth < MAX_DEPTH, "arrays are nested too deeply")?;
        read(source, room, depth + 1).map(|kind| inner = kind)
    };
    match form {
        Form::Bytes => raw::read(source, room).map(|()| "bytes".into()),
        Form::Fields => fields::read(source, room, |source, room, _| read_inner(source, room))
            .map(|()| records_of(room.width)),
        Form::Distinct => {
            distinct::read(source, room, read_inner).map(|()| format!("{inner} from a dictionary"))
        }
        Form::Digits => digits::read(source, room).map(|()| "numbers in digits".into()),
        Form::Pages => {
            pages::read(source, room, read_inner).map(|()| format!("database pages of {} bytes", room.width))
        }
        Form::Numbers => {
            let sample = source.sample(room.width)?;
            series::read_numbers(source, room, sample).map(|()| sample.to_string())
        }
        Form::Fixed | Form::Scaled | Form::Narrowed | Form::Planes => {
            let sample = source.sample(room.width)?;
            let format = sample.float_format().ok_or(Corrupt("a form for floats has integers"))?;
            match form {
                Form::Fixed => fixed::read(source, room, sample, format).map(|()| format!("{sample} signal")),
                Form::Scaled => {
                    scaled::read(source, room, sample, format).map(|()| format!("{sample} in steps"))
                }
                Form::Narrowed => narrowed::read(source, room, (sample, format), read_inner)
                    .map(|()| format!("{sample} from {inner}")),
                _ => planes::read(source, room, sample).map(|()| format!("{sample} by exponent")),
            }
        }
    }
}
