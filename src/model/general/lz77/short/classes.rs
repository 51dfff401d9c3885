//! A number as its size class and some plain bits, and a Huffman code for the classes.

use super::MAX_LENGTH;
use crate::bits::{BitReader, BitWriter, top_bits};
use crate::error::{Decoded, require};
use crate::theory::canonical::CanonicalCode;
use crate::theory::huffman::limited_lengths;

const MAX_CLASSES: usize = 64;
const MAX_CODEWORD: u32 = 11;
/// What the first length of a table is stored as a difference from.
const FIRST_LENGTH_GUESS: i32 = 3;

#[derive(Clone, Copy)]
pub struct Class {
    symbol: u8,
    plain_bits: u8,
    plain: u16,
}

impl Class {
    /// The class holds the length of the number and its highest `precision` bits.
    #[inline(always)]
    pub fn of(number: u32, precision: u32) -> Self {
        let plain_bits = (number >> (precision - 1) | 1).ilog2();
        let symbol = (plain_bits << (precision - 1)) + (number >> plain_bits);
        Self {
            symbol: symbol as u8,
            plain_bits: plain_bits as u8,
            plain: (number & !(!0 << plain_bits)) as u16,
        }
    }

    pub fn exact(symbol: u32) -> Self {
        Self { symbol: symbol as u8, plain_bits: 0, plain: 0 }
    }

    /// In an alphabet that starts with some other symbols.
    pub fn after(self, others: u32) -> Self {
        Self { symbol: self.symbol + others as u8, ..self }
    }

    #[inline(always)]
    pub fn read_number(symbol: u32, precision: u32, reader: &mut BitReader) -> Decoded<u32> {
        let plain_bits = (symbol >> (precision - 1)).saturating_sub(1);
        require(plain_bits < MAX_LENGTH.ilog2(), "a size class is out of range")?;
        Ok((symbol - (plain_bits << (precision - 1))) << plain_bits | reader.read(plain_bits) as u32)
    }
}

#[derive(Clone, Copy)]
pub struct Counts([u32; MAX_CLASSES]);

impl Default for Counts {
    fn default() -> Self {
        Self([0; MAX_CLASSES])
    }
}

impl Counts {
    #[inline(always)]
    pub fn add(&mut self, class: Class) {
        self.0[usize::from(class.symbol) % MAX_CLASSES] += 1;
    }
}

/// For writing.
pub struct ClassCode {
    /// Up to the last class that comes. All are zero if that is the only one.
    lengths: Vec<u8>,
    codewords: [(u8, u8); MAX_CLASSES],
}

impl ClassCode {
    pub fn optimal(counts: &Counts) -> Self {
        let last = counts.0.iter().rposition(|&count| count > 0).expect("there are sequences");
        let (lengths, mut codewords) =
            (limited_lengths(&counts.0[..=last], MAX_CODEWORD as u8), [(0, 0); MAX_CLASSES]);
        if lengths[last] > 0 {
            let code = CanonicalCode::new(&lengths).expect("Huffman codes are complete");
            code.for_each(|symbol, codeword, length| codewords[symbol] = (codeword as u8, length as u8));
        }
        Self { lengths, codewords }
    }

    pub fn write(&self, writer: &mut BitWriter) {
        writer.write(self.lengths.len() as u64 - 1, MAX_CLASSES.ilog2());
        let mut previous = FIRST_LENGTH_GUESS;
        for length in self.lengths.iter().copied().map(i32::from) {
            writer.write((length > 0).into(), 1);
            if length > 0 {
                writer.write_difference(length - previous, 0);
                previous = length;
            }
        }
    }

    /// The codeword with the plain bits after it, and the length of both.
    #[inline(always)]
    pub fn field(&self, class: Class) -> (u64, u32) {
        let (codeword, length) = self.codewords[usize::from(class.symbol) % MAX_CLASSES];
        (u64::from(codeword) << class.plain_bits | u64::from(class.plain), (length + class.plain_bits).into())
    }
}

/// For reading: a symbol and its length for every value of the next `longest` bits.
pub struct ClassTable {
    entries: Vec<(u8, u8)>,
    longest: u32,
}

impl ClassTable {
    pub fn read(reader: &mut BitReader) -> Decoded<Self> {
        let (last, mut length) = (reader.read(MAX_CLASSES.ilog2()) as usize, FIRST_LENGTH_GUESS);
        let mut lengths = [0; MAX_CLASSES];
        for slot in &mut lengths[..=last] {
            if reader.read(1) == 1 {
                length += reader.read_difference(0)?;
                require((1..=MAX_CODEWORD as i32).contains(&length), "a codeword length is out of range")?;
                *slot = length as u8;
            }
        }
        let longest = lengths.into_iter().max().map_or(0, u32::from);
        let mut entries = vec![(last as u8, 0); 1 << longest];
        if longest > 0 {
            CanonicalCode::new(&lengths[..=last])?.for_each(|symbol, codeword, length| {
                let span = 1 << (longest - length);
                entries[codeword as usize * span..][..span].fill((symbol as u8, length as u8));
            });
        }
        Ok(Self { entries, longest })
    }

    #[inline(always)]
    pub fn symbol(&self, reader: &mut BitReader) -> u32 {
        let (symbol, length) = self.entries[top_bits(reader.peek(), self.longest) as usize];
        reader.skip(length.into());
        symbol.into()
    }
}
