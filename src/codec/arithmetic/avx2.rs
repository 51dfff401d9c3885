//! Whole rows of the lane coder with AVX2: eight vectors of eight lanes.

use std::arch::x86_64::*;

use super::state::{LANES, LaneDecoder, Slots};
use crate::codec::frequencies::TOTAL;
use crate::error::{Corrupt, Decoded};
use crate::simd::x86::{gather, load, store, unrolled};

const WIDTH: usize = 8;
const VECTORS: usize = LANES / WIDTH;

/// For each set of lanes, the byte shuffle that moves their words together (`[0]`) or back apart (`[1]`).
static SHUFFLES: [[[u8; 16]; 256]; 2] = {
    const ZERO: u8 = 0x80;
    let mut shuffles = [[[ZERO; 16]; 256]; 2];
    let mut set = 0;
    while set < 256 {
        let (mut byte, mut packed) = (0, 0);
        while byte < 16 {
            if set >> (byte / 2) & 1 == 1 {
                shuffles[0][set][packed] = byte as u8;
                shuffles[1][set][byte] = packed as u8;
                packed += 1;
            }
            byte += 1;
        }
        set += 1;
    }
    shuffles
};

/// The lanes whose range needs another word: as a shift of 16 or 0 in each, and as a set.
#[inline]
#[target_feature(enable = "avx2")]
fn short_lanes(range: __m256i) -> (__m256i, u8) {
    let short = _mm256_cmpeq_epi32(_mm256_srli_epi32::<16>(range), _mm256_setzero_si256());
    (_mm256_and_si256(short, _mm256_set1_epi32(16)), _mm256_movemask_ps(_mm256_castsi256_ps(short)) as u8)
}

#[inline]
#[target_feature(enable = "avx2")]
fn vectors_of(lanes: &[u32; LANES]) -> [__m256i; VECTORS] {
    std::array::from_fn(|vector| load(&lanes[WIDTH * vector..]))
}

#[inline]
#[target_feature(enable = "avx2")]
fn lanes_of(vectors: [__m256i; VECTORS]) -> [u32; LANES] {
    let mut lanes = [0; LANES];
    lanes.chunks_mut(WIDTH).zip(vectors).for_each(|(lanes, vector)| store(lanes, vector));
    lanes
}

#[target_feature(enable = "avx2")]
pub fn narrow(
    lane_ranges: &mut [u32; LANES],
    entries: &[u32; 256],
    rows: &[[u8; LANES]],
    offsets: &mut [[u32; LANES]],
    refills: &mut [u64],
) {
    let mut ranges = vectors_of(lane_ranges);
    for ((row, offsets), refills) in rows.iter().zip(offsets).zip(refills) {
        let mut refilled = 0;
        unrolled!(VECTORS, [7, 6, 5, 4, 3, 2, 1, 0], |vector| {
            let entry = gather(&row.as_chunks().0[vector], |symbol| entries[usize::from(symbol)]);
            let unit = _mm256_srli_epi32::<12>(ranges[vector]);
            store(&mut offsets[WIDTH * vector..], _mm256_mullo_epi32(unit, _mm256_srli_epi32::<16>(entry)));
            let narrowed = _mm256_mullo_epi32(unit, _mm256_and_si256(entry, _mm256_set1_epi32(0xFFFF)));
            let (shift, short) = short_lanes(narrowed);
            (ranges[vector], refilled) =
                (_mm256_sllv_epi32(narrowed, shift), refilled << WIDTH | u64::from(short));
        });
        *refills = refilled;
    }
    *lane_ranges = lanes_of(ranges);
}

#[target_feature(enable = "avx2,popcnt")]
pub fn add_up(codes: &mut [u32; LANES], offsets: &[[u32; LANES]], refills: &[u64], words: &mut [u8]) {
    let to_bit_four = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    let mut written = 0;
    for (offsets, refills) in offsets.iter().zip(refills).rev() {
        for (vector, leaving) in refills.to_le_bytes().into_iter().enumerate() {
            let code: __m256i = load(&codes[WIDTH * vector..]);
            let low = _mm256_and_si256(code, _mm256_set1_epi32(0xFFFF));
            let low = _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256::<1>(low));
            store(&mut words[written..], _mm_shuffle_epi8(low, load(&SHUFFLES[0][usize::from(leaving)])));
            written += 2 * leaving.count_ones() as usize;
            let shift = _mm256_srlv_epi32(_mm256_set1_epi32(i32::from(leaving) << 4), to_bit_four);
            let kept = _mm256_srlv_epi32(code, _mm256_and_si256(shift, _mm256_set1_epi32(16)));
            store(&mut codes[WIDTH * vector..], _mm256_add_epi32(kept, load(&offsets[WIDTH * vector..])));
        }
    }
}

