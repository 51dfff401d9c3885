//! The form that settles what each operation means.

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::Eight;

#[derive(Clone, Copy)]
pub struct Portable([i32; 8]);

impl Portable {
    #[inline(always)]
    fn with(mut self, other: Self, operation: impl Fn(i32, i32) -> i32) -> Self {
        for lane in 0..8 {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident $operation:expr;)+) => {$(
        impl $operator for Portable {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                self.with(other, $operation)
            }
        }
    )+};
}

operators! {
    Add add i32::wrapping_add;
    Sub sub i32::wrapping_sub;
    Mul mul i32::wrapping_mul;
    BitAnd bitand i32::bitand;
    BitOr bitor i32::bitor;
    BitXor bitxor i32::bitxor;
    Shl shl |value, bits| value.wrapping_shl(bits as u32);
    Shr shr |value, bits| value.wrapping_shr(bits as u32);
}

impl Eight for Portable {
    type Sums = [i64; 8];

    #[inline(always)]
    fn all(value: i32) -> Self {
        Self([value; 8])
    }

    #[inline(always)]
    fn load(values: &[i32; 8]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn store(self, values: &mut [i32; 8]) {
        *values = self.0;
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.with(other, i32::min)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.with(other, i32::max)
    }

    #[inline(always)]
    fn lowered(self, bits: Self) -> Self {
        self.with(bits, |value, bits| (value as u32).wrapping_shr(bits as u32) as i32)
    }

    #[inline(always)]
    fn is_above(self, other: Self) -> Self {
        self.with(other, |a, b| -i32::from(a > b))
    }

    #[inline(always)]
    fn select(self, chosen: Self, otherwise: Self) -> Self {
        otherwise ^ (chosen ^ otherwise) & self
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.0 == [0; 8]
    }

    #[inline(always)]
    fn pair_products(self, other: Self) -> Self {
        self.with(other, |a, b| {
            (i32::from(a as i16) * i32::from(b as i16)).wrapping_add((a >> 16) * (b >> 16))
        })
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        self.with(self, |value, _| (value as f32).to_bits() as i32)
    }

    #[inline(always)]
    fn add_float_products(mut self, a: &[f32; 8], b: &[f32; 8]) -> Self {
        for (lane, sum) in self.0.iter_mut().enumerate() {
            *sum = (f32::from_bits(*sum as u32) + a[lane] * b[lane]).to_bits() as i32;
        }
        self
    }

    #[inline(always)]
    fn quotient(self, divisor: Self) -> Self {
        self.with(divisor, |dividend, divisor| (dividend as u32 / divisor as u32) as i32)
    }

    #[inline(always)]
    fn look_up<const N: usize>(self, table: &[i32; N]) -> Self {
        self.with(self, |index, _| table[index as usize % N])
    }

    #[inline(always)]
    fn moved_on(self, first: i32) -> Self {
        let [a, b, c, d, e, f, g, _] = self.0;
        Self([first, a, b, c, d, e, f, g])
    }

    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        from_fn(|column| Self(from_fn(|row| rows[row].0[column])))
    }

    #[inline(always)]
    fn no_sums() -> [i64; 8] {
        [0; 8]
    }

    #[inline(always)]
    fn add_products(self, other: Self, mut sums: [i64; 8]) -> [i64; 8] {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum = sum.wrapping_add(i64::from(self.0[lane]) * i64::from(other.0[lane]));
        }
        sums
    }

    #[inline(always)]
    fn from_sums(sums: [i64; 8], shift: Self) -> Self {
        Self(from_fn(|lane| sums[lane].wrapping_shr(shift.0[lane] as u32) as i32))
    }

    #[inline(always)]
    fn count(self) -> usize {
        self.0.iter().fold(0, |count: i32, &mask| count.wrapping_sub(mask)) as usize
    }

    #[inline(always)]
    fn spread(mut self, words: &[u8; 16]) -> Self {
        let mut taken = 0;
        for lane in &mut self.0 {
            let word = u16::from_le_bytes(words.as_chunks().0[taken % 8]);
            taken += *lane as usize & 1;
            *lane &= i32::from(word);
        }
        self
    }

    #[inline(always)]
    fn pack(self, values: Self, words: &mut [u8; 16]) {
        let mut given = 0;
        for lane in 0..8 {
            words.as_chunks_mut().0[given % 8] = (values.0[lane] as u16).to_le_bytes();
            given += self.0[lane] as usize & 1;
        }
    }
}
