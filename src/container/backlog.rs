//! Blocks from a pipe that lie before a range, and wait undecoded for as long as it may still need them.

use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;

use super::shelf::Shelf;
use super::{Buffer, Entry, Source};
use crate::error::Result;
use crate::repeats::{History, List, Past};

pub struct Backlog {
    pub entries: VecDeque<Entry>,
    /// By position.
    coded: Shelf,
    /// The offsets of the blocks whose start no copy so far reaches across, rising.
    seams: VecDeque<u64>,
}

impl Backlog {
    /// What does not fit in `memory` goes to a temporary file.
    pub fn new(memory: usize) -> Self {
        Self { entries: VecDeque::new(), coded: Shelf::new(memory), seams: VecDeque::new() }
    }

    /// Takes in a block, at whose coded bytes `source` must be. No byte before `start` will be wanted.
    pub fn add(&mut self, entry: Entry, start: u64, source: &mut Source<impl Read>) -> Result<()> {
        self.entries.push_back(entry);
        self.seams.push_back(entry.offset);
        let first_wanted = self.entries.partition_point(|entry| entry.end_offset() <= start);
        self.drop_before(self.entries[first_wanted.min(self.entries.len() - 1)].window().start);
        let (mut position, coded) = (entry.coded_position, &mut self.coded);
        let mut outcome = Ok(());
        source.scan(entry.header.coded_length as u64, |piece| {
            if outcome.is_ok() {
                outcome = coded.put(position, piece);
            }
            position += piece.len() as u64;
        })?;
        outcome?;
        let (mut bytes, mut list) = (Buffer::default(), List::default());
        self.fetch(entry.list(), &mut bytes)?;
        // A damaged list is an error only if the range leads to it.
        if entry.read_list(&bytes, &mut list).is_ok() {
            let sources = list.copies.iter().map(|copy| entry.offset + u64::from(copy.at) - copy.distance);
            let earliest = sources.fold(entry.offset, u64::min);
            self.seams.truncate(self.seams.partition_point(|&seam| seam <= earliest));
        }
        Ok(())
    }

    /// Drops all before the last seam that is not after `offset`, which no later copy may reach across.
    fn drop_before(&mut self, offset: u64) {
        self.seams.drain(..self.seams.partition_point(|&seam| seam <= offset).saturating_sub(1));
        self.entries.drain(..self.entries.partition_point(|entry| entry.offset < self.seams[0]));
        self.coded.forget_before(self.entries[0].coded_position);
    }

    /// Whether a later block may still lie before `start`, or copy from there.
    pub fn may_grow(&self, start: u64) -> bool {
        self.entries.back().is_none_or(|last| {
            last.end_offset().saturating_sub(last.window_length()).max(last.frame.offset) < start
        })
    }

    pub fn fetch(&mut self, positions: Range<u64>, buffer: &mut Buffer) -> Result<()> {
        buffer.clear();
        buffer.set_length((positions.end - positions.start) as usize);
        self.coded.read(positions.start, buffer)
    }
}
