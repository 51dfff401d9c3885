//! Huffman rounds with AVX-512, without gathers: every table sits in registers.
//!
//! Windows are refilled as 64-bit elements, eight lanes a vector. For coding, 32 lanes are turned into
//! four *planes* of 16-bit elements, which funnel shifts treat as one wide number. That makes each
//! instruction handle 32 symbols rather than eight.

use std::arch::x86_64::*;

use super::table::ByteCode;
use super::{MAX_LENGTH, ROUND, SYMBOLS_PER_LANE};
use crate::bits::lanes::{LANES, LaneWriter, Lanes, WINDOW_BYTES};
use crate::error::{Corrupt, Decoded};
use crate::simd::memory::prefetch;
use crate::simd::x86::{ByteTable, bytes_from, load, store};

/// Output and input are fetched this many bytes early.
const FETCH_AHEAD: usize = 2048;
const FIRST_BYTE_OF_EIGHT: u64 = 0x0101_0101_0101_0101;
/// Byte `i` of a window is refilled when at least `8 * (i + 1)` bits are spent.
const REFILL_THRESHOLDS: i64 = i64::from_le_bytes([8, 16, 24, 32, 40, 48, 56, 255]);

/// Selects pairs of bytes: `word(i)` names the 16-bit element that goes to element `i`.
#[inline(always)]
fn words_from(word: impl Fn(usize) -> usize) -> __m512i {
    bytes_from(|byte| 2 * word(byte / 2) + byte % 2)
}

#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
pub fn encode(rounds: &[[u8; ROUND]], code: &ByteCode, writer: &mut LaneWriter) {
    let (codewords, lengths) = (ByteTable::new(&code.codewords), ByteTable::new(&code.lengths));
    // Unpacking works within 128-bit quarters. Symbols are shuffled first so that it restores their order.
    let shuffle = bytes_from(|byte| byte % 16 / 2 * 8 + byte / 16 * 2 + byte % 2);
    let spread: [__m512i; 8] =
        std::array::from_fn(|vector| bytes_from(|byte| byte / 16 * 16 + vector * 2 + byte / 8 % 2));
    let mut windows: [__m512i; 8] = std::array::from_fn(|vector| load(&writer.lanes.windows[8 * vector..]));
    let mut used = _mm512_permutexvar_epi8(shuffle, load(&writer.lanes.used));
    let zero = _mm512_setzero_si512();

    for round in rounds.iter().rev() {
        let mut total = zero;
        let mut planes = [[zero; 4]; 2];
        for row in 0..SYMBOLS_PER_LANE {
            let symbols = _mm512_permutexvar_epi8(shuffle, load(&round[row * LANES..]));
            let (codeword, length) = (codewords.lookup(symbols), lengths.lookup(symbols));
            total = _mm512_add_epi8(total, length);
            let halves = [
                (_mm512_unpacklo_epi8(codeword, zero), _mm512_unpacklo_epi8(length, zero)),
                (_mm512_unpackhi_epi8(codeword, zero), _mm512_unpackhi_epi8(length, zero)),
            ];
            for (planes, (codeword, length)) in planes.iter_mut().zip(halves) {
                for plane in (1..((row + 1) * MAX_LENGTH as usize).div_ceil(16)).rev() {
                    planes[plane] = _mm512_shldv_epi16(planes[plane], planes[plane - 1], length);
                }
                planes[0] = _mm512_or_si512(_mm512_sllv_epi16(planes[0], length), codeword);
            }
        }
        let shortfall = _mm512_sub_epi8(used, total);
        used = _mm512_and_si512(shortfall, _mm512_set1_epi8(7));
        let refills = _mm512_sub_epi8(used, shortfall);
        let lifts = _mm512_sub_epi8(_mm512_set1_epi8(64), _mm512_add_epi8(used, total));

        writer.out.reserve(WINDOW_BYTES);
        let room = writer.out.spare_capacity_mut().as_mut_ptr();
        let mut written = 0;
        for (half, planes) in planes.into_iter().enumerate() {
            for (quarter, bits) in join_planes(planes).into_iter().enumerate() {
                let vector = 4 * half + quarter;
                let refill = _mm512_permutexvar_epi8(spread[vector], refills);
                let leaving = _mm512_cmpge_epu8_mask(refill, _mm512_set1_epi64(REFILL_THRESHOLDS));
                let bytes = _mm512_maskz_compress_epi8(leaving, windows[vector]);
                // SAFETY: each of the eight stores advances by at most 64 bytes, within the reserve.
                unsafe { _mm512_storeu_si512(room.add(written).cast(), bytes) };
                written += leaving.count_ones() as usize;
                let lift = _mm512_maskz_permutexvar_epi8(FIRST_BYTE_OF_EIGHT, spread[vector], lifts);
                let kept = _mm512_shrdv_epi64(windows[vector], zero, refill);
                windows[vector] = _mm512_or_si512(kept, _mm512_sllv_epi64(bits, lift));
            }
        }
        // SAFETY: the stores above initialised `written` bytes of the reserve.
        unsafe { writer.out.set_len(writer.out.len() + written) };
    }

    for (vector, window) in windows.into_iter().enumerate() {
        store(&mut writer.lanes.windows[8 * vector..], window);
    }
    let unshuffle = bytes_from(|lane| lane % 8 / 2 * 16 + lane / 8 * 2 + lane % 2);
    store(&mut writer.lanes.used, _mm512_permutexvar_epi8(unshuffle, used));
}

