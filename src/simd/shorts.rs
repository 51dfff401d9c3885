//! Eight 16-bit numbers that are worked on together. Every x86-64 CPU has these operations, so they
//! need no choice at run time; elsewhere they are plain loops.

pub type Shorts = [i16; 8];

#[cfg(not(target_arch = "x86_64"))]
pub use portable::*;
#[cfg(target_arch = "x86_64")]
pub use sse2::*;

#[inline(always)]
fn high_product(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b)) >> 16) as i16
}

/// Goes `rate` 65536ths of the way to `targets`, rounding down. Compilers turn this into vectors by themselves.
#[inline(always)]
pub fn approach(values: &mut [Shorts; 2], targets: &[Shorts; 2], rate: i16) {
    let mut moved = *values;
    for (value, target) in moved.as_flattened_mut().iter_mut().zip(targets.as_flattened()) {
        *value = value.wrapping_add(high_product(target.wrapping_sub(*value), rate));
    }
    *values = moved;
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::{Shorts, high_product};

    /// The sum of all products, wrapped to 32 bits.
    #[inline(always)]
    pub fn dot<const N: usize>(a: &[Shorts; N], b: &[Shorts; N]) -> i32 {
        let products =
            a.as_flattened().iter().zip(b.as_flattened()).map(|(&a, &b)| i32::from(a) * i32::from(b));
        products.fold(0, i32::wrapping_add)
    }

    /// `inputs * factor / 32768`, rounded. Inputs are below 2^13.
    #[inline(always)]
    pub fn scaled(inputs: &Shorts, factor: i16) -> Shorts {
        inputs.map(|input| (high_product(input << 2, factor) + 1) >> 1)
    }

    /// Stops at the ends of the range.
    #[inline(always)]
    pub fn add(sums: &mut Shorts, more: &Shorts) {
        for (sum, &more) in sums.iter_mut().zip(more) {
            *sum = sum.saturating_add(more);
        }
    }

    /// A bit for each value that is above `limit`.
    #[inline(always)]
    pub fn above(values: &[Shorts; 2], limit: i16) -> u32 {
        values.as_flattened().iter().rev().fold(0, |bits, &value| bits << 1 | u32::from(value > limit))
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use super::Shorts;
    use crate::simd::x86::{load, store};

    #[inline(always)]
    pub fn dot<const N: usize>(a: &[Shorts; N], b: &[Shorts; N]) -> i32 {
        // SAFETY: SSE2 is part of every x86-64 CPU.
        unsafe {
            let mut sums = _mm_setzero_si128();
            for (a, b) in a.iter().zip(b) {
                sums = _mm_add_epi32(sums, _mm_madd_epi16(load(a), load(b)));
            }
            sums = _mm_add_epi32(sums, _mm_shuffle_epi32::<0b01_00_11_10>(sums));
            _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32::<1>(sums)))
        }
    }

    #[inline(always)]
    pub fn scaled(inputs: &Shorts, factor: i16) -> Shorts {
        let mut products = [0; 8];
        // SAFETY: as above.
        store(&mut products, unsafe {
            let doubled = _mm_mulhi_epi16(_mm_slli_epi16::<2>(load(inputs)), _mm_set1_epi16(factor));
            _mm_srai_epi16::<1>(_mm_add_epi16(doubled, _mm_set1_epi16(1)))
        });
        products
    }

    #[inline(always)]
    pub fn add(sums: &mut Shorts, more: &Shorts) {
        // SAFETY: as above.
        let added = unsafe { _mm_adds_epi16(load(sums), load(more)) };
        store(sums, added);
    }

    #[inline(always)]
    pub fn above([low, high]: &[Shorts; 2], limit: i16) -> u32 {
        // SAFETY: as above.
        unsafe {
            let limit = _mm_set1_epi16(limit);
            _mm_movemask_epi8(_mm_packs_epi16(
                _mm_cmpgt_epi16(load(low), limit),
                _mm_cmpgt_epi16(load(high), limit),
            )) as u32
        }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use proptest::prelude::*;

    use super::{Shorts, portable, sse2};

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn the_vector_forms_equal_the_plain_ones(a: [Shorts; 2], b: [Shorts; 2], number: i16) {
            prop_assert_eq!(sse2::dot(&a, &b), portable::dot(&a, &b));
            prop_assert_eq!(sse2::above(&a, number), portable::above(&a, number));
            let (mut vector, mut plain, inputs) = (a, a, b[0].map(|input| input >> 2));
            prop_assert_eq!(sse2::scaled(&inputs, number), portable::scaled(&inputs, number));
            sse2::add(&mut vector[0], &b[1]);
            portable::add(&mut plain[0], &b[1]);
            prop_assert_eq!(vector, plain);
        }
    }
}
