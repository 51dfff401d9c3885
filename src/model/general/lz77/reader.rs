//! Decodes the streams of a section, then carries out its sequences a batch at a time.

use super::batch::{self, Batch, Fields};
use super::copier::{self, Copier};
use super::sequence::*;
use crate::bits::bytes::ByteReader;
use crate::codec::huffman;
use crate::error::{Corrupt, Decoded, require};

/// Whole vectors can be read from any symbol of a stream.
const MARGIN: usize = copier::PIECE;
const _: () = assert!(MARGIN >= batch::GROUP);

/// Symbols, followed by a margin of zeros.
#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    count: usize,
}

impl Stream {
    fn read(&mut self, coded: &mut ByteReader, most: usize) -> Decoded {
        let header = coded.count(2 * most + 1)?;
        self.count = header / 2;
        self.bytes.resize(self.bytes.len().max(self.count + MARGIN), 0);
        self.bytes[self.count..][..MARGIN].fill(0);
        let symbols = &mut self.bytes[..self.count];
        if header % 2 == 1 {
            return huffman::decode_stream(coded.section()?, symbols);
        }
        symbols.copy_from_slice(coded.take(symbols.len())?);
        Ok(())
    }

    fn with_margin(&self) -> &[u8] {
        &self.bytes[..self.count + MARGIN]
    }
}

#[derive(Default)]
pub struct SectionReader {
    literals: Stream,
    tokens: Stream,
    distances: Stream,
    literal_excess: Stream,
    length_excess: Stream,
    batch: Batch,
}

impl SectionReader {
    /// Fills `out` from `start` to its end.
    pub fn decode(&mut self, coded: &mut ByteReader, out: &mut [u8], start: usize) -> Decoded {
        self.literals.read(coded, out.len() - start)?;
        for stream in
            [&mut self.tokens, &mut self.distances, &mut self.literal_excess, &mut self.length_excess]
        {
            stream.read(coded, (out.len() - start) / MIN_LENGTH as usize)?;
        }
        let count = self.tokens.count;
        require(count == self.distances.count, "tokens and distances differ in number")?;
        let mut fields = Fields {
            literal_excess: self.literal_excess.with_margin(),
            length_excess: self.length_excess.with_margin(),
            rests: ByteReader::new(coded.section()?),
            extra_bits: coded.section()?,
            extra_bits_used: 0,
        };
        let mut copier = Copier::new(self.literals.with_margin(), out, start);
        for first in (0..count).step_by(batch::CAPACITY) {
            let taken = batch::CAPACITY.min(count - first);
            // The zeros of the margin fill the last group, and take nothing from any stream.
            let [tokens, distances] = [&self.tokens, &self.distances]
                .map(|stream| stream.bytes[first..][..taken.next_multiple_of(batch::GROUP)].as_chunks().0);
            self.batch.unpack(tokens, distances, &mut fields)?;
            copier.carry_out(&mut self.batch, taken)?;
        }
        if fields.extra_bits_used > 8 * fields.extra_bits.len() || fields.length_excess.len() < MARGIN {
            return Err(Corrupt::ENDS_EARLY);
        }
        copier.finish()?;
        require(fields.literal_excess.len() == MARGIN, "a stream has the wrong length")
    }
}
