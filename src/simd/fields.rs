//! Takes packed fields apart and compares them, in vectors where compilers would go one by one.

/// The `N` fields of `word`, the highest first. `N` is 1, 4 or 8, and `width` at most `64 / N`.
#[inline(always)]
pub fn split<const N: usize>(mut word: u64, width: u32) -> [u32; N] {
    // The fields move apart a half at a time, until each has a lane of its own.
    for step in 0..N.ilog2() {
        let (lane_bits, half) = (64 >> step, width * (N as u32 >> (step + 1)));
        let mask = ((1 << half) - 1) * (u64::MAX / (u64::MAX >> (64 - lane_bits)));
        word = word >> half & mask | (word & mask) << (lane_bits / 2);
    }
    #[cfg(target_arch = "x86_64")]
    if N > 1 {
        return sse2::widen(word);
    }
    std::array::from_fn(|lane| (word >> (64 / N * lane) & u64::MAX >> (64 - 64 / N)) as u32)
}

/// A bit for each value, the first lowest, that is below `limit`. All are below 2^31.
#[inline(always)]
pub fn below(values: &[u32; 32], limit: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        sse2::below(&values[..16], limit) | sse2::below(&values[16..], limit) << 16
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        values.iter().zip(0..).fold(0, |set, (&value, index)| set | u32::from(value < limit) << index)
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use crate::simd::x86::{load, store};

    #[inline(always)]
    pub fn widen<const N: usize>(lanes: u64) -> [u32; N] {
        let mut values = [0; N];
        // SAFETY: SSE2 is part of every x86-64 CPU. The barrier, which keeps the vector whole, has no instruction.
        unsafe {
            let (mut vector, zero) = (_mm_cvtsi64_si128(lanes as i64), _mm_setzero_si128());
            std::arch::asm!("/* {0} */", inout(xmm_reg) vector, options(pure, nomem, nostack, preserves_flags));
            if N == 8 {
                vector = _mm_unpacklo_epi8(vector, zero);
                store(&mut values[4..], _mm_unpackhi_epi16(vector, zero));
            }
            store(&mut values, _mm_unpacklo_epi16(vector, zero));
        }
        values
    }

    /// For 16 values.
    #[inline(always)]
    pub fn below(values: &[u32], limit: u32) -> u32 {
        // SAFETY: SSE2 is part of every x86-64 CPU.
        unsafe {
            let from = |first: usize| _mm_cmplt_epi32(load(&values[first..]), _mm_set1_epi32(limit as i32));
            let halves = [_mm_packs_epi32(from(0), from(4)), _mm_packs_epi32(from(8), from(12))];
            _mm_movemask_epi8(_mm_packs_epi16(halves[0], halves[1])) as u32
        }
    }
}
