//! The lz77 model: literals, and matches that repeat earlier bytes of the block.
//!
//! The parts of the sequences go in separate streams, so the Huffman decoder runs at its full speed
//! and what is left is copying. The format is the same for every parser. [`modelled`] is the form for the
//! arithmetic coder, and [`short`] that for short blocks.

mod batch;
mod copier;
mod dense;
mod greedy;
mod lazy;
mod matching;
pub mod modelled;
mod optimal;
mod reader;
mod sequence;
pub mod short;
mod sparse;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod way;
mod writer;

use self::greedy::{Graded, OneTable};
use self::lazy::Lazy;
use self::matching::Parser;
use self::optimal::Optimal;
use self::sequence::SECTION;
use self::sparse::Sparse;
pub use self::way::Effort;
use self::writer::SectionWriter;
use crate::bits::bytes::ByteReader;
use crate::error::Decoded;
use crate::progress;

/// How hard the encoder looks for matches, from the fastest way to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Search {
    /// A quicker form of [`LongMatches`](Self::LongMatches).
    Sparse,
    Hasty,
    Greedy,
    TwoTables,
    QuickLazy,
    /// Takes no short matches. It is for small alphabets, where those come by chance and cost more than literals.
    LongMatches,
    Lazy,
    Optimal(Effort),
}

pub fn memory(length: usize, search: Search) -> usize {
    let tables = match search {
        Search::Sparse | Search::Hasty | Search::Greedy | Search::TwoTables => 2 << 20,
        Search::QuickLazy | Search::LongMatches | Search::Lazy => (1 << 20) + (16 * length).min(7 << 20),
        Search::Optimal(_) => (3 << 20) + tree::Tree::memory(length),
    };
    tables + length + 6 * length.min(SECTION)
}

pub fn encode(bytes: &[u8], search: Search, out: &mut Vec<u8>) {
    let length = bytes.len();
    match search {
        Search::Sparse => encode_with(Sparse::new(length), bytes, out),
        Search::Hasty => encode_with(OneTable::<7>::parser(length, 15), bytes, out),
        Search::Greedy => encode_with(OneTable::<6>::parser(length, 16), bytes, out),
        Search::TwoTables => encode_with(Graded::parser(length), bytes, out),
        Search::QuickLazy => encode_with(Lazy::new(length, lazy::Quick), bytes, out),
        Search::Lazy => encode_with(Lazy::new(length, lazy::Thorough), bytes, out),
        Search::LongMatches => encode_with(Lazy::new(length, lazy::Long), bytes, out),
        Search::Optimal(effort) => encode_with(Optimal::new(length, effort), bytes, out),
    }
}

fn encode_with(mut parser: impl Parser, bytes: &[u8], out: &mut Vec<u8>) {
    let (mut writer, mut sequences) = (SectionWriter::default(), Vec::new());
    for start in (0..bytes.len()).step_by(SECTION) {
        let end = bytes.len().min(start + SECTION);
        sequences.clear();
        parser.parse(bytes, start..end, &mut sequences);
        writer.write(&bytes[start..end], &sequences, out);
        progress::advance(end - start);
    }
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut coded = ByteReader::new(coded);
    let mut section = reader::SectionReader::default();
    for start in (0..bytes.len()).step_by(SECTION) {
        let end = bytes.len().min(start + SECTION);
        section.decode(&mut coded, &mut bytes[..end], start)?;
    }
    Ok(())
}
