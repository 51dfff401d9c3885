//! The fast parsers: one candidate for each hash, and the first match found is taken.

use std::ops::Range;

use super::matching::*;
use super::sequence::Sequence;

/// A position, with some more bits of its hash above it. Most candidates that would not match are told
/// by those, without a load from far back in the block.
#[derive(Clone, Copy, Default)]
struct Slot(u32);

const POSITION_BITS: u32 = 26;
const TAG_BITS: u32 = u32::BITS - POSITION_BITS;

/// Finds the last position at which the same `BYTES` came.
struct Table<const BYTES: u32> {
    slots: Vec<Slot>,
    bits: u32,
}

/// A table as the hot loop holds it.
struct Lookup<'a, const BYTES: u32>(&'a mut [Slot], u32);

impl<const BYTES: u32> Table<BYTES> {
    fn new(length: usize, most_bits: u32) -> Self {
        let bits = table_bits(length, most_bits);
        Self { slots: vec![Slot::default(); 1 << bits], bits }
    }

    #[inline(always)]
    fn lookup(&mut self) -> Lookup<'_, BYTES> {
        Lookup(&mut self.slots, self.bits + TAG_BITS)
    }
}

impl<const BYTES: u32> Lookup<'_, BYTES> {
    /// Records `at`. Returns the position before it, or a number past any if the tags differ.
    #[inline(always)]
    fn exchange(&mut self, word: u64, at: usize) -> usize {
        let hash = hash::<BYTES>(word, self.1);
        let tag = (hash as u32) << POSITION_BITS;
        (std::mem::replace(&mut self.0[hash >> TAG_BITS], Slot(tag | at as u32)).0 ^ tag) as usize
    }
}

pub struct OneTable<const BYTES: u32>(Table<BYTES>);

impl<const BYTES: u32> OneTable<BYTES> {
    pub fn new(length: usize, most_bits: u32) -> Self {
        Self(Table::new(length, most_bits))
    }
}

impl<const BYTES: u32> Parser for OneTable<BYTES> {
    #[inline(always)]
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        let (bytes, mut table) = (&bytes[..span.end], self.0.lookup());
        let (mut anchor, mut at, mut distance) = (span.start, span.start.max(1), 1);
        while at + MARGIN < bytes.len() {
            let (here, next) = (word(bytes, at), word(bytes, at + 1));
            let found = at;
            let candidate = table.exchange(here, at);
            if half_word(bytes, at + 1 - distance) == next as u32 {
                at += 1;
            } else if candidate < at && half_word(bytes, candidate) == here as u32 {
                distance = at - candidate;
            } else {
                let candidate = table.exchange(next, at + 1);
                if candidate > at || half_word(bytes, candidate) != next as u32 {
                    at += 1 + stride(at - anchor, 6);
                    continue;
                }
                at += 1;
                distance = at - candidate;
            }
            let length = 4 + common_length(bytes, at + 4 - distance, at + 4);
            at = add_match(bytes, anchor, at, length, distance, sequences);
            anchor = at;
            if at + MARGIN < bytes.len() {
                table.exchange(word(bytes, found + 2), found + 2);
                table.exchange(word(bytes, at - 2), at - 2);
            }
        }
    }
}

/// Tries for eight bytes before it settles for five.
pub struct TwoTables {
    long: Table<8>,
    short: Table<5>,
}

impl TwoTables {
    pub fn new(length: usize) -> Self {
        Self { long: Table::new(length, 17), short: Table::new(length, 16) }
    }
}

impl Parser for TwoTables {
    #[inline(always)]
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        let (bytes, mut long, mut short) = (&bytes[..span.end], self.long.lookup(), self.short.lookup());
        let (mut anchor, mut at, mut distance) = (span.start, span.start.max(1), 1);
        while at + MARGIN < bytes.len() {
            let (here, found) = (word(bytes, at), at);
            let (far, near) = (long.exchange(here, at), short.exchange(here, at));
            if half_word(bytes, at + 1 - distance) == (here >> 8) as u32 {
                at += 1;
            } else if far < at && word(bytes, far) == here {
                distance = at - far;
                let next = word(bytes, at + 1);
                let later = long.exchange(next, at + 1);
                let is_rival = later <= at && later != far + 1 && word(bytes, later) == next;
                if is_rival && common_length(bytes, later, at + 1) > common_length(bytes, far, at) {
                    (at, distance) = (at + 1, at + 1 - later);
                }
            } else if near < at && half_word(bytes, near) == here as u32 {
                let next = word(bytes, at + 1);
                let later = long.exchange(next, at + 1);
                let is_better = later <= at && word(bytes, later) == next;
                at += usize::from(is_better);
                distance = at - if is_better { later } else { near };
            } else {
                at += stride(at - anchor, 7);
                continue;
            }
            let length = 4 + common_length(bytes, at + 4 - distance, at + 4);
            at = add_match(bytes, anchor, at, length, distance, sequences);
            anchor = at;
            if at + MARGIN < bytes.len() {
                let inside = word(bytes, found + 2);
                long.exchange(inside, found + 2);
                short.exchange(inside, found + 2);
                long.exchange(word(bytes, at - 2), at - 2);
                short.exchange(word(bytes, at - 1), at - 1);
                for inside in [at - 1, at - 3, found + 1] {
                    long.exchange(word(bytes, inside), inside);
                }
            }
        }
    }
}
