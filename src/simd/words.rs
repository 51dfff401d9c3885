//! Moves the 16-bit words of chosen lanes together and apart, which AVX2 has no instruction for.

use std::arch::x86_64::*;

use super::x86::load;

/// In a shuffle, this gives a zero.
const NONE: u8 = 0x80;

/// For each set of eight lanes: the shuffle that gives each its word in a 32-bit lane of its own, and the one
/// that moves their words together.
#[repr(align(32))]
struct Shuffles([[u8; 32]; 256], [[u8; 16]; 256]);

static SHUFFLES: Shuffles = {
    let (mut apart, mut together, mut set) = ([[NONE; 32]; 256], [[NONE; 16]; 256], 0);
    while set < 256 {
        let (mut byte, mut packed) = (0, 0);
        while byte < 16 {
            if set >> (byte / 2) & 1 == 1 {
                together[set][packed] = byte as u8;
                apart[set][byte / 2 * 4 + byte % 2] = packed as u8;
                packed += 1;
            }
            byte += 1;
        }
        set += 1;
    }
    Shuffles(apart, together)
};

/// A bit for each lane that is all ones.
#[inline]
#[target_feature(enable = "avx2")]
pub fn set_of(lanes: __m256i) -> u8 {
    _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as u8
}

/// The lanes of `set` as words, in order. Every lane must be below 2^16.
#[inline]
#[target_feature(enable = "avx2")]
pub fn pack(lanes: __m256i, set: u8) -> __m128i {
    let words = _mm_packus_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256::<1>(lanes));
    _mm_shuffle_epi8(words, load(&SHUFFLES.1[usize::from(set)]))
}

/// The reverse of [`pack`]. The other lanes are zero.
#[inline]
#[target_feature(enable = "avx2")]
pub fn spread(words: __m128i, set: u8) -> __m256i {
    _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(words), load(&SHUFFLES.0[usize::from(set)]))
}
