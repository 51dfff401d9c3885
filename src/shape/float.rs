//! The fields of a float, in integer arithmetic alone. A float is held in the low bits of a `u64`.

use crate::bits::{bit_length, low_bits};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FloatFormat {
    pub exponent_bits: u32,
    /// Without the one that is implied.
    pub mantissa_bits: u32,
}

impl FloatFormat {
    pub const HALF: Self = Self { exponent_bits: 5, mantissa_bits: 10 };
    pub const BRAIN: Self = Self { exponent_bits: 8, mantissa_bits: 7 };
    pub const SINGLE: Self = Self { exponent_bits: 8, mantissa_bits: 23 };
    pub const DOUBLE: Self = Self { exponent_bits: 11, mantissa_bits: 52 };

    /// Also the place of the sign.
    #[inline(always)]
    pub fn magnitude_bits(self) -> u32 {
        self.exponent_bits + self.mantissa_bits
    }

    #[inline(always)]
    pub fn magnitude(self, float: u64) -> u64 {
        float & low_bits(self.magnitude_bits())
    }

    /// As stored.
    #[inline(always)]
    pub fn exponent(self, float: u64) -> u32 {
        (self.magnitude(float) >> self.mantissa_bits) as u32
    }

    /// The stored exponent of infinities and NaNs.
    #[inline(always)]
    pub fn last_exponent(self) -> u32 {
        low_bits(self.exponent_bits) as u32
    }

    #[inline(always)]
    pub fn bias(self) -> i32 {
        low_bits(self.exponent_bits - 1) as i32
    }

    /// All ones if it is negative.
    #[inline(always)]
    pub fn sign_mask(self, float: u64) -> u64 {
        (float >> self.magnitude_bits() & 1).wrapping_neg()
    }

    /// A signed number that rises with the float. Zero is 0, and negative zero is -1.
    #[inline(always)]
    pub fn ordered(self, float: u64) -> u64 {
        self.magnitude(float) ^ self.sign_mask(float)
    }

    /// The reverse of [`ordered`](Self::ordered).
    #[inline(always)]
    pub fn unordered(self, number: u64) -> u64 {
        let sign = number >> 63;
        self.magnitude(number ^ sign.wrapping_neg()) | sign << self.magnitude_bits()
    }

    /// The size of a finite float is the first of these, times two to the second.
    #[inline(always)]
    pub fn parts(self, float: u64) -> (u64, i32) {
        let exponent = self.exponent(float);
        let digits = float & low_bits(self.mantissa_bits) | u64::from(exponent > 0) << self.mantissa_bits;
        (digits, exponent.max(1) as i32 - self.bias() - self.mantissa_bits as i32)
    }

    /// The same number in a format of which neither field is shorter. A NaN keeps its payload, at the top.
    #[inline(always)]
    pub fn widened(self, float: u64, wide: Self) -> u64 {
        let (exponent, magnitude) = (self.exponent(float), self.magnitude(float));
        let moved = magnitude << (wide.mantissa_bits - self.mantissa_bits);
        let rebias = (wide.bias() - self.bias()) as u64;
        let magnitude = if exponent == self.last_exponent() {
            moved | u64::from(wide.last_exponent()) << wide.mantissa_bits
        } else if exponent > 0 || rebias == 0 {
            moved + (rebias << wide.mantissa_bits)
        } else if magnitude == 0 {
            0
        } else {
            let shift = self.mantissa_bits + 1 - bit_length(magnitude);
            (moved << shift) + ((rebias - u64::from(shift)) << wide.mantissa_bits)
        };
        magnitude | (self.sign_mask(float) & 1) << wide.magnitude_bits()
    }

    /// The reverse of [`widened`](Self::widened), where there is one; else some other float.
    #[inline(always)]
    pub fn narrowed(self, float: u64, narrow: Self) -> u64 {
        let (rebias, dropped) =
            ((self.bias() - narrow.bias()) as u32, self.mantissa_bits - narrow.mantissa_bits);
        let magnitude = match self.exponent(float) {
            exponent if exponent == self.last_exponent() || rebias == 0 => float >> dropped,
            exponent if exponent > rebias => (float - (u64::from(rebias) << self.mantissa_bits)) >> dropped,
            exponent => self.parts(float).0 >> (dropped + 1 + rebias - exponent).min(63),
        };
        narrow.magnitude(magnitude) | (self.sign_mask(float) & 1) << narrow.magnitude_bits()
    }

    /// The number that it stands for. Only encoders ask.
    #[inline(always)]
    pub fn value(self, float: u64) -> f64 {
        match self {
            Self::DOUBLE => f64::from_bits(float),
            Self::SINGLE => f32::from_bits(float as u32).into(),
            _ => f64::from_bits(self.widened(float, Self::DOUBLE)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Noise;

    #[test]
    fn every_short_float_comes_back_from_every_wider_format() {
        for narrow in [FloatFormat::HALF, FloatFormat::BRAIN] {
            for wide in [FloatFormat::SINGLE, FloatFormat::DOUBLE] {
                assert!(
                    (0..1 << 16).all(|float| wide.narrowed(narrow.widened(float, wide), narrow) == float)
                );
            }
        }
        let half = [0x3C00, 0xC000, 0x0001, 0x7BFF, 0x7C00].map(|float| FloatFormat::HALF.value(float));
        assert_eq!(half, [1.0, -2.0, 1.0 / 16_777_216.0, 65504.0, f64::INFINITY]);
    }

    #[test]
    fn widening_and_order_agree_with_the_machine() {
        let (mut noise, single) = (Noise::new(1), FloatFormat::SINGLE);
        for round in 0..20_000 {
            let [a, b] = [0, 1].map(|_| f32::from_bits(noise.word() as u32 >> (round % 32)));
            let [bits, other] = [a, b].map(|float| u64::from(float.to_bits()));
            assert!(a.is_nan() || single.widened(bits, FloatFormat::DOUBLE) == f64::from(a).to_bits(), "{a}");
            assert_eq!((single.ordered(bits) as i64).cmp(&(single.ordered(other) as i64)), a.total_cmp(&b));
            assert_eq!(single.unordered(single.ordered(bits)), bits);
        }
    }
}