/// Turns four planes, least significant first, into four vectors of 64-bit elements.
#[inline]
#[target_feature(enable = "avx512bw")]
fn join_planes([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
    let low = [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)];
    let high = [_mm512_unpacklo_epi16(c, d), _mm512_unpackhi_epi16(c, d)];
    [
        _mm512_unpacklo_epi32(low[0], high[0]),
        _mm512_unpackhi_epi32(low[0], high[0]),
        _mm512_unpacklo_epi32(low[1], high[1]),
        _mm512_unpackhi_epi32(low[1], high[1]),
    ]
}

/// The tables that find a codeword's length and rank from its first 16 bits.
struct Classifier {
    /// The length, capped at eight, for each value of the first seven bits.
    short_lengths: [__m512i; 2],
    /// Below these, a codeword is longer than 8, 9 and 10 bits.
    limits: [__m512i; 3],
    /// For each length, what turns a codeword into its rank.
    rank_offsets: __m512i,
    /// Hidden from the compiler, which would turn each masked addition of a known one into two steps.
    ones: __m512i,
}

impl Classifier {
    #[target_feature(enable = "avx512bw")]
    fn new(code: &ByteCode) -> Self {
        let (first_code, first_rank) = (&code.canonical.first_code, &code.canonical.first_rank);
        let mut short_lengths = [1u8; 128];
        for length in 1..8 {
            short_lengths[..(first_code[length] as usize) << (7 - length)].fill(length as u8 + 1);
        }
        let mut rank_offsets = [0u8; 16];
        for length in 1..=MAX_LENGTH as usize {
            rank_offsets[length] = first_rank[length].wrapping_sub(first_code[length]) as u8;
        }
        Self {
            short_lengths: [load(&short_lengths), load(&short_lengths[64..])],
            limits: [8, 9, 10].map(|length| _mm512_set1_epi16((first_code[length] << (16 - length)) as i16)),
            rank_offsets: _mm512_broadcast_i32x4(load(&rank_offsets)),
            ones: std::hint::black_box(_mm512_set1_epi16(1)),
        }
    }

    /// Only the low byte of each element counts, which is all that a funnel shift reads.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    fn lengths(&self, bits: __m512i) -> __m512i {
        let [low, high] = self.short_lengths;
        let mut length = _mm512_permutex2var_epi8(low, _mm512_srli_epi16::<9>(bits), high);
        for limit in self.limits {
            length = _mm512_mask_add_epi16(length, _mm512_cmplt_epu16_mask(bits, limit), length, self.ones);
        }
        length
    }
}

/// Shifts planes up by `bits`, below 16. What enters the last plane is never reached.
#[inline]
#[target_feature(enable = "avx512vbmi2")]
fn spend(planes: &mut [__m512i; 4], bits: __m512i) {
    for plane in 0..4 {
        planes[plane] = _mm512_shldv_epi16(planes[plane], planes[(plane + 1).min(3)], bits);
    }
}

