//! A block on its way from the input to its original bytes.

use std::io::Read;

use super::buffer::check_available;
use super::pipeline::{Demand, Resources};
use super::shelf::Shelf;
use super::{Buffer, Entry, Source};
use crate::coding::Coding;
use crate::error::Result;
use crate::repeats::{FarCopy, Span};

#[derive(Default)]
pub struct Unpacking {
    pub entry: Entry,
    pub coded: Buffer,
    pub copies: Vec<FarCopy>,
    decoded: Buffer,
}

impl Unpacking {
    /// Reads a block's coded bytes, at which `source` must be.
    pub fn load(&mut self, entry: &Entry, source: &mut Source<impl Read>) -> Result<()> {
        self.entry = *entry;
        source.read_exactly(entry.header.coded_length, &mut self.coded)
    }

    pub fn demand(&self, resources: Resources) -> Demand {
        let header = &self.entry.header;
        let memory = header.memory() + header.buffer_memory();
        let shared =
            self.entry.frame.reach.map_or(0, |_| resources.for_window(self.entry.window_length(), memory));
        Demand { bytes: header.kept_length(), memory, shared }
    }

    fn is_as_stored(&self) -> bool {
        self.entry.header.coding == Coding::Stored && self.entry.header.copied.length == 0
    }

    /// Decodes and checks the kept bytes and the list of copies.
    pub fn decode(&mut self) -> Result<()> {
        let header = &self.entry.header;
        if self.is_as_stored() {
            self.copies.clear();
            return header.check(&self.coded, &self.coded).map_err(|cause| cause.at(self.entry.position));
        }
        let length = header.original_length;
        check_available(
            header.coding.memory(header.kept_length()) + length.saturating_sub(self.decoded.len()),
        )?;
        self.decoded.clear();
        self.decoded.set_length(length);
        self.entry.decode(&self.coded, &mut self.decoded, &mut self.copies)
    }

    /// Valid between [`decode`](Self::decode) and the filling in of the copies.
    pub fn kept(&self) -> &[u8] {
        &self.original()[self.entry.header.copied.length..]
    }

    /// Valid once the copies are filled in.
    pub fn original(&self) -> &[u8] {
        if self.is_as_stored() { &self.coded } else { &self.decoded }
    }

    pub fn parts(&mut self) -> (&Entry, &[FarCopy], &mut [u8]) {
        let original = if self.is_as_stored() { &mut self.coded } else { &mut self.decoded };
        (&self.entry, &self.copies, original)
    }

    /// See [`Entry::spread`].
    pub fn spread(
        &mut self,
        shelf: &mut Shelf,
        fetch: impl FnMut(&mut Shelf, &Span, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let (entry, copies, original) = self.parts();
        entry.spread(copies, original, shelf, fetch)
    }

    /// See [`Entry::complete`].
    pub fn complete(&mut self, shelf: &mut Shelf) -> Result<()> {
        let (entry, copies, original) = self.parts();
        entry.complete(copies, original, shelf)
    }
}
