//! A Huffman table for bytes: how it is built and stored.

use super::MAX_LENGTH;
use crate::bits::integer::{fold_sign, unfold_sign};
use crate::bits::{BitReader, BitWriter, MAX_FIELD_BITS, low_bits};
use crate::codec::alphabet::Alphabet;
use crate::error::{Decoded, require};
use crate::simd::cpu::accelerated;
use crate::theory::canonical::Outline;
use crate::theory::histogram::Histogram;
use crate::theory::huffman::limited_lengths;

/// What the first length is stored as a difference from.
const FIRST_LENGTH_GUESS: i32 = 8;
/// So many differences of lengths fit one field.
const LENGTHS_TOGETHER: usize = (MAX_FIELD_BITS / (MAX_LENGTH + 1)) as usize;

pub enum Table {
    /// The only symbol, which takes no bits.
    Lone(u8),
    Code(Box<ByteCode>),
}

pub struct ByteCode {
    pub lengths: [u8; 256],
    pub codewords: [u8; 256],
    /// The symbols in the order of their codewords.
    pub by_rank: [u8; 256],
    pub canonical: Outline,
    pub alphabet: Alphabet,
}

impl Table {
    /// The best table for a histogram that is not empty.
    pub fn optimal(histogram: &Histogram) -> Self {
        let lengths = limited_lengths(&histogram.0, MAX_LENGTH as u8).try_into().expect("256 lengths");
        let alphabet = Alphabet::of(&lengths);
        if alphabet.bytes().is_empty() {
            return Self::Lone(histogram.symbols().next().expect("one symbol"));
        }
        Self::Code(ByteCode::new(alphabet, lengths).expect("Huffman codes are complete"))
    }

    #[inline(always)]
    pub fn write(&self, writer: &mut BitWriter) {
        let code = match self {
            Self::Lone(lone) => {
                return Alphabet::write(&std::array::from_fn(|byte| (byte as u8 == *lone).into()), writer);
            }
            Self::Code(code) => code,
        };
        Alphabet::write(&code.lengths, writer);
        let mut previous = FIRST_LENGTH_GUESS;
        for symbols in code.alphabet.bytes().chunks(LENGTHS_TOGETHER) {
            let (mut word, mut total) = (0, 0);
            for length in symbols.iter().map(|&symbol| i32::from(code.lengths[usize::from(symbol)])) {
                let folded = fold_sign(length - std::mem::replace(&mut previous, length));
                word = word << (folded / 2 + 2) | low_bits(folded / 2) << 2 | u64::from(folded % 2);
                total += folded / 2 + 2;
            }
            writer.write(word, total);
        }
    }

    pub fn read(source: &mut BitReader) -> Decoded<Self> {
        accelerated(
            #[inline(always)]
            || {
                let mut reader = *source;
                let table = Self::read_with(&mut reader);
                *source = reader;
                table
            },
        )
    }

    #[inline(always)]
    fn read_with(reader: &mut BitReader) -> Decoded<Self> {
        let alphabet = Alphabet::read(reader)?;
        if let &[lone] = alphabet.bytes() {
            return Ok(Self::Lone(lone));
        }
        let (mut lengths, mut length) = ([0; 256], FIRST_LENGTH_GUESS);
        for symbols in alphabet.bytes().chunks(LENGTHS_TOGETHER) {
            let mut inverse = !reader.peek();
            for &symbol in symbols {
                let ones = inverse.leading_zeros();
                length += unfold_sign(2 * ones + (!inverse.wrapping_shl(ones + 1) >> 63) as u32);
                require((1..=MAX_LENGTH as i32).contains(&length), "a codeword length is out of range")?;
                lengths[usize::from(symbol)] = length as u8;
                inverse = inverse << 2 << ones;
                reader.skip(ones + 2);
            }
        }
        ByteCode::new(alphabet, lengths).map(Self::Code)
    }
}

