//! A Huffman table for bytes: how it is built, stored, and used one symbol at a time.

use super::{MAX_LENGTH, SYMBOLS_PER_LANE};
use crate::bits::{BitReader, BitWriter, Msb};
use crate::codec::alphabet;
use crate::error::{Decoded, require};
use crate::theory::canonical::CanonicalCode;
use crate::theory::histogram::Histogram;
use crate::theory::huffman::limited_lengths;

/// What the first length is stored as a difference from.
const FIRST_LENGTH_GUESS: i32 = 8;

pub enum Table {
    /// The only symbol, which takes no bits.
    Lone(u8),
    Code(Box<ByteCode>),
}

pub struct ByteCode {
    pub lengths: [u8; 256],
    pub canonical: CanonicalCode,
}

/// For every value of the next [`MAX_LENGTH`] bits: the codeword's length, then its symbol.
pub struct DecodeTable([[u8; 2]; 1 << MAX_LENGTH]);

impl Table {
    /// The best table for a histogram that is not empty.
    pub fn optimal(histogram: &Histogram) -> Self {
        if histogram.distinct() == 1 {
            return Self::Lone(histogram.symbols().next().expect("one symbol"));
        }
        let lengths = limited_lengths(&histogram.0, MAX_LENGTH as u8).try_into().expect("256 lengths");
        Self::from_lengths(lengths).expect("Huffman codes are complete")
    }

    fn from_lengths(lengths: [u8; 256]) -> Decoded<Self> {
        Ok(Self::Code(Box::new(ByteCode { canonical: CanonicalCode::new(&lengths)?, lengths })))
    }

    pub fn write(&self, writer: &mut BitWriter) {
        match self {
            Self::Lone(lone) => alphabet::write(writer, |symbol| symbol == *lone),
            Self::Code(code) => {
                alphabet::write(writer, |symbol| code.lengths[usize::from(symbol)] > 0);
                let mut previous = FIRST_LENGTH_GUESS;
                for length in code.lengths.into_iter().filter(|&length| length > 0).map(i32::from) {
                    writer.write_difference(length - previous, 1);
                    previous = length;
                }
            }
        }
    }

    pub fn read(reader: &mut BitReader) -> Decoded<Self> {
        let symbols = alphabet::read(reader)?;
        if let [lone] = symbols[..] {
            return Ok(Self::Lone(lone));
        }
        let mut lengths = [0; 256];
        let mut length = FIRST_LENGTH_GUESS;
        for symbol in symbols {
            length += reader.read_difference(1)?;
            require((1..=MAX_LENGTH as i32).contains(&length), "a codeword length is out of range")?;
            lengths[usize::from(symbol)] = length as u8;
        }
        Self::from_lengths(lengths)
    }

    pub fn encode_serially(&self, symbols: &[u8], out: &mut Vec<u8>) {
        let Self::Code(code) = self else { return };
        let codewords = code.codewords();
        let mut writer = BitWriter::<Msb>::new(out);
        for group in symbols.chunks(SYMBOLS_PER_LANE) {
            let (mut word, mut total) = (0, 0);
            for symbol in group.iter().copied().map(usize::from) {
                word = word << code.lengths[symbol] | u64::from(codewords[symbol]);
                total += u32::from(code.lengths[symbol]);
            }
            writer.write(word, total);
        }
    }

    pub fn decode_serially(&self, coded: &[u8], symbols: &mut [u8]) -> Decoded {
        let mut reader = BitReader::<Msb>::new(coded);
        match self {
            Self::Lone(lone) => symbols.fill(*lone),
            Self::Code(code) => {
                let table = code.decode_table();
                for group in symbols.chunks_mut(SYMBOLS_PER_LANE) {
                    let mut word = reader.peek();
                    for symbol in group {
                        let length;
                        (*symbol, length) = table.lookup(word);
                        word <<= length;
                        reader.skip(length);
                    }
                }
            }
        }
        reader.check()
    }
}

impl ByteCode {
    /// The symbols in the order of their codewords.
    #[cfg(target_arch = "x86_64")]
    pub fn by_rank(&self) -> [u8; 256] {
        std::array::from_fn(|rank| self.canonical.symbols.get(rank).map_or(0, |&symbol| symbol as u8))
    }

    pub fn codewords(&self) -> [u8; 256] {
        let mut codewords = [0; 256];
        self.canonical.for_each(|symbol, codeword, _| codewords[symbol] = codeword as u8);
        codewords
    }

    #[inline(always)]
    pub fn decode_table(&self) -> DecodeTable {
        let mut entries = [[0; 2]; 1 << MAX_LENGTH];
        self.canonical.for_each(|symbol, codeword, length| {
            let span = 1 << (MAX_LENGTH - length);
            entries[codeword as usize * span..][..span].fill([length as u8, symbol as u8]);
        });
        DecodeTable(entries)
    }
}

impl DecodeTable {
    /// The symbol whose codeword starts `word`, and its length.
    #[inline(always)]
    pub fn lookup(&self, word: u64) -> (u8, u32) {
        let [length, symbol] = &self.0[(word >> (u64::BITS - MAX_LENGTH)) as usize];
        (*symbol, u32::from(*length))
    }
}
