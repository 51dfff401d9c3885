//! Running sums, which undo differences.

/// Replaces each folded difference with the wrapped sum up to it, from `start` on, cut to `mask`.
#[inline(always)]
pub fn add_up_differences(values: &mut [u32], mut start: u32, mask: u32) {
    #[cfg(target_arch = "x86_64")]
    let values = {
        use std::arch::x86_64::*;

        use super::x86::{load, store};

        let (groups, rest) = values.as_chunks_mut::<4>();
        // SAFETY: SSE2 is part of every x86-64 CPU.
        unsafe {
            let mut before = _mm_set1_epi32(start as i32);
            for group in groups {
                let folded = load(group);
                let mut sums = _mm_xor_si128(
                    _mm_srli_epi32::<1>(folded),
                    _mm_srai_epi32::<31>(_mm_slli_epi32::<31>(folded)),
                );
                sums = _mm_add_epi32(sums, _mm_slli_si128::<4>(sums));
                sums = _mm_add_epi32(sums, _mm_slli_si128::<8>(sums));
                store(group, _mm_and_si128(_mm_add_epi32(sums, before), _mm_set1_epi32(mask as i32)));
                before = _mm_add_epi32(before, _mm_shuffle_epi32::<0xFF>(sums));
            }
            start = _mm_cvtsi128_si32(before) as u32;
        }
        rest
    };
    for value in values {
        start = start.wrapping_add(*value >> 1 ^ (*value & 1).wrapping_neg());
        *value = start & mask;
    }
}
