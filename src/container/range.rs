//! Parts of the original, and a writer that passes on only such a part.

use std::io::{self, Write};
use std::ops::Range;

use super::shelf::Shelf;
use super::stream::deliver;
use crate::error::{Error, Result};
use crate::repeats::History;

/// Bytes of the original.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ByteRange {
    pub start: Start,
    /// If none, up to the end.
    pub length: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    At(u64),
    /// This many bytes before the end, or at the first byte if there are fewer.
    BeforeEnd(u64),
}

impl ByteRange {
    pub const ALL: Self = Self { start: Start::At(0), length: None };

    /// Its offsets in an original of `total` bytes. They may pass the end.
    pub(super) fn offsets(self, total: u64) -> Range<u64> {
        let start = match self.start {
            Start::At(start) => start,
            Start::BeforeEnd(back) => total.saturating_sub(back),
        };
        start..start.saturating_add(self.length.unwrap_or(u64::MAX))
    }

    /// Fails unless an original of `length` bytes holds all of the range.
    pub(super) fn check_within(self, length: u64) -> Result<()> {
        let offsets = self.offsets(length);
        let needed = if self.length.is_some() { offsets.end } else { offsets.start };
        if needed <= length { Ok(()) } else { Err(Error::RangePastEnd { length }) }
    }
}

/// The part of `length` bytes at `offset` that lies in `wanted`.
pub(super) fn overlap(wanted: &Range<u64>, offset: u64, length: usize) -> Range<usize> {
    let within = |bound: u64| bound.saturating_sub(offset).min(length as u64) as usize;
    within(wanted.start)..within(wanted.end)
}

/// Is given all of an original, and passes on a range of it. For the formats that have no blocks.
pub struct Excerpt<W> {
    out: W,
    range: ByteRange,
    /// How much it has been given.
    length: u64,
    /// The last bytes, for a range that counts from the end.
    tail: Shelf,
}

impl<W: Write> Excerpt<W> {
    /// It may hold this much of the original in `memory`.
    pub fn new(out: W, range: ByteRange, memory: usize) -> Self {
        Self { out, range, length: 0, tail: Shelf::new(memory) }
    }

    /// Returns the length of the original.
    pub fn finish(mut self) -> Result<u64> {
        self.range.check_within(self.length)?;
        if let Start::BeforeEnd(_) = self.range.start {
            let held = self.range.offsets(self.length);
            self.tail.visit(held.start..held.end.min(self.length), |bytes| deliver(bytes, &mut self.out))?;
        }
        Ok(self.length)
    }
}

impl<W: Write> Write for Excerpt<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (offset, wanted) = (self.length, self.range.offsets(self.length));
        self.length += bytes.len() as u64;
        if let Start::BeforeEnd(_) = self.range.start {
            self.tail.forget_before(wanted.start);
            self.tail.add(offset, bytes)?;
        } else {
            self.out.write_all(&bytes[overlap(&wanted, offset, bytes.len())])?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
