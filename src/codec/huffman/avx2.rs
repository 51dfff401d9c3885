//! Huffman rounds with AVX2, half a round at a time, without gathers.
//!
//! As with AVX-512, windows become planes of 16-bit elements. Those have no variable shift here, so
//! they are multiplied by a power of two. Shuffles stay within 128 bits, so vector `k` of a half holds
//! the windows of its lanes `2k`, `2k + 1`, `2k + 16` and `2k + 17`, and bytes come out in order.

use std::arch::x86_64::*;

use super::lookup::{ByteTable, PairTable};
use super::table::ByteCode;
use super::{FETCH_AHEAD, MAX_LENGTH, ROUND, SYMBOLS_PER_LANE};
use crate::bits::lanes::{LANES, LaneWriter, Lanes, WINDOW_BYTES};
use crate::error::{Corrupt, Decoded};
use crate::simd::memory::{from_memory, prefetch_all};
use crate::simd::x86::{load, store, table_of, unrolled};

const HALF: usize = LANES / 2;
const VECTORS: usize = HALF / 4;
/// Symbols are looked up in a pass of their own, whose table stays in registers, for so many rounds at a time.
const BATCH: usize = 4;
/// In a shuffle, this gives a zero.
const NONE: u8 = 0x80;

/// Where the window of a lane is kept.
const fn place_of(lane: usize) -> usize {
    lane / HALF * HALF + lane % 16 / 2 * 4 + lane % HALF / 16 * 2 + lane % 2
}

/// For each vector of windows, shuffles of a byte for each lane: one that widens those of its own lanes
/// to 64 bits, and one that fills the second lane of each pair with that of the first.
static SPREADS: [[[u8; 32]; 2]; VECTORS] = {
    let (mut all, mut index) = ([[[NONE; 32]; 2]; VECTORS], 0);
    while index < 32 * VECTORS {
        let (vector, byte) = (index / 32, index % 32);
        if byte % 8 == 0 {
            all[vector][0][byte] = (2 * vector + byte / 8 % 2) as u8;
        }
        if byte % 16 >= 8 {
            all[vector][1][byte] = 2 * vector as u8;
        }
        index += 1;
    }
    all
};

/// Turns 32 lengths into two to their power, for the first group of planes and for the second.
struct Powers([__m256i; 2]);

impl Powers {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new() -> Self {
        Self([table_of(|length| (1u16 << length) as u8), table_of(|length| (1u16 << length >> 8) as u8)])
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn of(&self, lengths: __m256i) -> [__m256i; 2] {
        let (low, high) = (_mm256_shuffle_epi8(self.0[0], lengths), _mm256_shuffle_epi8(self.0[1], lengths));
        [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)]
    }
}

