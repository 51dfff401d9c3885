//! A distribution over sixteen symbols. It fills two small vectors, so it is mixed, searched and updated at once.
//! Every x86-64 CPU has these operations; elsewhere they are plain loops.

use crate::simd::shorts::{self, Shorts};

pub const SYMBOLS: usize = 16;
pub const TOTAL: u32 = 1 << 15;

#[cfg(not(target_arch = "x86_64"))]
use portable as kernel;
#[cfg(target_arch = "x86_64")]
use sse2 as kernel;

/// For each symbol, the parts before it, which always rise. For the first that is zero, so its place is free. A
/// distribution that learns keeps its rate there, in 65536ths.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(align(32))]
pub struct Starts([Shorts; 2]);

impl Starts {
    pub const fn even(rate: i16) -> Self {
        let (mut starts, mut symbol) = ([[rate; 8]; 2], 1);
        while symbol < SYMBOLS {
            starts[symbol / 8][symbol % 8] = (symbol * TOTAL as usize / SYMBOLS) as i16;
            symbol += 1;
        }
        Self(starts)
    }

    /// For each symbol, what a distribution would come to if no other ever came.
    pub const fn goals(last_rate: i16) -> [Self; SYMBOLS] {
        let (mut all, mut index) = ([Self([[last_rate; 8]; 2]); SYMBOLS], 0);
        while index < SYMBOLS * (SYMBOLS - 1) {
            let (symbol, other) = (index / (SYMBOLS - 1), 1 + index % (SYMBOLS - 1));
            let start = if other <= symbol { other } else { TOTAL as usize - SYMBOLS + other };
            all[symbol].0[other / 8][other % 8] = start as i16;
            index += 1;
        }
        all
    }

    /// The weights are in 65536ths, and must leave enough for each symbol to get one part more.
    #[inline(always)]
    pub fn mean<const N: usize>(of: [&Self; N], weights: [u16; N]) -> Self {
        kernel::mean(of, weights)
    }

    /// The rate nears its goal by the same step as the rest, which makes it fall as one over the symbols seen.
    #[inline(always)]
    pub fn approach(&mut self, goal: &Self) {
        kernel::approach(self, goal);
    }

    /// The parts of every symbol.
    #[inline(always)]
    pub fn parts(&self) -> [Shorts; 2] {
        kernel::parts(self)
    }

    #[inline(always)]
    pub fn symbol_at(&self, part: u32) -> usize {
        (shorts::above(&self.0, part as i16) >> 1 | 1 << (SYMBOLS - 1)).trailing_zeros() as usize
    }

    /// The start of a symbol, and its parts.
    #[inline(always)]
    pub fn span(&self, symbol: usize) -> (u32, u32) {
        // The first place stands for both zero and the total, which are equal in fifteen bits.
        static MASKS: [u32; SYMBOLS + 1] = {
            let mut masks = [u32::MAX; SYMBOLS + 1];
            (masks[0], masks[SYMBOLS]) = (0, 0);
            masks
        };
        let start_of =
            |symbol: usize| u32::from(self.0.as_flattened()[symbol % SYMBOLS] as u16) & MASKS[symbol];
        let (start, end) = (start_of(symbol % SYMBOLS), start_of(symbol % SYMBOLS + 1));
        (start, end.wrapping_sub(start) % TOTAL)
    }
}

