//! Input that is in memory already. It is coded where it lies, and serves as its own window.

use std::io::Cursor;

use super::buffer::check_available;
use super::pipeline::{self, Demand};
use super::reader::Walker;
use super::{Entry, Limits, Resources, Source, stream};
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::repeats::{InPlace, List};

/// Replaces the contents of `out`.
pub fn compress_slice(
    mut original: &[u8],
    out: &mut Vec<u8>,
    settings: &Settings,
    resources: Resources,
) -> Result<()> {
    out.clear();
    let next = |chunk: &mut _| {
        (*chunk, original) = original.split_at(settings.first_chunk_length(original));
        Ok(original.is_empty())
    };
    stream::pack(next, InPlace::default(), 0, out, settings, resources)
}

#[derive(Default)]
struct Job<'a> {
    entry: Entry,
    original: &'a mut [u8],
    list: List,
}

/// Replaces the contents of `out`, which are of no use after an error.
pub fn decompress_slice(
    compressed: &[u8],
    out: &mut Vec<u8>,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let mut entries = Vec::new();
    let walked = list_blocks(compressed, limits, &mut entries);
    let length = usize::try_from(entries.last().map_or(0, Entry::end_offset)).unwrap_or(usize::MAX);
    if length > out.len() {
        // Fresh zeros cost nothing until a block has been decoded into them, whatever the headers claim.
        *out = Vec::new();
        check_available(length)?;
        *out = vec![0; length];
    }
    out.truncate(length);
    decode_blocks(compressed, entries, out, resources).and(walked)
}

fn decode_blocks<'a>(
    compressed: &[u8],
    entries: Vec<Entry>,
    mut rest: &'a mut [u8],
    resources: Resources,
) -> Result<()> {
    let (mut entries, mut history) = (entries.into_iter(), InPlace::default());
    let read = |job: &mut Job<'a>| {
        Ok(entries.next().map(|entry| {
            let bytes = entry.header.original_length;
            (job.entry, job.original) = (entry, rest.split_off_mut(..bytes).expect("the lengths add up"));
            Demand { bytes, memory: entry.header.memory(), shared: 0 }
        }))
    };
    let decode = |Job { entry, original, list }: &mut Job| {
        let coded = &compressed[entry.coded_position as usize..entry.end_position() as usize];
        entry.read_list(coded, list)?;
        entry.decode_kept(coded, original)
    };
    pipeline::run(resources, read, decode, |job| {
        job.entry.complete(&job.list, std::mem::take(&mut job.original), &mut history)
    })
}

/// Lists the blocks before the first fault, whose own faults come first.
fn list_blocks(compressed: &[u8], limits: &Limits, entries: &mut Vec<Entry>) -> Result<()> {
    let (mut source, mut walker) = (Source::new(Cursor::new(compressed)), Walker::default());
    while let Some(entry) = walker.next(&mut source)? {
        limits.admit_beside(&entry, 0).inspect_err(|_| entries.clear())?;
        if entry.end_position() > compressed.len() as u64 {
            return Err(Error::Truncated { offset: compressed.len() as u64 });
        }
        source.seek_to(entry.end_position())?;
        entries.push(entry);
    }
    Ok(())
}
