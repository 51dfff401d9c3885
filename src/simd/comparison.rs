//! Comparisons of 32 bytes at once, for loops that are written once and compiled for each instruction set.

#[cfg(target_arch = "x86_64")]
use super::cpu::Feature;
use super::masks::Window;

pub const WIDTH: usize = 32;

/// A value of such a type proves that the CPU has its instructions.
pub trait Comparer: Copy {
    /// A bit for each place, lowest first, at which the bytes differ.
    fn differences(self, a: &[u8; WIDTH], b: &[u8; WIDTH]) -> u32;

    /// Keeps each of `values` that is from 1 to `most`; else takes its fallback if that is; else 1. Returns a bit
    /// for each place where one of them was. `most` is not zero.
    fn first_within(self, values: &mut [u32; 8], fallbacks: Option<&[u32; 8]>, most: u32) -> u8;
}

/// Work that needs a comparer. Mark `run` and its hot callees `#[inline(always)]`.
pub trait Comparing {
    type Output;

    fn run(self, comparer: impl Comparer) -> Self::Output;
}

pub fn with_comparer<W: Comparing>(work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        // SAFETY: the CPU has every active feature.
        return unsafe { avx2::run(work) };
    }
    work.run(Portable)
}

#[derive(Clone, Copy)]
struct Portable;

impl Comparer for Portable {
    #[inline(always)]
    fn differences(self, a: &[u8; WIDTH], b: &[u8; WIDTH]) -> u32 {
        !Window::at(a, 0).same(Window::at(b, 0))
    }

    #[inline(always)]
    fn first_within(self, values: &mut [u32; 8], fallbacks: Option<&[u32; 8]>, most: u32) -> u8 {
        let (is_within, fallbacks) =
            (|value: u32| value.wrapping_sub(1) < most, *fallbacks.unwrap_or(values));
        values.iter_mut().zip(fallbacks).rev().fold(0, |bits, (value, fallback)| {
            let chosen = std::hint::select_unpredictable(is_within(*value), *value, fallback);
            *value = std::hint::select_unpredictable(is_within(chosen), chosen, 1);
            bits << 1 | u8::from(is_within(chosen))
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Comparer, Comparing, WIDTH};
    use crate::simd::x86::{load, store};

    #[derive(Clone, Copy)]
    struct Avx2(());

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub fn run<W: Comparing>(work: W) -> W::Output {
        work.run(Avx2(()))
    }

    impl Comparer for Avx2 {
        #[inline(always)]
        fn differences(self, a: &[u8; WIDTH], b: &[u8; WIDTH]) -> u32 {
            // SAFETY: only `run` makes this value, and that needs AVX2.
            !unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))) as u32 }
        }

        #[inline(always)]
        fn first_within(self, values: &mut [u32; 8], fallbacks: Option<&[u32; 8]>, most: u32) -> u8 {
            // SAFETY: as above.
            unsafe {
                let (one, most) = (_mm256_set1_epi32(1), _mm256_set1_epi32(most as i32));
                let mut chosen: __m256i = load(values);
                let mut within =
                    _mm256_cmpeq_epi32(_mm256_max_epu32(_mm256_min_epu32(chosen, most), one), chosen);
                if let Some(fallbacks) = fallbacks {
                    chosen = _mm256_blendv_epi8(load(fallbacks), chosen, within);
                    within =
                        _mm256_cmpeq_epi32(_mm256_max_epu32(_mm256_min_epu32(chosen, most), one), chosen);
                }
                store(values, _mm256_blendv_epi8(one, chosen, within));
                _mm256_movemask_ps(_mm256_castsi256_ps(within)) as u8
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    struct Both([[u8; WIDTH]; 2], [[u32; 8]; 2], u32);

    impl Comparing for Both {
        type Output = (u32, [([u32; 8], u8); 2]);

        fn run(self, comparer: impl Comparer) -> Self::Output {
            let Self([a, b], [values, fallbacks], most) = self;
            let chosen = [None, Some(&fallbacks)].map(|fallbacks| {
                let mut values = values;
                let marks = comparer.first_within(&mut values, fallbacks, most);
                (values, marks)
            });
            (comparer.differences(&a, &b), chosen)
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn every_comparer_finds_the_same(a: [u8; WIDTH], changed: u32, flip in 1..=255u8, numbers: [[i8; 8]; 2]) {
            let b = std::array::from_fn(|place| a[place] ^ (flip * (changed >> place & 1) as u8));
            let work = || Both([a, b], numbers.map(|each| each.map(|number| number as u32)), 60);
            prop_assert_eq!(work().run(Portable).0, changed);
            prop_assert_eq!(with_comparer(work()), work().run(Portable));
        }
    }
}
