//! Unpacks a group of sequences at a time with AVX2.

use std::arch::x86_64::*;

use super::super::sequence::*;
use super::distances::*;
use super::{AWKWARD, Batch, CAPACITY, Extent, Fields, GROUP, Group, PLAIN_LENGTH, PLAIN_RUN};
use crate::error::{Corrupt, Decoded};
use crate::simd::memory::prefetch;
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

#[target_feature(enable = "avx2,popcnt")]
pub fn unpack_distances(batch: &mut Batch, symbols: &[Group], fields: &mut Fields) {
    /// Times this, each of eight small bytes becomes the sum of it and those before.
    const SUMS: u64 = u64::from_le_bytes([1; 8]);
    let (each, symbols) = (_mm256_set1_epi32, &symbols[..symbols.len().min(CAPACITY / GROUP)]);
    let mut padded = None;
    let extra_bits = extra_bytes(fields, &mut padded);
    let mut counts = [[0u8; GROUP]; CAPACITY / GROUP];
    let (mut repeats, mut repeat_count) = ([0u16; CAPACITY + 8], 0);
    let mut first = _mm_setzero_si128();
    for (symbols, counts) in symbols.iter().zip(&mut counts) {
        let (symbols, kept) = (load(symbols), _mm_set1_epi8(RECENT as i8));
        let eighths = _mm_and_si128(_mm_srli_epi16::<3>(_mm_subs_epu8(symbols, kept)), _mm_set1_epi8(31));
        store(counts, _mm_min_epu8(eighths, _mm_set1_epi8(TOO_MANY as i8)));
        let are_new = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(symbols, kept), symbols)) as u16;
        for bits in (!are_new).to_le_bytes() {
            let places = _mm_cvtepu8_epi16(_mm_cvtsi64_si128(i64::from_le_bytes(PLACES[usize::from(bits)])));
            store(&mut repeats[repeat_count..], _mm_add_epi16(places, first));
            (repeat_count, first) =
                (repeat_count + bits.count_ones() as usize, _mm_add_epi16(first, _mm_set1_epi16(8)));
        }
    }
    let mut history = [0; KEPT + CAPACITY];
    let (symbols, mut used) = (symbols.as_flattened(), fields.extra_bits_used % 8);
    let widen = |bytes: [u8; 8]| _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(bytes)));
    let spread = _mm256_broadcastsi128_si256(_mm_setr_epi32(0, 0x0404_0404, 0x0808_0808, 0x0C0C_0C0C));
    for (group, (symbols, counts)) in
        symbols.as_chunks().0.iter().zip(counts.as_flattened().as_chunks().0).enumerate()
    {
        let ends = u64::from_le_bytes(*counts).wrapping_mul(SUMS);
        let (low, starts) = (used / 8, (ends << 8) + (used % 8) as u64 * SUMS);
        // The second half of the vector starts at the byte that holds its first bit.
        let skipped = starts >> 32 & 0xF8;
        let starts = widen((starts - skipped * (SUMS << 32)).to_le_bytes());
        used += (ends >> 56) as usize;
        // SAFETY: no symbol has more than `TOO_MANY` bits, so both vectors lie within the extra bytes.
        let bytes = unsafe {
            let low = extra_bits.as_ptr().add(low);
            _mm256_loadu2_m128i(low.add(skipped as usize / 8).cast(), low.cast())
        };
        let picks =
            _mm256_add_epi32(_mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), spread), each(0x0302_0100));
        let bits = _mm256_srlv_epi32(_mm256_shuffle_epi8(bytes, picks), _mm256_and_si256(starts, each(7)));
        let (codes, counts) = (_mm256_sub_epi32(widen(*symbols), each(RECENT as i32)), widen(*counts));
        let extra = _mm256_andnot_si256(_mm256_sllv_epi32(each(-1), counts), bits);
        let top = _mm256_sllv_epi32(_mm256_or_si256(_mm256_and_si256(codes, each(4)), each(8)), counts);
        let low = _mm256_or_si256(_mm256_slli_epi32::<2>(extra), _mm256_and_si256(codes, each(3)));
        let distances = _mm256_sub_epi32(_mm256_add_epi32(top, low), each(7));
        store(&mut batch.distances[8 * group..], distances);
        store(&mut history[KEPT + 8 * group..], distances);
        prefetch(extra_bits, used / 8 + MOST_EXTRA);
    }
    fields.extra_bits_used = fields.extra_bits_used / 8 * 8 + used;
    put_repeats_right(batch, &mut history, symbols, &repeats[..repeat_count]);
}

/// Sequences of zeros must fill the last eight.
#[target_feature(enable = "avx2")]
pub fn locate(batch: &mut Batch, count: usize, at: usize) -> Extent {
    let each = |value: usize| _mm256_set1_epi32(value as i32);
    let (mut end, mut literals, mut signs) = (each(at), each(0), each(0));
    for first in (0..count.min(CAPACITY).div_ceil(8)).map(|group| 8 * group) {
        let (runs, lengths) = (load(&batch.runs[first..]), load(&batch.lengths[first..]));
        let distances = load(&batch.distances[first..]);
        let sums = _mm256_add_epi32(runs, lengths);
        let sums = _mm256_add_epi32(sums, _mm256_slli_si256::<4>(sums));
        let sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
        let halves = _mm256_shuffle_epi32::<0xFF>(sums);
        let swapped = _mm256_permute2x128_si256::<1>(halves, halves);
        let ends =
            _mm256_add_epi32(_mm256_add_epi32(sums, end), _mm256_blend_epi32::<0x0F>(swapped, each(0)));
        end = _mm256_add_epi32(end, _mm256_add_epi32(halves, swapped));
        let sources = _mm256_sub_epi32(ends, _mm256_add_epi32(lengths, distances));
        let are_awkward = _mm256_or_si256(
            _mm256_sub_epi32(each(PLAIN_RUN), runs),
            _mm256_sub_epi32(_mm256_min_epi32(distances, each(PLAIN_LENGTH)), lengths),
        );
        store(&mut batch.sources[first..], sources);
        store(
            &mut batch.runs[first..],
            _mm256_or_si256(runs, _mm256_and_si256(are_awkward, each(AWKWARD as usize))),
        );
        (literals, signs) = (_mm256_add_epi32(literals, runs), _mm256_or_si256(signs, sources));
    }
    let mut lanes = [0u32; 8];
    store(&mut lanes, literals);
    Extent {
        literals: lanes.iter().sum::<u32>() as usize,
        end: _mm256_cvtsi256_si32(end) as usize,
        is_too_far: _mm256_movemask_ps(_mm256_castsi256_ps(signs)) != 0,
    }
}
