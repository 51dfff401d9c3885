//! `wring explain`: a code at work on a short example, step by step.

mod adaptive;
mod alphabet;
mod arithmetic;
mod codebook;
mod codewords;
mod entropy;
mod given_code;
mod huffman;
mod integers;
mod interval;
mod list;
mod lzw;
mod models;
mod number;
mod phrases;
mod source;
mod symbol_code;
mod transcript;
mod tunstall;

pub use adaptive::adaptive_huffman;
pub use alphabet::Unit;
pub use arithmetic::arithmetic;
pub use codewords::{codewords, from_lengths};
pub use entropy::{entropy, markov};
pub use huffman::Radix;
pub use integers::{IntegerCode, RiceBits, golomb_for, integers};
pub use lzw::{CodeCount, CodeWidth, Numbering, lzw};
pub use models::*;
pub use phrases::{Reach, lz77, lz78};
pub use symbol_code::{GroupSize, SymbolCode, symbol_code};
pub use tunstall::{WordBits, tunstall};

pub use crate::bits::Unary;

use std::collections::BTreeMap;

use bitvec::slice::BitSlice;

use super::document::Document;
use super::escape::{Escaped, visible};
use crate::bits::{BitReader, BitWriter};
use crate::error::{Error, Result};

/// The most symbols in a message.
pub const MAX_MESSAGE: usize = 10_000;
/// The same where each step shows a whole tree or fraction.
pub const MAX_TRACED_MESSAGE: usize = 1000;
/// The most symbols in an alphabet, after grouping.
pub const MAX_ALPHABET: usize = 20_000;

/// What the user has typed. Each code reads the fields that apply to it.
#[derive(Debug, Clone, Default)]
pub struct Example {
    pub text: Option<String>,
    pub probs: Option<String>,
    pub actual: Option<String>,
    /// Bits or codes to run backwards.
    pub coded: Option<String>,
    pub alphabet: Option<String>,
    pub unit: Unit,
}

macro_rules! refuse {
    ($($words:tt)*) => { return Err($crate::error::Error::invalid_options(format!($($words)*))) };
}
use refuse;

impl Example {
    /// The message, if there is one.
    fn message(&self, limit: usize) -> Result<Option<&str>> {
        match self.text.as_deref() {
            Some(text) => match self.unit.split(text).len() {
                0 => refuse!("--text is empty"),
                length => within_limit(length, limit).map(|()| Some(text)),
            },
            None => Ok(None),
        }
    }

    /// An empty document, but for what must be said of how the message was read.
    fn document(&self) -> Document {
        let mut document = Document::default();
        if self.unit == Unit::Words && self.text.as_ref().is_some_and(|text| text.contains([',', ';'])) {
            document.note("commas and semicolons only part the words.");
        }
        document
    }

    /// For the codes that need no probabilities: one direction or the other.
    fn direction(&self, limit: usize) -> Result<Direction<'_>> {
        match (self.message(limit)?, &self.coded) {
            (Some(text), None) => Ok(Direction::Encode(text)),
            (None, Some(coded)) => Ok(Direction::Decode(coded)),
            _ => refuse!("give either --text MESSAGE or --decode CODED"),
        }
    }
}

enum Direction<'a> {
    Encode(&'a str),
    Decode(&'a str),
}

fn within_limit(symbols: usize, limit: usize) -> Result<()> {
    if symbols > limit {
        refuse!("the message is too long: the limit is {limit} symbols");
    }
    Ok(())
}

/// For a message about something that the user typed.
fn quoted(text: &str) -> String {
    format!("'{}'", visible(text.as_bytes()))
}

/// The items of a list of numbers or codewords.
fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c.is_whitespace() || ",;[](){}".contains(c)).filter(|item| !item.is_empty())
}

/// The items of a list of numbers, in which `1,000` must not pass for 1 and 0.
fn number_items(list: &str) -> Result<Vec<&str>> {
    let numbers: Vec<&str> = items(list).collect();
    if let Some(joined) = number::with_thousands_joined(&numbers) {
        let [apart, joined] =
            [numbers.join(" "), joined.join(" ")].map(|list| Escaped::new(&list).to_string());
        refuse!(
            "the numbers can be read two ways: as '{apart}', or as '{joined}'; type the one that you mean, with no leading zeros"
        );
    }
    within_limit(numbers.len(), MAX_MESSAGE).map(|()| numbers)
}

fn whole_numbers(list: &str) -> Result<Vec<u64>> {
    let parse = |item: &str| {
        item.parse().map_err(|_| {
            Error::invalid_options(format!("{} is not a whole number from 0 to 2^64 - 1", quoted(item)))
        })
    };
    number_items(list)?.into_iter().map(parse).collect()
}

/// Digits to decode, without the spaces and commas that people put between them.
fn digits(coded: &str, radix: u32) -> Result<String> {
    let digits: String = items(coded).collect::<String>().to_ascii_lowercase();
    match digits.chars().find(|digit| !digit.is_digit(radix)) {
        Some(other) => {
            refuse!("--decode takes digits below {radix}, and {} is not one", quoted(&other.to_string()))
        }
        None if digits.is_empty() => refuse!("--decode is empty"),
        None => Ok(digits),
    }
}

fn bit_string(bits: &BitSlice) -> String {
    bits.iter().map(|bit| if *bit { '1' } else { '0' }).collect()
}

/// What the real bit writer makes of `write`.
fn written(write: impl FnOnce(&mut BitWriter)) -> String {
    let mut bytes = Vec::new();
    let mut writer = BitWriter::new(&mut bytes);
    write(&mut writer);
    let length = writer.position();
    drop(writer);
    let mut reader: BitReader = BitReader::new(&bytes);
    (0..length).map(|_| if reader.read(1) == 1 { '1' } else { '0' }).collect()
}

/// A string of bits as the real bit reader takes it.
fn packed(bits: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer: BitWriter = BitWriter::new(&mut bytes);
    bits.bytes().for_each(|bit| writer.write(u64::from(bit == b'1'), 1));
    drop(writer);
    bytes
}

/// The entropy of a message's own counts.
fn own_entropy<T: Ord>(message: &[T]) -> f64 {
    let mut counts = BTreeMap::new();
    message.iter().for_each(|symbol| *counts.entry(symbol).or_insert(0.0) += 1.0);
    crate::theory::entropy(&Vec::from_iter(counts.into_values()))
}

/// Closes an explanation with the whole coded message.
fn add_bits(document: &mut Document, bits: String) {
    let length = bits.len();
    document.fact("bits", "Coded", bits);
    document.measure("total_length", "Total length", length, "bits");
}
