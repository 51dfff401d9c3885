//! Unpacks a group of sequences at a time with AVX2.

use std::arch::x86_64::*;

use super::super::sequence::*;
use super::{Batch, CAPACITY, Fields, GROUP, Group};
use crate::error::{Corrupt, Decoded};
use crate::simd::x86::{load, store};

/// For each byte, the sum of it and those before it in its 128 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn running_sums(mut bytes: __m256i) -> __m256i {
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<1>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<2>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<4>(bytes));
    _mm256_add_epi8(bytes, _mm256_slli_si256::<8>(bytes))
}

/// Runs are worked on in the low half of a vector, and lengths in the high half.
#[target_feature(enable = "avx2,popcnt")]
pub fn unpack_tokens(batch: &mut Batch, tokens: &[Group], fields: &mut Fields) -> Decoded {
    let most = _mm256_setr_m128i(_mm_set1_epi8(MORE_LITERALS as i8), _mm_set1_epi8(MORE_LENGTH as i8));
    let least = _mm256_setr_m128i(_mm_setzero_si128(), _mm_set1_epi8(MIN_LENGTH as i8));
    let (mut literal_excess, mut length_excess) = (fields.literal_excess, fields.length_excess);
    let groups =
        batch.runs.as_chunks_mut::<GROUP>().0.iter_mut().zip(batch.lengths.as_chunks_mut::<GROUP>().0);
    for (tokens, (runs, lengths)) in tokens.iter().zip(groups) {
        if literal_excess.len().min(length_excess.len()) < GROUP {
            return Err(Corrupt::ENDS_EARLY);
        }
        let values =
            _mm256_and_si256(_mm256_setr_m128i(load(tokens), _mm_srli_epi16::<3>(load(tokens))), most);
        let has_excess = _mm256_cmpeq_epi8(values, most);
        // The sums are minus the counts, so their complements are the places.
        let places = _mm256_xor_si256(running_sums(has_excess), _mm256_set1_epi8(-1));
        let next = _mm256_setr_m128i(load(literal_excess), load(length_excess));
        let excess = _mm256_and_si256(_mm256_shuffle_epi8(next, places), has_excess);
        let used = _mm256_movemask_epi8(has_excess) as u32;
        literal_excess = &literal_excess[(used & 0xFFFF).count_ones() as usize..];
        length_excess = &length_excess[(used >> 16).count_ones() as usize..];

        let (values, zero) = (_mm256_add_epi8(values, least), _mm256_setzero_si256());
        let sums = [
            _mm256_add_epi16(_mm256_unpacklo_epi8(values, zero), _mm256_unpacklo_epi8(excess, zero)),
            _mm256_add_epi16(_mm256_unpackhi_epi8(values, zero), _mm256_unpackhi_epi8(excess, zero)),
        ];
        for (half, sums) in sums.into_iter().enumerate() {
            store(&mut runs[8 * half..], _mm256_cvtepu16_epi32(_mm256_castsi256_si128(sums)));
            store(&mut lengths[8 * half..], _mm256_cvtepu16_epi32(_mm256_extracti128_si256::<1>(sums)));
        }
        let rests =
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(excess, _mm256_set1_epi8(MORE_EXCESS as i8))) as u32;
        let mut rests = (rests | rests >> 16) as u16;
        while rests != 0 {
            let place = rests.trailing_zeros() as usize;
            fields.add_rests(&mut runs[place], &mut lengths[place])?;
            rests &= rests - 1;
        }
    }
    (fields.literal_excess, fields.length_excess) = (literal_excess, length_excess);
    Ok(())
}

/// For each eight bits, the places of those that are set.
static PLACES: [[u8; 8]; 256] = {
    let (mut all, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        let (bits, place) = (index / 8, index % 8);
        all[bits][(bits & ((1 << place) - 1)).count_ones() as usize] = place as u8;
        index += 1;
    }
    all
};