const ONE_PART_EACH: [Shorts; 2] = [[0, 1, 2, 3, 4, 5, 6, 7], [8, 9, 10, 11, 12, 13, 14, 15]];

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::*;

    #[inline(always)]
    pub fn mean<const N: usize>(of: [&Starts; N], weights: [u16; N]) -> Starts {
        let mut sums = ONE_PART_EACH;
        for (starts, weight) in of.into_iter().zip(weights) {
            for (sum, &start) in sums.as_flattened_mut().iter_mut().zip(starts.0.as_flattened()) {
                *sum += ((u32::from(start as u16) * u32::from(weight)) >> 16) as i16;
            }
        }
        Starts(sums)
    }

    #[inline(always)]
    pub fn approach(starts: &mut Starts, goal: &Starts) {
        let rate = starts.0[0][0];
        shorts::approach(&mut starts.0, &goal.0, rate);
    }

    #[inline(always)]
    pub fn parts(starts: &Starts) -> [Shorts; 2] {
        [0, 8].map(|first| std::array::from_fn(|symbol| starts.span(first + symbol).1 as i16))
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use super::*;
    use crate::simd::x86::{load, store};

    #[inline(always)]
    fn shorts_of(low: __m128i, high: __m128i) -> [Shorts; 2] {
        let mut shorts = [[0; 8]; 2];
        store(&mut shorts[0], low);
        store(&mut shorts[1], high);
        shorts
    }

    #[inline(always)]
    pub fn mean<const N: usize>(of: [&Starts; N], weights: [u16; N]) -> Starts {
        let (mut low, mut high) = (load(&ONE_PART_EACH[0]), load(&ONE_PART_EACH[1]));
        for index in 0..N {
            // SAFETY: SSE2 is part of every x86-64 CPU.
            unsafe {
                let weight = _mm_set1_epi16(weights[index] as i16);
                low = _mm_add_epi16(low, _mm_mulhi_epu16(load(&of[index].0[0]), weight));
                high = _mm_add_epi16(high, _mm_mulhi_epu16(load(&of[index].0[1]), weight));
            }
        }
        Starts(shorts_of(low, high))
    }

    #[inline(always)]
    pub fn approach(starts: &mut Starts, goal: &Starts) {
        let (low, high) = (load(&starts.0[0]), load(&starts.0[1]));
        // SAFETY: as above.
        starts.0 = unsafe {
            let rate = _mm_shuffle_epi32::<0>(_mm_shufflelo_epi16::<0>(low));
            shorts_of(
                _mm_add_epi16(low, _mm_mulhi_epi16(_mm_sub_epi16(load(&goal.0[0]), low), rate)),
                _mm_add_epi16(high, _mm_mulhi_epi16(_mm_sub_epi16(load(&goal.0[1]), high), rate)),
            )
        };
    }

    #[inline(always)]
    pub fn parts(starts: &Starts) -> [Shorts; 2] {
        let (low, high) = (load(&starts.0[0]), load(&starts.0[1]));
        // SAFETY: as above.
        unsafe {
            let low_ends = _mm_or_si128(_mm_srli_si128::<2>(low), _mm_slli_si128::<14>(high));
            let high_ends = _mm_insert_epi16::<7>(_mm_srli_si128::<2>(high), TOTAL as i32);
            shorts_of(_mm_sub_epi16(low_ends, _mm_insert_epi16::<0>(low, 0)), _mm_sub_epi16(high_ends, high))
        }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::testing::Noise;

    #[test]
    fn the_vector_forms_equal_the_plain_ones_and_leave_every_symbol_a_part() {
        let (mut noise, goals) = (Noise::new(1), Starts::goals(700));
        let mut pair = [Starts::even(1 << 14); 2];
        for step in 0..20_000 {
            let symbol = (noise.below(1 + step / 1000 % 16) + step / 3000 * 5) as usize % SYMBOLS;
            let mut plain = pair[symbol % 2];
            sse2::approach(&mut pair[symbol % 2], &goals[symbol]);
            portable::approach(&mut plain, &goals[symbol]);
            assert_eq!(pair[symbol % 2], plain);
            let weight = noise.below(65_505) as u16;
            let mean = sse2::mean(pair.each_ref(), [weight, 65_504 - weight]);
            assert_eq!(mean, portable::mean(pair.each_ref(), [weight, 65_504 - weight]));
            for starts in [plain, mean] {
                let parts = sse2::parts(&starts);
                assert_eq!(parts, portable::parts(&starts));
                assert!(parts.as_flattened().iter().all(|&parts| parts > 0));
                assert_eq!(parts.as_flattened().iter().map(|&parts| parts as u32).sum::<u32>(), TOTAL);
            }
        }
    }
}
