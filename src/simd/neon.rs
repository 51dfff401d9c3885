//! Table lookups and moves of lanes for the NEON kernels.

use std::arch::aarch64::*;

use super::vectors::Vector;
pub use super::vectors::{load, store};

const _: () =
    assert!(cfg!(target_endian = "little"), "the kernels take the first byte of a lane for its lowest");

impl Vector for uint8x16_t {}
impl Vector for uint8x16x2_t {}
impl Vector for uint8x16x4_t {}
impl Vector for uint16x8_t {}
impl Vector for int32x4_t {}
impl Vector for uint32x4_t {}
impl Vector for uint64x2_t {}

/// In a shuffle, this gives a zero.
pub const NONE: u8 = 0x80;

/// Sixteen bytes, each a function of its index.
#[inline(always)]
pub fn bytes_from(byte: impl Fn(usize) -> u8) -> uint8x16_t {
    load(&std::array::from_fn::<u8, 16, _>(byte))
}

/// Bytes `N * part` and on, each in a lane of its own. A vector has `N` lanes.
#[inline]
#[target_feature(enable = "neon")]
pub fn widened<const N: usize>(bytes: uint8x16_t, part: usize) -> uint8x16_t {
    let width = 16 / N;
    vqtbl1q_u8(
        bytes,
        bytes_from(|byte| if byte % width == 0 { (N * part + byte / width) as u8 } else { NONE }),
    )
}

/// A bit for each of 32 bytes that are all ones or all zeros, the first lowest.
#[inline]
#[target_feature(enable = "neon")]
pub fn bits_of(first: uint8x16_t, second: uint8x16_t) -> u32 {
    let weights = bytes_from(|byte| 1 << (byte % 8));
    let pairs = vpaddq_u8(vandq_u8(first, weights), vandq_u8(second, weights));
    let fours = vpaddq_u8(pairs, pairs);
    vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
}

/// For each byte, the wrapped sum of it and those before it.
#[inline]
#[target_feature(enable = "neon")]
pub fn running_sums(mut bytes: uint8x16_t) -> uint8x16_t {
    let zero = vdupq_n_u8(0);
    bytes = vaddq_u8(bytes, vextq_u8::<15>(zero, bytes));
    bytes = vaddq_u8(bytes, vextq_u8::<14>(zero, bytes));
    bytes = vaddq_u8(bytes, vextq_u8::<12>(zero, bytes));
    vaddq_u8(bytes, vextq_u8::<8>(zero, bytes))
}

/// The entries of a table of `BANKS` times 64 bytes. An index past it gives zero.
#[inline]
#[target_feature(enable = "neon")]
pub fn look_up<const BANKS: usize>(table: &[uint8x16x4_t; BANKS], indices: uint8x16_t) -> uint8x16_t {
    let mut found = vqtbl4q_u8(table[0], indices);
    for (bank, &entries) in table.iter().enumerate().skip(1) {
        found = vqtbx4q_u8(found, entries, vsubq_u8(indices, vdupq_n_u8(64 * bank as u8)));
    }
    found
}

/// Replaces each index, in whole groups of 64, with its entry. Only the first `used` entries will be asked for.
#[target_feature(enable = "neon")]
pub fn translate(table: &[u8; 256], used: usize, bytes: &mut [u8]) {
    #[target_feature(enable = "neon")]
    fn with_banks<const BANKS: usize>(table: &[u8; 256], bytes: &mut [u8]) {
        let table: [uint8x16x4_t; BANKS] = std::array::from_fn(|bank| load(&table[64 * bank..]));
        for four in bytes.as_chunks_mut::<64>().0 {
            for bytes in four.as_chunks_mut::<16>().0 {
                let entries = look_up(&table, load(bytes));
                store(bytes, entries);
            }
        }
    }
    if used <= 128 { with_banks::<2>(table, bytes) } else { with_banks::<4>(table, bytes) }
}
