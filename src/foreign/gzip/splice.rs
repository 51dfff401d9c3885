//! Turns a whole deflate stream (RFC 1951) into a piece of a longer one.
//!
//! libdeflate takes no dictionary and always ends its stream. So the stream's start is cut off, up to the
//! first symbol boundary in the wanted part, and its last block is unmarked. Blocks have no lengths, so they
//! are walked symbol by symbol, which takes about a tenth of the time that compressing does. The stream is
//! libdeflate's own, and is trusted.

use std::ops::Range;

use crate::bits::{BitReader, BitWriter, Lsb, MAX_FIELD_BITS, low_bits};
use crate::theory::canonical::CanonicalCode;

const STORED: u64 = 0;
const FIXED: u64 = 1;
const END_OF_BLOCK: usize = 256;
const FIRST_LENGTH: usize = 257;
/// The one length symbol that breaks the pattern.
const LONGEST: (usize, usize) = (285, 258);
const SHORTEST_MATCH: usize = 3;
const LENGTH_CODE_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const TABLE_BITS: u32 = 11;

type Reader<'a> = BitReader<'a, Lsb>;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Ending {
    /// At a byte boundary, with more blocks to come.
    #[default]
    Open,
    Final,
}

/// `stream` holds `input`. Appends blocks that hold `input[start..]`, which is not empty, and that may
/// refer to what is before it.
pub fn splice(stream: &[u8], input: &[u8], start: usize, ending: Ending, out: &mut Vec<u8>) {
    if start == 0 && ending == Ending::Final {
        return out.extend_from_slice(stream);
    }
    let mut reader = Reader::new(stream);
    let mut piece = Piece(BitWriter::new(out));
    // Bytes that the symbols so far stand for. They are counted only up to `start`.
    let mut passed = 0;
    loop {
        let is_last = reader.read(1) == 1;
        let ends_file = is_last && ending == Ending::Final;
        let header_start = reader.position();
        match reader.read(2) {
            STORED => {
                reader.align();
                let length = reader.read(32) as u16 as usize;
                let bytes = &stream[reader.position() / 8..][..length];
                reader.skip(8 * length as u32);
                let wanted = &bytes[start.saturating_sub(passed).min(length)..];
                if !wanted.is_empty() || ends_file {
                    piece.stored(wanted, ends_file);
                }
                passed += length;
            }
            kind => {
                let codes = if kind == FIXED { Codes::fixed() } else { Codes::read(&mut reader) };
                let (header, was_before) = (header_start..reader.position(), passed < start);
                while passed < start
                    && let Some(length) = codes.next(&mut reader)
                {
                    passed += length;
                }
                if passed < start {
                    continue;
                }
                if was_before && passed > start {
                    piece.stored(&input[start..passed], false);
                }
                let body_start = reader.position();
                codes.skip_block(&mut reader);
                piece.0.write(ends_file.into(), 1);
                piece.copy(stream, header);
                piece.copy(stream, body_start..reader.position());
            }
        }
        if is_last {
            break;
        }
    }
    if ending == Ending::Open && !piece.0.position().is_multiple_of(8) {
        piece.stored(&[], false);
    }
}

struct Piece<'a>(BitWriter<'a, Lsb>);

impl Piece<'_> {
    fn stored(&mut self, bytes: &[u8], ends_file: bool) {
        self.0.write(STORED << 1 | u64::from(ends_file), 3);
        self.0.align();
        let length = bytes.len() as u16;
        self.0.write(u64::from(!length) << 16 | u64::from(length), 32);
        self.copy(bytes, 0..8 * bytes.len());
    }

    fn copy(&mut self, bytes: &[u8], bits: Range<usize>) {
        let mut reader = Reader::new(bytes);
        reader.skip(bits.start as u32);
        while reader.position() < bits.end {
            let count = MAX_FIELD_BITS.min((bits.end - reader.position()) as u32);
            self.0.write(reader.read(count), count);
        }
    }
}

/// A symbol, the bits of its codeword, and those with the extra bits that follow it.
#[derive(Clone, Copy, Default)]
struct Entry {
    symbol: u16,
    bits: u8,
    all_bits: u8,
}

/// Deflate's codewords are those of our canonical code for the reversed alphabet, with every bit flipped.
struct Code {
    mirrored: CanonicalCode,
    last_symbol: usize,
    extra_bits: fn(usize) -> u32,
    /// Empty for codewords of more than [`TABLE_BITS`].
    table: [Entry; 1 << TABLE_BITS],
}

impl Code {
    fn new(lengths: &[u8], extra_bits: fn(usize) -> u32) -> Self {
        let reversed: Vec<u8> = lengths.iter().rev().copied().collect();
        let mirrored = CanonicalCode::new(&reversed).expect("libdeflate makes complete codes");
        let (last_symbol, mut table) = (lengths.len() - 1, [Entry::default(); 1 << TABLE_BITS]);
        mirrored.for_each(|symbol, codeword, bits| {
            if bits <= TABLE_BITS {
                let first = ((!codeword).reverse_bits() >> (32 - bits)) as usize;
                let entry = Entry::new(last_symbol - symbol, bits, extra_bits);
                table[first..].iter_mut().step_by(1 << bits).for_each(|slot| *slot = entry);
            }
        });
        Self { mirrored, last_symbol, extra_bits, table }
    }

    #[inline(always)]
    fn entry(&self, word: u64) -> Entry {
        let entry = self.table[(word & low_bits(TABLE_BITS)) as usize];
        if entry.bits > 0 { entry } else { self.long_entry(word) }
    }

