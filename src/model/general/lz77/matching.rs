//! What every parser needs: hashes of the bytes ahead, and the lengths of matches.

use std::ops::Range;

use super::sequence::Sequence;
use crate::simd::memory::bytes_at;
pub use crate::simd::memory::common_length;

pub trait Parser {
    /// Covers the start of `span` with sequences; the rest of it is literals. Spans come in order.
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>);
}

/// How far a parse has come.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The end of the last match, and its distance.
    pub anchor: usize,
    pub distance: usize,
    /// The next position to look at.
    pub at: usize,
}

/// Parsers stop looking this far before the end of a span, so that they can load whole words.
pub const MARGIN: usize = 20;

#[inline(always)]
pub fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes_at(bytes, at).expect("within the margin"))
}

#[inline(always)]
pub fn half_word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes_at(bytes, at).expect("within the margin"))
}

/// A hash of the first `BYTES` of a word, in `bits` bits.
#[inline(always)]
pub fn hash<const BYTES: u32>(word: u64, bits: u32) -> usize {
    (word.wrapping_mul(0x9E37_79B9_7F4A_7C15 << (64 - 8 * BYTES)) >> (64 - bits)) as usize
}

/// A table for a short input need not be large.
pub fn table_bits(length: usize, most: u32) -> u32 {
    (length.max(256).ilog2() + 1).min(most)
}

/// Grows a match backwards over the literals since `anchor`, adds it, and returns its end.
#[inline(always)]
pub fn add_match(
    bytes: &[u8],
    anchor: usize,
    mut at: usize,
    length: usize,
    distance: usize,
    sequences: &mut Vec<Sequence>,
) -> usize {
    let end = at + length;
    while at > anchor.max(distance) && bytes[at - 1] == bytes[at - 1 - distance] {
        at -= 1;
    }
    sequences.push(Sequence {
        literals: (at - anchor) as u32,
        length: (end - at) as u32,
        distance: distance as u32,
    });
    end
}

/// The longer there is no match, the more positions are passed over, so noise goes by quickly.
#[inline(always)]
pub fn stride(unmatched: usize, patience_bits: u32) -> usize {
    1 + (unmatched >> patience_bits)
}
