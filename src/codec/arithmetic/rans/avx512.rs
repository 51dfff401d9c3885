//! Encodes whole rows with AVX-512: four vectors of 16 lanes, with the table in registers. The steps are those
//! of the AVX2 form. Decoding is bound by its lookups, so wider vectors have no kernel for it.

use std::arch::x86_64::*;

use super::steps::{LANES, STATE_BITS, Spans};
use crate::codec::frequencies::{PRECISION, TOTAL};
use crate::simd::x86::{ByteTable, bytes_from, load, store};

const WIDTH: usize = 16;
const VECTORS: usize = LANES / WIDTH;

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub fn push(lanes: &mut [u32; LANES], spans: &Spans, rows: &[[u8; LANES]], out: &mut Vec<u8>) {
    out.reserve(2 * LANES * rows.len());
    let (room, mut written) = (out.spare_capacity_mut().as_mut_ptr().cast::<u16>(), 0);
    // A span is looked up a byte at a time. Unpacking then works within 128-bit quarters, so the symbols are
    // shuffled first to come out in order.
    let tables = [0, 8, 16, 24].map(|shift| ByteTable::new(&spans.map(|span| (span >> shift) as u8)));
    let shuffle = bytes_from(|byte| byte % 16 / 4 * 16 + byte / 16 * 4 + byte % 4);
    let (low_words, zero) = (bytes_from(|byte| byte / 2 * 4 + byte % 2), _mm512_setzero_si512());
    let mut states: [__m512i; VECTORS] = std::array::from_fn(|vector| load(&lanes[WIDTH * vector..]));
    for row in rows.iter().rev() {
        let symbols = _mm512_permutexvar_epi8(shuffle, load(row));
        let (a, b) = (tables[0].lookup(symbols), tables[1].lookup(symbols));
        let (c, d) = (tables[2].lookup(symbols), tables[3].lookup(symbols));
        let frequencies = [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)];
        let starts = [_mm512_unpacklo_epi8(c, d), _mm512_unpackhi_epi8(c, d)];
        for (half, pair) in states.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let (words, mut leaving) = (_mm512_permutex2var_epi8(pair[0], low_words, pair[1]), 0);
            let frequencies = [
                _mm512_unpacklo_epi16(frequencies[half], zero),
                _mm512_unpackhi_epi16(frequencies[half], zero),
            ];
            let starts =
                [_mm512_unpacklo_epi16(starts[half], zero), _mm512_unpackhi_epi16(starts[half], zero)];
            for vector in 0..2 {
                let (state, frequency) = (pair[vector], frequencies[vector]);
                let is_full = _mm512_cmpge_epu32_mask(
                    _mm512_srli_epi32::<{ STATE_BITS - PRECISION }>(state),
                    frequency,
                );
                leaving |= u32::from(is_full) << (WIDTH * vector);
                let state = _mm512_mask_srli_epi32::<16>(state, is_full, state);
                let above = _mm512_cvtps_epi32(_mm512_div_ps(
                    _mm512_cvtepi32_ps(state),
                    _mm512_cvtepi32_ps(frequency),
                ));
                let excess =
                    _mm512_srai_epi32::<31>(_mm512_sub_epi32(state, _mm512_mullo_epi32(above, frequency)));
                let gap = _mm512_sub_epi32(_mm512_set1_epi32(TOTAL as i32), frequency);
                pair[vector] = _mm512_add_epi32(
                    _mm512_add_epi32(state, starts[vector]),
                    _mm512_mullo_epi32(_mm512_add_epi32(above, excess), gap),
                );
            }
            // SAFETY: there is room for a word for each symbol, and there are no more so far than symbols.
            unsafe {
                room.add(written)
                    .cast::<__m512i>()
                    .write_unaligned(_mm512_maskz_compress_epi16(leaving, words))
            };
            written += leaving.count_ones() as usize;
        }
    }
    // SAFETY: the stores above initialised so many words of the reserve.
    unsafe { out.set_len(out.len() + 2 * written) };
    lanes.chunks_mut(WIDTH).zip(states).for_each(|(lanes, state)| store(lanes, state));
}
