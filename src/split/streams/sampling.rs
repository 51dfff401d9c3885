//! Estimates from a part of a stream. They serve only the encoder, and are free to change.

use std::ops::Range;

use super::effort::{Effort, Strength};
use crate::model::mixing::scramble;
use crate::simd::memory::bytes_at;
use crate::theory::information::fast_log2;

/// Stretches of a stream of `length` numbers that stand for all of it.
pub fn stretches(length: usize, effort: Effort) -> impl Iterator<Item = Range<usize>> + Clone {
    const STRETCH: usize = 32;
    let (share, most) = if effort.strength == Strength::Quick { (16, 16) } else { (4, 64) };
    let count = (length / share / STRETCH).clamp(1, most);
    (0..count).map(move |index| {
        let start = length.saturating_sub(STRETCH) / (2 * count) * (2 * index + 1);
        start..length.min(start + STRETCH)
    })
}

/// The guides that are worth a look for a stream of `length` numbers, each with how far back it is.
pub fn guides<'a>(earlier: &[&'a [u64]], length: usize, effort: Effort) -> Vec<(usize, &'a [u64])> {
    /// In a shorter stream, naming a guide costs about what it saves.
    const MIN_GUIDED: usize = 48;
    const REACH: usize = 200;
    let most = if effort.strength == Strength::Quick { 10 } else { 32 };
    let fitting =
        (1..).zip(earlier.iter().rev().copied()).take(REACH).filter(|(_, guide)| guide.len() == length);
    fitting.take(if length < MIN_GUIDED { 0 } else { most }).collect()
}

/// Counts signed numbers by sign and length, which is nearly how they are binned.
pub struct Spread([u16; 130]);

impl Spread {
    #[inline(always)]
    pub fn of(numbers: impl Iterator<Item = u64>) -> Self {
        let mut counts = [0; 130];
        for number in numbers {
            let sign = (number as i64 >> 63) as u64;
            counts[2 * (64 - (number ^ sign).leading_zeros()) as usize + (sign & 1) as usize] += 1;
        }
        Self(counts)
    }

    /// About the bits for each.
    #[inline(always)]
    pub fn cost(&self) -> f32 {
        let (mut total, mut bits) = (0.0, 0.0);
        for (class, &count) in self.0.iter().enumerate().filter(|&(_, &count)| count > 0) {
            let count = f32::from(count);
            total += count;
            // A class that is seen once in a sample is rarer than it seems.
            bits += count * ((class / 2).saturating_sub(1) as f32 - fast_log2(count - 0.3));
        }
        if total == 0.0 { 0.0 } else { (bits / total + fast_log2(total)).max(0.0) }
    }
}

/// The middle one of a few of these signed numbers.
pub fn middle(numbers: &[u64]) -> u64 {
    const PICKS: usize = 15;
    let mut picks: [i64; PICKS] = std::array::from_fn(|pick| {
        numbers.get(numbers.len() * (2 * pick + 1) / (2 * PICKS)).map_or(0, |&n| n as i64)
    });
    *picks.select_nth_unstable(PICKS / 2).1 as u64
}

/// Whether many places repeat more bytes than chance would, at `bits` a byte.
pub fn has_long_repeats(bytes: &[u8], bits: f32) -> bool {
    const STEP: usize = 16;
    const PLACES: usize = 48;
    const MIN_FOUND: usize = 4;
    /// A match pays from about this many bits of literals on.
    const MATCH_BITS: f32 = 36.0;
    let length = ((MATCH_BITS / bits.max(0.1)) as usize).clamp(6, 96);
    let Some(end) = bytes.len().checked_sub(length + 2 * STEP) else { return false };
    let (slot_bits, mask) =
        ((end / STEP).clamp(16, 1 << 14).ilog2() + 1, u128::MAX >> (128 - 8 * length.min(16)));
    let slot = |at: usize| {
        let key = u128::from_le_bytes(bytes_at(bytes, at).unwrap_or_default()) & mask;
        (scramble(key as u64 ^ ((key >> 64) as u64).rotate_left(23).wrapping_mul(3)) >> (64 - slot_bits))
            as usize
    };
    let (mut latest, mut recorded, mut found) = (vec![0u32; 1 << slot_bits], 0, 0);
    for start in (1..=PLACES).map(|place| end * place / PLACES) {
        while recorded < start {
            latest[slot(recorded)] = recorded as u32;
            recorded += STEP;
        }
        let is_repeat = |at: usize| {
            let (earlier, here) = (latest[slot(at)] as usize, &bytes[at..at + length]);
            // Runs have a coder of their own.
            earlier < at && bytes[earlier..earlier + length] == *here && here[1..] != here[..length - 1]
        };
        found += usize::from((start..start + STEP).any(is_repeat));
        if found == MIN_FOUND {
            return true;
        }
    }
    false
}
