//! Eight 32-bit numbers that are worked on together. A kernel is written once, for any [`Eight`], and
//! [`in_eights`] runs it with the best form that the CPU has.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;
#[cfg(target_arch = "aarch64")]
pub use neon::Neon;
pub use portable::Portable;

/// The operators wrap, and `>>` keeps the sign. Every shift is by 0 to 31. A *mask* is all ones or all zeros in
/// each lane.
pub trait Eight:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<Output = Self>
    + Shr<Output = Self>
{
    /// Eight wrapping sums of 64 bits.
    type Sums: Copy;

    fn all(value: i32) -> Self;
    fn load(values: &[i32; 8]) -> Self;
    fn store(self, values: &mut [i32; 8]);
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Shifts right, with zeros moving in.
    fn lowered(self, bits: Self) -> Self;
    /// A mask.
    fn is_above(self, other: Self) -> Self;
    /// For a mask.
    fn select(self, chosen: Self, otherwise: Self) -> Self;
    fn is_zero(self) -> bool;
    /// The product of the low halves plus that of the high halves, each a signed 16-bit number.
    fn pair_products(self, other: Self) -> Self;
    /// The bits of the nearest `f32`.
    fn float_bits(self) -> Self;
    /// For lanes that hold the bits of an `f32`. The product is rounded before it is added.
    fn add_float_products(self, a: &[f32; 8], b: &[f32; 8]) -> Self;
    /// The divisor is positive and below 2^24; the dividend is not negative, and the quotient below 2^21.
    fn quotient(self, divisor: Self) -> Self;
    /// `N` is a power of two, and indexes are taken modulo that.
    fn look_up<const N: usize>(self, table: &[i32; N]) -> Self;
    /// Each number moves to the next lane, and `first` comes in.
    fn moved_on(self, first: i32) -> Self;
    fn transposed(rows: [Self; 8]) -> [Self; 8];

    fn no_sums() -> Self::Sums;
    fn add_products(self, other: Self, sums: Self::Sums) -> Self::Sums;
    /// The low 32 bits of each sum after a shift to the right.
    fn from_sums(sums: Self::Sums, shift: Self) -> Self;

    /// For a mask: how many lanes it chooses.
    fn count(self) -> usize;
    /// For a mask: the first 16-bit words go to the chosen lanes, in order. The others are zero.
    fn spread(self, words: &[u8; 16]) -> Self;
    /// For a mask: the low halves of the chosen lanes of `values` become the first words. The others become anything.
    fn pack(self, values: Self, words: &mut [u8; 16]);

    #[inline(always)]
    fn last(self) -> i32 {
        let mut values = [0; 8];
        self.store(&mut values);
        values[7]
    }

    /// The low `bits` of each lane, from 1 to 32, as a signed number.
    #[inline(always)]
    fn wrapped(self, bits: i32) -> Self {
        self << Self::all(32 - bits) >> Self::all(32 - bits)
    }

    /// The low half of each lane, with the low half of `high` above it.
    #[inline(always)]
    fn paired(self, high: Self) -> Self {
        self & Self::all(0xFFFF) | high << Self::all(16)
    }

    /// As [`fold_sign`](crate::bits::integer::fold_sign).
    #[inline(always)]
    fn folded(self) -> Self {
        (self + self) ^ self >> Self::all(31)
    }

    #[inline(always)]
    fn unfolded(self) -> Self {
        self.lowered(Self::all(1)) ^ (Self::all(0) - (self & Self::all(1)))
    }
}

/// Evaluates an expression in which `$eight` names an [`Eight`]. All that it calls with that type must be
/// `#[inline(always)]`.
macro_rules! in_eights {
    (|$eight:ident| $work:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if $crate::simd::cpu::Feature::Avx2.is_active() {
                type $eight = $crate::simd::eights::Avx2;
                break 'chosen $crate::simd::eights::Avx2::run(
                    #[inline(always)]
                    || $work,
                );
            }
            #[cfg(target_arch = "aarch64")]
            if $crate::simd::cpu::Feature::Neon.is_active() {
                type $eight = $crate::simd::eights::Neon;
                break 'chosen $work;
            }
            type $eight = $crate::simd::eights::Portable;
            break 'chosen $work;
        }
    };
}
pub(crate) use in_eights;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[inline(always)]
    fn every_operation<V: Eight>(rows: &[[i32; 8]; 8], words: &[u8; 16]) -> Vec<[i32; 8]> {
        let floats = rows.map(|row| row.map(|value| (value >> 14) as f32 / 3.0));
        let rows = rows.each_ref().map(V::load);
        let [a, b, c, ..] = rows;
        let (bits, mask, divisor) = (b & V::all(31), a.is_above(c), (b & V::all(4095)) + V::all(1));
        let mut packed = [0; 16];
        mask.pack(b, &mut packed);
        let mut results =
            vec![a + b, a - b, a * b, a & b, a | b, a ^ b, a << bits, a >> bits, a.lowered(bits)];
        results.extend([a.min(b), a.max(b), mask.select(a, b), a.pair_products(b), a.float_bits()]);
        results.extend([
            (a & ((divisor << V::all(18)) - V::all(1))).quotient(divisor),
            a.float_bits().add_float_products(&floats[0], &floats[1]),
            a.look_up(&[3, 1, 4, 15]),
            a.moved_on(b.last()),
            V::from_sums(a.add_products(b, c.add_products(a, V::no_sums())), bits),
            V::all(mask.count() as i32 + 16 * i32::from(mask.is_zero())),
            mask.spread(words),
            mask.spread(&packed),
        ]);
        results.extend(V::transposed(rows));
        let mut stored = vec![[0; 8]; results.len()];
        results.into_iter().zip(&mut stored).for_each(|(result, values)| result.store(values));
        stored
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(1000))]

        #[test]
        fn the_vector_forms_equal_the_plain_ones(rows: [[i32; 8]; 8], words: [u8; 16]) {
            let expected = every_operation::<Portable>(&rows, &words);
            prop_assert_eq!(expected[0][7], rows[0][7].wrapping_add(rows[1][7]));
            prop_assert_eq!(in_eights!(|V| every_operation::<V>(&rows, &words)), expected);
        }
    }
}
