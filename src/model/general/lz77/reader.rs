//! Decodes the streams of a section, then carries out its sequences.

use super::sequence::*;
use crate::bits::bytes::ByteReader;
use crate::bits::{BitReader, Lsb, low_bits};
use crate::codec::huffman;
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::{accelerated, scalar};
use crate::simd::memory::prefetch;

/// Copies go in pieces of this size, and may run over into bytes that are written later.
const PIECE: usize = 16;
/// The token that has an excess is the only one with a length past two pieces.
const _: () = assert!((MIN_LENGTH + MORE_LENGTH) as usize == 2 * PIECE + 1);
/// A match is fetched into the cache this many sequences early.
const FETCH_AHEAD: usize = 8;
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
        self.bytes.resize(self.bytes.len().max(self.count + PIECE), 0);
        self.bytes[self.count..][..PIECE].fill(0);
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
    resolved: Vec<u32>,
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
        let rests = ByteReader::new(coded.section()?);
        self.resolve_distances(BitReader::new(coded.section()?), recent)?;
        let mut long = LongLengths { excess: self.length_excess.symbols(), rests };
        accelerated(
            #[inline(always)]
            || self.execute(&mut long, out, start),
        )
    }

    fn resolve_distances(&mut self, mut extra: BitReader<Lsb>, recent: &mut Recent) -> Decoded {
        self.resolved.resize(self.resolved.len().max(self.distances.count + FETCH_AHEAD), 0);
        let (resolved, symbols, mut latest) =
            (&mut self.resolved[..], &self.distances.bytes[..=self.distances.count], *recent);
        *recent = accelerated(
            #[inline(always)]
            move || {
                // Two distances have at most 46 extra bits, so one look serves both. An odd last
                // one is paired with a zero from the margin, which changes nothing.
                for (distances, symbols) in
                    resolved.as_chunks_mut::<2>().0.iter_mut().zip(symbols.as_chunks::<2>().0)
                {
                    let mut bits = extra.peek();
                    for (distance, &symbol) in distances.iter_mut().zip(symbols) {
                        let (base, count) =
                            (DISTANCES[usize::from(symbol)] >> 5, DISTANCES[usize::from(symbol)] & 31);
                        *distance = latest.take(symbol.into(), base + 4 * (bits & low_bits(count)) as u32);
                        bits >>= count;
                        extra.skip(count);
                    }
                }
                extra.check().map(|()| latest)
            },
        )?;
        Ok(())
    }

    #[inline(always)]
    fn execute(&self, long: &mut LongLengths, out: &mut [u8], mut at: usize) -> Decoded {
        let (literals, literal_excess) = (
            &self.literals.bytes[..self.literals.count + PIECE],
            &self.literal_excess.bytes[..self.literal_excess.count + PIECE],
        );
        let (mut literals_used, mut excess_used) = (0, 0);
        let (tokens, distances, mut next) =
            (self.tokens.symbols(), &self.resolved[..self.tokens.count + FETCH_AHEAD], 0);
        loop {
            // So many short sequences can neither run out of literals nor out of room.
            let room = (out.len() - at).saturating_sub(PIECE) / (3 * PIECE);
            let safe =
                room.min((literals.len() - literals_used) / PIECE).min(literal_excess.len() - excess_used);
            let end = tokens.len().min(next + safe);
            // SAFETY: a short sequence reads a piece of literals and one excess, and writes within three pieces,
            // for which `safe` leaves room, and `end` is within the tokens. Its match starts within `out`,
            // a piece or more before where it goes.
            unsafe {
                let (base, mut to) = (out.as_mut_ptr(), at);
                let (mut literal, mut excess) =
                    (literals.as_ptr().add(literals_used), literal_excess.as_ptr().add(excess_used));
                let copy = |from: *const u8, to: *mut u8| {
                    to.cast::<[u8; PIECE]>().write(from.cast::<[u8; PIECE]>().read())
                };
                while next < end {
                    // Where that match will be read is not known yet, but it is seldom more than a line from here.
                    prefetch(
                        out,
                        (to + 8 * FETCH_AHEAD)
                            .wrapping_sub(*distances.get_unchecked(next + FETCH_AHEAD) as usize),
                    );
                    let (run, length) = token_fields(*tokens.get_unchecked(next));
                    let (has_excess, distance) =
                        ((run + 1) / (MORE_LITERALS as usize + 1), *distances.get_unchecked(next) as usize);
                    let run = run + (usize::from(*excess) & has_excess.wrapping_neg());
                    if run > PIECE || length > 2 * PIECE || distance < PIECE || distance > to + run {
                        break;
                    }
                    copy(literal, base.add(to));
                    (literal, excess, to) = (literal.add(run), excess.add(has_excess), to + run);
                    copy(base.add(to - distance), base.add(to));
                    copy(base.add(to - distance + PIECE), base.add(to + PIECE));
                    (to, next) = (to + length, next + 1);
                }
                (at, literals_used) = (to, literal.offset_from_unsigned(literals.as_ptr()));
                excess_used = excess.offset_from_unsigned(literal_excess.as_ptr());
            }
            let Some(&token) = tokens.get(next) else { break };
            let (mut run, mut length) = token_fields(token);
            if run == MORE_LITERALS as usize {
                let excess = *literal_excess.get(excess_used).ok_or(Corrupt::ENDS_EARLY)?;
                (run, excess_used) = (
                    run + usize::from(excess) + long.rest_if(u32::from(excess) == MORE_EXCESS)?,
                    excess_used + 1,
                );
            }
            length += if length > 2 * PIECE { long.length_excess()? } else { 0 };
            match (literals[literals_used..].first_chunk::<PIECE>(), out[at..].first_chunk_mut()) {
                (Some(piece), Some(room)) if run <= PIECE => *room = *piece,
                _ => out
                    .get_mut(at..at + run)
                    .ok_or(TOO_LONG)?
                    .copy_from_slice(literals[literals_used..].get(..run).ok_or(TOO_LONG)?),
            }
            copy_match(out, at + run, length, distances[next] as usize)?;
            next += 1;
            (at, literals_used) = (at + run + length, literals_used + run);
        }
        let last = self.literals.symbols().get(literals_used..).filter(|last| last.len() == out.len() - at);
        out[at..].copy_from_slice(last.ok_or(Corrupt("the sequences do not give the stated length"))?);
        require(excess_used == self.literal_excess.count, "a stream has the wrong length")
    }
}

