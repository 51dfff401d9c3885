//! Whole rows of the lane coder with AVX2: eight vectors of eight lanes.

use std::arch::x86_64::*;

use super::state::{LANES, LaneDecoder, Slots};
use crate::codec::frequencies::TOTAL;
use crate::error::{Corrupt, Decoded};
use crate::simd::words::Chosen;
use crate::simd::x86::{gather, lanes_of, low_bytes, store, unrolled, vectors_of};

const WIDTH: usize = 8;
const VECTORS: usize = LANES / WIDTH;

/// The lanes whose range needs another word: as a shift of 16 or 0 in each, and as a set.
#[inline]
#[target_feature(enable = "avx2")]
fn short_lanes(range: __m256i) -> (__m256i, Chosen) {
    let short = _mm256_cmpeq_epi32(_mm256_srli_epi32::<16>(range), _mm256_setzero_si256());
    (_mm256_and_si256(short, _mm256_set1_epi32(16)), Chosen::of(short))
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
                store(&mut row[WIDTH * vector..], low_bytes(&entries[vector..]));
            }
            let (entry, unit) = (entries[vector], _mm256_srli_epi32::<12>(ranges[vector]));
            let code =
                _mm256_sub_epi32(codes[vector], _mm256_mullo_epi32(unit, _mm256_srli_epi32::<20>(entry)));
            let extra = _mm256_and_si256(_mm256_srli_epi32::<8>(entry), _mm256_set1_epi32(TOTAL as i32 - 1));
            let range = _mm256_add_epi32(_mm256_mullo_epi32(unit, extra), unit);
            let (shift, short) = short_lanes(range);
            unread = unread.checked_sub(2 * short.count()).ok_or(Corrupt::ENDS_EARLY)?;
            // SAFETY: `unread` only falls, and 16 bytes followed it at the start.
            let packed = unsafe { _mm_loadu_si128(bytes.as_ptr().add(unread).cast()) };
            codes[vector] = _mm256_or_si256(_mm256_sllv_epi32(code, shift), short.spread(packed));
            ranges[vector] = _mm256_sllv_epi32(range, shift);

            let (next, earlier) = ((vector + VECTORS - 1) % VECTORS, (vector + 2) % VECTORS);
            entries[next] = look_up(&found[next]);
            found[earlier] = slots_of(codes[earlier], ranges[earlier]);
        });
    }
    (decoder.ranges, decoder.codes, decoder.unread) = (lanes_of(ranges), lanes_of(codes), unread);
    Ok(())
}
