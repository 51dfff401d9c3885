//! The lz77 model: literals, and matches that repeat earlier bytes of the block.
//!
//! The parts of the sequences go in separate streams, so the Huffman decoder runs at its full speed
//! and what is left is copying. The format is the same for every parser.

mod greedy;
mod lazy;
mod matching;
mod optimal;
mod reader;
mod sequence;
mod tree;
mod writer;

use self::greedy::{OneTable, TwoTables};
use self::lazy::Lazy;
use self::matching::Parser;
pub use self::optimal::Effort;
use self::optimal::Optimal;
use self::sequence::{Recent, SECTION};
use self::writer::SectionWriter;
use crate::bits::bytes::ByteReader;
use crate::error::Decoded;
use crate::simd::cpu::accelerated;

/// How hard the encoder looks for matches, from the fastest way to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Search {
    Hasty,
    Greedy,
    TwoTables,
    QuickLazy,
    Lazy,
    Optimal(Effort),
}

pub fn memory(length: usize, search: Search) -> usize {
    let tables = match search {
        Search::Hasty | Search::Greedy | Search::TwoTables => 1 << 20,
        Search::QuickLazy | Search::Lazy => (4 * length).min(24 << 20),
        Search::Optimal(_) => (8 << 20) + 8 * length.min(tree::WINDOW),
    };
    tables + length + 6 * length.min(SECTION)
}

pub fn encode(bytes: &[u8], search: Search, out: &mut Vec<u8>) {
    let length = bytes.len();
    match search {
        Search::Hasty => encode_with(OneTable::<7>::new(length, 15), bytes, out),
        Search::Greedy => encode_with(OneTable::<6>::new(length, 16), bytes, out),
        Search::TwoTables => encode_with(TwoTables::new(length), bytes, out),
        Search::QuickLazy => encode_with(Lazy::new(length, lazy::QUICK), bytes, out),
        Search::Lazy => encode_with(Lazy::new(length, lazy::THOROUGH), bytes, out),
        Search::Optimal(effort) => encode_with(Optimal::new(length, effort), bytes, out),
    }
}

fn encode_with(mut parser: impl Parser, bytes: &[u8], out: &mut Vec<u8>) {
    let (mut writer, mut sequences) = (SectionWriter::default(), Vec::new());
    for start in (0..bytes.len()).step_by(SECTION) {
        let end = bytes.len().min(start + SECTION);
        sequences.clear();
        accelerated(
            #[inline(always)]
            || parser.parse(bytes, start..end, &mut sequences),
        );
        writer.write(&bytes[start..end], &sequences, out);
    }
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut coded = ByteReader::new(coded);
    let (mut section, mut recent) = (reader::Section::default(), Recent::default());
    for start in (0..bytes.len()).step_by(SECTION) {
        let end = bytes.len().min(start + SECTION);
        section.decode(&mut coded, &mut recent, &mut bytes[..end], start)?;
    }
    Ok(())
}
