//! Sorts the sequences of a section into streams, and codes those.

use super::sequence::*;
use crate::bits::bytes::{write_section, write_varint};
use crate::codec::huffman;
use crate::simd::cpu::accelerated;

/// Literals are copied in pieces of this size, so that a short run is one move.
const PIECE: usize = 32;
/// Distances are coded so many at a time, in loops that are each simple enough to stay in registers.
const BATCH: usize = 256;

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
        let [literals, literal_excess, length_excess] = accelerated(
            #[inline(always)]
            || self.sort_runs(bytes, sequences),
        );
        let extra_bits = accelerated(
            #[inline(always)]
            || self.sort_distances(sequences),
        );
        for stream in [
            &self.literals[..literals],
            &self.tokens[..sequences.len()],
            &self.distances[..sequences.len()],
            &self.literal_excess[..literal_excess],
            &self.length_excess[..length_excess],
        ] {
            write_stream(stream, out);
        }
        write_section(out, |out| out.extend(&self.rests));
        write_section(out, |out| out.extend(&self.extra_bits[..extra_bits]));
    }

    /// Fills the streams of literals, tokens and excesses. Returns how many literals and excesses there are.
    #[inline(always)]
    fn sort_runs(&mut self, bytes: &[u8], sequences: &[Sequence]) -> [usize; 3] {
        for stream in [&mut self.tokens, &mut self.literal_excess, &mut self.length_excess] {
            grow(stream, sequences.len());
        }
        let (mut covered, mut matched) = (0u64, 0u64);
        for (sequence, slot) in sequences.iter().zip(&mut self.tokens) {
            *slot = token(sequence.literals, sequence.length);
            matched += u64::from(sequence.length);
            covered += u64::from(sequence.literals);
        }
        covered += matched;
        assert!(covered <= bytes.len() as u64, "the sequences lie within the bytes");
        let matched = matched as usize;
        grow(&mut self.literals, bytes.len() - matched + PIECE);
        self.rests.clear();
        let starts = [&mut self.literals, &mut self.literal_excess, &mut self.length_excess]
            .map(|each| each.as_mut_ptr());
        let ([mut literal, mut literal_excess, mut length_excess], mut from) = (starts, bytes.as_ptr());
        let (mut quick, mut end) = (sequences.len(), covered as usize);
        while quick > 0 && end + PIECE > bytes.len() {
            quick -= 1;
            end -= (sequences[quick].literals + sequences[quick].length) as usize;
        }
        // SAFETY: the sequences lie within the bytes, and a piece more follows the quick ones. The literals have
        // room for that piece too, and each excess stream for a symbol from every sequence.
        unsafe {
            let mut next = 0;
            while next < sequences.len() {
                for sequence in &sequences[next.min(quick)..quick] {
                    let (run, length) = (sequence.literals, sequence.length);
                    if run as usize > PIECE || length >= MORE_EXCESS {
                        break;
                    }
                    literal.copy_from_nonoverlapping(from, PIECE);
                    *literal_excess = run.wrapping_sub(MORE_LITERALS) as u8;
                    *length_excess = length.wrapping_sub(MIN_LENGTH + MORE_LENGTH) as u8;
                    literal_excess = literal_excess.add(usize::from(run >= MORE_LITERALS));
                    length_excess = length_excess.add(usize::from(length >= MIN_LENGTH + MORE_LENGTH));
                    (literal, from) = (literal.add(run as usize), from.add(run as usize + length as usize));
                    next += 1;
                }
                let Some(&Sequence { literals: run, length, .. }) = sequences.get(next) else { break };
                literal.copy_from_nonoverlapping(from, run as usize);
                for (excess, stream) in [
                    (run.checked_sub(MORE_LITERALS), &mut literal_excess),
                    (length.checked_sub(MIN_LENGTH + MORE_LENGTH), &mut length_excess),
                ] {
                    if let Some(excess) = excess {
                        **stream = write_excess(excess, &mut self.rests);
                        *stream = stream.add(1);
                    }
                }
                (literal, from) = (literal.add(run as usize), from.add(run as usize + length as usize));
                next += 1;
            }
            let last = &bytes[covered as usize..];
            literal.copy_from_nonoverlapping(last.as_ptr(), last.len());
            [
                bytes.len() - matched,
                literal_excess.offset_from_unsigned(starts[1]),
                length_excess.offset_from_unsigned(starts[2]),
            ]
        }
    }

    /// Fills the streams of distances and extra bits. Returns the length of the latter.
    #[inline(always)]
    fn sort_distances(&mut self, sequences: &[Sequence]) -> usize {
        grow(&mut self.distances, sequences.len());
        grow(&mut self.extra_bits, 3 * sequences.len() + 8);
        let (mut recent, mut pending, mut pending_bits, mut filled) = (self.recent, 0u64, 0, 0);
        let (mut values, mut counts, extra_bits) = ([0; BATCH + 1], [0; BATCH + 1], &mut self.extra_bits[..]);
        for (sequences, symbols) in sequences.chunks(BATCH).zip(self.distances.chunks_mut(BATCH)) {
            for (sequence, value) in sequences.iter().zip(&mut values) {
                *value = recent.name(sequence.distance);
            }
            for ((value, count), symbol) in values[..sequences.len()].iter_mut().zip(&mut counts).zip(symbols)
            {
                let new = distance_code(value.saturating_sub(RECENT - 1).max(1));
                *symbol = if *value < RECENT { *value } else { new.0 } as u8;
                (*value, *count) = (new.1, new.2);
            }
            (values[sequences.len()], counts[sequences.len()]) = (0, 0);
            // Two distances have at most 46 extra bits, so one store serves both.
            for (values, counts) in
                values[..=sequences.len()].as_chunks::<2>().0.iter().zip(counts.as_chunks::<2>().0)
            {
                pending |= (u64::from(values[0]) | u64::from(values[1]) << counts[0]) << pending_bits;
                pending_bits += counts[0] + counts[1];
                *extra_bits[filled..].first_chunk_mut().expect("three bytes for each") =
                    pending.to_le_bytes();
                filled += pending_bits as usize / 8;
                (pending, pending_bits) = (pending >> (pending_bits & !7), pending_bits % 8);
            }
        }
        self.recent = recent;
        filled + usize::from(pending_bits > 0)
    }
}

fn grow(stream: &mut Vec<u8>, least: usize) {
    stream.resize(stream.len().max(least), 0);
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
