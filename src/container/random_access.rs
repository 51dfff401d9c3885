//! Reads from any offset, decoding blocks only as their bytes are asked for.

use std::io::Read;

use super::presence::Presence;
use super::shelf::Shelf;
use super::unpacking::Unpacking;
use super::{Entry, Limits, Source};
use crate::error::Result;
use crate::repeats::{History, Span};

/// [`Source::seek_to`], for use where it is no longer known that the reader can seek.
pub type SeekTo<R> = fn(&mut Source<R>, u64) -> Result<()>;

pub struct RandomAccess<R> {
    entries: Vec<Entry>,
    seek_to: SeekTo<R>,
    /// Which entry the spans are those of.
    current: Option<usize>,
    spans: Vec<Span>,
    /// Has the current block's own kept bytes, unless its frame has no window.
    block: Unpacking,
    shelf: Shelf,
    shelved: Presence,
}

impl<R: Read> RandomAccess<R> {
    pub fn new(entries: Vec<Entry>, seek_to: SeekTo<R>) -> Self {
        let (current, spans, block, shelf, shelved) = Default::default();
        Self { entries, seek_to, current, spans, block, shelf, shelved }
    }

    pub fn length(&self) -> u64 {
        self.entries.last().map_or(0, Entry::end_offset)
    }

    /// Like [`Read::read`].
    pub fn read_at(
        &mut self,
        offset: u64,
        out: &mut [u8],
        source: &mut Source<R>,
        limits: &Limits,
    ) -> Result<usize> {
        let index = self.entries.partition_point(|entry| entry.end_offset() <= offset);
        let Some(&entry) = self.entries.get(index) else { return Ok(0) };
        if self.current != Some(index) {
            self.current = None;
            self.shelf.allowance = limits.window_memory(&entry);
            self.shelf.keep_only(entry.window());
            self.shelved.keep_only(entry.window());
            self.decode(index, source)?;
            self.spans = entry.spans(&self.block.copies).collect();
            self.current = Some(index);
        }
        let at = (offset - entry.offset) as usize;
        let span = &self.spans[self.spans.partition_point(|span| span.original.end <= at)];
        let (kept_offset, count) =
            (span.source + (at - span.original.start) as u64, out.len().min(span.original.end - at));
        if entry.frame.reach.is_none() {
            out[..count].copy_from_slice(&self.block.kept()[at..][..count]);
            return Ok(count);
        }
        let holder = self.entries.partition_point(|entry| entry.kept().end <= kept_offset);
        let count = count.min((self.entries[holder].kept().end - kept_offset) as usize);
        let wanted = kept_offset..kept_offset + count as u64;
        if self.shelved.within(wanted.clone()).next() != Some(wanted) {
            self.decode(holder, source)?;
        }
        self.shelf.read(kept_offset, &mut out[..count]).map(|()| count)
    }

    fn decode(&mut self, index: usize, source: &mut Source<R>) -> Result<()> {
        let entry = self.entries[index];
        (self.seek_to)(source, entry.coded_position)?;
        self.block.load(&entry, source)?;
        self.block.decode()?;
        if entry.frame.reach.is_some() {
            self.shelf.put(entry.kept().start, self.block.kept())?;
            self.shelved.add(entry.kept());
        }
        Ok(())
    }
}