/// The literals and the length, each without its excess.
#[inline(always)]
fn token_fields(token: u8) -> (usize, usize) {
    (usize::from(token) & MORE_LITERALS as usize, usize::from(token >> 3) + MIN_LENGTH as usize)
}

/// What only long runs and matches need.
struct LongLengths<'a> {
    excess: &'a [u8],
    rests: ByteReader<'a>,
}

impl LongLengths<'_> {
    #[inline(always)]
    fn rest_if(&mut self, has_rest: bool) -> Decoded<usize> {
        if has_rest { self.rests.count(SECTION) } else { Ok(0) }
    }

    #[inline(always)]
    fn length_excess(&mut self) -> Decoded<usize> {
        let excess = *self.excess.split_off_first().ok_or(Corrupt::ENDS_EARLY)?;
        Ok(usize::from(excess) + self.rest_if(u32::from(excess) == MORE_EXCESS)?)
    }
}

#[inline(always)]
fn copy_match(out: &mut [u8], mut to: usize, length: usize, distance: usize) -> Decoded {
    let (from, end) =
        (to.checked_sub(distance).ok_or(Corrupt("a match starts before its block"))?, to + length);
    require(end <= out.len(), TOO_LONG.0)?;
    if distance >= 2 * PIECE && length <= 16 * PIECE && end + 2 * PIECE <= out.len() {
        for done in (0..length).step_by(2 * PIECE) {
            out.copy_within(from + done..from + done + 2 * PIECE, to + done);
        }
    } else if length <= PIECE && distance >= PIECE / 2 && to + PIECE <= out.len() {
        out.copy_within(from..from + PIECE / 2, to);
        out.copy_within(from + PIECE / 2..from + PIECE, to + PIECE / 2);
    } else if length <= PIECE {
        (0..length).for_each(|done| out[to + done] = scalar(out[from + done].into()) as u8);
    } else {
        // A match that overlaps itself repeats its start, so each copy can be twice the one before.
        while to < end {
            let count = (to - from).min(end - to);
            out.copy_within(from..from + count, to);
            to += count;
        }
    }
    Ok(())
}
