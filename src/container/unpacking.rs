//! A block on its way from the input to its original bytes.

use std::io::Read;

use super::buffer::check_available;
use super::pipeline::{Demand, Resources};
use super::shelf::Shelf;
use super::{Buffer, Entry, Source};
use crate::coding::Coding;
use crate::error::Result;
use crate::repeats::List;

#[derive(Default)]
pub struct Unpacking {
    pub entry: Entry,
    /// All of its coded bytes, or only its list of copies.
    pub coded: Buffer,
    pub list: List,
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

    /// Reads and checks the list of copies and the kept bytes.
    pub fn decode(&mut self) -> Result<()> {
        self.read_list()?;
        self.decode_kept()
    }

    pub fn read_list(&mut self) -> Result<()> {
        self.entry.read_list(&self.coded, &mut self.list)
    }

    pub fn decode_kept(&mut self) -> Result<()> {
        let header = self.entry.header;
        if self.is_as_stored() {
            return header.check(&self.coded, &self.coded).map_err(|cause| cause.at(self.entry.position));
        }
        self.make_room(header.coding.memory_to_start(header.kept_length()))?;
        self.entry.decode_kept(&self.coded, &mut self.decoded)
    }

    /// For the original bytes, if there is that and `working_memory` besides.
    pub fn make_room(&mut self, working_memory: usize) -> Result<()> {
        let length = self.entry.header.original_length;
        check_available(working_memory + length.saturating_sub(self.decoded.len()))?;
        self.decoded.clear();
        self.decoded.set_length(length);
        Ok(())
    }

    /// Valid between [`decode`](Self::decode) and the filling in of the copies.
    pub fn kept(&self) -> &[u8] {
        &self.original()[self.entry.header.copied.length..]
    }

    /// Valid once the copies are filled in.
    pub fn original(&self) -> &[u8] {
        if self.is_as_stored() { &self.coded } else { &self.decoded }
    }

    pub fn parts(&mut self) -> (&Entry, &List, &mut [u8]) {
        let original = if self.is_as_stored() { &mut self.coded } else { &mut self.decoded };
        (&self.entry, &self.list, original)
    }

    /// See [`Entry::complete`].
    pub fn complete(&mut self, shelf: &mut Shelf) -> Result<()> {
        let (entry, list, original) = self.parts();
        entry.complete(list, original, shelf)
    }
}
