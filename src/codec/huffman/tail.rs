//! Codewords in one plain bit stream: all of a short input, and the end of a long one.
//!
//! Each codeword waits for the length of the one before. But a decoder that starts in the middle of a codeword
//! soon falls into step with the true one. So several *scouts* decode side by side from guessed places, and a
//! scout's symbols are taken from where it meets the true decoder. One that never does costs only time.

use std::ops::Range;

use super::table::{ByteCode, DecodeTable, EncodeTable};
use super::{MIN_SYMBOLS_FOR_LANES, SYMBOLS_PER_LANE};
use crate::bits::BitReader;
use crate::error::Decoded;
use crate::simd::cpu::{accelerated, scalar, unrolled};
use crate::simd::memory::bytes_at;

const SCOUTS: usize = 5;
/// With fewer symbols, finding where the scouts meet takes longer than they save.
const MIN_SYMBOLS_FOR_SCOUTS: usize = 400;
/// The symbols of one look at the stream.
type Stride = [u8; SYMBOLS_PER_LANE];
/// Enough for the longest tail that the encoder writes.
const MAX_STRIDES: usize = MIN_SYMBOLS_FOR_LANES / SCOUTS / SYMBOLS_PER_LANE;

pub fn encode(symbols: &[u8], code: &ByteCode, out: &mut Vec<u8>) {
    accelerated(
        #[inline(always)]
        || {
            let (mut table, start) = (EncodeTable::EMPTY, out.len());
            table.fill(code);
            out.resize(start + symbols.len() * code.longest() / 8 + 16, 0);
            // The bits after the last whole byte, at the top of a word, and their count.
            let (room, mut written, mut pending, mut count) = (&mut out[start..], 0, 0u64, 0u64);
            let mut write = |(bits, more): (u64, u64)| {
                (pending, count) = (pending | bits >> count, count.wrapping_add(more));
                room[written..written + 8].copy_from_slice(&pending.to_be_bytes());
                written += (count & 56) as usize / 8;
                (pending, count) = (pending << (count & 56), count & 7);
            };
            let (strides, rest) = symbols.as_chunks::<SYMBOLS_PER_LANE>();
            for stride in strides {
                write(table.joined(stride.iter()));
            }
            write(table.joined(rest.iter()));
            out.truncate(start + written + usize::from(count > 0));
        },
    );
}

pub fn decode(coded: &[u8], code: &ByteCode, symbols: &mut [u8]) -> Decoded {
    accelerated(
        #[inline(always)]
        || {
            let mut table = DecodeTable::EMPTY;
            table.fill(code);
            let mut decoder = Decoder { table: &table, reader: BitReader::new(coded), symbols, filled: 0 };
            if decoder.symbols.len() >= MIN_SYMBOLS_FOR_SCOUTS {
                let mut found = [[Stride::default(); MAX_STRIDES]; SCOUTS];
                let Ways { starts, ends, strides } =
                    send_scouts(coded, code, &table, decoder.symbols.len(), &mut found);
                for scout in 0..SCOUTS {
                    decoder.follow(
                        found[scout][..strides].as_flattened(),
                        starts[scout]..ends[scout],
                        &code.lengths,
                    );
                }
            }
            decoder.stride_up_to(usize::MAX);
            while decoder.step() {}
            decoder.reader.check()
        },
    )
}

/// Where the scouts went, in bits, and how many strides each took.
struct Ways {
    starts: [usize; SCOUTS],
    ends: [usize; SCOUTS],
    strides: usize,
}

