//! Decodes the streams of a section, then carries out its sequences.

use std::hint::select_unpredictable;

use super::sequence::*;
use crate::bits::bytes::ByteReader;
use crate::bits::cpu::accelerated;
use crate::bits::memory::prefetch;
use crate::bits::{BitReader, Lsb, low_bits};
use crate::codec::huffman;
use crate::error::{Corrupt, Decoded, require};

/// Copies go in pieces of this size, and may run over into bytes that are written later.
const PIECE: usize = 16;
/// Sequences are worked out this many at a time, so that their matches are in cache when they are copied.
const BATCH: usize = 64;
const TOO_LONG: Corrupt = Corrupt("a sequence runs past the end of its data");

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
        self.bytes.resize(self.bytes.len().max(self.count + BATCH), 0);
        self.bytes[self.count..][..BATCH].fill(0);
        let symbols = &mut self.bytes[..self.count];
        if header % 2 == 1 {
            return huffman::decode_stream(coded.section()?, symbols);
        }
        symbols.copy_from_slice(coded.take(symbols.len())?);
        Ok(())
    }

    fn symbols(&self) -> &[u8] {
        &self.bytes[..self.count]
    }
}

#[derive(Default)]
pub struct Section {
    literals: Stream,
    tokens: Stream,
    distances: Stream,
    literal_excess: Stream,
    length_excess: Stream,
}

impl Section {
    /// Fills `out` from `start` to its end.
    pub fn decode(
        &mut self,
        coded: &mut ByteReader,
        recent: &mut Recent,
        out: &mut [u8],
        start: usize,
    ) -> Decoded {
        self.literals.read(coded, out.len() - start)?;
        for stream in
            [&mut self.tokens, &mut self.distances, &mut self.literal_excess, &mut self.length_excess]
        {
            stream.read(coded, (out.len() - start) / MIN_LENGTH as usize)?;
        }
        require(self.tokens.count == self.distances.count, "tokens and distances differ in number")?;
        let extra = BitReader::new(coded.section()?);
        *recent = accelerated(
            #[inline(always)]
            || self.execute(extra, *recent, out, start),
        )?;
        Ok(())
    }

    #[inline(always)]
    fn execute(
        &self,
        mut extra: BitReader<Lsb>,
        mut recent: Recent,
        out: &mut [u8],
        mut at: usize,
    ) -> Decoded<Recent> {
        let mut literals = &self.literals.bytes[..self.literals.count + PIECE];
        let (mut excesses, mut length_excess) = (0, self.length_excess.symbols());
        let mut batch = [Sequence::default(); BATCH];
        for (tokens, symbols) in
            self.tokens.symbols().chunks(BATCH).zip(self.distances.symbols().chunks(BATCH))
        {
            let literal_excess: &[u8; BATCH] =
                self.literal_excess.bytes[excesses..].first_chunk().expect("the margin");
            let (mut taken, mut ahead) = (0, at);
            for ((sequence, &token), &symbol) in batch.iter_mut().zip(tokens).zip(symbols) {
                let (mut run, mut length) =
                    (u32::from(token) & MORE_LITERALS, u32::from(token >> 3) + MIN_LENGTH);
                let has_excess = run == MORE_LITERALS;
                run += select_unpredictable(has_excess, u32::from(literal_excess[taken % BATCH]), 0);
                taken += usize::from(has_excess);
                if run == MORE_LITERALS + MORE_EXCESS {
                    run += read_rest(&mut extra);
                }
                let entry = DISTANCES[usize::from(symbol)];
                let distance = recent.take(symbol.into(), (entry >> 5) + 4 * extra.read(entry & 31) as u32);
                if length == MIN_LENGTH + MORE_LENGTH {
                    let excess = u32::from(*length_excess.split_off_first().ok_or(Corrupt::ENDS_EARLY)?);
                    length += excess + if excess == MORE_EXCESS { read_rest(&mut extra) } else { 0 };
                }
                ahead = ahead.wrapping_add(run as usize);
                prefetch(out, ahead.wrapping_sub(distance as usize));
                ahead = ahead.wrapping_add(length as usize);
                *sequence = Sequence { literals: run, length, distance };
            }
            excesses += taken;
            require(excesses <= self.literal_excess.count, Corrupt::ENDS_EARLY.0)?;
            for sequence in &batch[..tokens.len()] {
                at = copy_sequence(sequence, &mut literals, out, at)?;
            }
        }
        let last = literals.len().checked_sub(PIECE).filter(|&count| count == out.len() - at);
        out[at..].copy_from_slice(
            &literals[..last.ok_or(Corrupt("the sequences do not give the stated length"))?],
        );
        extra.check().map(|()| recent)
    }
}

#[inline(always)]
fn read_rest(extra: &mut BitReader<Lsb>) -> u32 {
    let count = extra.read(5) as u32;
    (extra.read(count) + low_bits(count)).min(1 << 30) as u32
}

/// Returns the position after the sequence.
#[inline(always)]
fn copy_sequence(sequence: &Sequence, literals: &mut &[u8], out: &mut [u8], at: usize) -> Decoded<usize> {
    let (run, length, distance) =
        (sequence.literals as usize, sequence.length as usize, sequence.distance as usize);
    let (to, end) = (at + run, at + run + length);
    let from = to.checked_sub(distance).ok_or(Corrupt("a match starts before its block"))?;
    if run <= PIECE && distance >= PIECE && end + 2 * PIECE <= out.len() && literals.len() >= PIECE {
        let (source, base) = (literals.as_ptr(), out.as_mut_ptr());
        // SAFETY: a piece of literals is there. Every write ends within two pieces of `end`, and every
        // read of `out` lies `distance` before a write, from `from` on.
        unsafe {
            let copy = |from: *const u8, to: usize| {
                base.add(to).cast::<[u8; PIECE]>().write(from.cast::<[u8; PIECE]>().read())
            };
            copy(source, at);
            let mut done = 0;
            loop {
                copy(base.add(from + done), to + done);
                copy(base.add(from + done + PIECE), to + done + PIECE);
                done += 2 * PIECE;
                if done >= length {
                    break;
                }
            }
        }
        *literals = &literals[run..];
    } else {
        *literals = copy_exactly(literals, out.get_mut(..end).ok_or(TOO_LONG)?, at..to, from)?;
    }
    Ok(end)
}

/// The match runs to the end of `out`. Returns the literals that are left.
#[inline(never)]
fn copy_exactly<'a>(
    literals: &'a [u8],
    out: &mut [u8],
    run: std::ops::Range<usize>,
    from: usize,
) -> Decoded<&'a [u8]> {
    let (own, rest) = literals.split_at_checked(run.len()).ok_or(TOO_LONG)?;
    let mut to = run.end;
    out[run].copy_from_slice(own);
    if out.len() - to <= PIECE {
        (to..out.len()).zip(from..).for_each(|(to, from)| out[to] = out[from]);
        return Ok(rest);
    }
    // A match that overlaps itself repeats its start, so each copy can be twice the one before.
    while to < out.len() {
        let count = (to - from).min(out.len() - to);
        out.copy_within(from..from + count, to);
        to += count;
    }
    Ok(rest)
}
