//! Unpacks a group of sequences at a time with NEON.

use std::arch::aarch64::*;

use super::super::sequence::*;
use super::distances::*;
use super::{AWKWARD, Batch, CAPACITY, Extent, Fields, GROUP, Group, PLAIN_LENGTH, PLAIN_RUN};
use crate::error::{Corrupt, Decoded};
use crate::simd::neon::{bits_of, bytes_from, load, running_sums, store, widened};

/// Fills `numbers` with the values plus `least`, and plus the next excess where they are `most`. Returns the excesses.
#[inline]
#[target_feature(enable = "neon")]
fn add_excess(
    values: uint8x16_t,
    [least, most]: [u32; 2],
    excess: &mut &[u8],
    numbers: &mut [u32; GROUP],
) -> uint8x16_t {
    let has_excess = vceqq_u8(values, vdupq_n_u8(most as u8));
    // The sums are minus the counts, so their complements are the places.
    let sums = running_sums(has_excess);
    let own = vandq_u8(vqtbl1q_u8(load(excess), vmvnq_u8(sums)), has_excess);
    *excess = &excess[usize::from(vgetq_lane_u8::<15>(sums).wrapping_neg())..];
    let values = vaddq_u8(values, vdupq_n_u8(least as u8));
    for (half, sums) in
        [vaddl_u8(vget_low_u8(values), vget_low_u8(own)), vaddl_high_u8(values, own)].into_iter().enumerate()
    {
        store(&mut numbers[8 * half..], vmovl_u16(vget_low_u16(sums)));
        store(&mut numbers[8 * half + 4..], vmovl_high_u16(sums));
    }
    own
}

#[target_feature(enable = "neon")]
pub fn unpack_tokens(batch: &mut Batch, tokens: &[Group], fields: &mut Fields) -> Decoded {
    let groups =
        batch.runs.as_chunks_mut::<GROUP>().0.iter_mut().zip(batch.lengths.as_chunks_mut::<GROUP>().0);
    for (tokens, (runs, lengths)) in tokens.iter().zip(groups) {
        if fields.literal_excess.len().min(fields.length_excess.len()) < GROUP {
            return Err(Corrupt::ENDS_EARLY);
        }
        let (low, high) =
            (vandq_u8(load(tokens), vdupq_n_u8(MORE_LITERALS as u8)), vshrq_n_u8::<3>(load(tokens)));
        let greater = vmaxq_u8(
            add_excess(low, [0, MORE_LITERALS], &mut fields.literal_excess, runs),
            add_excess(high, [MIN_LENGTH, MORE_LENGTH], &mut fields.length_excess, lengths),
        );
        if u32::from(vmaxvq_u8(greater)) == MORE_EXCESS {
            runs.iter_mut().zip(lengths).try_for_each(|(run, length)| fields.add_rests(run, length))?;
        }
    }
    Ok(())
}

#[target_feature(enable = "neon")]
pub fn unpack_distances(batch: &mut Batch, symbols: &[Group], fields: &mut Fields) {
    let (symbols, mut padded) = (&symbols[..symbols.len().min(CAPACITY / GROUP)], None);
    let (extra_bytes, mut used) = (extra_bytes(fields, &mut padded), fields.extra_bits_used % 8);
    let (mut history, mut repeats, mut repeat_count) = ([0; KEPT + CAPACITY], [0u16; CAPACITY + 8], 0);
    for (group, symbols) in symbols.iter().enumerate() {
        let (symbols, kept) = (load(symbols), vdupq_n_u8(RECENT as u8));
        let are_repeats = bits_of(vcltq_u8(symbols, kept), vdupq_n_u8(0));
        let codes = vqsubq_u8(symbols, kept);
        let counts = vminq_u8(vshrq_n_u8::<3>(codes), vdupq_n_u8(TOO_MANY));
        let mut words = [0u64; 2];
        store(&mut words, counts);
        for (half, counts_word) in words.into_iter().enumerate() {
            let (first, bits) = (GROUP * group + 8 * half, (are_repeats >> (8 * half)) as u8);
            let places = vmovl_u8(vcreate_u8(u64::from_le_bytes(PLACES[usize::from(bits)])));
            store(&mut repeats[repeat_count..], vaddq_u16(places, vdupq_n_u16(first as u16)));
            repeat_count += bits.count_ones() as usize;
            // The product makes each of eight small bytes the sum of it and those before.
            let ends = counts_word.wrapping_mul(u64::MAX / 255);
            let starts =
                vreinterpretq_u8_u64(vdupq_n_u64((ends << 8) + (used % 8) as u64 * (u64::MAX / 255)));
            let bytes = load(&extra_bytes[used / 8..]);
            used += (ends >> 56) as usize;
            for quarter in 0..2 {
                let own = |bytes: uint8x16_t| vreinterpretq_u32_u8(widened::<4>(bytes, 2 * half + quarter));
                let extra = fields_at(bytes, starts, quarter);
                let distances = distances_of(own(codes), vreinterpretq_s32_u32(own(counts)), extra);
                store(&mut batch.distances[first + 4 * quarter..], distances);
                store(&mut history[KEPT + first + 4 * quarter..], distances);
            }
        }
    }
    fields.extra_bits_used = fields.extra_bits_used / 8 * 8 + used;
    put_repeats_right(batch, &mut history, symbols.as_flattened(), &repeats[..repeat_count]);
}

