//! Four fine chances that are worked on together. Every x86-64 CPU has these operations; elsewhere they
//! are plain loops.

use crate::simd::shorts::Shorts;

/// Parts of [`ONE`], between the two [`TARGETS`].
pub type Chances = [u32; 4];
pub const ONE: u32 = 1 << 22;
/// What a chance drifts to after a zero and after a one.
const TARGETS: [i32; 2] = [1 << 10, ONE as i32 - (1 << 9)];

#[cfg(not(target_arch = "x86_64"))]
pub use portable::*;
#[cfg(target_arch = "x86_64")]
pub use sse2::*;

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::*;

    /// The base-2 logarithm in straight pieces, with 23 fractional bits, plus a constant.
    #[inline(always)]
    fn log(chance: u32) -> i32 {
        ((chance.ilog2() << 23) + (chance << (23 - chance.ilog2()))) as i32
    }

    /// Each chance as a logit in 256ths of a bit; then how far each is from even, which matters where
    /// the logits are too bold.
    #[inline(always)]
    pub fn logits_and_leans(chances: &Chances) -> Shorts {
        let mut inputs = [0; 8];
        for (index, &chance) in chances.iter().enumerate() {
            inputs[index] = ((log(chance) - log(ONE - chance)) >> 15) as i16;
            inputs[4 + index] = ((2 * chance as i32 - ONE as i32) >> 12) as i16;
        }
        inputs
    }

    /// Goes two to the minus `slowness` of the way to `bit`. `slowness` is from 1 to 9.
    #[inline(always)]
    pub fn drifted(chances: &Chances, bit: bool, slowness: u32) -> Chances {
        chances
            .map(|chance| chance.wrapping_add_signed((TARGETS[usize::from(bit)] - chance as i32) >> slowness))
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use super::*;
    use crate::simd::x86::{load, store};

    #[inline(always)]
    pub fn logits_and_leans(chances: &Chances) -> Shorts {
        let (mut inputs, ones) = ([0; 8], load(chances));
        // SAFETY: SSE2 is part of every x86-64 CPU.
        store(&mut inputs, unsafe {
            // Numbers below 2^24 convert exactly, so the bits of the float are the portable logarithm.
            let log = |chances| _mm_castps_si128(_mm_cvtepi32_ps(chances));
            let zeros = _mm_sub_epi32(_mm_set1_epi32(ONE as i32), ones);
            let logits = _mm_srai_epi32::<15>(_mm_sub_epi32(log(ones), log(zeros)));
            _mm_packs_epi32(logits, _mm_srai_epi32::<12>(_mm_sub_epi32(ones, zeros)))
        });
        inputs
    }

    #[inline(always)]
    pub fn drifted(chances: &Chances, bit: bool, slowness: u32) -> Chances {
        let (mut moved, chances) = ([0; 4], load(chances));
        // SAFETY: as above.
        store(&mut moved, unsafe {
            let way = _mm_sub_epi32(_mm_set1_epi32(TARGETS[usize::from(bit)]), chances);
            _mm_add_epi32(chances, _mm_sra_epi32(way, _mm_cvtsi32_si128(slowness as i32)))
        });
        moved
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn the_vector_forms_equal_the_plain_ones_and_stay_in_range() {
        let range = TARGETS[0] as u32..=TARGETS[1] as u32;
        for chance in range.clone() {
            let (chances, bit, slowness) =
                ([chance, *range.start(), ONE / 2, *range.end()], chance % 2 == 1, 1 + chance % 9);
            assert_eq!(sse2::logits_and_leans(&chances), portable::logits_and_leans(&chances));
            let moved = sse2::drifted(&chances, bit, slowness);
            assert_eq!(moved, portable::drifted(&chances, bit, slowness));
            assert!(moved.iter().all(|chance| range.contains(chance)));
        }
    }
}
