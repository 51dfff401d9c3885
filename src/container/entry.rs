//! A block in its place, and how its copies are filled in.

use std::io::Read;
use std::ops::Range;

use super::block::BlockHeader;
use super::frame;
use super::{Buffer, Source};
use crate::error::{Result, require};
use crate::repeats::{self, FarCopy, History, ListBounds, Reach, Span};
use crate::shape::contents::Contents;

/// A block, and where it lies in the whole input.
#[derive(Debug, Clone, Copy, Default)]
pub struct Entry {
    pub header: BlockHeader,
    /// Original bytes before it, in all frames.
    pub offset: u64,
    /// Where its header starts.
    pub position: u64,
    pub coded_position: u64,
    pub frame: Frame,
}

/// What a block needs to know of its frame.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Frame {
    /// Original bytes before it. Its kept offsets count on from here, so they rise through all frames.
    pub offset: u64,
    pub reach: Option<Reach>,
}

impl Entry {
    /// The offset just past its original bytes.
    pub fn end_offset(&self) -> u64 {
        self.offset + self.header.original_length as u64
    }

    pub fn end_position(&self) -> u64 {
        self.coded_position + self.header.coded_length as u64
    }

    /// With its frame behind this many more original bytes.
    pub(super) fn after(self, before: u64) -> Self {
        Self {
            offset: before + self.offset,
            frame: Frame { offset: before + self.frame.offset, ..self.frame },
            ..self
        }
    }

    /// What the block holds. `source` must be at its coded bytes, and is left after them if it is a split.
    pub(super) fn contents(&self, source: &mut Source<impl Read>) -> Result<Option<Contents>> {
        let (coding, mut coded) = (self.header.coding, Buffer::default());
        if !coding.is_split() {
            let layout = coding.layout(source.peek(frame::MAX_RECORD_LENGTH)?);
            return Ok(layout.map(|layout| Contents { kind: layout.to_string(), fields: Vec::new() }));
        }
        source.read_exactly(self.header.coded_length, &mut coded)?;
        Ok(coding.contents(&coded[..self.header.list_start()], self.header.kept_length()))
    }

    /// The kept offsets of its own bytes.
    pub(super) fn kept(&self) -> Range<u64> {
        let start = self.offset - self.header.copied.before;
        start..start + self.header.kept_length() as u64
    }

    /// The kept offsets that its copies may point at.
    pub(super) fn window(&self) -> Range<u64> {
        let Range { start, end } = self.kept();
        start.saturating_sub(self.frame.reach.map_or(0, Reach::bytes)).max(self.frame.offset)..end
    }

    /// How long [`window`](Self::window) can be for a block of this size.
    pub(super) fn window_length(&self) -> u64 {
        self.frame.reach.map_or(0, |reach| reach.bytes() + self.header.original_length as u64)
    }

    pub(super) fn read_list(&self, list: &[u8], copies: &mut Vec<FarCopy>) -> Result<()> {
        let bounds = ListBounds {
            kept_length: self.header.kept_length(),
            copied_length: self.header.copied.length,
            kept_before: self.kept().start - self.frame.offset,
            window: self.frame.reach.map_or(0, Reach::bytes),
        };
        repeats::read_list(list, &bounds, copies).map_err(|cause| cause.at(self.position))
    }

    pub(super) fn spans(&self, copies: &[FarCopy]) -> impl Iterator<Item = Span> {
        repeats::spans(copies, self.kept())
    }

    /// The part of a block that needs no other: its kept bytes go to the end of `original`, and are checked.
    pub(super) fn decode(&self, coded: &[u8], original: &mut [u8], copies: &mut Vec<FarCopy>) -> Result<()> {
        let kept = &mut original[self.header.copied.length..];
        self.header.decode_kept(coded, kept).map_err(|cause| cause.at(self.position))?;
        self.read_list(&coded[self.header.list_start()..], copies)
    }

    /// After [`decode`](Self::decode), and in the order of the blocks: moves the kept bytes to their places,
    /// adds them to the history, and has `fetch` fill in each copy.
    pub(super) fn spread<'a, H: History<'a>>(
        &self,
        copies: &[FarCopy],
        mut rest: &'a mut [u8],
        history: &mut H,
        mut fetch: impl FnMut(&mut H, &Span, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        if self.frame.reach.is_none() {
            return Ok(());
        }
        history.forget_before(self.window().start);
        let mut to_copy = self.header.copied.length;
        for span in self.spans(copies) {
            let length = span.original.len();
            if !span.is_copy && to_copy > 0 {
                rest.copy_within(to_copy..to_copy + length, 0);
            }
            let part = rest.split_off_mut(..length).expect("the spans add up");
            if span.is_copy {
                fetch(history, &span, part)?;
                to_copy -= length;
            } else {
                history.add(span.source, part)?;
            }
        }
        Ok(())
    }

    /// [`spread`](Self::spread) with all copies, which are then checked.
    pub(super) fn complete<'a>(
        &self,
        copies: &[FarCopy],
        original: &'a mut [u8],
        history: &mut impl History<'a>,
    ) -> Result<()> {
        let mut hasher = crc32fast::Hasher::new();
        self.spread(copies, original, history, |history, span, part| {
            history.read(span.source, part).map(|()| hasher.update(part))
        })?;
        require(
            hasher.finalize() == self.header.copied.checksum,
            "the copies of the block there fail their checksum",
        )
        .map_err(|cause| cause.at(self.position))
    }
}