/// The slot of each lane, which is at most the last.
#[inline]
#[target_feature(enable = "avx2")]
fn slots_of(code: __m256i, range: __m256i) -> [u32; WIDTH] {
    // Only signed numbers convert, so the code is halved. Rounding to nearest makes the estimate
    // exact or one too large, and the integer check settles which.
    let (unit, mut found) = (_mm256_srli_epi32::<12>(range), [0; WIDTH]);
    let half = _mm256_div_ps(_mm256_cvtepi32_ps(_mm256_srli_epi32::<1>(code)), _mm256_cvtepi32_ps(unit));
    let above =
        _mm256_min_epu32(_mm256_cvtps_epi32(_mm256_add_ps(half, half)), _mm256_set1_epi32(TOTAL as i32 - 1));
    let fits = _mm256_cmpeq_epi32(_mm256_max_epu32(_mm256_mullo_epi32(above, unit), code), code);
    store(&mut found, _mm256_sub_epi32(_mm256_sub_epi32(above, _mm256_set1_epi32(1)), fits));
    found
}

/// The low bytes of four vectors, in order.
#[inline]
#[target_feature(enable = "avx2")]
fn symbols_of(entries: &[__m256i]) -> __m256i {
    let symbol = |vector: usize| _mm256_and_si256(entries[vector], _mm256_set1_epi32(0xFF));
    let packed = _mm256_packus_epi16(
        _mm256_packus_epi32(symbol(0), symbol(1)),
        _mm256_packus_epi32(symbol(2), symbol(3)),
    );
    _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
}

/// A symbol is a long chain: divide, look up, narrow. So each step narrows one vector, looks up for the
/// next, and divides for the one of two steps before, and none of the three waits for another.
#[target_feature(enable = "avx2,popcnt")]
pub fn decode(decoder: &mut LaneDecoder, slots: &Slots, rows: &mut [[u8; LANES]]) -> Decoded {
    let (bytes, mut unread) = (decoder.bytes, decoder.unread);
    assert!(bytes[unread..].len() >= 16);
    let (mut ranges, mut codes) = (vectors_of(&decoder.ranges), vectors_of(&decoder.codes));
    let mut found: [_; VECTORS] = std::array::from_fn(|vector| slots_of(codes[vector], ranges[vector]));
    // Kept in memory, where one store and eight loads are the cheapest way to take a vector apart.
    let found = std::hint::black_box(&mut found);
    // SAFETY: a slot is at most the last, and is lowered only if its product is positive.
    let look_up = |found: &[u32; WIDTH]| gather(found, |slot| unsafe { *slots.get_unchecked(slot as usize) });
    let mut entries = [look_up(&found[VECTORS - 1]); VECTORS];
    for row in rows {
        unrolled!(VECTORS, [7, 6, 5, 4, 3, 2, 1, 0], |vector| {
            if vector.is_multiple_of(4) {
                store(&mut row[WIDTH * vector..], symbols_of(&entries[vector..]));
            }
            let (entry, unit) = (entries[vector], _mm256_srli_epi32::<12>(ranges[vector]));
            let code =
                _mm256_sub_epi32(codes[vector], _mm256_mullo_epi32(unit, _mm256_srli_epi32::<20>(entry)));
            let extra = _mm256_and_si256(_mm256_srli_epi32::<8>(entry), _mm256_set1_epi32(TOTAL as i32 - 1));
            let range = _mm256_add_epi32(_mm256_mullo_epi32(unit, extra), unit);
            let (shift, short) = short_lanes(range);
            unread = unread.checked_sub(2 * short.count_ones() as usize).ok_or(Corrupt::ENDS_EARLY)?;
            // SAFETY: `unread` only falls, and 16 bytes followed it at the start.
            let packed = unsafe { _mm_loadu_si128(bytes.as_ptr().add(unread).cast()) };
            let words =
                _mm256_cvtepu16_epi32(_mm_shuffle_epi8(packed, load(&SHUFFLES[1][usize::from(short)])));
            codes[vector] = _mm256_or_si256(_mm256_sllv_epi32(code, shift), words);
            ranges[vector] = _mm256_sllv_epi32(range, shift);

            let (next, earlier) = ((vector + VECTORS - 1) % VECTORS, (vector + 2) % VECTORS);
            entries[next] = look_up(&found[next]);
            found[earlier] = slots_of(codes[earlier], ranges[earlier]);
        });
    }
    (decoder.ranges, decoder.codes, decoder.unread) = (lanes_of(ranges), lanes_of(codes), unread);
    Ok(())
}
