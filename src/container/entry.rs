//! A block in its place, and how its copies are filled in.

use std::io::Read;
use std::ops::Range;

use super::block::BlockHeader;
use super::frame;
use super::{Buffer, Source};
use crate::error::Result;
use crate::repeats::{self, History, List, ListBounds, Reach};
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
    /// Original bytes before it.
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
            let start = source.peek(frame::MAX_RECORD_LENGTH)?;
            let layout = coding.layout(start).map(|layout| layout.to_string());
            let kind = layout.or_else(|| coding.has_arm64(start).then(|| "ARM64 code".into()));
            return Ok(kind.map(|kind| Contents { kind, fields: Vec::new() }));
        }
        source.read_exactly(self.header.coded_length, &mut coded)?;
        Ok(coding.contents(&coded[..self.header.list_start()], self.header.kept_length()))
    }

    /// The offsets that its copies may point at, and its own.
    pub(super) fn window(&self) -> Range<u64> {
        let start = self.offset.saturating_sub(self.frame.reach.map_or(0, Reach::bytes));
        start.max(self.frame.offset)..self.end_offset()
    }

    /// How long [`window`](Self::window) can be for a block of this size.
    pub(super) fn window_length(&self) -> u64 {
        self.frame.reach.map_or(0, |reach| reach.bytes() + self.header.original_length as u64)
    }

    /// The positions of its coded bytes, with the list of copies.
    pub(super) fn coded(&self) -> Range<u64> {
        self.coded_position..self.end_position()
    }

    /// The positions of its list of copies.
    pub(super) fn list(&self) -> Range<u64> {
        self.coded_position + self.header.list_start() as u64..self.end_position()
    }

    /// `coded` must end with the block's list of copies.
    pub(super) fn read_list(&self, coded: &[u8], list: &mut List) -> Result<()> {
        let bounds = ListBounds {
            original_length: self.header.original_length,
            copied_length: self.header.copied.length,
            offset: self.offset - self.frame.offset,
            window: self.frame.reach.map_or(0, Reach::bytes),
        };
        let bytes = &coded[coded.len() - self.header.copied.list_length..];
        list.read(bytes, &bounds).map_err(|cause| cause.at(self.position))
    }

    /// The part of a block that needs no other: its kept bytes go to the end of `original`, and are checked.
    pub(super) fn decode_kept(&self, coded: &[u8], original: &mut [u8]) -> Result<()> {
        let kept = &mut original[self.header.copied.length..];
        self.header.decode_kept(coded, kept).map_err(|cause| cause.at(self.position))
    }

    /// After that, and in the order of the blocks: fills in the copies, checks them, and adds the block to the
    /// history.
    pub(super) fn complete<'a>(
        &self,
        list: &List,
        original: &'a mut [u8],
        history: &mut impl History<'a>,
    ) -> Result<()> {
        if self.frame.reach.is_none() {
            return Ok(());
        }
        history.forget_before(self.window().start);
        repeats::fill_in(&list.copies, original, self.offset, history)?;
        list.check(original).map_err(|cause| cause.at(self.position))?;
        history.add(self.offset, original)
    }
}
