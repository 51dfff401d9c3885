//! What has followed a context, in one byte for each bit to be predicted, and the table of those bytes.

use std::hint::select_unpredictable;

use crate::simd::memory::prefetch;

/// For the lesser count, the most that the greater can be.
const LIMITS: [u8; 7] = [44, 30, 14, 9, 7, 6, 6];

/// A history is a count of zeros, a count of ones, and the last bit. History zero is the empty one.
pub struct Histories {
    pub counts: [[u8; 2]; 256],
    pub next: [[u8; 2]; 256],
}

/// A bit makes the other count less believable, which favours what is recent.
const fn after(mut counts: [u8; 2], bit: usize) -> [u8; 2] {
    counts[1 - bit] = match counts[1 - bit] {
        count @ ..=2 => count,
        count @ 3..=5 => count - 1,
        count => 3 + count.ilog2() as u8 - (count < 24) as u8 + (count < 8) as u8,
    };
    counts[bit] += 1;
    loop {
        let (lesser, greater) = if counts[0] < counts[1] { (0, 1) } else { (1, 0) };
        if (counts[lesser] as usize) < LIMITS.len() && counts[greater] <= LIMITS[counts[lesser] as usize] {
            return counts;
        }
        counts[if greater == bit && counts[1 - bit] <= 1 { bit } else { 1 - bit }] -= 1;
    }
}

/// Numbered in the order in which they can first be reached, so a lower one has seen fewer bits.
pub static HISTORIES: Histories = {
    let mut all = Histories { counts: [[0; 2]; 256], next: [[0; 2]; 256] };
    let (mut last_bits, mut known, mut step) = ([0; 256], 1, 0);
    while step < 2 * known {
        let (from, bit) = (step / 2, step % 2);
        let counts = after(all.counts[from], bit);
        let mut to = 0;
        while to < known
            && !(all.counts[to][0] == counts[0] && all.counts[to][1] == counts[1] && last_bits[to] == bit)
        {
            to += 1;
        }
        (all.counts[to], last_bits[to], all.next[from][bit]) = (counts, bit, to as u8);
        known += (to == known) as usize;
        step += 1;
    }
    all
};

/// A check byte, then the histories of the 15 nodes of a half byte.
pub type Slot = [u8; 16];
/// A context may take any slot of one cache line.
const WAYS: usize = 4;

fn slot_count(length: usize, contexts: usize) -> usize {
    (length * contexts).next_power_of_two().clamp(1 << 12, if contexts > 8 { 1 << 23 } else { 1 << 22 })
}

/// With room to start at a whole cache line.
pub fn memory(length: usize, contexts: usize) -> usize {
    (slot_count(length, contexts) + WAYS) * size_of::<Slot>()
}

pub struct Table<'a> {
    /// A power of two of them.
    lines: &'a mut [[Slot; WAYS]],
}

#[derive(Clone, Copy, Default)]
pub struct Line(usize);

/// The number of a slot.
#[derive(Clone, Copy, Default)]
pub struct Place(usize);

impl<'a> Table<'a> {
    /// `zeros` is as long as [`memory`] says.
    pub fn new(zeros: &'a mut [u8]) -> Self {
        let line = size_of::<[Slot; WAYS]>();
        let (start, length) = (zeros.as_ptr().addr().wrapping_neg() % line, zeros.len() - line);
        Self { lines: zeros[start..][..length].as_chunks_mut().0.as_chunks_mut().0 }
    }

    /// Starts to bring the line for a hash into the cache.
    #[inline(always)]
    pub fn fetch(&self, hash: u64) -> Line {
        let line = (hash >> 43) as usize & (self.lines.len() - 1);
        prefetch(self.lines, line);
        Line(line)
    }

    /// The slot of a context, and where it belongs. A new one takes that of the least used in its line.
    #[inline(always)]
    pub fn take(&self, Line(line): Line, check: u8) -> (Slot, Place) {
        static EMPTY: Slot = [0; 16];
        let (slots, mut best) = (&self.lines[line], usize::MAX);
        for (way, slot) in slots.iter().enumerate() {
            best = best.min(select_unpredictable(slot[0] == check, 0, usize::from(slot[1]) + 1) * WAYS + way);
        }
        let mut slot = *select_unpredictable(best < WAYS, &slots[best % WAYS], &EMPTY);
        slot[0] = check;
        (slot, Place(line * WAYS + best % WAYS))
    }

    #[inline(always)]
    pub fn put_back(&mut self, slot: &Slot, place: Place) {
        self.lines.as_flattened_mut()[place.0] = *slot;
    }
}
