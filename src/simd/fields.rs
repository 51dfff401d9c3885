//! Packs fields, takes them apart and compares them, in vectors where compilers would go one by one.

use super::cpu::scalar;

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

/// The low `width` bits, at most seven, of each value: eight to a word, the first highest.
#[inline(always)]
pub fn join(values: &[u32; 16], width: u32) -> [u64; 2] {
    #[cfg(target_arch = "x86_64")]
    {
        sse2::join(values, width)
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        let field = |word: u64, value: &u32| word << width | u64::from(value & ((1 << width) - 1));
        [&values[..8], &values[8..]].map(|eight| eight.iter().fold(0, field))
    }
}

/// For each value in turn, `value >> shift` zeros and a one; and the length of it all. The bits are right only
/// if they fit a word. None if a run is longer than fifteen.
#[inline(always)]
pub fn unary(values: &[u32; 16], shift: u32) -> Option<(u64, u32)> {
    const ONES: u64 = u64::MAX / 255;
    #[cfg(target_arch = "x86_64")]
    let runs = sse2::narrow(values, shift);
    #[cfg(not(target_arch = "x86_64"))]
    let runs = [&values[..8], &values[8..]].map(|eight| {
        eight.iter().rev().fold(0, |bytes, value| bytes << 8 | u64::from((value >> shift).min(255)))
    });
    if (runs[0] | runs[1]) & (0xF0 * ONES) != 0 {
        return None;
    }
    // With the last value lowest, a product sums the lengths of the codes that follow each.
    let [first, second] = runs.map(|runs| (runs.swap_bytes() + ONES).wrapping_mul(ONES));
    let length = (first >> 56) + (second >> 56);
    let mut words = [1u64; 2];
    for (word, mut places) in words.iter_mut().zip([first, second]) {
        for _ in 1..8 {
            (*word, places) = (scalar(*word | 1u64.wrapping_shl(places as u32)), places >> 8);
        }
    }
    Some((words[0].wrapping_shl((second >> 56) as u32) | words[1], length as u32))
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

    /// Neighbours are joined three times over, by products.
    #[inline(always)]
    pub fn join(values: &[u32; 16], width: u32) -> [u64; 2] {
        let mut words = [0; 2];
        // SAFETY: SSE2 is part of every x86-64 CPU.
        store(&mut words, unsafe {
            let ones = |first: usize| _mm_and_si128(load(&values[first..]), _mm_set1_epi32((1 << width) - 1));
            let joined = |a, b, width: u32| {
                _mm_madd_epi16(_mm_packs_epi32(a, b), _mm_set1_epi32(1 << 16 | 1 << width))
            };
            let fours = joined(joined(ones(0), ones(4), width), joined(ones(8), ones(12), width), 2 * width);
            _mm_or_si128(_mm_mul_epu32(fours, _mm_set1_epi32(1 << (4 * width))), _mm_srli_epi64::<32>(fours))
        });
        words
    }

    /// Each `value >> shift` as a byte, the first lowest. One too large gives one above 126.
    #[inline(always)]
    pub fn narrow(values: &[u32; 16], shift: u32) -> [u64; 2] {
        let mut words = [0; 2];
        // SAFETY: SSE2 is part of every x86-64 CPU.
        store(&mut words, unsafe {
            let from = |first: usize| _mm_srl_epi32(load(&values[first..]), _mm_cvtsi32_si128(shift as i32));
            _mm_packs_epi16(_mm_packs_epi32(from(0), from(4)), _mm_packs_epi32(from(8), from(12)))
        });
        words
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
