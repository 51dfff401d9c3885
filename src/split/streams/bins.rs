//! Signed numbers as a symbol, which names a range, and plain bits, which say where in it they lie.
//!
//! Ranges hold one number each near zero, and then double in width with every `2^precision` of them.

use crate::bits::{bit_length, low_bits};
use crate::error::{Decoded, require};

const MAX_PRECISION: u32 = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bins {
    pub precision: u32,
    /// How many symbols stand for negative numbers. They come first, so symbols rise with their numbers.
    pub negatives: u32,
    pub symbols: u32,
}

/// The rank of the range that holds `size`, and how many plain bits that range has.
#[inline(always)]
fn rank(size: u64, precision: u32) -> (u32, u32) {
    let plain = (size | 1 << precision).ilog2() - precision;
    ((plain << precision) + (size >> plain) as u32, plain)
}

impl Bins {
    /// The finest that hold `low..=high` in at most about `most` symbols.
    pub fn covering(low: i64, high: i64, most: u32) -> Self {
        let with = |precision| {
            let count = |size: i64| if size < 0 { 0 } else { rank(size as u64, precision).0 + 1 };
            Self { precision, negatives: count(!low), symbols: count(!low) + count(high) }
        };
        (1..=MAX_PRECISION).rev().map(with).find(|bins| bins.symbols <= most.min(256)).unwrap_or(with(0))
    }

    pub fn new(precision: usize, negatives: usize, symbols: usize) -> Decoded<Self> {
        let bins = Self { precision: precision as u32, negatives: negatives as u32, symbols: symbols as u32 };
        let fits = |count: u32| count <= rank(i64::MAX as u64, bins.precision).0 + 1;
        let is_sane = bins.precision <= MAX_PRECISION && negatives <= symbols && (1..=256).contains(&symbols);
        require(
            is_sane && fits(bins.negatives) && fits(bins.symbols - bins.negatives),
            "bins are out of range",
        )
        .map(|()| bins)
    }

    /// The symbol of a number, and how many of its low bits go with that.
    #[inline(always)]
    pub fn symbol(self, number: u64) -> (u8, u32) {
        let sign = (number as i64 >> 63) as u64;
        let (rank, plain) = rank(number ^ sign, self.precision);
        (self.negatives.wrapping_add(rank ^ sign as u32) as u8, plain)
    }

    /// The lowest number of a symbol, and how many plain bits it has.
    pub fn range(self, symbol: u32) -> (u64, u32) {
        let is_negative = symbol < self.negatives;
        let rank = if is_negative { self.negatives - 1 - symbol } else { symbol - self.negatives };
        let plain = (rank >> self.precision).saturating_sub(1);
        let size = u64::from(rank - (plain << self.precision)) << plain;
        (if is_negative { !(size | low_bits(plain)) } else { size }, plain)
    }

    /// The most plain bits of any symbol.
    pub fn widest(self) -> u32 {
        self.range(0).1.max(self.range(self.symbols - 1).1)
    }

    /// The bits that it takes to spell any symbol.
    pub fn symbol_bits(self) -> u32 {
        bit_length(u64::from(self.symbols) - 1)
    }
}
