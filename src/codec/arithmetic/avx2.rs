//! Whole rows of the lane coder with AVX2: eight vectors of eight lanes.

use std::arch::x86_64::*;

use super::lanes::{LANES, LaneDecoder, Slots};
use crate::bits::vector::{load, store};
use crate::codec::frequencies::TOTAL;
use crate::error::{Corrupt, Decoded};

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

#[target_feature(enable = "avx2")]
pub fn narrow(
    ranges: &mut [u32; LANES],
    entries: &[u32; 256],
    rows: &[[u8; LANES]],
    offsets: &mut [[u32; LANES]],
    refills: &mut [u64],
) {
    for ((row, offsets), refills) in rows.iter().zip(offsets).zip(refills) {
        let mut refilled = [0; VECTORS];
        for (vector, symbols) in row.as_chunks::<WIDTH>().0.iter().enumerate() {
            let entry: __m256i = load(&symbols.map(|symbol| entries[usize::from(symbol)]));
            let unit = _mm256_srli_epi32::<12>(load(&ranges[WIDTH * vector..]));
            store(&mut offsets[WIDTH * vector..], _mm256_mullo_epi32(unit, _mm256_srli_epi32::<16>(entry)));
            let narrowed = _mm256_mullo_epi32(unit, _mm256_and_si256(entry, _mm256_set1_epi32(0xFFFF)));
            let shift;
            (shift, refilled[vector]) = short_lanes(narrowed);
            store(&mut ranges[WIDTH * vector..], _mm256_sllv_epi32(narrowed, shift));
        }
        *refills = u64::from_le_bytes(refilled);
    }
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

#[target_feature(enable = "avx2,popcnt")]
pub fn decode(decoder: &mut LaneDecoder, slots: &Slots, rows: &mut [[u8; LANES]]) -> Decoded {
    let LaneDecoder { ranges, codes, bytes, .. } = decoder;
    let mut unread = decoder.unread;
    let last_slot = _mm256_set1_epi32(TOTAL as i32 - 1);
    for row in rows {
        // The steps are separate loops so that the eight long chains overlap.
        let mut found = [0u32; LANES];
        for first in (0..LANES).step_by(WIDTH) {
            let (code, unit): (__m256i, _) =
                (load(&codes[first..]), _mm256_srli_epi32::<12>(load(&ranges[first..])));
            // Only signed numbers convert, so the code is halved. Rounding to nearest makes the estimate
            // exact or one too large, and the integer check settles which.
            let half =
                _mm256_div_ps(_mm256_cvtepi32_ps(_mm256_srli_epi32::<1>(code)), _mm256_cvtepi32_ps(unit));
            let above = _mm256_min_epu32(_mm256_cvtps_epi32(_mm256_add_ps(half, half)), last_slot);
            let product = _mm256_mullo_epi32(above, unit);
            let fits = _mm256_cmpeq_epi32(_mm256_max_epu32(product, code), code);
            store(&mut found[first..], _mm256_sub_epi32(_mm256_sub_epi32(above, _mm256_set1_epi32(1)), fits));
        }
        // Scalar loads beat the gather instruction on AMD cores, and on Intel's with current microcode.
        let (found, mut entries) = (std::hint::black_box(&found), [last_slot; VECTORS]);
        for (entry, found) in entries.iter_mut().zip(found.as_chunks::<WIDTH>().0) {
            // SAFETY: a slot is at most the last, and is lowered only if its product is positive.
            let slot = |lane: usize| unsafe { *slots.get_unchecked(found[lane] as usize) } as i32;
            *entry =
                _mm256_setr_epi32(slot(0), slot(1), slot(2), slot(3), slot(4), slot(5), slot(6), slot(7));
        }
        for (entries, symbols) in entries.as_chunks::<4>().0.iter().zip(row.chunks_mut(4 * WIDTH)) {
            let symbol = |vector: usize| _mm256_and_si256(entries[vector], _mm256_set1_epi32(0xFF));
            let packed = _mm256_packus_epi16(
                _mm256_packus_epi32(symbol(0), symbol(1)),
                _mm256_packus_epi32(symbol(2), symbol(3)),
            );
            store(symbols, _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
        }
        for first in (0..VECTORS).rev().map(|vector| WIDTH * vector) {
            let (entry, unit) = (entries[first / WIDTH], _mm256_srli_epi32::<12>(load(&ranges[first..])));
            let code = _mm256_sub_epi32(
                load(&codes[first..]),
                _mm256_mullo_epi32(unit, _mm256_srli_epi32::<20>(entry)),
            );
            let extra = _mm256_and_si256(_mm256_srli_epi32::<8>(entry), last_slot);
            let range = _mm256_add_epi32(_mm256_mullo_epi32(unit, extra), unit);
            let (shift, short) = short_lanes(range);
            unread = unread.checked_sub(2 * short.count_ones() as usize).ok_or(Corrupt::ENDS_EARLY)?;
            let words = _mm_shuffle_epi8(load(&bytes[unread..]), load(&SHUFFLES[1][usize::from(short)]));
            store(
                &mut codes[first..],
                _mm256_or_si256(_mm256_sllv_epi32(code, shift), _mm256_cvtepu16_epi32(words)),
            );
            store(&mut ranges[first..], _mm256_sllv_epi32(range, shift));
        }
    }
    decoder.unread = unread;
    Ok(())
}
