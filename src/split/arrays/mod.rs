//! The floats and records models: a block as arrays of numbers or records, and the bytes between them.
//!
//! The two write one format, and differ in what the encoder looks for first. [`finding`] says where the arrays
//! lie and [`choice`] picks a form for each; both are free to change. The rest is fixed by the format.

mod choice;
mod column;
mod ends;
mod finding;
mod forms;
mod reading;
mod regions;

use self::column::Column;
use self::ends::{Guides, Sink, Source};
pub use self::finding::{Expected, page_size, share_of_floats, usual_stride};
use self::reading::Listing;
use self::regions::{Array, BYTES_PER_RUN, MAX_ARRAY};
use crate::bits::bytes::ByteReader;
use crate::error::{Decoded, require};
use crate::progress;
use crate::shape::contents::Contents;
use crate::split::streams::{Duty, Effort, Family, Reader};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    pub effort: Effort,
    pub expected: Expected,
}

/// For the coders, the bytes between the arrays, the shared streams, and one array with its streams of integers.
pub fn memory(length: usize, duty: Duty) -> usize {
    duty.memory(length) + (20 << 20) + 4 * length + 48 * length.min(MAX_ARRAY)
}

/// About the bits a byte that two or more records take, going by the differences between neighbours alone. None if
/// they are plainly not the frames of samples.
pub fn cost_as_frames(bytes: &[u8], stride: usize) -> Option<f32> {
    choice::cost_as_frames(Column::new(bytes, stride))
}

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    let (start, mut found) = (out.len(), finding::survey(bytes, given.expected, given.effort));
    if found.iter().map(|found| found.array.runs.len()).sum::<usize>() > bytes.len() / BYTES_PER_RUN + 1 {
        found.clear();
    }
    loop {
        // The plain area is written in place, after room for its length.
        let mut sink = Sink { plain: std::mem::take(out), ..Sink::new(given.effort) };
        sink.plain.extend([0; 4]);
        let arrays: Vec<&Array> = found.iter().map(|found| &found.array).collect();
        regions::write(&mut sink, bytes, &arrays, |sink, column, index| {
            progress::stage(column.length(), 0, || choice::write(sink, column, found[index].nature));
        });
        *out = sink.plain;
        if sink.streams.fits(bytes.len()) || found.is_empty() {
            let length = (out.len() - start - 4) as u32;
            out[start..start + 4].copy_from_slice(&length.to_le_bytes());
            return sink.streams.finish(out);
        }
        out.truncate(start);
        found.clear();
    }
}

fn open(family: Family, coded: &[u8], length: usize) -> Decoded<Source<'_>> {
    let mut reader = ByteReader::new(coded);
    let plain_length = reader.u32()? as usize;
    let plain = ByteReader::new(reader.take(plain_length)?);
    Ok(Source {
        family,
        streams: Reader::new(reader.rest(), family, length)?,
        plain,
        guides: Guides::default(),
    })
}

pub fn decode(family: Family, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut source = open(family, coded, bytes.len())?;
    for array in regions::read(&mut source, bytes)? {
        regions::read_array(&mut source, bytes, &array, |source, room| {
            reading::read(source, room, 0).map(drop)
        })?;
    }
    require(source.plain.rest().is_empty(), "a stream has the wrong length")?;
    source.streams.finish()
}

/// What a block of `length` bytes holds. It is named after the kind of which it has most.
pub fn summarise(family: Family, coded: &[u8], length: usize) -> Decoded<Contents> {
    let (mut source, mut bytes, mut listing) =
        (open(family, coded, length)?, vec![0; length], Listing::new(coded));
    let (before, arrays) = (listing.progress(&source), regions::read(&mut source, &mut bytes)?);
    let (between, cost) =
        (length - arrays.iter().map(Array::length).sum::<usize>(), listing.progress(&source) - before);
    let mut kinds = std::collections::BTreeMap::from([(String::from("bytes"), between)]);
    for array in &arrays {
        regions::read_array(&mut source, &mut bytes, array, |source, room| {
            let kind = reading::read_and_list(source, room, 0, "array", &mut listing)?;
            *kinds.entry(kind).or_default() += array.length();
            Ok(())
        })?;
    }
    if between > 0 {
        listing.add("between arrays", "bytes", between, cost);
    }
    let kind = kinds.into_iter().max_by_key(|&(_, length)| length).map(|(kind, _)| kind).unwrap_or_default();
    Ok(Contents { kind, fields: listing.fields })
}

#[cfg(test)]
mod specimens;
#[cfg(test)]
mod tests;
