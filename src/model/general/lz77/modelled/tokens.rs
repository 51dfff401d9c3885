//! How literals and matches are spelt. One function serves both directions: a decoder passes any values.

use super::blend::Blend;
use super::contexts::*;
use super::starts::SYMBOLS;
use crate::codec::arithmetic::BitCoder;
use crate::model::mixing::Tally;

pub const MIN_LENGTH: usize = 2;
/// As a length, the last symbol says that more follows.
pub const MORE: usize = SYMBOLS - 1;
/// The head of a match names a recent distance, or the length at a new one. The last stands for this or more.
pub const LONG_AT_NEW: usize = MIN_LENGTH + MORE - RECENT;
/// A count of this or more has its bits written out.
const HUGE: usize = MORE + MORE * SYMBOLS;
/// No distance within a block has more plain bits.
const MAX_PLAIN_BITS: u32 = 20;
/// Weights are adjusted for a token if its number has none of these bits: for 32 tokens in every 128.
const RESTING: u32 = 96;

/// The slot of a distance, how many plain bits follow it, and its low four bits. There are eight slots to an octave.
#[inline(always)]
pub fn distance_code(distance: usize) -> (usize, u32, usize) {
    let upper = (distance - 1) / SYMBOLS;
    let count = (upper | 8).ilog2() - 3;
    (8 * count as usize + (upper >> count), count, (distance - 1) % SYMBOLS)
}

pub struct Tokens {
    pub is_match: Tally<3>,
    pub literals: Blend<3, LITERAL_CONTEXTS>,
    pub heads: Blend<2, HEAD_CONTEXTS>,
    pub repeats: Blend<2, REPEAT_CONTEXTS>,
    pub counts: Blend<1, COUNT_CONTEXTS>,
    pub coarse: Blend<2, COARSE_CONTEXTS>,
    pub fine: Blend<2, FINE_CONTEXTS>,
    pub low_bits: Blend<1, LOW_BITS_CONTEXTS>,
    pub last_slot: u8,
    coded: u32,
    reweighs: bool,
}

impl Tokens {
    pub fn new() -> Self {
        Self {
            is_match: Tally::new([(FLAG_CONTEXTS, 160), (FLAG_CONTEXTS, 240), (FLAG_CONTEXTS, 240)]),
            literals: Blend::new([900, 900, 900]),
            heads: Blend::new([500, 500]),
            repeats: Blend::new([900, 600]),
            counts: Blend::new([700]),
            coarse: Blend::new([500, 500]),
            fine: Blend::new([400, 900]),
            low_bits: Blend::new([500]),
            last_slot: 0,
            coded: 0,
            reweighs: false,
        }
    }

    /// Every token starts with whether it is a match.
    #[inline(always)]
    pub fn code_flag(&mut self, coder: &mut impl BitCoder, place: &Place, is_match: bool) -> bool {
        (self.reweighs, self.coded) = (self.coded & RESTING == 0, self.coded + 1);
        self.is_match.code(coder, is_match, place.for_flag())
    }

    #[inline(always)]
    pub fn code_literal(&mut self, coder: &mut impl BitCoder, place: &Place, byte: u8) -> u8 {
        let (byte, reweighs) = (usize::from(byte), self.reweighs);
        let high = self.literals.code(coder, byte / SYMBOLS, place.for_literal(0), reweighs);
        let low = self.literals.code(coder, byte % SYMBOLS, place.for_literal(1 + high), reweighs);
        (high * SYMBOLS + low) as u8
    }

    /// Returns the length, and brings the distance to the front of the past. After damage they can be any below
    /// 2^29 but zero.
    #[inline(always)]
    pub fn code_match<C: BitCoder>(
        &mut self,
        coder: &mut C,
        (bytes, at, place): (&[u8], usize, &Place),
        past: &mut Past,
        length: usize,
        distance: u32,
    ) -> usize {
        let (age, excess) = (past.age_of(distance), length.saturating_sub(MIN_LENGTH));
        let head = if age < RECENT { age } else { (RECENT + excess).min(MORE) };
        let head = self.heads.code(coder, head, place.for_head(), self.reweighs);
        let (mut least, last, distance) = if head < RECENT {
            let distance = past.recent[head];
            let first = bytes.get(at.wrapping_sub(distance as usize)).copied().unwrap_or(0);
            let excess =
                self.repeats.code(coder, excess.min(MORE), place.for_repeat(head, first), self.reweighs);
            (MIN_LENGTH + excess, excess, distance)
        } else {
            let least = MIN_LENGTH + head - RECENT;
            (least, head, self.code_distance(coder, length_class(least), distance.max(1) as usize))
        };
        if last == MORE {
            least += self.code_count(coder, usize::from(head < RECENT), length.saturating_sub(least));
        }
        *past = past.after_match(head.min(RECENT), distance);
        least
    }

    #[inline(always)]
    fn code_count(&mut self, coder: &mut impl BitCoder, kind: usize, count: usize) -> usize {
        let first = self.counts.code(coder, count.min(MORE), for_count(kind, 0), false);
        if first < MORE {
            return first;
        }
        let rest = count.saturating_sub(MORE);
        let high = self.counts.code(coder, (rest / SYMBOLS).min(MORE), for_count(kind, 1), false);
        // A huge count goes as a number of nine bits or more, and the third symbol says how many more.
        let number = (count.saturating_sub(HUGE) + 256) as u32;
        let third = if high < MORE { rest % SYMBOLS } else { (number.ilog2() as usize - 8).min(MORE) };
        let third = self.counts.code(coder, third, for_count(kind, 2 + high), false);
        if high < MORE {
            return MORE + high * SYMBOLS + third;
        }
        let mut bits = 8 + third as u32;
        if third == MORE {
            bits += coder.code_plainly(number.ilog2().saturating_sub(bits), 2);
        }
        HUGE + ((1 << bits | coder.code_plainly(number, bits)) - 256) as usize
    }

    #[inline(always)]
    fn code_distance(&mut self, coder: &mut impl BitCoder, class: usize, distance: usize) -> u32 {
        let ((slot, _, low), last, reweighs) = (distance_code(distance), self.last_slot, self.reweighs);
        let coarse = self.coarse.code(coder, slot / SYMBOLS, for_coarse(class, last), reweighs);
        let slot =
            coarse * SYMBOLS + self.fine.code(coder, slot % SYMBOLS, for_fine(coarse, class, last), reweighs);
        self.last_slot = slot as u8;
        let count = (slot as u32 / 8).clamp(1, MAX_PLAIN_BITS + 1) - 1;
        let top = (slot as u32 - 8 * count).min(15) << count;
        let upper = top | coder.code_plainly(((distance - 1) / SYMBOLS) as u32, count);
        upper * SYMBOLS as u32 + self.low_bits.code(coder, low, for_low_bits(slot), false) as u32 + 1
    }
}
