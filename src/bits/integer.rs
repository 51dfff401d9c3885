//! Codes for whole numbers: truncated binary, Elias gamma and delta, and the folding of signs.

use super::{BitReader, BitWriter, MAX_FIELD_BITS, Unary, bit_length, low_bits, top_bits};
use crate::error::{Decoded, require};

/// Gamma and delta codes hold numbers of at most this many bits.
pub const MAX_NUMBER_BITS: u32 = 48;

/// The shortest prefix code for a number of equally likely values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TruncatedBinary {
    /// The length of the shorter codewords; the others have one bit more.
    pub short_bits: u32,
    /// How many values, from zero up, get a shorter codeword.
    pub short_values: u32,
}

impl TruncatedBinary {
    /// The code for the values below `count`, which is from 1 to 2^30.
    #[inline(always)]
    pub const fn new(count: u32) -> Self {
        let short_bits = count.ilog2();
        Self { short_bits, short_values: (2 << short_bits) - count }
    }

    /// The codeword of `value` and its length.
    #[inline(always)]
    pub fn codeword(self, value: u32) -> (u32, u32) {
        if value < self.short_values {
            (value, self.short_bits)
        } else {
            (value + self.short_values, self.short_bits + 1)
        }
    }
}

impl BitWriter<'_> {
    /// Writes `value`, at least 1: how many bits follow its leading one, in unary, then those bits.
    #[inline(always)]
    pub fn write_gamma(&mut self, value: u64) {
        let tail = value.ilog2();
        self.write_unary_and_field(tail, value & low_bits(tail), tail);
    }

    /// Writes `value`, at least 1: its length in the gamma code, then the bits after its leading one.
    #[inline(always)]
    pub fn write_delta(&mut self, value: u64) {
        let length = bit_length(value);
        self.write_gamma(u64::from(length));
        self.write(value & low_bits(length - 1), length - 1);
    }

    /// Writes the Rice code of a small signed number, as used for differences within a table.
    #[inline(always)]
    pub fn write_difference(&mut self, difference: i32, low: u32) {
        let folded = fold_sign(difference);
        self.write_unary_and_field(folded >> low, u64::from(folded) & low_bits(low), low);
    }

    #[inline(always)]
    fn write_unary_and_field(&mut self, ones: u32, field: u64, width: u32) {
        if ones + width < MAX_FIELD_BITS {
            return self.write(low_bits(ones) << (width + 1) | field, ones + width + 1);
        }
        self.write_unary(Unary::Ones, ones.into());
        self.write(field, width);
    }
}

impl BitReader<'_> {
    #[inline(always)]
    pub fn read_gamma(&mut self) -> Decoded<u64> {
        let word = self.peek();
        let tail = word.leading_ones();
        if 2 * tail < MAX_FIELD_BITS {
            self.skip(2 * tail + 1);
            return Ok(1 << tail | top_bits(word << tail, tail + 1));
        }
        let tail = self.read_unary(Unary::Ones)?;
        self.read_after_leading_one(tail)
    }

    #[inline(always)]
    pub fn read_delta(&mut self) -> Decoded<u64> {
        let length = self.read_gamma()?;
        self.read_after_leading_one(length - 1)
    }

    #[inline(always)]
    pub fn read_difference(&mut self, low: u32) -> Decoded<i32> {
        let word = self.peek();
        let high = word.leading_ones();
        if high + low < MAX_FIELD_BITS {
            self.skip(high + 1 + low);
            return Ok(unfold_sign(high << low | top_bits(word << high, low + 1) as u32));
        }
        let high = self.read_unary(Unary::Ones)?;
        require(high < 256, "a difference is too large")?;
        Ok(unfold_sign((high << low | self.read(low)) as u32))
    }

    #[inline(always)]
    fn read_after_leading_one(&mut self, tail: u64) -> Decoded<u64> {
        require(tail < u64::from(MAX_NUMBER_BITS), "a number is too large")?;
        Ok(1 << tail | self.read(tail as u32))
    }
}

/// Maps 0, -1, 1, -2, 2 to 0, 1, 2, 3, 4 and so on.
#[inline(always)]
pub const fn fold_sign(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}

#[inline(always)]
pub const fn unfold_sign(folded: u32) -> i32 {
    (folded >> 1) as i32 ^ -((folded & 1) as i32)
}

/// Reads the low `bits` of `value`, from 1 to 32, as two's complement.
#[inline(always)]
pub const fn sign_extend(value: u32, bits: u32) -> i32 {
    (value << (32 - bits)) as i32 >> (32 - bits)
}
