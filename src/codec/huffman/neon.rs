//! Huffman rounds with NEON, sixteen lanes at a time, without gathers.
//!
//! A shift takes its count from the low byte of each lane, and goes right if that is negative.

use std::arch::aarch64::*;
use std::array::from_fn;

use super::table::ByteCode;
use super::{ROUND, SYMBOLS_PER_LANE};
use crate::bits::lanes::{LANES, LaneWriter, Lanes, WINDOW_BYTES};
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::unrolled;
use crate::simd::memory::from_memory;
use crate::simd::neon::{bytes_from, load, look_up, store, translate, widened};

const WIDTH: usize = 16;
/// Symbols are looked up in a pass of their own, whose table stays in registers, for so many rounds at a time.
const BATCH: usize = 8;

/// Two windows, shifted by their own among sixteen counts.
#[inline]
#[target_feature(enable = "neon")]
fn shifted(windows: uint64x2_t, counts: uint8x16_t, pair: usize) -> uint64x2_t {
    vshlq_u64(windows, vreinterpretq_s64_u8(widened::<2>(counts, pair)))
}

#[target_feature(enable = "neon")]
pub fn encode(rounds: &[[u8; ROUND]], code: &ByteCode, writer: &mut LaneWriter) {
    let used_bytes = code.alphabet.bytes().last().map_or(0, |&last| usize::from(last) + 1);
    let (mut codewords, mut lengths) = ([[0; ROUND]; BATCH], [[0; ROUND]; BATCH]);
    for batch in rounds.rchunks(BATCH) {
        for (entries, table) in [(&mut codewords, &code.codewords), (&mut lengths, &code.lengths)] {
            entries[..batch.len()].copy_from_slice(batch);
            translate(table, used_bytes, entries[..batch.len()].as_flattened_mut());
        }
        for round in (0..batch.len()).rev() {
            writer.out.reserve(WINDOW_BYTES);
            for part in 0..LANES / WIDTH {
                let rows =
                    |entries: &[u8; ROUND]| from_fn(|row| load(&entries[row * LANES + part * WIDTH..]));
                encode_part(rows(&codewords[round]), rows(&lengths[round]), part, writer);
            }
        }
    }
}

/// A codeword is below 256 whatever its length, so the first two of a lane fit 32 bits, and so do the last three.
#[inline]
#[target_feature(enable = "neon")]
fn encode_part(
    codewords: [uint8x16_t; SYMBOLS_PER_LANE],
    lengths: [uint8x16_t; SYMBOLS_PER_LANE],
    part: usize,
    writer: &mut LaneWriter,
) {
    let (windows, used) = (
        &mut writer.lanes.windows.as_chunks_mut::<WIDTH>().0[part],
        &mut writer.lanes.used.as_chunks_mut::<WIDTH>().0[part],
    );
    let back_length = vaddq_u8(lengths[2], vaddq_u8(lengths[3], lengths[4]));
    let total = vaddq_u8(vaddq_u8(lengths[0], lengths[1]), back_length);
    let shortfall = vsubq_u8(load(used), total);
    let left = vandq_u8(shortfall, vdupq_n_u8(7));
    store(used, left);
    let (drops, back_lifts) = (vsubq_u8(shortfall, left), vsubq_u8(vdupq_n_u8(64), vaddq_u8(left, total)));
    let front_lifts = vaddq_u8(back_lifts, back_length);

    let (room, mut leaving, mut written) = (writer.out.spare_capacity_mut(), [0u8; WIDTH], 0);
    assert!(room.len() >= 8 * WIDTH);
    store(&mut leaving, vshrq_n_u8::<3>(vandq_u8(vsubq_u8(left, shortfall), vdupq_n_u8(56))));
    for (window, count) in windows.iter().zip(&leaving) {
        // SAFETY: each lane advances by at most seven bytes, so the store ends within the room.
        unsafe { room.as_mut_ptr().add(written).cast::<[u8; 8]>().write(from_memory(window).to_le_bytes()) };
        written += usize::from(from_memory(count));
    }
    // SAFETY: the stores above initialised `written` bytes of the reserve.
    unsafe { writer.out.set_len(writer.out.len() + written) };

    unrolled!(4, [0, 1, 2, 3], |four| {
        let codeword = |row: usize| vreinterpretq_u32_u8(widened::<4>(codewords[row], four));
        let then = |bits: uint32x4_t, row: usize| {
            vorrq_u32(vshlq_u32(bits, vreinterpretq_s32_u8(widened::<4>(lengths[row], four))), codeword(row))
        };
        let (front, back) = (then(codeword(0), 1), then(then(codeword(2), 3), 4));
        let pairs = [
            (vmovl_u32(vget_low_u32(front)), vmovl_u32(vget_low_u32(back))),
            (vmovl_high_u32(front), vmovl_high_u32(back)),
        ];
        for (pair, (front, back)) in (2 * four..).zip(pairs) {
            let bits = vorrq_u64(shifted(front, front_lifts, pair), shifted(back, back_lifts, pair));
            let kept = shifted(load(&windows[2 * pair..]), drops, pair);
            store(&mut windows[2 * pair..], vorrq_u64(kept, bits));
        }
    });
}

