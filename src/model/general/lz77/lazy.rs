//! The middle parser: many candidates for each hash, and a match is put off if a better one follows.
//!
//! The candidates of a hash share one cache line, with a byte of tag each. One comparison of all tags
//! finds those worth a look, and no load waits for another, as it would along a chain.

use std::ops::Range;

use super::matching::*;
use super::sequence::{Recent, Sequence};
use crate::simd::memory::{prefetch, random_access_table};
use crate::simd::shorts::equal_bytes;

#[derive(Clone, Copy)]
pub struct Effort {
    most_row_bits: u32,
    /// How many candidates are compared at most.
    candidates: u32,
    /// How many positions past a match are tried.
    lookahead: usize,
}

pub const QUICK: Effort = Effort { most_row_bits: 14, candidates: 3, lookahead: 1 };
pub const THOROUGH: Effort = Effort { most_row_bits: 16, candidates: 16, lookahead: 2 };

const ROW: usize = 16;
const HASHED_BYTES: u32 = 5;
/// How far ahead a row is fetched.
const FETCH_AHEAD: usize = 8;
/// Of a long match, only so many positions at each end are recorded.
const RECORDED_ENDS: usize = 96;
/// A match this long is not put off.
const ENOUGH: usize = 256;

pub struct Lazy {
    /// For each row, a tag for each place; the newest is in the lowest byte.
    tags: Vec<u128>,
    /// For each row, a ring of positions, and where in it the newest is.
    positions: Vec<[u32; ROW]>,
    heads: Vec<u8>,
    hash_bits: u32,
    /// The first position that has not been recorded.
    recorded: usize,
    recent: Recent,
    effort: Effort,
}

#[derive(Clone, Copy, Default)]
struct Match {
    length: usize,
    distance: usize,
    /// About the bits that it saves.
    gain: i32,
}

impl Lazy {
    pub fn new(length: usize, effort: Effort) -> Self {
        let row_bits = table_bits(length / ROW, effort.most_row_bits);
        Self {
            tags: random_access_table(1 << row_bits),
            positions: random_access_table(1 << row_bits),
            heads: vec![0; 1 << row_bits],
            hash_bits: row_bits + 8,
            recorded: 0,
            recent: Recent::default(),
            effort,
        }
    }

    #[inline(always)]
    fn record_up_to(&mut self, bytes: &[u8], end: usize) {
        let rows = self.heads.len();
        let (tags, positions) = (&mut self.tags[..rows], &mut self.positions[..rows]);
        let (mut at, skip_from) = (self.recorded, self.recorded + RECORDED_ENDS);
        while at < end {
            let coming = hash::<HASHED_BYTES>(word(bytes, at + FETCH_AHEAD), self.hash_bits) >> 8;
            prefetch(tags, coming);
            prefetch(positions, coming);
            let hash = hash::<HASHED_BYTES>(word(bytes, at), self.hash_bits);
            let row = hash >> 8;
            self.heads[row] = self.heads[row].wrapping_sub(1);
            tags[row] = tags[row] << 8 | u128::from(hash as u8);
            positions[row][usize::from(self.heads[row]) % ROW] = at as u32;
            at += 1;
            if at == skip_from {
                at = at.max(end.saturating_sub(RECORDED_ENDS));
            }
        }
        self.recorded = self.recorded.max(end);
    }

    #[inline(always)]
    fn best_match(&mut self, bytes: &[u8], at: usize) -> Match {
        self.record_up_to(bytes, at);
        let (here, mut best) = (word(bytes, at), Match::default());
        let hash = hash::<HASHED_BYTES>(here, self.hash_bits);
        let (positions, head) = (&self.positions[hash >> 8], usize::from(self.heads[hash >> 8]));
        let mut places = equal_bytes(self.tags[hash >> 8], hash as u8);
        for distance in [self.recent.0[0] as usize, self.recent.0[1] as usize] {
            if distance <= at && (half_word(bytes, at - distance) ^ here as u32) << 8 == 0 {
                let length = common_length(bytes, at - distance, at);
                if length > best.length {
                    best = Match { length, distance, gain: 4 * length as i32 };
                }
            }
        }
        let mut longest = best.length.max(3);
        for _ in 0..self.effort.candidates {
            if places == 0 || at + longest >= bytes.len() {
                break;
            }
            let candidate = positions[(head + places.trailing_zeros() as usize) % ROW] as usize;
            places &= places - 1;
            if candidate < at
                && half_word(bytes, candidate + longest - 3) == half_word(bytes, at + longest - 3)
            {
                let (length, distance) = (common_length(bytes, candidate, at), at - candidate);
                let gain = 4 * length as i32 - distance.ilog2() as i32;
                if length > longest && gain > best.gain {
                    (best, longest) = (Match { length, distance, gain }, length);
                }
            }
        }
        best
    }
}

impl Parser for Lazy {
    #[inline(always)]
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        let bytes = &bytes[..span.end];
        let (mut anchor, mut at) = (span.start, span.start);
        while at + MARGIN < bytes.len() {
            let mut best = self.best_match(bytes, at);
            if best.length == 0 {
                let stride = stride(at - anchor, 8);
                if stride > 2 {
                    self.record_up_to(bytes, at + 1);
                    self.recorded = at + stride;
                }
                at += stride;
                continue;
            }
            let mut ahead = 1;
            while ahead <= self.effort.lookahead && at + ahead + MARGIN < bytes.len() && best.length < ENOUGH
            {
                let later = self.best_match(bytes, at + ahead);
                if later.gain > best.gain + 3 * ahead as i32 {
                    (best, at, ahead) = (later, at + ahead, 0);
                }
                ahead += 1;
            }
            self.recent.take(self.recent.symbol_for(best.distance as u32, u32::MAX), best.distance as u32);
            at = add_match(bytes, anchor, at, best.length, best.distance, sequences);
            anchor = at;
        }
    }
}
