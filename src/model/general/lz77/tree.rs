//! Finds the nearest match of every length, in a binary search tree of the positions with one hash.
//!
//! Each new position becomes the root. The search splits the old tree into its two subtrees on the way
//! down, so looking up and recording are one walk.

use super::matching::*;
use crate::simd::memory::{prefetch, random_access_table};

/// The farthest that a match can be.
pub const WINDOW: usize = 1 << 23;
const HASHED_BYTES: u32 = 5;
const SHORT_BITS: u32 = 16;

#[derive(Clone, Copy, Default)]
pub struct Found {
    pub length: u32,
    pub distance: u32,
}

/// Position zero stands for none, and is never matched.
pub struct Tree {
    roots: Vec<u32>,
    root_bits: u32,
    /// The last position of each hash of three bytes, and of four.
    short: [Vec<u32>; 2],
    /// For each position in the window, the root of the smaller strings and that of the larger.
    children: Vec<u32>,
    depth: u32,
    /// Strings are compared only this far.
    enough: usize,
}

impl Tree {
    pub fn new(length: usize, depth: u32, enough: usize) -> Self {
        let root_bits = table_bits(length, 20);
        let children = random_access_table(2 * length.next_power_of_two().min(WINDOW));
        let short = [(); 2].map(|()| vec![0; 1 << table_bits(length, SHORT_BITS)]);
        Self { roots: random_access_table(1 << root_bits), root_bits, short, children, depth, enough }
    }

    /// Records `at`, and calls `found` with ever longer matches, of which the last may go on further.
    #[inline(always)]
    pub fn insert(&mut self, bytes: &[u8], at: usize, mut found: impl FnMut(Found)) {
        let (here, mask) = (word(bytes, at), self.children.len() / 2 - 1);
        let bytes = &bytes[..bytes.len().min(at + self.enough)];
        prefetch(&self.roots, hash::<HASHED_BYTES>(word(bytes, at + 4), self.root_bits));
        let next = self.roots[hash::<HASHED_BYTES>(here >> 8, self.root_bits)] as usize;
        prefetch(&self.children, 2 * (next & mask));
        prefetch(bytes, next);

        let (mut longest, short_bits) = (2, self.short[0].len().ilog2());
        for (table, hash) in
            self.short.iter_mut().zip([hash::<3>(here, short_bits), hash::<4>(here, short_bits)])
        {
            let candidate = std::mem::replace(&mut table[hash], at as u32) as usize;
            let length =
                ((word(bytes, candidate) ^ here).trailing_zeros() as usize / 8).min(HASHED_BYTES as usize);
            if length > longest && candidate > 0 {
                longest = length;
                found(Found { length: length as u32, distance: (at - candidate) as u32 });
            }
        }

        let root = &mut self.roots[hash::<HASHED_BYTES>(here, self.root_bits)];
        let mut candidate = std::mem::replace(root, at as u32) as usize;
        // For the smaller side and the larger: the link to fill next, and the bytes known to be equal.
        let (mut links, mut known) = ([2 * (at & mask), 2 * (at & mask) + 1], [0, 0]);
        let mut ends = [0, 0];
        for _ in 0..self.depth {
            if candidate == 0 || at - candidate > mask {
                break;
            }
            let node = 2 * (candidate & mask);
            let below = [self.children[node], self.children[node + 1]];
            let skipped = known[0].min(known[1]);
            let mut length = skipped + common_length(bytes, candidate + skipped, at + skipped);
            // Near the end of a span the order rests on fewer bytes, so what was skipped is checked.
            if length > longest && common_length(bytes, candidate, at) == length {
                longest = length;
                found(Found { length: length as u32, distance: (at - candidate) as u32 });
            }
            if at + length >= bytes.len() {
                ends = below;
                break;
            }
            let side = usize::from(bytes[candidate + length] > bytes[at + length]);
            self.children[links[side]] = candidate as u32;
            links[side] = node + 1 - side;
            std::mem::swap(&mut known[side], &mut length);
            candidate = below[1 - side] as usize;
        }
        (self.children[links[0]], self.children[links[1]]) = (ends[0], ends[1]);
    }
}
