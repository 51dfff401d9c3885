//! The types of arrays, and the arithmetic of their floats.

#[derive(Clone, Copy)]
pub struct Type {
    pub size: usize,
    is_big: bool,
    /// The bits of the exponent and of the mantissa; zeros for an integer.
    pub exponent: u32,
    pub mantissa: u32,
}

pub fn low(number: u64, bits: u32) -> u64 {
    (u128::from(number) % (1 << bits)) as u64
}

impl Type {
    pub fn new(id: u8) -> Self {
        let Some(wide) = id.checked_sub(16) else {
            return Self { size: usize::from(id >> 2) + 1, is_big: id & 2 != 0, exponent: 0, mantissa: 0 };
        };
        let (size, exponent, mantissa) =
            [(8, 0, 0), (8, 0, 0), (2, 5, 10), (2, 8, 7), (4, 8, 23), (8, 11, 52)][usize::from(wide / 2)];
        Self { size, is_big: wide % 2 == 1, exponent, mantissa }
    }

    pub fn stored(self, bits: u64) -> Vec<u8> {
        if self.is_big {
            bits.to_be_bytes()[8 - self.size..].to_vec()
        } else {
            bits.to_le_bytes()[..self.size].to_vec()
        }
    }

    fn loaded(self, element: &[u8]) -> u64 {
        let byte = |place: usize| u64::from(element[if self.is_big { self.size - 1 - place } else { place }]);
        (0..self.size).map(|place| byte(place) << (8 * place)).sum()
    }

    pub fn signed(self, is_negative: bool, magnitude: u64) -> u64 {
        u64::from(is_negative) << (self.exponent + self.mantissa)
            | low(magnitude, self.exponent + self.mantissa)
    }

    pub fn float(self, value: i64) -> u64 {
        self.signed(value < 0, if value < 0 { -1 - value } else { value } as u64)
    }

    fn bias(self) -> i64 {
        (1 << (self.exponent - 1)) - 1
    }

    /// The magnitude nearest to `digits × 2^power`, if that lies within the normal floats.
    pub fn rounded(self, digits: u128, power: i64) -> Option<u64> {
        let top = digits.checked_ilog2()?;
        let exponent = i64::from(top) + power + self.bias();
        (1..(1 << self.exponent) - 1).contains(&exponent).then_some(())?;
        let (aligned, dropped) = (digits << (127 - top), 127 - self.mantissa);
        let (kept, rest, half) = ((aligned >> dropped) as u64, aligned % (1 << dropped), 1 << (dropped - 1));
        Some(
            ((exponent as u64 - 1) << self.mantissa)
                + kept
                + u64::from(rest > half || (rest == half && kept % 2 == 1)),
        )
    }

    /// An element of a shorter type, in this one.
    pub fn widened(self, short: Self, element: &[u8]) -> u64 {
        let bits = short.loaded(element);
        let (exponent, mantissa) = (low(bits >> short.mantissa, short.exponent), low(bits, short.mantissa));
        let shifted = mantissa << (self.mantissa - short.mantissa);
        let magnitude = if exponent == low(u64::MAX, short.exponent) {
            low(u64::MAX, self.exponent) << self.mantissa | shifted
        } else {
            let digits = mantissa | u64::from(exponent > 0) << short.mantissa;
            self.rounded(digits.into(), exponent.max(1) as i64 - short.bias() - i64::from(short.mantissa))
                .unwrap_or(shifted)
        };
        self.signed(bits >> (8 * short.size - 1) == 1, magnitude)
    }
}