/// The compiler takes a chain of the intrinsic apart into 32-bit steps, so the instruction is spelt out.
#[inline]
#[target_feature(enable = "avx2")]
fn high_product(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: the instruction is part of AVX2, and touches only these registers.
    unsafe {
        std::arch::asm!("vpmulhuw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}

/// `plane` shifted left, with the top of `below` moving in.
#[inline]
#[target_feature(enable = "avx2")]
fn funnel(plane: __m256i, below: __m256i, power: __m256i) -> __m256i {
    _mm256_or_si256(_mm256_mullo_epi16(plane, power), high_product(below, power))
}

/// A perfect shuffle of the 16-bit elements. Two turn planes into windows, and three turn them back.
#[inline]
#[target_feature(enable = "avx2")]
fn riffle([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    [
        _mm256_unpacklo_epi16(a, c),
        _mm256_unpackhi_epi16(a, c),
        _mm256_unpacklo_epi16(b, d),
        _mm256_unpackhi_epi16(b, d),
    ]
}

fn arranged(lanes: &Lanes) -> [u64; LANES] {
    let mut windows = [0; LANES];
    lanes.windows.iter().enumerate().for_each(|(lane, &window)| windows[place_of(lane)] = window);
    windows
}

#[target_feature(enable = "avx2")]
pub fn encode(rounds: &[[u8; ROUND]], code: &ByteCode, writer: &mut LaneWriter) {
    let used_bytes = code.alphabet.bytes().last().map_or(0, |&last| usize::from(last) + 1);
    let table = PairTable::new(&code.codewords, &code.lengths, used_bytes);
    let (mut codewords, mut lengths, mut windows) =
        ([[0; ROUND]; BATCH], [[0; ROUND]; BATCH], arranged(&writer.lanes));
    for batch in rounds.rchunks(BATCH) {
        table.look_up(batch.as_flattened(), codewords.as_flattened_mut(), lengths.as_flattened_mut());
        for (round, symbols) in batch.iter().enumerate().rev() {
            prefetch_all(symbols, (2 * BATCH * ROUND).wrapping_neg());
            encode_round(&codewords[round], &lengths[round], &mut windows, writer);
        }
    }
    writer.lanes.windows = std::array::from_fn(|lane| windows[place_of(lane)]);
}

#[inline]
#[target_feature(enable = "avx2")]
fn encode_round(
    codewords: &[u8; ROUND],
    lengths: &[u8; ROUND],
    windows: &mut [u64; LANES],
    writer: &mut LaneWriter,
) {
    let (powers, zero) = (Powers::new(), _mm256_setzero_si256());
    writer.out.reserve(WINDOW_BYTES);
    let (room, mut written) = (writer.out.spare_capacity_mut().as_mut_ptr(), 0);
    for (half, windows) in windows.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
        // Least significant plane first.
        let (mut planes, mut total) = ([[zero; 4]; 2], zero);
        unrolled!(SYMBOLS_PER_LANE, [0, 1, 2, 3, 4], |row| {
            let at = row * LANES + half * HALF;
            let (codewords, lengths) = (load(&codewords[at..]), load(&lengths[at..]));
            total = _mm256_add_epi8(total, lengths);
            let widened = [_mm256_unpacklo_epi8(codewords, zero), _mm256_unpackhi_epi8(codewords, zero)];
            let power = powers.of(lengths);
            for group in 0..2 {
                let planes = &mut planes[group];
                for plane in (1..((row + 1) * MAX_LENGTH as usize).div_ceil(16)).rev() {
                    planes[plane] = funnel(planes[plane], planes[plane - 1], power[group]);
                }
                planes[0] = _mm256_or_si256(_mm256_mullo_epi16(planes[0], power[group]), widened[group]);
            }
        });
        let shortfall = _mm256_sub_epi8(load(&writer.lanes.used[half * HALF..]), total);
        let used = _mm256_and_si256(shortfall, _mm256_set1_epi8(7));
        let refills = _mm256_sub_epi8(used, shortfall);
        let lifts = _mm256_sub_epi8(_mm256_set1_epi8(64), _mm256_add_epi8(used, total));
        store(&mut writer.lanes.used[half * HALF..], used);

        let mut leaving = [0u8; HALF];
        store(&mut leaving, _mm256_and_si256(_mm256_srli_epi16::<3>(refills), _mm256_set1_epi8(7)));
        for (part, counts) in std::hint::black_box(&leaving).as_chunks::<16>().0.iter().enumerate() {
            for (lane, &count) in counts.iter().enumerate() {
                // SAFETY: each lane advances by at most seven bytes, so the store ends within the reserve.
                unsafe {
                    room.add(written)
                        .cast::<[u8; 8]>()
                        .write(windows[place_of(lane) + 2 * part].to_le_bytes())
                };
                written += usize::from(count);
            }
        }
        let bits = [riffle(riffle(planes[0])), riffle(riffle(planes[1]))];
        for (vector, &bits) in bits.as_flattened().iter().enumerate() {
            let widen = load(&SPREADS[vector][0]);
            let kept = _mm256_srlv_epi64(load(&windows[4 * vector..]), _mm256_shuffle_epi8(refills, widen));
            store(
                &mut windows[4 * vector..],
                _mm256_or_si256(kept, _mm256_sllv_epi64(bits, _mm256_shuffle_epi8(lifts, widen))),
            );
        }
    }
    // SAFETY: the stores above initialised `written` bytes of the reserve.
    unsafe { writer.out.set_len(writer.out.len() + written) };
}

/// The tables that find a codeword's length and rank from its first 16 bits.
struct Classifier {
    /// The length as far as the first four bits tell, if it is below every limit.
    short_lengths: __m256i,
    /// Above these a codeword has at most 5 to 8 bits, by its first eight; and 9 and 10, by its first ten.
    /// They are less 128, because comparisons are signed.
    limits: [__m256i; 6],
    rank_offsets: __m256i,
}

impl Classifier {
    #[target_feature(enable = "avx2")]
    fn new(code: &ByteCode) -> Self {
        let first_code = &code.canonical.first_code;
        let limits = [5, 6, 7, 8, 9, 10]
            .map(|length| first_code[length] << (if length > 8 { 10 } else { 8 } - length));
        // Nothing is below zero, so such a limit is left out here, and as a byte nothing is above it.
        let longer = limits.iter().filter(|&&limit| limit > 0).count();
        let passed = |bits: usize| {
            (1..=4).filter(|&length| (bits as u32) < first_code[length] << (4 - length)).count()
        };
        Self {
            short_lengths: table_of(|bits| (1 + longer + passed(bits)) as u8),
            limits: limits.map(|limit| _mm256_set1_epi8((limit.wrapping_sub(1) ^ 0x80) as i8)),
            rank_offsets: table_of(|length| code.rank_offset(length)),
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn lengths(&self, first: __m256i, second: __m256i) -> __m256i {
        let eight = _mm256_packus_epi16(_mm256_srli_epi16::<8>(first), _mm256_srli_epi16::<8>(second));
        let ten = _mm256_packus_epi16(_mm256_srli_epi16::<6>(first), _mm256_srli_epi16::<6>(second));
        let four = _mm256_and_si256(_mm256_srli_epi16::<4>(eight), _mm256_set1_epi8(15));
        let mut lengths = _mm256_shuffle_epi8(self.short_lengths, four);
        for (index, &limit) in self.limits.iter().enumerate() {
            let bits = _mm256_xor_si256(if index < 4 { eight } else { ten }, _mm256_set1_epi8(i8::MIN));
            lengths = _mm256_add_epi8(lengths, _mm256_cmpgt_epi8(bits, limit));
        }
        lengths
    }
}

/// Returns how many of the `unread` bytes are left.
#[target_feature(enable = "avx2")]
pub fn decode(
    lanes: &mut Lanes,
    bytes: &[u8],
    mut unread: usize,
    code: &ByteCode,
    rounds: &mut [[u8; ROUND]],
) -> Decoded<usize> {
    assert!(unread + WINDOW_BYTES <= bytes.len());
    let (classifier, mut windows) = (Classifier::new(code), arranged(lanes));
    let by_rank = ByteTable::new(&code.by_rank, code.alphabet.bytes().len());
    for batch in rounds.chunks_mut(BATCH) {
        for round in &mut *batch {
            prefetch_all(round, FETCH_AHEAD);
            prefetch_all(&bytes[..ROUND], unread.wrapping_sub(FETCH_AHEAD));
            let spent = take_ranks(&windows, &lanes.used, &classifier, round);
            let refills = [Refill::new(spent[0]), Refill::new(spent[1])];
            let middle = unread.wrapping_sub(refills[1].total());
            let ends = [middle, unread];
            unread =
                unread.checked_sub(refills[0].total() + refills[1].total()).ok_or(Corrupt::ENDS_EARLY)?;
            unrolled!(2, [0, 1], |half| {
                store(&mut lanes.used[half * HALF..], _mm256_and_si256(spent[half], _mm256_set1_epi8(7)));
                // SAFETY: both halves lie between the new `unread` and the old, which 16 bytes follow.
                unsafe {
                    refills[half].apply(&mut windows.as_chunks_mut().0[half], bytes.as_ptr().add(ends[half]))
                };
            });
        }
        by_rank.translate(batch.as_flattened_mut());
    }
    lanes.windows = std::array::from_fn(|lane| windows[place_of(lane)]);
    Ok(unread)
}

/// Fills a round with ranks, and returns how many bits of each window are then spent. A row waits for the one
/// before, so the two halves take turns.
#[inline]
#[target_feature(enable = "avx2")]
fn take_ranks(
    windows: &[u64; LANES],
    used: &[u8; LANES],
    classifier: &Classifier,
    round: &mut [u8; ROUND],
) -> [__m256i; 2] {
    let (powers, zero) = (Powers::new(), _mm256_setzero_si256());
    let mut spent = [load(used), load(&used[HALF..])];
    // For each half and each group, the least significant plane first.
    let mut planes = [[[zero; 4]; 2]; 2];
    unrolled!(4, [0, 1, 2, 3], |quarter| {
        let mut unspent = [zero; 4];
        for (unspent, vector) in unspent.iter_mut().zip(4 * quarter..) {
            let used = _mm256_shuffle_epi8(spent[quarter / 2], load(&SPREADS[vector % VECTORS][0]));
            *unspent = _mm256_sllv_epi64(load(&windows[4 * vector..]), used);
        }
        planes[quarter / 2][quarter % 2] = riffle(riffle(riffle(unspent)));
    });
    unrolled!(SYMBOLS_PER_LANE, [0, 1, 2, 3, 4], |row| {
        let lengths = [
            classifier.lengths(planes[0][0][3], planes[0][1][3]),
            classifier.lengths(planes[1][0][3], planes[1][1][3]),
        ];
        unrolled!(2, [0, 1], |half| {
            let (planes, power) = (&mut planes[half], powers.of(lengths[half]));
            let codewords = _mm256_packus_epi16(
                high_product(planes[0][3], power[0]),
                high_product(planes[1][3], power[1]),
            );
            for plane in (4 - ((4 - row) * MAX_LENGTH as usize).div_ceil(16)..4).rev() {
                for group in 0..2 {
                    planes[group][plane] =
                        funnel(planes[group][plane], planes[group][plane - 1], power[group]);
                }
            }
            let ranks =
                _mm256_add_epi8(codewords, _mm256_shuffle_epi8(classifier.rank_offsets, lengths[half]));
            store(&mut round[row * LANES + half * HALF..], ranks);
            spent[half] = _mm256_add_epi8(spent[half], lengths[half]);
        });
    });
    spent
}

/// The bytes that half of the lanes take in after a round.
struct Refill {
    bits: __m256i,
    /// For each pair of lanes, the bytes that it and the later pairs in its 128 bits take.
    behind: [u16; 2 * VECTORS],
}

impl Refill {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(spent: __m256i) -> Self {
        let mut refill = Self { bits: _mm256_and_si256(spent, _mm256_set1_epi8(56)), behind: [0; _] };
        let mut behind = _mm256_maddubs_epi16(_mm256_srli_epi16::<3>(refill.bits), _mm256_set1_epi8(1));
        behind = _mm256_add_epi16(behind, _mm256_srli_si256::<2>(behind));
        behind = _mm256_add_epi16(behind, _mm256_srli_si256::<4>(behind));
        store(&mut refill.behind, _mm256_add_epi16(behind, _mm256_srli_si256::<8>(behind)));
        refill
    }

    #[inline(always)]
    fn behind(&self, pair: usize) -> usize {
        from_memory(&self.behind[pair]).into()
    }

    #[inline(always)]
    fn total(&self) -> usize {
        self.behind(0) + self.behind(VECTORS)
    }

    /// # Safety
    /// The [`total`](Self::total) bytes before `end` and the 16 from it on must be readable.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn apply(&self, windows: &mut [u64; HALF], end: *const u8) {
        let (counts, within_window) = (_mm256_srli_epi16::<3>(self.bits), table_of(|byte| byte as u8 % 8));
        let middle = end.wrapping_sub(self.behind(VECTORS));
        for (vector, [widen, after_first]) in SPREADS.iter().enumerate() {
            // SAFETY: both loads start within the total before `end`.
            let pairs = unsafe {
                _mm256_loadu2_m128i(
                    end.sub(self.behind(VECTORS + vector)).cast(),
                    middle.sub(self.behind(vector)).cast(),
                )
            };
            let fresh = _mm256_shuffle_epi8(
                pairs,
                _mm256_add_epi8(within_window, _mm256_shuffle_epi8(counts, load(after_first))),
            );
            let refill = _mm256_shuffle_epi8(self.bits, load(widen));
            let arriving = _mm256_andnot_si256(_mm256_sllv_epi64(_mm256_set1_epi8(-1), refill), fresh);
            let kept = _mm256_sllv_epi64(load(&windows[4 * vector..]), refill);
            store(&mut windows[4 * vector..], _mm256_or_si256(kept, arriving));
        }
    }
}
