//! Canonical codes: the codewords follow from their lengths alone.
//!
//! The longest codewords come first, counting up from zero. A codeword's value is then below the
//! number of symbols, so that for bytes it fits a byte whatever its length.

use std::ops::Range;

use crate::error::{Decoded, require};

pub const MAX_LENGTH: usize = 24;

/// What follows from the number of codewords of each length.
#[derive(Debug, Clone)]
pub struct Outline {
    /// For each length, the value of its first codeword. Smaller values begin longer codewords.
    pub first_code: [u32; MAX_LENGTH + 1],
    /// For each length, how many codewords are longer.
    pub first_rank: [u32; MAX_LENGTH + 1],
}

impl Outline {
    /// The count for length zero is not read.
    #[inline]
    pub fn new(counts: &[u32]) -> Decoded<Self> {
        let (mut first_code, mut first_rank) = ([0; MAX_LENGTH + 1], [0; MAX_LENGTH + 1]);
        let mut paired = true;
        for length in (1..counts.len()).rev() {
            let nodes = first_code[length] + counts[length];
            paired &= nodes.is_multiple_of(2);
            first_code[length - 1] = nodes / 2;
            first_rank[length - 1] = first_rank[length] + counts[length];
        }
        require(paired && first_code[0] == 1, "the codeword lengths do not make a complete code")?;
        Ok(Self { first_code, first_rank })
    }

    /// The places of the codewords of one length, among all in their order.
    #[inline(always)]
    pub fn ranks(&self, length: usize) -> Range<usize> {
        self.first_rank[length] as usize..self.first_rank[length - 1] as usize
    }
}

/// A complete prefix code.
#[derive(Debug, Clone)]
pub struct CanonicalCode {
    /// The symbols in the order of their codewords: by falling length, then rising value.
    symbols: Vec<u32>,
    outline: Outline,
}

impl CanonicalCode {
    /// Lengths are at most [`MAX_LENGTH`], and zero for a symbol with no codeword.
    pub fn new(lengths: &[u8]) -> Decoded<Self> {
        let mut counts = [0u32; MAX_LENGTH + 1];
        for &length in lengths.iter().filter(|&&length| length > 0) {
            counts[usize::from(length)] += 1;
        }
        let outline = Outline::new(&counts)?;
        let mut next_rank = outline.first_rank;
        let mut symbols = vec![0; next_rank[0] as usize];
        for (&length, symbol) in lengths.iter().zip(0..).filter(|(length, _)| **length > 0) {
            symbols[next_rank[usize::from(length)] as usize] = symbol;
            next_rank[usize::from(length)] += 1;
        }
        Ok(Self { symbols, outline })
    }

    /// Calls `visit(symbol, codeword, length)` for every symbol, in the order of the codewords.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, u32, u32)) {
        for length in (1..=MAX_LENGTH).rev() {
            let symbols = &self.symbols[self.outline.ranks(length)];
            for (&symbol, codeword) in symbols.iter().zip(self.outline.first_code[length]..) {
                visit(symbol as usize, codeword, length as u32);
            }
        }
    }

    /// The symbol whose codeword starts `word`, and its length, known to be at least `shortest`.
    #[inline(always)]
    pub fn lookup(&self, word: u64, shortest: u32) -> (usize, u32) {
        let (Outline { first_code, first_rank }, mut length) = (&self.outline, shortest as usize);
        while ((word >> (64 - length)) as u32) < first_code[length] {
            length += 1;
        }
        let rank = (word >> (64 - length)) as u32 - first_code[length] + first_rank[length];
        (self.symbols[rank as usize] as usize, length as u32)
    }
}
