//! Asks a question of 32 bytes at once, and answers with a bit for each, the first lowest.
//!
//! Every x86-64 and 64-bit ARM CPU has a vector form, so it needs no choice at run time. Elsewhere, words stand in for vectors.

use super::memory::padded_bytes_at;

pub const WINDOW: usize = 32;

#[derive(Clone, Copy)]
pub struct Window([u8; WINDOW]);

impl Window {
    /// Zeros stand in past the end.
    #[inline(always)]
    pub fn at(bytes: &[u8], at: usize) -> Self {
        Self(padded_bytes_at(bytes, at))
    }

    #[inline(always)]
    pub fn equal(self, byte: u8) -> u32 {
        self.same(Self([byte; WINDOW]))
    }

    #[inline(always)]
    pub fn same(self, other: Self) -> u32 {
        kernel::same(self.0, other.0)
    }

    /// For `low <= high < 128`.
    #[inline(always)]
    pub fn within(self, low: u8, high: u8) -> u32 {
        kernel::within(self.0, low, high)
    }
}

#[cfg(target_arch = "aarch64")]
use neon as kernel;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
use portable as kernel;
#[cfg(target_arch = "x86_64")]
use sse2 as kernel;

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod portable {
    use super::WINDOW;

    const ONES: u64 = u64::MAX / 255;
    const LOW_SEVEN: u64 = 0x7F * ONES;

    /// `answer` sets the top bit of each byte of a word, given the word's number.
    #[inline(always)]
    fn gathered(answer: impl Fn(usize) -> u64) -> u32 {
        let bits = |word| ((answer(word) >> 7 & ONES).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
        bits(0) | bits(1) << 8 | bits(2) << 16 | bits(3) << 24
    }

    #[inline(always)]
    fn word(bytes: &[u8; WINDOW], index: usize) -> u64 {
        u64::from_le_bytes(bytes.as_chunks().0[index])
    }

    #[inline(always)]
    pub fn same(a: [u8; WINDOW], b: [u8; WINDOW]) -> u32 {
        gathered(|index| {
            let apart = word(&a, index) ^ word(&b, index);
            !(((apart & LOW_SEVEN) + LOW_SEVEN) | apart)
        })
    }

    #[inline(always)]
    pub fn within(bytes: [u8; WINDOW], low: u8, high: u8) -> u32 {
        gathered(|index| {
            let (word, seven) = (word(&bytes, index), word(&bytes, index) & LOW_SEVEN);
            (seven + u64::from(128 - low) * ONES) & !(seven + u64::from(127 - high) * ONES) & !word
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use super::WINDOW;
    use crate::simd::x86::load;

    #[inline(always)]
    pub fn same(a: [u8; WINDOW], b: [u8; WINDOW]) -> u32 {
        // SAFETY: SSE2 is part of every x86-64 CPU.
        let half =
            |at: usize| unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(load(&a[at..]), load(&b[at..]))) as u32 };
        half(0) | half(16) << 16
    }

    #[inline(always)]
    pub fn within(bytes: [u8; WINDOW], low: u8, high: u8) -> u32 {
        // SAFETY: as above. The addition moves `high` to the top of the signed range.
        let half = |at: usize| unsafe {
            let moved = _mm_add_epi8(load(&bytes[at..]), _mm_set1_epi8((127 - high) as i8));
            _mm_movemask_epi8(_mm_cmpgt_epi8(moved, _mm_set1_epi8((127 - (high - low)) as i8 - 1))) as u32
        };
        half(0) | half(16) << 16
    }
}

#[cfg(target_arch = "aarch64")]
mod neon {
    use std::arch::aarch64::*;

    use super::WINDOW;
    use crate::simd::neon::{bits_of, load};

    #[inline(always)]
    pub fn same(a: [u8; WINDOW], b: [u8; WINDOW]) -> u32 {
        // SAFETY: NEON is part of every 64-bit ARM CPU.
        unsafe { bits_of(vceqq_u8(load(&a), load(&b)), vceqq_u8(load(&a[16..]), load(&b[16..]))) }
    }

    #[inline(always)]
    pub fn within(bytes: [u8; WINDOW], low: u8, high: u8) -> u32 {
        // SAFETY: as above.
        unsafe {
            let half =
                |at: usize| vcleq_u8(vsubq_u8(load(&bytes[at..]), vdupq_n_u8(low)), vdupq_n_u8(high - low));
            bits_of(half(0), half(16))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(1000))]

        #[test]
        fn both_forms_answer_for_each_byte(bytes: [u8; WINDOW], a in 0..128u8, b in 0..128u8) {
            let each = |holds: &dyn Fn(u8) -> bool| bytes.iter().rev().fold(0, |bits, &byte| bits << 1 | u32::from(holds(byte)));
            let (low, high, other) = (a.min(b), a.max(b), bytes.map(|byte| byte & !a));
            let expected = each(&|byte| (low..=high).contains(&byte));
            prop_assert_eq!([Window(bytes).within(low, high), portable::within(bytes, low, high)], [expected; 2]);
            prop_assert_eq!([Window(bytes).same(Window(other)), portable::same(bytes, other)], [each(&|byte| byte & a == 0); 2]);
        }
    }
}
