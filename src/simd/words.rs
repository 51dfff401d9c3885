//! Moves the 16-bit words of chosen lanes together and apart, which AVX2 and NEON have no instruction for.

#[cfg(target_arch = "aarch64")]
use std::arch::aarch64::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::vectors::load;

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

/// Some of eight lanes: a bit for each.
#[derive(Clone, Copy)]
pub struct Chosen(usize);

/// The count lies above the bits, since one sum gives both and there is no quick way to count them.
#[cfg(target_arch = "aarch64")]
impl Chosen {
    /// The lanes that are all ones.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn of(lanes: [int32x4_t; 2]) -> Self {
        let weights = load(&std::array::from_fn::<u16, 8, _>(|lane| 256 + (1 << lane)));
        Self(vaddvq_u16(vandq_u16(Self::low_halves(lanes), weights)).into())
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn low_halves([first, second]: [int32x4_t; 2]) -> uint16x8_t {
        vuzp1q_u16(vreinterpretq_u16_s32(first), vreinterpretq_u16_s32(second))
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.0 / 256
    }

    /// The low halves of the chosen lanes, in order.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn pack(self, lanes: [int32x4_t; 2]) -> uint8x16_t {
        vqtbl1q_u8(vreinterpretq_u8_u16(Self::low_halves(lanes)), load(&SHUFFLES.1[self.0 % 256]))
    }

    /// The reverse of [`pack`](Self::pack). The other lanes are zero.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn spread(self, words: uint8x16_t) -> [int32x4_t; 2] {
        let uint8x16x2_t(first, second) = load(&SHUFFLES.0[self.0 % 256]);
        [vreinterpretq_s32_u8(vqtbl1q_u8(words, first)), vreinterpretq_s32_u8(vqtbl1q_u8(words, second))]
    }
}

#[cfg(target_arch = "x86_64")]
impl Chosen {
    /// The lanes that are all ones.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn of(lanes: __m256i) -> Self {
        Self(_mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as usize)
    }

    #[inline(always)]
    pub fn others(self) -> Self {
        Self(self.0 ^ 0xFF)
    }

    /// The barrier keeps the count in a whole register, where the compiler would go through a byte.
    #[inline(always)]
    pub fn count(self) -> usize {
        super::cpu::scalar(self.0.count_ones().into()) as usize
    }

    /// The chosen lanes as words, in order. Every lane must be below 2^16.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn pack(self, lanes: __m256i) -> __m128i {
        let words = _mm_packus_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256::<1>(lanes));
        _mm_shuffle_epi8(words, load(&SHUFFLES.1[self.0]))
    }

    /// The reverse of [`pack`](Self::pack). The other lanes are zero.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn spread(self, words: __m128i) -> __m256i {
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(words), load(&SHUFFLES.0[self.0]))
    }
}