/// At least 25 bits from each of four places: those that `starts` has from `4 * quarter` on.
#[inline]
#[target_feature(enable = "neon")]
fn fields_at(bytes: uint8x16x2_t, starts: uint8x16_t, quarter: usize) -> uint32x4_t {
    let starts = vqtbl1q_u8(starts, bytes_from(|byte| (4 * quarter + byte / 4) as u8));
    let words = vqtbl2q_u8(bytes, vsraq_n_u8::<3>(bytes_from(|byte| byte as u8 % 4), starts));
    let drops = vnegq_s8(vreinterpretq_s8_u8(vandq_u8(starts, vdupq_n_u8(7))));
    vshlq_u32(vreinterpretq_u32_u8(words), vreinterpretq_s32_s8(drops))
}

/// The reverse of [`distance_code`].
#[inline]
#[target_feature(enable = "neon")]
fn distances_of(codes: uint32x4_t, counts: int32x4_t, bits: uint32x4_t) -> uint32x4_t {
    let extra = vbicq_u32(bits, vshlq_u32(vdupq_n_u32(u32::MAX), counts));
    let top = vshlq_u32(vbslq_u32(vdupq_n_u32(4), codes, vdupq_n_u32(8)), counts);
    vsubq_u32(vaddq_u32(top, vsliq_n_u32::<2>(codes, extra)), vdupq_n_u32(7))
}

/// Sequences of zeros must fill the last four.
#[target_feature(enable = "neon")]
pub fn locate(batch: &mut Batch, count: usize, at: usize) -> Extent {
    let each = |value: usize| vdupq_n_u32(value as u32);
    let (mut end, mut literals, mut signs) = (each(at), each(0), each(0));
    for first in (0..count.min(CAPACITY).div_ceil(4)).map(|group| 4 * group) {
        let (runs, lengths) = (load(&batch.runs[first..]), load(&batch.lengths[first..]));
        let distances = load(&batch.distances[first..]);
        let sums = vaddq_u32(runs, lengths);
        let sums = vaddq_u32(sums, vextq_u32::<3>(each(0), sums));
        let ends = vaddq_u32(end, vaddq_u32(sums, vextq_u32::<2>(each(0), sums)));
        let sources = vsubq_u32(ends, vaddq_u32(lengths, distances));
        let are_awkward = vorrq_u32(
            vcgtq_u32(runs, each(PLAIN_RUN)),
            vcgtq_u32(lengths, vminq_u32(distances, each(PLAIN_LENGTH))),
        );
        store(&mut batch.sources[first..], sources);
        store(&mut batch.runs[first..], vbslq_u32(vdupq_n_u32(AWKWARD), are_awkward, runs));
        (end, literals, signs) =
            (vdupq_laneq_u32::<3>(ends), vaddq_u32(literals, runs), vorrq_u32(signs, sources));
    }
    Extent {
        literals: vaddvq_u32(literals) as usize,
        end: vgetq_lane_u32::<0>(end) as usize,
        is_too_far: (vmaxvq_u32(signs) as i32) < 0,
    }
}
