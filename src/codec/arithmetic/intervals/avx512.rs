//! Whole rows of the lane coder with AVX-512: four vectors of 16 lanes.

use std::arch::x86_64::*;

use super::state::{LANES, LaneDecoder, MIN_RANGE, Slots};
use crate::codec::frequencies::TOTAL;
use crate::error::{Corrupt, Decoded};
use crate::simd::x86::{gather, load, store, unrolled};

const WIDTH: usize = 16;
const VECTORS: usize = LANES / WIDTH;

#[inline(always)]
fn load_lanes(lanes: &[u32; LANES]) -> [__m512i; VECTORS] {
    std::array::from_fn(|vector| load(&lanes[WIDTH * vector..]))
}

#[inline(always)]
fn store_lanes(lanes: &mut [u32; LANES], vectors: [__m512i; VECTORS]) {
    lanes.chunks_mut(WIDTH).zip(vectors).for_each(|(lanes, vector)| store(lanes, vector));
}

/// The slot of each lane, which is at most the last.
#[inline]
#[target_feature(enable = "avx512f")]
fn slots_of(code: __m512i, range: __m512i) -> [[u32; 8]; 2] {
    // The reciprocal is within 2^-14, a quarter of a slot. Rounding to nearest makes the
    // estimate exact or one too large, and the integer check settles which.
    let unit = _mm512_srli_epi32::<12>(range);
    let estimate = _mm512_mul_ps(_mm512_cvtepu32_ps(code), _mm512_rcp14_ps(_mm512_cvtepu32_ps(unit)));
    let above = _mm512_min_epu32(_mm512_cvtps_epu32(estimate), _mm512_set1_epi32(TOTAL as i32 - 1));
    let too_far = _mm512_cmpgt_epu32_mask(_mm512_mullo_epi32(above, unit), code);
    let mut found = [[0; 8]; 2];
    store(found.as_flattened_mut(), _mm512_mask_sub_epi32(above, too_far, above, _mm512_set1_epi32(1)));
    found
}

/// As in the AVX2 form, each step narrows one vector, looks up for the next, and divides for an earlier one.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,popcnt")]
pub fn decode(decoder: &mut LaneDecoder, slots: &Slots, rows: &mut [[u8; LANES]]) -> Decoded {
    let (mut ranges, mut codes) = (load_lanes(&decoder.ranges), load_lanes(&decoder.codes));
    let (bytes, mut unread) = (decoder.bytes, decoder.unread);
    let mut found: [_; VECTORS] = std::array::from_fn(|vector| slots_of(codes[vector], ranges[vector]));
    // Kept in memory, from where `gather` reads single slots.
    let found = std::hint::black_box(&mut found);
    // SAFETY: a slot is at most the last, and is lowered only if its product is positive.
    let entry_at = |slot: u32| unsafe { *slots.get_unchecked(slot as usize) };
    let look_up = |[low, high]: &[[u32; 8]; 2]| {
        _mm512_inserti64x4::<1>(_mm512_castsi256_si512(gather(low, entry_at)), gather(high, entry_at))
    };
    let mut entry = look_up(&found[VECTORS - 1]);
    for row in rows {
        unrolled!(VECTORS, [3, 2, 1, 0], |vector| {
            let (next, earlier) = ((vector + VECTORS - 1) % VECTORS, (vector + 1) % VECTORS);
            let upcoming = look_up(&found[next]);
            found[earlier] = slots_of(codes[earlier], ranges[earlier]);

            let unit = _mm512_srli_epi32::<12>(ranges[vector]);
            store(&mut row[WIDTH * vector..], _mm512_cvtepi32_epi8(entry));
            let code =
                _mm512_sub_epi32(codes[vector], _mm512_mullo_epi32(unit, _mm512_srli_epi32::<20>(entry)));
            let extra = _mm512_and_si512(_mm512_srli_epi32::<8>(entry), _mm512_set1_epi32(TOTAL as i32 - 1));
            let range = _mm512_add_epi32(_mm512_mullo_epi32(unit, extra), unit);
            let short = _mm512_cmplt_epu32_mask(range, _mm512_set1_epi32(MIN_RANGE as i32));
            unread = unread.checked_sub(2 * short.count_ones() as usize).ok_or(Corrupt::ENDS_EARLY)?;
            let words = _mm512_maskz_expand_epi32(short, _mm512_cvtepu16_epi32(load(&bytes[unread..])));
            codes[vector] = _mm512_or_si512(_mm512_mask_slli_epi32::<16>(code, short, code), words);
            ranges[vector] = _mm512_mask_slli_epi32::<16>(range, short, range);
            entry = upcoming;
        });
    }
    store_lanes(&mut decoder.ranges, ranges);
    store_lanes(&mut decoder.codes, codes);
    decoder.unread = unread;
    Ok(())
}
