//! Extracts part of the original, decoding only the blocks that hold it and those that it copies from.

use std::io::{Read, Seek, Write};
use std::ops::Range;

use super::backlog::Backlog;
use super::presence::Presence;
use super::range::{ByteRange, Start, overlap};
use super::reader::Walker;
use super::shelf::Shelf;
use super::stream::deliver;
use super::tracing::{Need, Step, trace};
use super::{Buffer, Catalog, Limits, Resources, Source, pipeline};
use crate::error::Result;

/// Coded bytes from a pipe may take this fraction of the memory while they wait, and at most this much.
const WAITING_SHARE: usize = 4;
const MAX_WAITING: usize = 64 << 20;

/// Finds the blocks through the index. A range past the end fails before anything is written.
pub fn extract_from_file(
    source: &mut Source<impl Read + Seek + Send>,
    range: ByteRange,
    out: impl Write + Send,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let catalog = Catalog::from_file(source)?;
    let length = catalog.original_length();
    range.check_within(length)?;
    let wanted = range.offsets(length);
    let mut fetch = |positions: Range<u64>, buffer: &mut Buffer| source.read_at(positions, buffer);
    let known = wanted.start..wanted.end.min(length);
    let mut steps = trace(&catalog.entries, known, &Presence::default(), &mut fetch)?.into_iter();
    let load =
        |step: &mut Step| steps.next().map_or(Ok(false), |next| step.load(next, &mut fetch).map(|()| true));
    write_range(&wanted, load, out, limits, resources)
}

/// Reads up to the end of the range. Of the blocks before it, those that may still matter wait undecoded.
pub fn extract_from_stream(
    source: &mut Source<impl Read + Send>,
    range: ByteRange,
    out: impl Write + Send,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let waiting_memory = MAX_WAITING.min(resources.memory / WAITING_SHARE);
    let (mut walker, mut backlog) = (Walker::default(), Backlog::new(waiting_memory));
    let has_more = |walker: &Walker| walker.frames == 0 || walker.offset < range.offsets(walker.offset).end;
    let is_from_end = matches!(range.start, Start::BeforeEnd(_));
    while is_from_end || (has_more(&walker) && backlog.may_grow(range.offsets(0).start)) {
        let Some(entry) = walker.next(source)? else { break };
        limits.admit(&entry)?;
        backlog.add(entry, range.offsets(walker.offset).start, source)?;
    }
    if is_from_end {
        range.check_within(walker.offset)?;
    }
    let (wanted, entries) = (range.offsets(walker.offset), Vec::from(std::mem::take(&mut backlog.entries)));
    let mut fetch = |positions: Range<u64>, buffer: &mut Buffer| backlog.fetch(positions, buffer);
    let known = wanted.start..wanted.end.min(walker.offset);
    let mut steps = trace(&entries, known, &Presence::default(), &mut fetch)?.into_iter();
    let load = |step: &mut Step| {
        if let Some(next) = steps.next() {
            return step.load(next, &mut fetch).map(|()| true);
        }
        let Some(entry) = (if has_more(&walker) { walker.next(source)? } else { None }) else {
            return range.check_within(walker.offset).map(|()| false);
        };
        step.need = Need::Whole;
        limits.admit(&entry).and_then(|()| step.block.load(&entry, source)).map(|()| true)
    };
    write_range(
        &wanted,
        load,
        out,
        limits,
        Resources { memory: resources.memory - waiting_memory, ..resources },
    )
}

fn write_range(
    wanted: &Range<u64>,
    mut load: impl FnMut(&mut Step) -> Result<bool> + Send,
    mut out: impl Write + Send,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let mut shelf = Shelf::default();
    let read = |step: &mut Step| {
        if !load(step)? {
            return Ok(None);
        }
        limits.admit(&step.block.entry).map(|()| Some(step.block.demand(resources)))
    };
    pipeline::run(resources, read, Step::decode, |step| {
        let entry = step.block.entry;
        shelf.allowance = step.block.demand(resources).shared;
        let part = overlap(wanted, entry.offset, entry.header.original_length);
        match step.finish(&mut shelf)? {
            Some(original) => deliver(&original[part], &mut out),
            None => {
                let offsets = entry.offset + part.start as u64..entry.offset + part.end as u64;
                shelf.visit(offsets, |bytes| deliver(bytes, &mut out))
            }
        }
    })
}
