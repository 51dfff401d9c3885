//! Table lookups and moves of lanes for the x86 kernels.

use std::arch::x86_64::*;

pub(crate) use super::cpu::unrolled;
use super::memory::from_memory;
use super::vectors::Vector;
pub use super::vectors::{load, store};

impl Vector for __m128i {}
impl Vector for __m256i {}
impl Vector for __m512i {}

/// Eight entries. Scalar loads beat the gather instruction on AMD cores, and on many of Intel's.
#[inline]
#[target_feature(enable = "avx2")]
pub fn gather<Index: Copy>(indices: &[Index; 8], entry: impl Fn(Index) -> u32) -> __m256i {
    let at = |lane: usize| entry(from_memory(&indices[lane])) as i32;
    _mm256_setr_epi32(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7))
}

/// 64 lanes, eight to a vector.
#[inline(always)]
pub fn vectors_of(lanes: &[u32; 64]) -> [__m256i; 8] {
    std::array::from_fn(|vector| load(&lanes[8 * vector..]))
}

#[inline(always)]
pub fn lanes_of(vectors: [__m256i; 8]) -> [u32; 64] {
    let mut lanes = [0; 64];
    lanes.chunks_mut(8).zip(vectors).for_each(|(lanes, vector)| store(lanes, vector));
    lanes
}

/// The low byte of each lane of the first four vectors, in order.
#[inline]
#[target_feature(enable = "avx2")]
pub fn low_bytes(vectors: &[__m256i]) -> __m256i {
    let low = |vector: usize| _mm256_and_si256(vectors[vector], _mm256_set1_epi32(0xFF));
    let packed =
        _mm256_packus_epi16(_mm256_packus_epi32(low(0), low(1)), _mm256_packus_epi32(low(2), low(3)));
    _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
}

/// Sixteen bytes for a shuffle to look up.
#[inline]
#[target_feature(enable = "avx2")]
pub fn table_of(entry: impl Fn(usize) -> u8) -> __m256i {
    _mm256_broadcastsi128_si256(load(&std::array::from_fn::<u8, 16, _>(entry)))
}

/// A vector of 64 bytes, each a function of its index.
#[inline(always)]
pub fn bytes_from(byte: impl Fn(usize) -> usize) -> __m512i {
    load(&std::array::from_fn::<u8, 64, _>(|index| byte(index) as u8))
}

/// A table of 256 bytes held in four registers.
#[derive(Clone, Copy)]
pub struct ByteTable([__m512i; 4]);

impl ByteTable {
    #[inline(always)]
    pub fn new(table: &[u8; 256]) -> Self {
        Self([load(table), load(&table[64..]), load(&table[128..]), load(&table[192..])])
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    pub fn lookup(&self, indices: __m512i) -> __m512i {
        let [first, second, third, fourth] = self.0;
        let low = _mm512_permutex2var_epi8(first, indices, second);
        let high = _mm512_permutex2var_epi8(third, indices, fourth);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
    }
}