/// They stop together, when they have as many symbols as `count` or one of them reaches the end.
#[inline(always)]
fn send_scouts(
    coded: &[u8],
    code: &ByteCode,
    table: &DecodeTable,
    count: usize,
    found: &mut [[Stride; MAX_STRIDES]; SCOUTS],
) -> Ways {
    // If all codewords have one length, only its multiples are ever in step.
    let apart = (8 * coded.len() / code.longest()).min(count) / SCOUTS * code.longest();
    let (starts, most) = (std::array::from_fn(|scout| scout * apart), count / SCOUTS / SYMBOLS_PER_LANE);
    let (mut ends, mut strides): ([usize; SCOUTS], _) = (starts, 0);
    'all: while strides < most.min(MAX_STRIDES) {
        let mut words = [0; SCOUTS];
        unrolled!(SCOUTS, [0, 1, 2, 3, 4], |scout| {
            let Some(word) = bytes_at(coded, ends[scout] / 8) else { break 'all };
            // The last bit is never reached, so a one in its place counts the shifts.
            words[scout] = scalar(u64::from_be_bytes(word) | 1) << (ends[scout] % 8);
        });
        unrolled!(SYMBOLS_PER_LANE, [0, 1, 2, 3, 4], |place| {
            for scout in 0..SCOUTS {
                let (symbol, length) = table.lookup(words[scout]);
                found[scout][strides][place] = scalar(symbol.into()) as u8;
                words[scout] = words[scout].wrapping_shl(length);
            }
        });
        for scout in 0..SCOUTS {
            ends[scout] = ends[scout] / 8 * 8 + scalar(words[scout].trailing_zeros().into()) as usize;
        }
        strides += 1;
    }
    Ways { starts, ends, strides }
}

/// The true decoder.
struct Decoder<'a> {
    table: &'a DecodeTable,
    reader: BitReader<'a>,
    symbols: &'a mut [u8],
    filled: usize,
}

impl Decoder<'_> {
    /// Returns whether there was a symbol left to decode.
    #[inline(always)]
    fn step(&mut self) -> bool {
        let Some(symbol) = self.symbols.get_mut(self.filled) else { return false };
        let length;
        (*symbol, length) = self.table.lookup(self.reader.peek());
        self.reader.skip(length);
        self.filled += 1;
        true
    }

    /// Decodes whole strides while the position is before `limit`.
    #[inline(always)]
    fn stride_up_to(&mut self, limit: usize) {
        while self.reader.position() < limit
            && let Some(stride) = self.symbols[self.filled..].first_chunk_mut::<SYMBOLS_PER_LANE>()
        {
            let mut word = self.reader.peek();
            for symbol in stride {
                let length;
                (*symbol, length) = self.table.lookup(word);
                word <<= length;
                self.reader.skip(length);
            }
            self.filled += SYMBOLS_PER_LANE;
        }
    }

    /// Takes the symbols of a scout, if the two meet and the symbols fit.
    #[inline(always)]
    fn follow(&mut self, mut found: &[u8], way: Range<usize>, lengths: &[u8; 256]) {
        let mut position = way.start;
        loop {
            // Two that have met stay together, so it is enough to look after each stride.
            while position < self.reader.position() {
                let Some(&symbol) = found.split_off_first() else { return };
                position += usize::from(lengths[usize::from(symbol)]);
            }
            if position == self.reader.position() {
                break;
            }
            let before = self.filled;
            self.stride_up_to(position);
            if self.filled == before {
                return;
            }
        }
        if let Some(room) = self.symbols[self.filled..].get_mut(..found.len()) {
            room.copy_from_slice(found);
            self.filled += found.len();
            self.reader.skip((way.end - position) as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::table::Table;
    use super::*;
    use crate::testing::{Noise, seeded};
    use crate::theory::histogram::Histogram;

    proptest! {
        #![proptest_config(seeded(300))]

        /// The stream is cut, or has more after it, so that the scouts go astray.
        #[test]
        fn scouts_change_nothing(seed: u64, length in 2..3000usize, count in 0..3000usize) {
            let original = Noise::new(seed).awkward_inputs(length).swap_remove(seed as usize % 10);
            let Table::Code(code) = Table::optimal(&Histogram::of(&original)) else { return Ok(()) };
            let (mut coded, mut symbols) = (Vec::new(), vec![0; length]);
            encode(&original, &code, &mut coded);
            prop_assert_eq!(decode(&coded, &code, &mut symbols), Ok(()));
            prop_assert_eq!(&symbols, &original);
            symbols.resize(count, 0);
            symbols.fill(0);
            let outcome = decode(&coded, &code, &mut symbols);
            // Up to seven more symbols may come from the bits that fill the last byte.
            prop_assert!(outcome.is_ok() == (count <= length) || (length + 1..length + 8).contains(&count));
            prop_assert_eq!(&symbols[..count.min(length)], &original[..count.min(length)]);
        }
    }
}