/// The tables that find a codeword's length and rank from its first 16 bits.
struct Classifier {
    /// The length, capped at eight, for each value of the first seven bits.
    short_lengths: [uint8x16x4_t; 2],
    /// Below these a codeword has more than 8 bits, by its first eight; and more than 9 and 10, by its first ten.
    /// Such codewords are few, so each limit fits a byte.
    limits: [uint8x16_t; 3],
    rank_offsets: uint8x16_t,
}

impl Classifier {
    #[target_feature(enable = "neon")]
    fn new(code: &ByteCode) -> Self {
        let first_code = &code.canonical.first_code;
        let mut lengths = [1u8; 128];
        for length in 1..=7 {
            lengths[..(first_code[length] << (7 - length)) as usize].fill(length as u8 + 1);
        }
        Self {
            short_lengths: [load(&lengths), load(&lengths[64..])],
            limits: [first_code[8], first_code[9] << 1, first_code[10]].map(|limit| vdupq_n_u8(limit as u8)),
            rank_offsets: bytes_from(|length| code.rank_offset(length)),
        }
    }

    /// The lengths and ranks of the codewords that start sixteen windows.
    #[inline]
    #[target_feature(enable = "neon")]
    fn take(&self, windows: &[uint64x2_t; 8]) -> (uint8x16_t, uint8x16_t) {
        let top_words = |first: usize| {
            let [a, b, c, d] = from_fn(|pair| vreinterpretq_u32_u64(windows[first + pair]));
            vuzp2q_u16(vreinterpretq_u16_u32(vuzp2q_u32(a, b)), vreinterpretq_u16_u32(vuzp2q_u32(c, d)))
        };
        let (low, high) = (top_words(0), top_words(4));
        let eight = vuzp2q_u8(vreinterpretq_u8_u16(low), vreinterpretq_u8_u16(high));
        let ten = vqshrn_high_n_u16::<6>(vqshrn_n_u16::<6>(low), high);
        let mut lengths = look_up(&self.short_lengths, vshrq_n_u8::<1>(eight));
        for (bits, limit) in [eight, ten, ten].into_iter().zip(self.limits) {
            lengths = vsubq_u8(lengths, vcltq_u8(bits, limit));
        }
        let drops = vsubq_u8(lengths, vdupq_n_u8(16));
        let low = vshlq_u16(low, vreinterpretq_s16_u8(vzip1q_u8(drops, drops)));
        let high = vshlq_u16(high, vreinterpretq_s16_u8(vzip2q_u8(drops, drops)));
        let codewords = vuzp1q_u8(vreinterpretq_u8_u16(low), vreinterpretq_u8_u16(high));
        (lengths, vaddq_u8(codewords, vqtbl1q_u8(self.rank_offsets, lengths)))
    }
}

