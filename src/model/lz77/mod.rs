//! The lz77 model: literals, and matches that repeat earlier bytes of the block.
//!
//! The parts of the sequences go in separate streams, so the Huffman decoder runs at its full speed
//! and what is left is copying. The level picks the parser; the format is the same for all.

mod greedy;
mod lazy;
mod matching;
mod optimal;
mod reader;
mod sequence;
mod tree;
mod writer;

use std::ops::Range;

use self::greedy::{OneTable, TwoTables};
use self::lazy::Lazy;
use self::optimal::Optimal;
use self::sequence::{Recent, Sequence};
use self::writer::SectionWriter;
use super::{Level, Method, Plan, calls};
use crate::bits::cpu::accelerated;
use crate::error::Decoded;

/// Streams start afresh after this many original bytes, which keeps them in cache.
const SECTION: usize = 1 << 19;

trait Parser {
    /// Covers the start of `span` with sequences; the rest of it is literals. Spans come in order.
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>);
}

pub fn block_size(level: Level) -> usize {
    match level.get() {
        1 | 2 => 2 << 20,
        3 => 4 << 20,
        _ => 8 << 20,
    }
}

pub fn memory(length: usize, level: Level) -> usize {
    let tables = match level.get() {
        ..=3 => 1 << 20,
        4 | 5 => (4 * length).min(24 << 20),
        _ => (8 << 20) + 8 * length.min(tree::WINDOW),
    };
    tables + length + 6 * length.min(SECTION)
}

pub fn encode(bytes: &[u8], plan: &Plan, out: &mut Vec<u8>) {
    encode_at(bytes, plan.level, out);
}

pub fn encode_at(bytes: &[u8], level: Level, out: &mut Vec<u8>) {
    let (bytes, length) = (&*calls::filter(bytes, out), bytes.len());
    match level.get() {
        1 => encode_with(OneTable::<7>::new(length, 15), bytes, out),
        2 => encode_with(OneTable::<6>::new(length, 16), bytes, out),
        3 => encode_with(TwoTables::new(length), bytes, out),
        4 => encode_with(Lazy::new(length, lazy::QUICK), bytes, out),
        5 => encode_with(Lazy::new(length, lazy::THOROUGH), bytes, out),
        level => encode_with(Optimal::new(length, level - 6), bytes, out),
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

pub fn decode(_: Method, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    calls::restore(coded, bytes, |mut coded, bytes| {
        let (mut section, mut recent) = (reader::Section::default(), Recent::default());
        for start in (0..bytes.len()).step_by(SECTION) {
            let end = bytes.len().min(start + SECTION);
            section.decode(&mut coded, &mut recent, &mut bytes[..end], start)?;
        }
        Ok(())
    })
}
