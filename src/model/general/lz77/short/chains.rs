//! The parser for short blocks. Free to change.
//!
//! Every position is first linked to the last one with the same hash, and marked if the bytes are the same too. That
//! takes no branch. Then the parse jumps from mark to mark.

use std::hint::select_unpredictable;

use super::super::Search;
use super::super::matching::{add_match, common_length, half_word, table_bits};
use super::super::sequence::Sequence;

/// So many bytes are hashed.
const HASHED: usize = 4;
const MAX_TABLE_BITS: u32 = 14;
/// Positions to a word of marks.
const MARKS: usize = u64::BITS as usize;
/// About the bits that a literal costs.
const LITERAL_BITS: i32 = 5;
/// About the bits that a match costs besides the plain bits of its distance.
const MATCH_BITS: i32 = 8;

#[derive(Clone, Copy)]
struct Match {
    length: usize,
    distance: usize,
    /// In bits, against literals.
    gain: i32,
}

pub struct Chains<'a> {
    bytes: &'a [u8],
    /// For each position that can be hashed, the last with its hash, or else the first of all.
    links: Vec<u16>,
    marks: Vec<u64>,
}

impl<'a> Chains<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let bits = table_bits(bytes.len(), MAX_TABLE_BITS);
        let (mut latest, mut links) =
            (vec![0u16; 1 << bits], vec![0; (bytes.len() + 1).saturating_sub(HASHED)]);
        let mut marks = vec![0; links.len() / MARKS + 1];
        for ((links, marks), start) in links.chunks_mut(MARKS).zip(&mut marks).zip((0..).step_by(MARKS)) {
            let mut word = 0u64;
            for (link, at) in links.iter_mut().zip(start..) {
                let here = half_word(bytes, at);
                *link = std::mem::replace(
                    &mut latest[(here.wrapping_mul(0x9E37_79B1) >> (u32::BITS - bits)) as usize],
                    at as u16,
                );
                word = 2 * word + u64::from(half_word(bytes, usize::from(*link)) == here);
            }
            *marks = word << (MARKS - links.len());
        }
        // The first position is linked to itself.
        marks[0] &= u64::MAX >> 1;
        Self { bytes, links, marks }
    }

    pub fn parse(&self, search: Search, sequences: &mut Vec<Sequence>) {
        // How many links are followed, and below what length the next position is tried too.
        let (depth, good_enough) = match search {
            Search::Sparse | Search::Hasty => (1, 0),
            Search::Greedy => (2, 0),
            Search::TwoTables => (3, 10),
            Search::QuickLazy => (8, 32),
            _ => (32, 64),
        };
        let (mut anchor, mut last_distance) = (0, 1);
        while let Some(mut at) = self.next_mark(anchor) {
            let mut found = self.best(at, last_distance, depth);
            while found.length < good_enough && self.next_mark(at + 1) == Some(at + 1) {
                let next = self.best(at + 1, last_distance, depth);
                if next.gain <= found.gain + 1 {
                    break;
                }
                (found, at) = (next, at + 1);
            }
            anchor = add_match(self.bytes, anchor, at, found.length, found.distance, sequences);
            last_distance = found.distance;
        }
    }

    #[inline(always)]
    fn next_mark(&self, mut at: usize) -> Option<usize> {
        loop {
            match self.marks.get(at / MARKS)? << (at % MARKS) {
                0 => at = (at + 1).next_multiple_of(MARKS),
                word => return Some(at + word.leading_zeros() as usize),
            }
        }
    }

    /// For a marked position.
    #[inline(always)]
    fn best(&self, at: usize, last_distance: usize, depth: usize) -> Match {
        let from = |earlier: usize| {
            let (length, distance) = (common_length(self.bytes, earlier, at), at - earlier);
            let cost = select_unpredictable(distance == last_distance, 0, (distance | 1).ilog2() as i32);
            Match { length, distance, gain: LITERAL_BITS * length as i32 - MATCH_BITS - cost }
        };
        let better = |best: Match, other: Match| {
            select_unpredictable(other.gain > best.gain && other.length >= HASHED, other, best)
        };
        let mut earlier = usize::from(self.links[at]);
        let mut best = better(from(earlier), from(at - last_distance));
        for step in 1..depth {
            earlier = usize::from(self.links[earlier]);
            best = better(best, from(earlier));
            if step > 1 && earlier == 0 {
                break;
            }
        }
        best
    }
}
