//! Canonical codes: the codewords follow from their lengths alone.
//!
//! The longest codewords come first, counting up from zero. A codeword's value is then below the
//! number of symbols, so that for bytes it fits a byte whatever its length.

use crate::error::{Decoded, require};

pub const MAX_LENGTH: usize = 24;

/// A complete prefix code.
#[derive(Debug, Clone)]
pub struct CanonicalCode {
    /// The symbols in the order of their codewords: by falling length, then rising value.
    pub symbols: Vec<u32>,
    /// For each length, the value of its first codeword. Smaller values begin longer codewords.
    pub first_code: [u32; MAX_LENGTH + 1],
    /// For each length, where its symbols start in `symbols`.
    pub first_rank: [u32; MAX_LENGTH + 1],
}

impl CanonicalCode {
    /// Lengths are at most [`MAX_LENGTH`], and zero for a symbol with no codeword.
    pub fn new(lengths: &[u8]) -> Decoded<Self> {
        let mut counts = [0u32; MAX_LENGTH + 1];
        for &length in lengths.iter().filter(|&&length| length > 0) {
            counts[usize::from(length)] += 1;
        }
        let (mut first_code, mut first_rank) = ([0; MAX_LENGTH + 1], [0; MAX_LENGTH + 1]);
        let mut paired = true;
        for length in (1..=MAX_LENGTH).rev() {
            let nodes = first_code[length] + counts[length];
            paired &= nodes.is_multiple_of(2);
            first_code[length - 1] = nodes / 2;
            first_rank[length - 1] = first_rank[length] + counts[length];
        }
        require(paired && first_code[0] == 1, "the codeword lengths do not make a complete code")?;
        let mut symbols = vec![0; first_rank[0] as usize];
        let mut next_rank = first_rank;
        for (&length, symbol) in lengths.iter().zip(0..).filter(|(length, _)| **length > 0) {
            symbols[next_rank[usize::from(length)] as usize] = symbol;
            next_rank[usize::from(length)] += 1;
        }
        Ok(Self { symbols, first_code, first_rank })
    }

    /// Calls `visit(symbol, codeword, length)` for every symbol, in the order of the codewords.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, u32, u32)) {
        for length in (1..=MAX_LENGTH).rev() {
            let ranks = self.first_rank[length] as usize..self.first_rank[length - 1] as usize;
            for (&symbol, codeword) in self.symbols[ranks].iter().zip(self.first_code[length]..) {
                visit(symbol as usize, codeword, length as u32);
            }
        }
    }

    /// The symbol whose codeword starts `word`, and its length, known to be at least `shortest`.
    #[inline(always)]
    pub fn lookup(&self, word: u64, shortest: u32) -> (usize, u32) {
        let mut length = shortest as usize;
        while ((word >> (64 - length)) as u32) < self.first_code[length] {
            length += 1;
        }
        let rank = (word >> (64 - length)) as u32 - self.first_code[length] + self.first_rank[length];
        (self.symbols[rank as usize] as usize, length as u32)
    }
}
