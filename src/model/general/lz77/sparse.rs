//! A quick parser that takes only long matches. In a tiny alphabet, as DNA has, short ones come by chance and cost more
//! than the literals that they replace.

use std::ops::Range;

use super::matching::*;
use super::sequence::Sequence;
use crate::simd::memory::random_access_table;

/// Positions are recorded and looked up at strides with no common factor, so one pair of them meets in any match that
/// is longer than a key and their product.
const RECORDING_STRIDE: usize = 4;
const LOOKING_STRIDE: usize = 3;
const KEY: usize = 16;
const MAX_TABLE_BITS: u32 = 18;

pub struct Sparse {
    latest: Vec<u32>,
    /// The next position to record.
    recorded: usize,
}

impl Sparse {
    pub fn new(length: usize) -> Self {
        let bits = table_bits(length / RECORDING_STRIDE, MAX_TABLE_BITS);
        Self { latest: random_access_table(1 << bits), recorded: 0 }
    }
}

#[inline(always)]
fn key(bytes: &[u8], at: usize) -> [u64; 2] {
    [word(bytes, at), word(bytes, at + KEY / 2)]
}

impl Parser for Sparse {
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        let (bytes, latest, mut recorded) = (&bytes[..span.end], &mut self.latest[..], self.recorded);
        let bits = latest.len().ilog2();
        let slot =
            |[first, second]: [u64; 2]| hash::<8>(first.wrapping_add(second.wrapping_mul(0x2545_F491)), bits);
        let (mut anchor, mut at) = (span.start, span.start.max(1));
        while at + MARGIN < bytes.len() {
            while recorded < at {
                latest[slot(key(bytes, recorded))] = recorded as u32;
                recorded += RECORDING_STRIDE;
            }
            let here = key(bytes, at);
            let candidate = latest[slot(here)] as usize;
            if key(bytes, candidate) != here {
                at += LOOKING_STRIDE;
                continue;
            }
            let (distance, length) = (at - candidate, common_length(bytes, candidate, at));
            anchor = add_match(bytes, anchor, at, length, distance, sequences);
            // A repeat often goes on after one changed byte.
            while anchor + 1 + MARGIN < bytes.len()
                && word(bytes, anchor + 1) == word(bytes, anchor + 1 - distance)
            {
                let length = common_length(bytes, anchor + 1 - distance, anchor + 1);
                anchor = add_match(bytes, anchor, anchor + 1, length, distance, sequences);
            }
            at = anchor;
        }
        self.recorded = recorded;
    }
}
