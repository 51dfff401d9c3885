//! Looks up the anchors of each chunk in turn, and makes copies of the repeats that they lead to.

use std::ops::Range;

use super::copies::MIN_COPY;
use super::matching::View;
use super::{Anchor, FarCopy, Past, Reach};
use crate::error::Result;
use crate::simd::memory::{prefetch, random_access_table};

/// An entry has the low bits of an offset, which tell it within any window; then [`COPIED`]; then the top
/// bits of the hash.
const OFFSET_BITS: u32 = Reach::MAX.bytes().ilog2() + 1;
const OFFSET_MASK: u64 = (1 << OFFSET_BITS) - 1;
/// The anchor lay in a copy, so the model never saw it.
const COPIED: u64 = 1 << OFFSET_BITS;
const TAG_MASK: u64 = !(OFFSET_MASK | COPIED);
/// The table grows to about an entry for each anchor in the window. Each time, it makes room for this many times the bytes so far.
const GROWTH: u64 = 16;
/// Entries are fetched this many anchors ahead.
const LOOK_AHEAD: usize = 32;
/// The search starts afresh once it has kept this many windows. No chain of copies crosses that point, which
/// bounds how far damage spreads and how far back a range has to look.
const WINDOWS_BEFORE_FRESH_START: u64 = 16;
/// So many bytes of each copy count as kept for that, since a short one may yet be dropped.
const DOUBTFUL_BYTES: usize = 256;

/// When a copy gains more than it takes from the model, which no longer sees those bytes.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// About one place in this many is an anchor.
    pub rarity: u16,
    /// The model is trusted to find a repeat of its own bytes if it is nearer than this.
    pub near: u64,
    /// The shortest copy.
    pub shortest: usize,
    /// The same, for one that carries on in the source of the last. At least [`MIN_COPY`].
    pub shortest_sequel: usize,
}

impl Thresholds {
    fn entries_for(&self, bytes: u64) -> usize {
        (bytes / u64::from(self.rarity)).next_power_of_two() as usize
    }

    /// What a finder takes.
    pub fn memory(&self, reach: Reach) -> usize {
        size_of::<u64>() * self.entries_for(reach.bytes())
    }
}

pub struct Finder {
    table: Vec<u64>,
    reach: Reach,
    thresholds: Thresholds,
    /// The offset of the last fresh start, and the bytes kept since.
    floor: u64,
    kept: u64,
    /// That of a repeat that ran up to the end of the last chunk.
    unfinished: Option<u64>,
}

/// A chunk, up to where it has been decided.
struct Walk<'a, P> {
    view: View<'a, P>,
    copies: &'a mut Vec<FarCopy>,
    reach: Reach,
    /// The end of the last copy.
    done: usize,
    unfinished: Option<u64>,
}

impl Finder {
    pub fn new(reach: Reach, thresholds: Thresholds) -> Self {
        Self { table: vec![0], reach, thresholds, floor: 0, kept: 0, unfinished: None }
    }

    /// Fills `copies`, which must be empty, for the next chunk, which starts at `offset`. Any of them may be
    /// shortened or dropped afterwards: what later chunks can copy does not depend on it.
    pub fn find(
        &mut self,
        chunk: &[u8],
        offset: u64,
        anchors: &[Anchor],
        past: &mut impl Past,
        copies: &mut Vec<FarCopy>,
    ) -> Result<()> {
        self.prepare(offset, chunk.len());
        let Self { reach, thresholds, floor, .. } = *self;
        let view = View { chunk, offset, past, floor };
        let mut walk = Walk { view, copies, reach, done: 0, unfinished: None };
        if let Some(distance) = self.unfinished {
            walk.follow(0, distance, &thresholds)?;
        }
        let mask = self.table.len() - 1;
        for (index, anchor) in anchors.iter().enumerate() {
            if let Some(later) = anchors.get(index + LOOK_AHEAD) {
                prefetch(&self.table, later.hash as usize & mask);
            }
            let (at, slot) = (anchor.at as usize, &mut self.table[anchor.hash as usize & mask]);
            let entry = anchor.hash & TAG_MASK | (offset + at as u64) & OFFSET_MASK;
            if at >= walk.done && (entry ^ *slot) & TAG_MASK == 0 {
                let distance = entry.wrapping_sub(*slot) & OFFSET_MASK;
                if *slot & COPIED != 0 || distance >= thresholds.near || distance > at as u64 {
                    walk.follow(at, distance, &thresholds)?;
                }
            }
            *slot = entry | if at < walk.done { COPIED } else { 0 };
        }
        self.unfinished = walk.unfinished;
        let gone: usize =
            copies.iter().map(|copy| (copy.length as usize).saturating_sub(DOUBTFUL_BYTES)).sum();
        self.kept += (chunk.len() - gone) as u64;
        Ok(())
    }

    fn prepare(&mut self, offset: u64, length: usize) {
        if self.kept >= WINDOWS_BEFORE_FRESH_START * self.reach.bytes() {
            (self.floor, self.kept) = (offset, 0);
        }
        // Each part of a larger table starts with all entries, since the new bits of their index are unknown.
        let entries_for = |bytes: u64| self.thresholds.entries_for(bytes.min(self.reach.bytes()));
        if self.table.len() < entries_for(offset + length as u64) {
            let mut larger = random_access_table(entries_for(GROWTH * (offset + length as u64)));
            if offset > 0 {
                larger.chunks_mut(self.table.len()).for_each(|part| part.copy_from_slice(&self.table));
            }
            self.table = larger;
        }
    }
}

impl<P: Past> Walk<'_, P> {
    /// Takes the repeat around `at`, and then its sequels, as long as they are worth it.
    #[inline(never)]
    fn follow(&mut self, at: usize, distance: u64, thresholds: &Thresholds) -> Result<()> {
        let (mut next, mut shortest) = (Some((at, distance)), thresholds.shortest);
        while let Some((at, distance)) = next {
            let farthest = self.reach.bytes().min(self.view.offset + at as u64 - self.view.floor);
            if !(MIN_COPY as u64..=farthest).contains(&distance) {
                break;
            }
            let repeat = self.view.repeat(self.done, at, distance)?;
            if repeat.end == self.view.chunk.len() {
                self.unfinished = Some(distance);
            }
            if repeat.len() < shortest {
                break;
            }
            self.copy(repeat.clone(), distance);
            (next, shortest) = (self.view.sequel(repeat.end, distance)?, thresholds.shortest_sequel);
        }
        Ok(())
    }

    /// A repeat that overlaps its source is periodic, and goes in copies that double.
    fn copy(&mut self, Range { mut start, end }: Range<usize>, mut distance: u64) {
        while end - start >= MIN_COPY {
            let length = distance.min((end - start) as u64) as u32;
            self.copies.push(FarCopy { at: start as u32, length, distance });
            start += length as usize;
            distance *= if 2 * distance <= self.reach.bytes() { 2 } else { 1 };
        }
        self.done = start;
    }
}
