//! Huffman rounds with AVX2, half a round at a time, without gathers.
//!
//! As with AVX-512, windows become planes of 16-bit elements. Those have no variable shift here, so
//! they are multiplied by a power of two. Shuffles stay within 128 bits, so vector `k` of a half holds
//! the windows of its lanes `2k`, `2k + 1`, `2k + 16` and `2k + 17`, and bytes come out in order.

use std::arch::x86_64::*;

use super::table::ByteCode;
use super::{MAX_LENGTH, ROUND, SYMBOLS_PER_LANE};
use crate::bits::lanes::{LANES, LaneWriter, Lanes, WINDOW_BYTES};
use crate::error::{Corrupt, Decoded};
use crate::simd::x86::{load, store, table_of, unrolled};

const HALF: usize = LANES / 2;
const VECTORS: usize = HALF / 4;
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

/// A table of 256 bytes, looked up sixteen entries at a time.
///
/// A shuffle gives zero for a negative index. So with sixteen taken off at each step, an index meets
/// its own row and those before it, and each row is stored exclusive-ored with the one before.
struct ByteTable {
    rows: [__m256i; 16],
    /// The rows in use.
    count: usize,
}

impl ByteTable {
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8; 256], used: usize) -> Self {
        let entry = |row: usize, column: usize| table[16 * row + column];
        let row = |row: usize| {
            table_of(|column| {
                entry(row, column) ^ if row.is_multiple_of(8) { 0 } else { entry(row - 1, column) }
            })
        };
        Self { rows: std::array::from_fn(row), count: used.div_ceil(16) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn lookup<const N: usize>(&self, indices: &[__m256i; N]) -> [__m256i; N] {
        let sum_of = |rows: &[__m256i], flip: i8| {
            let (mut sums, mut indices) = ([_mm256_setzero_si256(); N], *indices);
            indices.iter_mut().for_each(|index| *index = _mm256_xor_si256(*index, _mm256_set1_epi8(flip)));
            for &row in rows {
                for (sum, index) in sums.iter_mut().zip(&mut indices) {
                    *sum = _mm256_xor_si256(*sum, _mm256_shuffle_epi8(row, *index));
                    *index = _mm256_subs_epi8(*index, _mm256_set1_epi8(16));
                }
            }
            sums
        };
        let mut found = sum_of(&self.rows[..self.count.min(8)], 0);
        if self.count > 8 {
            for (low, high) in found.iter_mut().zip(sum_of(&self.rows[8..self.count], i8::MIN)) {
                *low = _mm256_or_si256(*low, high);
            }
        }
        found
    }
}

/// Turns 32 lengths into two to their power, for the first group of planes and for the second.
struct Powers([__m256i; 2]);

impl Powers {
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
    let used_bytes = code.lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1);
    let (codewords, lengths) =
        (ByteTable::new(&code.codewords(), used_bytes), ByteTable::new(&code.lengths, used_bytes));
    let (powers, zero, mut windows) = (Powers::new(), _mm256_setzero_si256(), arranged(&writer.lanes));
    for round in rounds.iter().rev() {
        writer.out.reserve(WINDOW_BYTES);
        let (room, mut written) = (writer.out.spare_capacity_mut().as_mut_ptr(), 0);
        for (half, windows) in windows.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
            let mut symbols = [zero; SYMBOLS_PER_LANE];
            symbols
                .iter_mut()
                .enumerate()
                .for_each(|(row, symbols)| *symbols = load(&round[row * LANES + half * HALF..]));
            let (codewords, lengths) = (codewords.lookup(&symbols), lengths.lookup(&symbols));
            // Least significant plane first.
            let (mut planes, mut total) = ([[zero; 4]; 2], zero);
            unrolled!(SYMBOLS_PER_LANE, [0, 1, 2, 3, 4], |row| {
                total = _mm256_add_epi8(total, lengths[row]);
                let widened =
                    [_mm256_unpacklo_epi8(codewords[row], zero), _mm256_unpackhi_epi8(codewords[row], zero)];
                let power = powers.of(lengths[row]);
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
                let kept =
                    _mm256_srlv_epi64(load(&windows[4 * vector..]), _mm256_shuffle_epi8(refills, widen));
                store(
                    &mut windows[4 * vector..],
                    _mm256_or_si256(kept, _mm256_sllv_epi64(bits, _mm256_shuffle_epi8(lifts, widen))),
                );
            }
        }
        // SAFETY: the stores above initialised `written` bytes of the reserve.
        unsafe { writer.out.set_len(writer.out.len() + written) };
    }
    writer.lanes.windows = std::array::from_fn(|lane| windows[place_of(lane)]);
}

/// The tables that find a codeword's length and rank from its first 16 bits.
struct Classifier {
    /// The length as far as the first four bits tell.
    short_lengths: __m256i,
    /// Below these a codeword is longer than 5 to 8 bits, by its first eight; and than 9 and 10, by its
    /// first ten. They are less 128, because comparisons are signed.
    limits: [__m256i; 6],
    rank_offsets: __m256i,
}

