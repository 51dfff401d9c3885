//! Reads from any offset, decoding blocks only as their bytes are asked for.

use std::io::Read;
use std::ops::Range;

use super::presence::Presence;
use super::shelf::Shelf;
use super::tracing::{Need, Step, trace};
use super::{Buffer, Entry, Limits, Source};
use crate::error::Result;
use crate::repeats::{self, Past, Span};

/// What is made ready after a seek. While reading goes straight on this grows, up to the end of the block.
const FIRST_STRIDE: u64 = 32 << 10;
const STRIDE_GROWTH: u64 = 8;

/// [`Source::read_at`], for use where it is no longer known that the reader can seek.
pub type ReadAt<R> = fn(&mut Source<R>, Range<u64>, &mut Buffer) -> Result<()>;

pub struct RandomAccess<R> {
    entries: Vec<Entry>,
    read_at: ReadAt<R>,
    step: Step,
    /// The offsets of the step's block, if it is whole.
    held: Range<u64>,
    shelf: Shelf,
    shelved: Presence,
    stride: u64,
    /// Where the last read ended.
    last_end: u64,
}

impl<R: Read> RandomAccess<R> {
    pub fn new(entries: Vec<Entry>, read_at: ReadAt<R>) -> Self {
        let (step, shelf, shelved) = Default::default();
        Self { entries, read_at, step, held: 0..0, shelf, shelved, stride: FIRST_STRIDE, last_end: u64::MAX }
    }

    pub fn length(&self) -> u64 {
        self.entries.last().map_or(0, Entry::end_offset)
    }

    /// Like [`Read::read`], for an `out` that is not empty.
    pub fn read(
        &mut self,
        offset: u64,
        out: &mut [u8],
        source: &mut Source<R>,
        limits: &Limits,
    ) -> Result<usize> {
        let index = self.entries.partition_point(|entry| entry.end_offset() <= offset);
        let Some(&entry) = self.entries.get(index) else { return Ok(0) };
        let up_to = |count: u64| offset..entry.end_offset().min(offset.saturating_add(count));
        let wanted = up_to(out.len() as u64);
        if offset != self.last_end {
            self.stride = FIRST_STRIDE;
        }
        if !self.held.contains(&offset) && self.shelved.missing(wanted.clone()).next().is_some() {
            self.make_ready(up_to(self.stride.max(out.len() as u64)), &entry, source, limits)?;
            self.stride = self.stride.saturating_mul(STRIDE_GROWTH);
        }
        let out = &mut out[..(wanted.end - offset) as usize];
        if self.held.contains(&offset) {
            out.copy_from_slice(&self.step.block.original()[(offset - entry.offset) as usize..][..out.len()]);
        } else {
            self.shelf.read(offset, out)?;
        }
        self.last_end = wanted.end;
        Ok(out.len())
    }

    /// `wanted` lies in the block of `entry`. What is at hand in its window stays, while the earlier blocks that
    /// are needed pass through the shelf with their own windows.
    fn make_ready(
        &mut self,
        wanted: Range<u64>,
        entry: &Entry,
        source: &mut Source<R>,
        limits: &Limits,
    ) -> Result<()> {
        let window = entry.window();
        self.shelf.allowance = limits.memory_for_two_windows(entry);
        self.shelf.keep_only(window.clone());
        self.shelved.keep_only(window.clone());
        let mut fetch =
            |positions: Range<u64>, buffer: &mut Buffer| (self.read_at)(source, positions, buffer);
        for (entry, need) in trace(&self.entries, wanted, &self.shelved, &mut fetch)? {
            self.held = 0..0;
            self.step.load((entry, need), &mut fetch)?;
            self.step.decode()?;
            if self.step.finish(&mut self.shelf)?.is_some() {
                self.held = entry.offset..entry.end_offset();
            }
            if entry.frame.reach.is_some() && entry.end_offset() > window.start {
                note_shelved(&self.step, window.start, &mut self.shelf, &mut self.shelved)?;
            }
        }
        Ok(())
    }
}

/// Also shelves the rest of the kept bytes of a block that has been decoded, so that once is enough. What lies
/// before `start` may soon be dropped, and is not noted.
fn note_shelved(step: &Step, start: u64, shelf: &mut Shelf, shelved: &mut Presence) -> Result<()> {
    let Entry { offset, header, .. } = step.block.entry;
    let mut note =
        |place: Range<usize>| shelved.add(start.max(offset + place.start as u64)..offset + place.end as u64);
    match &step.need {
        Need::Whole => note(0..header.original_length),
        Need::Copies(parts) | Need::Parts(parts) => parts.iter().map(Span::place).for_each(&mut note),
    }
    if let Need::Parts(_) = step.need {
        let spans = repeats::spans(&step.block.list.copies, header.original_length);
        for span in spans.filter(|span| matches!(span, Span::Kept { .. })) {
            step.shelve(&span, shelf)?;
            note(span.place());
        }
    }
    Ok(())
}