/// Every symbol is first taken for a new distance. Then those that repeat one are put right.
#[target_feature(enable = "avx2,popcnt")]
pub fn unpack_distances(batch: &mut Batch, symbols: &[Group], fields: &mut Fields) {
    /// A count of extra bits that gives a distance past the start of any block.
    const TOO_MANY: i32 = 24;
    /// The extra bits of eight distances, and a vector after the start of the last four.
    const WINDOW: usize = 32;
    const KEPT: usize = RECENT as usize;
    let each = _mm256_set1_epi32;
    let (symbols, mut used) = (symbols.as_flattened(), fields.extra_bits_used);
    // After each sequence, its entry here and the two before are the recent distances.
    let mut history = [0; KEPT + CAPACITY];
    let (mut repeats, mut repeat_count) = ([0u16; CAPACITY + 8], 0);
    for (group, symbols) in symbols.as_chunks::<8>().0.iter().take(CAPACITY / 8).enumerate() {
        let symbols = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*symbols)));
        let codes = _mm256_sub_epi32(symbols, each(RECENT as i32));
        let counts =
            _mm256_min_epi32(_mm256_max_epi32(_mm256_srai_epi32::<3>(codes), each(0)), each(TOO_MANY));
        let ends = _mm256_add_epi32(counts, _mm256_slli_si256::<4>(counts));
        let ends = _mm256_add_epi32(ends, _mm256_slli_si256::<8>(ends));
        let middle = used + _mm256_extract_epi32::<3>(ends) as usize;
        let mut padded;
        let window = match fields.extra_bits.get(used / 8..).unwrap_or_default() {
            rest if rest.len() >= WINDOW => &rest[..WINDOW],
            rest => {
                padded = [0; WINDOW];
                padded[..rest.len()].copy_from_slice(rest);
                &padded[..]
            }
        };
        let bytes = _mm256_setr_m128i(load(window), load(&window[(middle / 8 - used / 8) % 16..]));
        let firsts = _mm256_setr_m128i(_mm_set1_epi32(used as i32), _mm_set1_epi32(middle as i32));
        let starts = _mm256_add_epi32(_mm256_sub_epi32(ends, counts), _mm256_and_si256(firsts, each(7)));
        used = middle + _mm256_extract_epi32::<7>(ends) as usize;
        let picks = _mm256_add_epi32(
            _mm256_mullo_epi32(_mm256_srli_epi32::<3>(starts), each(0x0101_0101)),
            each(0x0302_0100),
        );
        let bits = _mm256_srlv_epi32(_mm256_shuffle_epi8(bytes, picks), _mm256_and_si256(starts, each(7)));
        let extra = _mm256_andnot_si256(_mm256_sllv_epi32(each(-1), counts), bits);
        let top = _mm256_sllv_epi32(_mm256_or_si256(_mm256_and_si256(codes, each(4)), each(8)), counts);
        let low = _mm256_or_si256(_mm256_slli_epi32::<2>(extra), _mm256_and_si256(codes, each(3)));
        let distances = _mm256_sub_epi32(_mm256_add_epi32(top, low), each(7));
        store(&mut batch.distances[8 * group..], distances);
        store(&mut history[KEPT + 8 * group..], distances);

        let are_repeats = _mm256_movemask_ps(_mm256_castsi256_ps(codes)) as u8;
        let places =
            _mm_cvtepu8_epi16(_mm_cvtsi64_si128(i64::from_le_bytes(PLACES[usize::from(are_repeats)])));
        store(&mut repeats[repeat_count..], _mm_add_epi16(places, _mm_set1_epi16(8 * group as i16)));
        repeat_count += are_repeats.count_ones() as usize;
    }
    fields.extra_bits_used = used;
    [history[2], history[1], history[0]] = batch.recent.0;
    for &place in &repeats[..repeat_count] {
        let place = usize::from(place) % CAPACITY;
        let symbol = usize::from(symbols[place]);
        let moved = [
            history[place + 2 - symbol],
            history[place + 2 - usize::from(symbol == 0)],
            history[place + symbol / 2],
        ];
        [history[place + 3], history[place + 2], history[place + 1]] = moved;
        batch.distances[place] = moved[0];
    }
    batch.recent.0 = [2, 1, 0].map(|age| history[symbols.len() + age]);
}