impl Classifier {
    #[target_feature(enable = "avx2")]
    fn new(code: &ByteCode) -> Self {
        let (first_code, first_rank) = (&code.canonical.first_code, &code.canonical.first_rank);
        let limits = [5, 6, 7, 8, 9, 10]
            .map(|length| first_code[length] << (if length > 8 { 10 } else { 8 } - length));
        // A limit of 256 is always met, so it is counted here, and as a byte it is never met.
        let always = limits.iter().filter(|&&limit| limit == 256).count();
        let passed = |bits: usize| {
            (1..=4).filter(|&length| (bits as u32) < first_code[length] << (4 - length)).count()
        };
        Self {
            short_lengths: table_of(|bits| (1 + always + passed(bits)) as u8),
            limits: limits.map(|limit| _mm256_set1_epi8((limit ^ 0x80) as i8)),
            rank_offsets: table_of(|length| first_rank[length].wrapping_sub(first_code[length]) as u8),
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
            lengths = _mm256_sub_epi8(lengths, _mm256_cmpgt_epi8(limit, bits));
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
    assert!(unread + 16 <= bytes.len());
    let (classifier, powers, zero) = (Classifier::new(code), Powers::new(), _mm256_setzero_si256());
    let (by_rank, mut windows) =
        (ByteTable::new(&code.by_rank(), code.canonical.symbols.len()), arranged(lanes));
    let within_window = table_of(|byte| byte as u8 % 8);
    for round in rounds {
        for (half, windows) in windows.as_chunks_mut::<HALF>().0.iter_mut().enumerate().rev() {
            let (mut used, mut unspent) = (load(&lanes.used[half * HALF..]), [[zero; 4]; 2]);
            for (vector, unspent) in unspent.as_flattened_mut().iter_mut().enumerate() {
                *unspent = _mm256_sllv_epi64(
                    load(&windows[4 * vector..]),
                    _mm256_shuffle_epi8(used, load(&SPREADS[vector][0])),
                );
            }
            // Least significant plane first.
            let mut planes = [riffle(riffle(riffle(unspent[0]))), riffle(riffle(riffle(unspent[1])))];
            let mut ranks = [zero; SYMBOLS_PER_LANE];
            unrolled!(SYMBOLS_PER_LANE, [0, 1, 2, 3, 4], |row| {
                let lengths = classifier.lengths(planes[0][3], planes[1][3]);
                let power = powers.of(lengths);
                let codewords = _mm256_packus_epi16(
                    high_product(planes[0][3], power[0]),
                    high_product(planes[1][3], power[1]),
                );
                ranks[row] =
                    _mm256_add_epi8(codewords, _mm256_shuffle_epi8(classifier.rank_offsets, lengths));
                used = _mm256_add_epi8(used, lengths);
                for group in 0..2 {
                    for plane in (4 - ((4 - row) * MAX_LENGTH as usize).div_ceil(16)..4).rev() {
                        planes[group][plane] =
                            funnel(planes[group][plane], planes[group][plane - 1], power[group]);
                    }
                }
            });
            store(&mut lanes.used[half * HALF..], _mm256_and_si256(used, _mm256_set1_epi8(7)));

            let refills = _mm256_and_si256(used, _mm256_set1_epi8(56));
            let counts = _mm256_srli_epi16::<3>(refills);
            // For each pair of lanes, the bytes that it and the later pairs in its 128 bits take.
            let mut behind = _mm256_maddubs_epi16(counts, _mm256_set1_epi8(1));
            behind = _mm256_add_epi16(behind, _mm256_srli_si256::<2>(behind));
            behind = _mm256_add_epi16(behind, _mm256_srli_si256::<4>(behind));
            behind = _mm256_add_epi16(behind, _mm256_srli_si256::<8>(behind));
            let mut offsets = [0u16; 2 * VECTORS];
            store(&mut offsets, behind);
            let offsets = std::hint::black_box(&offsets);
            let ends = [unread.wrapping_sub(offsets[VECTORS].into()), unread];
            unread =
                unread.checked_sub(usize::from(offsets[0] + offsets[VECTORS])).ok_or(Corrupt::ENDS_EARLY)?;
            for (row, symbols) in by_rank.lookup(&ranks).into_iter().enumerate() {
                store(&mut round[row * LANES + half * HALF..], symbols);
            }
            for (vector, [widen, after_first]) in SPREADS.iter().enumerate() {
                // SAFETY: each start lies between the new `unread` and the old, which 16 bytes follow.
                let pairs = unsafe {
                    let start = |part: usize| {
                        bytes.as_ptr().add(ends[part] - usize::from(offsets[part * VECTORS + vector]))
                    };
                    _mm256_loadu2_m128i(start(1).cast(), start(0).cast())
                };
                let fresh = _mm256_shuffle_epi8(
                    pairs,
                    _mm256_add_epi8(within_window, _mm256_shuffle_epi8(counts, load(after_first))),
                );
                let refill = _mm256_shuffle_epi8(refills, load(widen));
                let arriving = _mm256_andnot_si256(_mm256_sllv_epi64(_mm256_set1_epi8(-1), refill), fresh);
                let kept = _mm256_sllv_epi64(load(&windows[4 * vector..]), refill);
                store(&mut windows[4 * vector..], _mm256_or_si256(kept, arriving));
            }
        }
    }
    lanes.windows = std::array::from_fn(|lane| windows[place_of(lane)]);
    Ok(unread)
}
