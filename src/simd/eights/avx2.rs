//! Eight lanes in one register.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::Eight;
use crate::simd::cpu::Feature;
use crate::simd::words::Chosen;
use crate::simd::x86::{gather, load, store};

/// Only [`in_eights`](super::in_eights) may name this type, and it uses it only within [`Avx2::run`]. Every
/// method relies on that.
#[derive(Clone, Copy)]
pub struct Avx2(__m256i);

impl Avx2 {
    #[inline(always)]
    pub fn run<R>(work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        assert!(Feature::Avx2.is_active());
        // SAFETY: the CPU has every active feature.
        unsafe { with_avx2(work) }
    }
}

macro_rules! avx2 {
    ($work:expr) => {
        // SAFETY: the type is used only where the CPU has AVX2.
        unsafe { $work }
    };
}

macro_rules! operators {
    ($($operator:ident $name:ident $instruction:ident;)+) => {$(
        impl $operator for Avx2 {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(avx2!($instruction(self.0, other.0)))
            }
        }
    )+};
}

operators! {
    Add add _mm256_add_epi32;
    Sub sub _mm256_sub_epi32;
    Mul mul _mm256_mullo_epi32;
    BitAnd bitand _mm256_and_si256;
    BitOr bitor _mm256_or_si256;
    BitXor bitxor _mm256_xor_si256;
    Shl shl _mm256_sllv_epi32;
    Shr shr _mm256_srav_epi32;
}

impl Eight for Avx2 {
    /// The even lanes, and the odd ones.
    type Sums = [__m256i; 2];

    #[inline(always)]
    fn all(value: i32) -> Self {
        Self(avx2!(_mm256_set1_epi32(value)))
    }

    #[inline(always)]
    fn load(values: &[i32; 8]) -> Self {
        Self(load(values))
    }

    #[inline(always)]
    fn store(self, values: &mut [i32; 8]) {
        store(values, self.0);
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(avx2!(_mm256_min_epi32(self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(avx2!(_mm256_max_epi32(self.0, other.0)))
    }

    #[inline(always)]
    fn lowered(self, bits: Self) -> Self {
        Self(avx2!(_mm256_srlv_epi32(self.0, bits.0)))
    }

    #[inline(always)]
    fn is_above(self, other: Self) -> Self {
        Self(avx2!(_mm256_cmpgt_epi32(self.0, other.0)))
    }

    #[inline(always)]
    fn select(self, chosen: Self, otherwise: Self) -> Self {
        Self(avx2!(_mm256_blendv_epi8(otherwise.0, chosen.0, self.0)))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        avx2!(_mm256_testz_si256(self.0, self.0) == 1)
    }

    #[inline(always)]
    fn pair_products(self, other: Self) -> Self {
        Self(avx2!(_mm256_madd_epi16(self.0, other.0)))
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        Self(avx2!(_mm256_castps_si256(_mm256_cvtepi32_ps(self.0))))
    }

    #[inline(always)]
    fn add_float_products(self, a: &[f32; 8], b: &[f32; 8]) -> Self {
        // SAFETY: the CPU has AVX2, and each array is as long as a vector.
        let products = unsafe { _mm256_mul_ps(_mm256_loadu_ps(a.as_ptr()), _mm256_loadu_ps(b.as_ptr())) };
        Self(avx2!(_mm256_castps_si256(_mm256_add_ps(_mm256_castsi256_ps(self.0), products))))
    }

    /// The estimate is within a quarter. Rounding to nearest makes it exact or one too large, and the remainder's
    /// sign settles which.
    #[inline(always)]
    fn quotient(self, divisor: Self) -> Self {
        let estimate = avx2!(_mm256_div_ps(_mm256_cvtepi32_ps(self.0), _mm256_cvtepi32_ps(divisor.0)));
        let above = Self(avx2!(_mm256_cvtps_epi32(estimate)));
        above + ((self - above * divisor) >> Self::all(31))
    }

    #[inline(always)]
    fn look_up<const N: usize>(self, table: &[i32; N]) -> Self {
        const { assert!(N.is_power_of_two()) };
        let mut indexes = [0u32; 8];
        store(&mut indexes, (self & Self::all(N as i32 - 1)).0);
        // SAFETY: the CPU has AVX2, and the mask keeps each index below `N`.
        Self(unsafe { gather(&indexes, |index| *table.get_unchecked(index as usize) as u32) })
    }

    #[inline(always)]
    fn moved_on(self, first: i32) -> Self {
        let rotated = avx2!(_mm256_permutevar8x32_epi32(self.0, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6)));
        Self(avx2!(_mm256_blend_epi32::<1>(rotated, _mm256_set1_epi32(first))))
    }

    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        let (mut quarters, mut columns) = ([rows[0].0; 8], rows);
        for first in [0, 4] {
            let [a, b, c, d] = [rows[first].0, rows[first + 1].0, rows[first + 2].0, rows[first + 3].0];
            let low = avx2!([_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)]);
            let high = avx2!([_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)]);
            quarters[first] = avx2!(_mm256_unpacklo_epi64(low[0], low[1]));
            quarters[first + 1] = avx2!(_mm256_unpackhi_epi64(low[0], low[1]));
            quarters[first + 2] = avx2!(_mm256_unpacklo_epi64(high[0], high[1]));
            quarters[first + 3] = avx2!(_mm256_unpackhi_epi64(high[0], high[1]));
        }
        for column in 0..4 {
            let (upper, lower) = (quarters[column], quarters[column + 4]);
            columns[column] = Self(avx2!(_mm256_permute2x128_si256::<0x20>(upper, lower)));
            columns[column + 4] = Self(avx2!(_mm256_permute2x128_si256::<0x31>(upper, lower)));
        }
        columns
    }

    #[inline(always)]
    fn no_sums() -> Self::Sums {
        [Self::all(0).0; 2]
    }

    #[inline(always)]
    fn add_products(self, other: Self, [even, odd]: Self::Sums) -> Self::Sums {
        let [a, b] = avx2!([_mm256_shuffle_epi32::<0xF5>(self.0), _mm256_shuffle_epi32::<0xF5>(other.0)]);
        avx2!([
            _mm256_add_epi64(even, _mm256_mul_epi32(self.0, other.0)),
            _mm256_add_epi64(odd, _mm256_mul_epi32(a, b))
        ])
    }

    #[inline(always)]
    fn from_sums([even, odd]: Self::Sums, shift: Self) -> Self {
        let even = avx2!(_mm256_srlv_epi64(even, _mm256_and_si256(shift.0, _mm256_set1_epi64x(31))));
        let odd = avx2!(_mm256_srlv_epi64(odd, _mm256_srli_epi64::<32>(shift.0)));
        Self(avx2!(_mm256_blend_epi32::<0xAA>(even, _mm256_slli_epi64::<32>(odd))))
    }

    #[inline(always)]
    fn count(self) -> usize {
        avx2!(Chosen::of(self.0)).count()
    }

    #[inline(always)]
    fn spread(self, words: &[u8; 16]) -> Self {
        Self(avx2!(Chosen::of(self.0).spread(load(words))))
    }

    #[inline(always)]
    fn pack(self, values: Self, words: &mut [u8; 16]) {
        store(words, avx2!(Chosen::of(self.0).pack((values & Self::all(0xFFFF)).0)));
    }
}
