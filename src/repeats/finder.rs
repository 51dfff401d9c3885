//! Looks up the anchors of each chunk in turn, and decides which repeats become copies.

use std::ops::Range;

use super::{Anchor, FarCopy, History, Reach, Stretch};
use crate::error::Result;
use crate::simd::memory::prefetch;

/// An entry has the low bits of a kept offset, which tell it within any window, and the top bits of the hash.
const OFFSET_BITS: u32 = Reach::MAX.bytes().ilog2() + 1;
const OFFSET_MASK: u64 = (1 << OFFSET_BITS) - 1;
/// The table grows to an entry for every so many bytes in the window, but no further than this.
const BYTES_PER_ENTRY: u64 = 128;
const MAX_ENTRIES: u64 = 1 << 23;
/// Entries are fetched this many anchors ahead.
const LOOK_AHEAD: usize = 12;

/// When a copy gains more than it takes from the model, which no longer sees those bytes.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// The model is trusted to find a repeat within a chunk if it is nearer than this.
    pub near: u64,
    /// The shortest copy.
    pub shortest: usize,
}

pub struct Finder {
    table: Vec<u64>,
    reach: Reach,
    thresholds: Thresholds,
    /// How many bytes are in the history.
    kept: u64,
}

/// A chunk, up to where it has been decided.
struct Walk<'a> {
    chunk: &'a [u8],
    done: usize,
}

impl Finder {
    pub fn new(reach: Reach, thresholds: Thresholds) -> Self {
        Self { table: vec![0], reach, thresholds, kept: 0 }
    }

    pub fn memory(reach: Reach) -> usize {
        size_of::<u64>() * entries_for(reach.bytes())
    }

    /// Appends the copies of the next chunk, and adds the rest of it to the history. `trim` is asked how much
    /// of each repeat may be taken out.
    pub fn find<'a>(
        &mut self,
        chunk: &'a [u8],
        anchors: &[Anchor],
        history: &mut impl History<'a>,
        mut trim: impl FnMut(Range<usize>) -> Range<usize>,
        copies: &mut Vec<FarCopy>,
    ) -> Result<()> {
        let (first, mut walk) = (self.kept, Walk { chunk, done: 0 });
        history.forget_before(first.saturating_sub(self.reach.bytes()));
        // Each half of a doubled table starts with all entries, since the new bit of their index is unknown.
        while self.table.len() < entries_for(self.reach.bytes().min(first + chunk.len() as u64)) {
            self.table.extend_from_within(..);
        }
        let mask = self.table.len() - 1;
        for (index, anchor) in anchors.iter().enumerate() {
            if let Some(later) = anchors.get(index + LOOK_AHEAD) {
                prefetch(&self.table, later.hash as usize & mask);
            }
            let (at, slot) = (anchor.at as usize, anchor.hash as usize & mask);
            let Some(pending) = at.checked_sub(walk.done) else { continue };
            let here = self.kept + pending as u64;
            let entry = anchor.hash & !OFFSET_MASK | here & OFFSET_MASK;
            let distance = here.wrapping_sub(self.table[slot]) & OFFSET_MASK;
            let is_far = distance >= self.thresholds.near || distance > here - first;
            if (entry ^ self.table[slot]) <= OFFSET_MASK && is_far && distance <= here.min(self.reach.bytes())
            {
                let repeat = self.measure(&walk, at, here - distance, history)?;
                let repeat = if repeat.len() >= self.thresholds.shortest { trim(repeat) } else { 0..0 };
                if repeat.len() >= self.thresholds.shortest {
                    self.keep(&chunk[walk.done..repeat.start], history)?;
                    copies.push(FarCopy {
                        at: (self.kept - first) as u32,
                        length: repeat.len() as u32,
                        distance,
                    });
                    walk.done = repeat.end;
                    continue;
                }
            }
            self.table[slot] = entry;
        }
        self.keep(&chunk[walk.done..], history)
    }

    fn keep<'a>(&mut self, bytes: &'a [u8], history: &mut impl History<'a>) -> Result<()> {
        if !bytes.is_empty() {
            history.add(self.kept, bytes)?;
        }
        self.kept += bytes.len() as u64;
        Ok(())
    }

    /// The undecided bytes around `at` that equal those around `source`. The source lies wholly in the history
    /// or wholly in the undecided bytes before the repeat.
    fn measure<'a>(
        &self,
        walk: &Walk,
        at: usize,
        source: u64,
        history: &mut impl History<'a>,
    ) -> Result<Range<usize>> {
        let (before, after) = walk.chunk[walk.done..].split_at(at - walk.done);
        if let Some(there) = source.checked_sub(self.kept) {
            let (earlier, between) = before.split_at(there as usize);
            let back = common_suffix(earlier, between);
            return Ok(at - back..at + common_prefix(&between[..between.len() - back], after));
        }
        let after = &after[..(self.kept - source).min(after.len() as u64) as usize];
        let (mut back, mut forth) = (0, 0);
        while forth < after.len() {
            let Stretch { start, bytes } = history.around(source + forth as u64)?;
            let bytes = &bytes[(source + forth as u64 - start) as usize..];
            let same = common_prefix(bytes, &after[forth..]);
            forth += same;
            if same < bytes.len() {
                break;
            }
        }
        while back < before.len() && (back as u64) < source {
            let Stretch { start, bytes } = history.around(source - back as u64 - 1)?;
            let bytes = &bytes[..(source - back as u64 - start) as usize];
            let same = common_suffix(bytes, &before[..before.len() - back]);
            back += same;
            if same < bytes.len() {
                break;
            }
        }
        Ok(at - back..at + forth)
    }
}

fn entries_for(bytes: u64) -> usize {
    (bytes / BYTES_PER_ENTRY).min(MAX_ENTRIES).next_power_of_two() as usize
}

const STRIDE: usize = 16;

fn difference(a: &[u8; STRIDE], b: &[u8; STRIDE]) -> u128 {
    u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b)
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        if a != b {
            return same + difference(a, b).trailing_zeros() as usize / 8;
        }
        same += STRIDE;
    }
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}

fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (a, b) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()) {
        if a != b {
            return same + difference(a, b).leading_zeros() as usize / 8;
        }
        same += STRIDE;
    }
    same + a.iter().rev().zip(b.iter().rev()).skip(same).take_while(|(a, b)| a == b).count()
}