impl ByteCode {
    /// The alphabet is the bytes whose lengths are from 1 to [`MAX_LENGTH`], and the others are zero.
    fn new(alphabet: Alphabet, lengths: [u8; 256]) -> Decoded<Box<Self>> {
        let (mut counts, mut codewords) = ([0; 16], [0; 256]);
        for symbol in alphabet.bytes().iter().map(|&symbol| usize::from(symbol)) {
            let count = &mut counts[usize::from(lengths[symbol] % 16)];
            codewords[symbol] = *count as u8;
            *count += 1;
        }
        let canonical = Outline::new(&counts[..=MAX_LENGTH as usize])?;
        let mut code = Box::new(Self { lengths, codewords, by_rank: [0; 256], canonical, alphabet });
        for &symbol in code.alphabet.bytes() {
            let length = usize::from(code.lengths[usize::from(symbol)] % 16);
            let place = &mut code.codewords[usize::from(symbol)];
            code.by_rank[usize::from(code.canonical.first_rank[length] as u8 + *place)] = symbol;
            *place += code.canonical.first_code[length] as u8;
        }
        Ok(code)
    }

    #[inline(always)]
    pub fn longest(&self) -> usize {
        self.lengths[usize::from(self.by_rank[0])].into()
    }

    /// For a codeword of this length, what to add to it for its rank.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    pub fn rank_offset(&self, length: usize) -> u8 {
        self.canonical.first_rank[length].wrapping_sub(self.canonical.first_code[length]) as u8
    }
}

/// Each symbol's codeword at the top and its length at the bottom: one load serves shift, merge and count.
pub struct EncodeTable([u64; 256]);

impl EncodeTable {
    pub const EMPTY: Self = Self([0; _]);

    #[inline(always)]
    pub fn fill(&mut self, code: &ByteCode) {
        for symbol in code.alphabet.bytes().iter().map(|&symbol| usize::from(symbol)) {
            let length = code.lengths[symbol];
            self.0[symbol] = u64::from(code.codewords[symbol]) << (64 - length) | u64::from(length);
        }
    }

    /// Up to five codewords at the top of an otherwise empty word, and their length in the low byte of another.
    #[inline(always)]
    pub fn joined<'a>(&self, symbols: impl DoubleEndedIterator<Item = &'a u8>) -> (u64, u64) {
        let (mut bits, mut count) = (0u64, 0u64);
        for &symbol in symbols.rev() {
            let entry = self.0[usize::from(symbol)];
            (bits, count) = (bits.wrapping_shr(entry as u32) | entry, count.wrapping_add(entry));
        }
        (bits & !0xFF, count)
    }
}

/// Entries are filled this many at a time. What runs over is filled again by the next symbol.
const PIECE: usize = 16;

/// For every value of the next [`MAX_LENGTH`] bits: the codeword's length, then its symbol.
pub struct DecodeTable([[u8; 2]; (1 << MAX_LENGTH) + PIECE]);

impl DecodeTable {
    pub const EMPTY: Self = Self([[0; 2]; _]);

    #[inline(always)]
    pub fn fill(&mut self, code: &ByteCode) {
        let mut start = 0;
        for length in (1..=MAX_LENGTH as usize).rev() {
            let span = 1 << (MAX_LENGTH as usize - length);
            for &symbol in &code.by_rank[code.canonical.ranks(length)] {
                let (piece, end) = ([u16::from_ne_bytes([length as u8, symbol]); PIECE], start + span);
                while start < end {
                    self.0[start..start + PIECE].copy_from_slice(&piece.map(u16::to_ne_bytes));
                    start += PIECE;
                }
                start = end;
            }
        }
    }

    /// The symbol whose codeword starts `word` in the high byte, and its length in the low.
    #[inline(always)]
    pub fn entry(&self, word: u64) -> u16 {
        u16::from_le_bytes(self.0[(word >> (u64::BITS - MAX_LENGTH)) as usize])
    }

    /// The symbol whose codeword starts `word`, and its length.
    #[inline(always)]
    pub fn lookup(&self, word: u64) -> (u8, u32) {
        let [length, symbol] = &self.0[(word >> (u64::BITS - MAX_LENGTH)) as usize];
        (*symbol, u32::from(*length))
    }
}
