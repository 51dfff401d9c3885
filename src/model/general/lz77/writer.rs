//! Sorts the sequences of a section into streams, and codes those.

use std::hint::select_unpredictable;

use super::sequence::*;
use crate::bits::bytes::{write_section, write_varint};
use crate::bits::{BitWriter, Lsb};
use crate::codec::huffman;
use crate::simd::cpu::accelerated;

/// Literals are copied in pieces of this size, so that a short run is one move.
const PIECE: usize = 16;

#[derive(Default)]
pub struct SectionWriter {
    recent: Recent,
    literals: Vec<u8>,
    tokens: Vec<u8>,
    distances: Vec<u8>,
    literal_excess: Vec<u8>,
    length_excess: Vec<u8>,
    rests: Vec<u8>,
    extra_bits: Vec<u8>,
}

impl SectionWriter {
    pub fn write(&mut self, bytes: &[u8], sequences: &[Sequence], out: &mut Vec<u8>) {
        let literals = accelerated(
            #[inline(always)]
            || self.sort(bytes, sequences),
        );
        for stream in [
            &self.literals[..literals],
            &self.tokens,
            &self.distances,
            &self.literal_excess,
            &self.length_excess,
        ] {
            write_stream(stream, out);
        }
        write_section(out, |out| out.extend(&self.rests));
        write_section(out, |out| out.extend(&self.extra_bits));
    }

    /// Returns the number of literals.
    #[inline(always)]
    fn sort(&mut self, mut bytes: &[u8], sequences: &[Sequence]) -> usize {
        self.literals.resize(self.literals.len().max(bytes.len() + PIECE), 0);
        for stream in [&mut self.tokens, &mut self.distances, &mut self.literal_excess] {
            stream.resize(sequences.len(), 0);
        }
        self.length_excess.clear();
        self.rests.clear();
        self.extra_bits.clear();
        let mut extra = BitWriter::<Lsb>::new(&mut self.extra_bits);
        let (literals, literal_excess) = (&mut self.literals[..], &mut self.literal_excess[..]);
        let (mut recent, mut filled, mut excesses) = (self.recent, 0, 0);
        for ((sequence, token_slot), distance_slot) in
            sequences.iter().zip(&mut self.tokens).zip(&mut self.distances)
        {
            let run = sequence.literals as usize;
            literal_excess[excesses] = sequence.literals.wrapping_sub(MORE_LITERALS) as u8;
            match bytes.first_chunk::<PIECE>() {
                Some(piece) if run <= PIECE => literals[filled..filled + PIECE].copy_from_slice(piece),
                _ => {
                    literals[filled..filled + run].copy_from_slice(&bytes[..run]);
                    literal_excess[excesses] =
                        write_excess(sequence.literals.saturating_sub(MORE_LITERALS), &mut self.rests);
                }
            }
            filled += run;
            excesses += usize::from(sequence.literals >= MORE_LITERALS);
            bytes = &bytes[run + sequence.length as usize..];
            *token_slot = token(sequence.literals, sequence.length);

            let (new_symbol, bits, count) = distance_code(sequence.distance);
            let symbol = recent.symbol_for(sequence.distance, new_symbol);
            recent.take(symbol, sequence.distance);
            *distance_slot = symbol as u8;
            let kept = select_unpredictable(symbol < RECENT, 0, u32::MAX);
            extra.write((bits & kept).into(), count & kept);
            if let Some(excess) = sequence.length.checked_sub(MIN_LENGTH + MORE_LENGTH) {
                self.length_excess.push(write_excess(excess, &mut self.rests));
            }
        }
        literals[filled..filled + bytes.len()].copy_from_slice(bytes);
        self.literal_excess.truncate(excesses);
        self.recent = recent;
        filled + bytes.len()
    }
}

/// Returns the symbol, and writes what that cannot hold.
#[inline(always)]
fn write_excess(excess: u32, rests: &mut Vec<u8>) -> u8 {
    if let Some(rest) = excess.checked_sub(MORE_EXCESS) {
        write_varint(rests, rest.into());
    }
    excess.min(MORE_EXCESS) as u8
}

/// Twice the count of symbols, plus one if they are Huffman coded; then the symbols.
fn write_stream(symbols: &[u8], out: &mut Vec<u8>) {
    /// Fewer symbols cannot pay for a table.
    const MIN_CODED: usize = 12;
    let start = out.len();
    if symbols.len() >= MIN_CODED {
        write_varint(out, 2 * symbols.len() as u64 + 1);
        write_section(out, |out| huffman::encode_stream(symbols, out));
        if out.len() - start < symbols.len() - symbols.len() / 128 {
            return;
        }
    }
    out.truncate(start);
    write_varint(out, 2 * symbols.len() as u64);
    out.extend(symbols);
}