    #[cold]
    fn long_entry(&self, word: u64) -> Entry {
        let (symbol, bits) = self.mirrored.lookup(!word.reverse_bits(), TABLE_BITS + 1);
        Entry::new(self.last_symbol - symbol, bits, self.extra_bits)
    }

    /// A symbol, and the value of its extra bits.
    fn read(&self, reader: &mut Reader) -> (usize, usize) {
        let entry = self.entry(reader.peek());
        (entry.symbol.into(), (reader.read(entry.all_bits.into()) >> entry.bits) as usize)
    }
}

impl Entry {
    fn new(symbol: usize, bits: u32, extra_bits: fn(usize) -> u32) -> Self {
        Self { symbol: symbol as u16, bits: bits as u8, all_bits: (bits + extra_bits(symbol)) as u8 }
    }
}

fn length_extra_bits(symbol: usize) -> u32 {
    if symbol >= LONGEST.0 { 0 } else { (symbol.saturating_sub(FIRST_LENGTH) / 4).saturating_sub(1) as u32 }
}

/// The two codes of a block.
struct Codes {
    literals_and_lengths: Code,
    distances: Code,
}

impl Codes {
    fn new(literals_and_lengths: &[u8], distances: &[u8]) -> Self {
        Self {
            literals_and_lengths: Code::new(literals_and_lengths, length_extra_bits),
            distances: Code::new(distances, |symbol| (symbol / 2).saturating_sub(1) as u32),
        }
    }

    fn fixed() -> Self {
        Self::new(&[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), &[5; 32])
    }

    fn read(reader: &mut Reader) -> Self {
        let [literals, distances, listed] =
            [(FIRST_LENGTH, 5), (1, 5), (4, 4)].map(|(least, bits)| least + reader.read(bits) as usize);
        let mut lengths = vec![0; LENGTH_CODE_ORDER.len()];
        LENGTH_CODE_ORDER[..listed].iter().for_each(|&symbol| lengths[symbol] = reader.read(3) as u8);
        let code = Code::new(&lengths, |symbol| [0, 2, 3, 7][symbol.saturating_sub(15)]);
        lengths.clear();
        while lengths.len() < literals + distances {
            let (length, times) = match code.read(reader) {
                (16, extra) => (lengths[lengths.len() - 1], 3 + extra),
                (17, extra) => (0, 3 + extra),
                (18, extra) => (0, 11 + extra),
                (length, _) => (length as u8, 1),
            };
            lengths.resize(lengths.len() + times, length);
        }
        Self::new(&lengths[..literals], &lengths[literals..])
    }

    /// Passes a literal or a match, and returns how many bytes it stands for. Gives none at the block's end.
    fn next(&self, reader: &mut Reader) -> Option<usize> {
        let length = match self.literals_and_lengths.read(reader) {
            (..END_OF_BLOCK, _) => return Some(1),
            (END_OF_BLOCK, _) => return None,
            (symbol, _) if symbol == LONGEST.0 => LONGEST.1,
            (symbol, extra) => {
                let shorter: usize =
                    (FIRST_LENGTH..symbol).map(|symbol| 1 << length_extra_bits(symbol)).sum();
                SHORTEST_MATCH + shorter + extra
            }
        };
        self.distances.read(reader);
        Some(length)
    }

    /// The hot loop. It looks up a distance after a literal too, so that nothing depends on a branch.
    fn skip_block(&self, reader: &mut Reader) {
        let mut local = *reader;
        loop {
            let word = local.peek();
            let first = self.literals_and_lengths.entry(word);
            let distance = self.distances.entry(word >> first.all_bits);
            let is_match = usize::from(first.symbol) > END_OF_BLOCK;
            local.skip(
                (first.all_bits + std::hint::select_unpredictable(is_match, distance.all_bits, 0)).into(),
            );
            if usize::from(first.symbol) == END_OF_BLOCK {
                *reader = local;
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use libdeflater::{CompressionLvl, Compressor};

    use super::*;
    use crate::testing::Noise;

    #[test]
    fn pieces_cut_anywhere_join_into_one_stream() {
        let mut noise = Noise::new(7);
        let mut inputs = noise.awkward_inputs(90_000);
        inputs.push([noise.prose(20_000), noise.bytes(70_000), vec![0; 9000], noise.prose(30_000)].concat());
        for (input, effort) in inputs
            .iter()
            .filter(|input| !input.is_empty())
            .flat_map(|input| [0, 2, 7, 10].map(|effort| (input, effort)))
        {
            let mut compressor = Compressor::new(CompressionLvl::new(effort).unwrap());
            let (mut joined, mut start) = (Vec::new(), 0);
            while start < input.len() {
                let longest = 1 << noise.below(17);
                let end = input.len().min(start + 1 + noise.below(longest) as usize);
                let window = start.min(1 << noise.below(16));
                let part = &input[start - window..end];
                let mut stream = vec![0; compressor.deflate_compress_bound(part.len())];
                let length = compressor.deflate_compress(part, &mut stream).unwrap();
                let ending = if end == input.len() { Ending::Final } else { Ending::Open };
                splice(&stream[..length], part, window, ending, &mut joined);
                start = end;
            }
            let (mut decoder, mut decoded) = (flate2::bufread::DeflateDecoder::new(&joined[..]), Vec::new());
            decoder.read_to_end(&mut decoded).unwrap();
            assert!(decoded == *input && decoder.into_inner().is_empty(), "effort {effort}");
        }
    }
}
