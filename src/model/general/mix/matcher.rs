//! Expects the byte that followed the latest bytes the last time that they came.

use crate::model::mixing::{log_scale, scramble};
use crate::simd::memory::{prefetch, random_access_table};

/// A long context finds the better match, a short one finds a match more often.
const CONTEXT_LENGTHS: [usize; 2] = [16, 6];
/// A new match is compared this far back.
const MAX_VERIFIED: usize = 64;
/// A match is kept through a few wrong bytes, since records and edited copies soon agree again.
const MAX_MISSES: usize = 8;

fn table_bits(length: usize) -> u32 {
    length.clamp(1 << 9, 1 << 21).ilog2() + 1
}

pub fn memory(length: usize) -> usize {
    size_of::<u32>() << table_bits(length)
}

pub struct Matcher {
    last_seen: Vec<u32>,
    bits: u32,
    latest: u128,
    /// The entries for the contexts that ended a byte ago, which have had time to reach the cache.
    pending: [usize; 2],
    /// The position of the expected byte, or zero.
    source: usize,
    pub length: usize,
    misses: usize,
    /// The length on a logarithmic scale, then three bits for the misses.
    pub standing: u8,
    pub expected: Option<u8>,
}

impl Matcher {
    pub fn new(length: usize) -> Self {
        let (bits, last_seen) = (table_bits(length), random_access_table(1 << table_bits(length)));
        Self {
            last_seen,
            bits,
            latest: 0,
            pending: [0; 2],
            source: 0,
            length: 0,
            misses: 0,
            standing: 0,
            expected: None,
        }
    }

    /// `past` has grown by one byte.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8]) {
        let byte = past[past.len() - 1];
        if self.expected == Some(byte) {
            self.length += 1;
            self.misses -= usize::from(self.misses > 0 && self.length.is_multiple_of(16));
        } else {
            (self.length, self.misses) = (0, self.misses + 1);
        }
        self.source = if self.source > 0 && self.misses <= MAX_MISSES { self.source + 1 } else { 0 };
        self.latest = self.latest << 8 | u128::from(byte);
        for (pending, context_length) in self.pending.iter_mut().zip(CONTEXT_LENGTHS) {
            let candidate = std::mem::replace(&mut self.last_seen[*pending], past.len() as u32) as usize;
            if self.length < context_length && candidate != self.source && candidate < past.len() {
                let pairs = past[..candidate].iter().rev().zip(past.iter().rev()).take(MAX_VERIFIED);
                let length = pairs.take_while(|(a, b)| a == b).count();
                if length > self.length && length >= 4 {
                    (self.source, self.length, self.misses) = (candidate, length, 0);
                }
            }
            let context = self.latest << (128 - 8 * context_length);
            *pending =
                (scramble(scramble(context as u64) ^ (context >> 64) as u64) >> (64 - self.bits)) as usize;
            prefetch(&self.last_seen, *pending);
        }
        self.standing = (log_scale(self.length as u64).min(31) << 3) as u8 | self.misses.min(7) as u8;
        self.expected = (self.source > 0).then(|| past[self.source]);
    }
}