/// Returns how many of the `unread` bytes are left.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
pub fn decode(
    lanes: &mut Lanes,
    bytes: &[u8],
    mut unread: usize,
    code: &ByteCode,
    rounds: &mut [[u8; ROUND]],
) -> Decoded<usize> {
    assert!(unread + 64 <= bytes.len());
    let classifier = Classifier::new(code);
    let by_rank = ByteTable::new(&code.by_rank);
    let low_bytes = bytes_from(|byte| 2 * byte);
    let spread: [__m512i; 8] = std::array::from_fn(|vector| bytes_from(|byte| 8 * vector + byte / 8));
    let widen = [0, 32].map(|first| bytes_from(|byte| first + byte / 2));
    let plane_pairs = [3, 1].map(|upper| words_from(|word| word % 16 * 4 + upper - word / 16));

    let mut windows: [__m512i; 8] = std::array::from_fn(|vector| load(&lanes.windows[8 * vector..]));
    let mut used: __m512i = load(&lanes.used);
    let zero = _mm512_setzero_si512();

    for round in rounds {
        for line in 0..SYMBOLS_PER_LANE {
            prefetch(round, FETCH_AHEAD + 64 * line);
            prefetch(bytes, unread.wrapping_sub(FETCH_AHEAD + 64 * line));
        }
        // Most significant plane first.
        let mut planes = [[zero; 4]; 2];
        for ((planes, windows), widen) in planes.iter_mut().zip(windows.as_chunks::<4>().0).zip(widen) {
            for (pair, select) in plane_pairs.into_iter().enumerate() {
                let first = _mm512_permutex2var_epi8(windows[0], select, windows[1]);
                let second = _mm512_permutex2var_epi8(windows[2], select, windows[3]);
                planes[2 * pair] = _mm512_shuffle_i64x2::<0b01_00_01_00>(first, second);
                planes[2 * pair + 1] = _mm512_shuffle_i64x2::<0b11_10_11_10>(first, second);
            }
            spend(planes, _mm512_permutexvar_epi8(widen, used));
        }
        let mut rows = [([zero; 2], zero); SYMBOLS_PER_LANE];
        for (codewords, length) in &mut rows {
            let lengths = [classifier.lengths(planes[0][0]), classifier.lengths(planes[1][0])];
            for ((planes, length), codeword) in planes.iter_mut().zip(lengths).zip(codewords) {
                *codeword = _mm512_shldv_epi16(*codeword, planes[0], length);
                spend(planes, length);
            }
            *length = _mm512_permutex2var_epi8(lengths[0], low_bytes, lengths[1]);
            used = _mm512_add_epi8(used, *length);
        }
        let whole_bytes = _mm512_and_si512(used, _mm512_set1_epi8(56));
        for vector in (0..8).rev() {
            let spent = _mm512_permutexvar_epi8(spread[vector], whole_bytes);
            let arriving = _mm512_cmpge_epu8_mask(spent, _mm512_set1_epi64(REFILL_THRESHOLDS));
            unread = unread.checked_sub(arriving.count_ones() as usize).ok_or(Corrupt::ENDS_EARLY)?;
            // SAFETY: `unread` only falls, and 64 bytes followed it at the start.
            let fresh = unsafe { _mm512_loadu_si512(bytes.as_ptr().add(unread).cast()) };
            windows[vector] =
                _mm512_mask_expand_epi8(_mm512_rolv_epi64(windows[vector], spent), arriving, fresh);
        }
        used = _mm512_and_si512(used, _mm512_set1_epi8(7));
        // Nothing depends on the symbols, so they come last and fill the wait for the refill.
        for (row, (codewords, length)) in rows.into_iter().enumerate() {
            let codeword = _mm512_permutex2var_epi8(codewords[0], low_bytes, codewords[1]);
            let rank = _mm512_add_epi8(codeword, _mm512_shuffle_epi8(classifier.rank_offsets, length));
            store(&mut round[row * LANES..], by_rank.lookup(rank));
        }
    }

    for (vector, window) in windows.into_iter().enumerate() {
        store(&mut lanes.windows[8 * vector..], window);
    }
    store(&mut lanes.used, used);
    Ok(unread)
}