/// For the bytes that the first of two lanes takes in, plus eight times those of the second: the shuffle of their
/// windows and of the fresh bytes that refills both.
static REFILLS: [[u8; 16]; 64] = {
    let (mut all, mut index) = ([[0; 16]; 64], 0);
    while index < 64 * 16 {
        let (counts, byte) = (index / 16, index % 16);
        let (count, skipped) = if byte < 8 { (counts % 8, 0) } else { (counts / 8, counts % 8) };
        all[counts][byte] = (if byte % 8 < count { 16 + skipped + byte % 8 } else { byte - count }) as u8;
        index += 1;
    }
    all
};

/// Returns how many of the `unread` bytes are left.
#[target_feature(enable = "neon")]
pub fn decode(
    lanes: &mut Lanes,
    bytes: &[u8],
    mut unread: usize,
    code: &ByteCode,
    rounds: &mut [[u8; ROUND]],
) -> Decoded<usize> {
    assert!(unread + WINDOW_BYTES <= bytes.len());
    let classifier = Classifier::new(code);
    for batch in rounds.chunks_mut(BATCH) {
        for round in &mut *batch {
            let parts = lanes
                .windows
                .as_chunks_mut::<WIDTH>()
                .0
                .iter_mut()
                .zip(lanes.used.as_chunks_mut::<WIDTH>().0);
            for (part, (windows, used)) in parts.enumerate().rev() {
                let mut spent = load(used);
                let mut unspent = from_fn(|pair| shifted(load(&windows[2 * pair..]), spent, pair));
                unrolled!(SYMBOLS_PER_LANE, [0, 1, 2, 3, 4], |row| {
                    let (lengths, ranks) = classifier.take(&unspent);
                    store(&mut round[row * LANES + part * WIDTH..], ranks);
                    spent = vaddq_u8(spent, lengths);
                    if row + 1 < SYMBOLS_PER_LANE {
                        unspent = from_fn(|pair| shifted(unspent[pair], lengths, pair));
                    }
                });
                store(used, vandq_u8(spent, vdupq_n_u8(7)));
                let counts = vshrq_n_u8::<3>(vandq_u8(spent, vdupq_n_u8(56)));
                unread = unread.checked_sub(vaddvq_u8(counts).into()).ok_or(Corrupt::ENDS_EARLY)?;
                refill(windows, counts, bytes[unread..].first_chunk().expect("the windows follow"));
            }
        }
        translate(&code.by_rank, code.alphabet.bytes().len(), batch.as_flattened_mut());
    }
    Ok(unread)
}

/// Each count is below eight.
#[inline]
#[target_feature(enable = "neon")]
fn refill(windows: &mut [u64; WIDTH], counts: uint8x16_t, fresh: &[u8; 9 * WIDTH]) {
    let (firsts, seconds) = (vuzp1q_u8(counts, counts), vuzp2q_u8(counts, counts));
    let as_word = |bytes: uint8x16_t| vgetq_lane_u64::<0>(vreinterpretq_u64_u8(bytes));
    let shuffles = as_word(vsliq_n_u8::<3>(firsts, seconds));
    // The product sums the bytes that the earlier pairs take.
    let starts = as_word(vaddq_u8(firsts, seconds)).wrapping_mul(u64::MAX / 255) << 8;
    for (pair, windows) in windows.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let (start, shuffle) =
            ((starts >> (8 * pair)) as usize % 128, (shuffles >> (8 * pair)) as usize % 64);
        let sources = uint8x16x2_t(load(windows), load(&fresh[start..]));
        store(windows, vqtbl2q_u8(sources, load(&REFILLS[shuffle])));
    }
}
