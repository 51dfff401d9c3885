//! Extracts part of the original, decoding only the blocks that hold it and those that it copies from.

use std::collections::VecDeque;
use std::io::{Read, Seek, Write};
use std::ops::Range;

use super::range::{ByteRange, Start, overlap};
use super::reader::Walker;
use super::shelf::Shelf;
use super::stream::{deliver, unpack};
use super::unpacking::Unpacking;
use super::{Buffer, Catalog, Entry, Limits, Resources, Source};
use crate::error::Result;
use crate::repeats::History;

/// Coded bytes from a pipe may take this fraction of the memory while they wait.
const WAITING_SHARE: usize = 4;

/// Finds the blocks through the index. A range past the end fails before anything is written.
pub fn extract_from_file(
    source: &mut Source<impl Read + Seek + Send>,
    range: ByteRange,
    out: impl Write + Send,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let catalog = Catalog::from_file(source)?;
    range.check_within(catalog.original_length())?;
    let wanted = range.offsets(catalog.original_length());
    let mut fetch = |positions: Range<u64>, buffer: &mut Buffer| {
        source.seek_to(positions.start)?;
        source.read_exactly((positions.end - positions.start) as usize, buffer)
    };
    let mut needed = needed_blocks(&catalog.entries, &wanted, &mut fetch)?.into_iter();
    let load =
        |block: &mut Unpacking| needed.next().map_or(Ok(false), |entry| load(block, entry, &mut fetch));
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
    let (mut walker, mut entries) = (Walker::default(), VecDeque::<Entry>::new());
    let (mut waiting, mut buffer) = (Shelf::new(resources.memory / WAITING_SHARE), Buffer::default());
    let has_more = |walker: &Walker| walker.frames == 0 || walker.offset < range.offsets(walker.offset).end;
    let is_from_end = matches!(range.start, Start::BeforeEnd(_));
    while is_from_end || (has_more(&walker) && may_need_earlier(&entries, range.offsets(0).start)) {
        let Some(entry) = walker.next(source)? else { break };
        limits.admit(&entry)?;
        entries.push_back(entry);
        let start = range.offsets(walker.offset).start;
        let first_wanted =
            entries[entries.partition_point(|entry| entry.end_offset() <= start).min(entries.len() - 1)];
        while entries[0].offset < first_wanted.offset && entries[0].kept().end <= first_wanted.window().start
        {
            entries.pop_front();
        }
        waiting.forget_before(entries[0].coded_position);
        source.read_exactly(entry.header.coded_length, &mut buffer)?;
        waiting.put(entry.coded_position, &buffer)?;
    }
    drop(buffer);
    if is_from_end {
        range.check_within(walker.offset)?;
    }
    let wanted = range.offsets(walker.offset);
    let mut fetch = |positions: Range<u64>, buffer: &mut Buffer| {
        buffer.clear();
        buffer.set_length((positions.end - positions.start) as usize);
        waiting.read(positions.start, buffer)
    };
    let mut needed = needed_blocks(entries.make_contiguous(), &wanted, &mut fetch)?.into_iter();
    let load = |block: &mut Unpacking| {
        if let Some(entry) = needed.next() {
            return load(block, entry, &mut fetch);
        }
        match if has_more(&walker) { walker.next(source)? } else { None } {
            Some(entry) => limits.admit(&entry).and_then(|()| block.load(&entry, source)).map(|()| true),
            None => range.check_within(walker.offset).map(|()| false),
        }
    };
    let memory = resources.memory - resources.memory / WAITING_SHARE;
    write_range(&wanted, load, out, limits, Resources { memory, ..resources })
}

/// Whether the blocks after `entries` may still lie before `start`, or copy from a block that does.
fn may_need_earlier(entries: &VecDeque<Entry>, start: u64) -> bool {
    let first_wanted = entries.get(entries.partition_point(|entry| entry.end_offset() <= start));
    first_wanted.zip(entries.back()).is_none_or(|(first, last)| last.window().start < first.kept().start)
}

fn load(
    block: &mut Unpacking,
    entry: Entry,
    fetch: impl FnOnce(Range<u64>, &mut Buffer) -> Result<()>,
) -> Result<bool> {
    block.entry = entry;
    fetch(entry.coded_position..entry.end_position(), &mut block.coded).map(|()| true)
}

/// The blocks that hold `wanted`, after the earlier ones that it copies from. Their lists of copies are taken on
/// trust here, and checked with their blocks.
fn needed_blocks(
    entries: &[Entry],
    wanted: &Range<u64>,
    mut fetch: impl FnMut(Range<u64>, &mut Buffer) -> Result<()>,
) -> Result<Vec<Entry>> {
    let (earlier, onward) =
        entries.split_at(entries.partition_point(|entry| entry.end_offset() <= wanted.start));
    let holding = &onward[..onward.partition_point(|entry| entry.offset.max(wanted.start) < wanted.end)];
    let earlier_end = earlier.last().map_or(0, |last| last.kept().end);
    let (mut is_source, mut list, mut copies) = (vec![false; earlier.len()], Buffer::default(), Vec::new());
    for entry in
        holding.iter().filter(|entry| entry.header.copied.length > 0 && entry.window().start < earlier_end)
    {
        fetch(entry.coded_position + entry.header.list_start() as u64..entry.end_position(), &mut list)?;
        entry.read_list(&list, &mut copies)?;
        for span in entry.spans(&copies).filter(|span| span.is_copy) {
            let part = overlap(wanted, entry.offset + span.original.start as u64, span.original.len());
            if !part.is_empty() {
                let first =
                    earlier.partition_point(|entry| entry.kept().end <= span.source + part.start as u64);
                let end = earlier.partition_point(|entry| entry.kept().start < span.source + part.end as u64);
                is_source[first..end].fill(true);
            }
        }
    }
    let sources =
        earlier.iter().zip(is_source).filter(|(entry, is_source)| *is_source && !entry.kept().is_empty());
    Ok(sources.map(|(entry, _)| entry).chain(holding).copied().collect())
}

fn write_range(
    wanted: &Range<u64>,
    mut load: impl FnMut(&mut Unpacking) -> Result<bool> + Send,
    mut out: impl Write + Send,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let load = |block: &mut Unpacking| Ok(load(block)? && limits.admit(&block.entry).map(|()| true)?);
    unpack(resources, load, |block, shelf| {
        let (offset, length) = (block.entry.offset, block.entry.header.original_length);
        let part = overlap(wanted, offset, length);
        if part.len() == length {
            block.complete(shelf)?;
        } else {
            block.spread(shelf, |shelf, span, bytes| {
                let part = overlap(wanted, offset + span.original.start as u64, bytes.len());
                shelf.read(span.source + part.start as u64, &mut bytes[part])
            })?;
        }
        deliver(&block.original()[part], &mut out)
    })
}
