//! The dictionary for a stream that comes in pieces: turns codes back into strings.
//!
//! An entry holds the last bytes of its string and a link to the entry that holds the twelve before
//! them. Most strings are one store, and nothing points into earlier output, so a stream of any length
//! decodes in one megabyte.

use super::{CLEAR, Code256, FIRST_WIDTH, GROUP, MaxWidth};
use crate::bits::{BitReader, Lsb, low_bits};
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;

const PIECE: usize = 12;

/// From the low end: the bytes after the last whole multiple of [`PIECE`] that leaves at least one, the
/// length in 16 bits, and the code for everything before those bytes. One number, so that it is never
/// written in parts and then read whole, which stalls.
#[derive(Clone, Copy)]
struct Entry(u128);

impl Entry {
    const ONE_LONGER: u128 = 1 << (8 * PIECE);

    #[inline(always)]
    fn tail(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }

    #[inline(always)]
    fn length(self) -> usize {
        usize::from((self.0 >> (8 * PIECE)) as u16)
    }

    #[inline(always)]
    fn head(self) -> usize {
        (self.0 >> (8 * PIECE + 16)) as usize
    }

    /// This string, which has `code`, and one more byte.
    #[inline(always)]
    fn extended(self, code: usize, byte: u8) -> Self {
        static PLACES: [[u64; 2]; PIECE] = [
            [1, 0],
            [1 << 8, 0],
            [1 << 16, 0],
            [1 << 24, 0],
            [1 << 32, 0],
            [1 << 40, 0],
            [1 << 48, 0],
            [1 << 56, 0],
            [0, 1],
            [0, 1 << 8],
            [0, 1 << 16],
            [0, 1 << 24],
        ];
        let place = if self.length() < PIECE { self.length() } else { self.length() % PIECE };
        if place == 0 {
            return Self(((code << 16) + self.length() + 1) as u128 * Self::ONE_LONGER + u128::from(byte));
        }
        let [low, high] = PLACES[place];
        Self(
            (self.0 + Self::ONE_LONGER)
                | u128::from(high * u64::from(byte)) << 64
                | u128::from(low * u64::from(byte)),
        )
    }
}

/// Why expansion paused. It always pauses between codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    NeedsInput,
    NeedsRoom,
}

pub struct Expander {
    entries: Vec<Entry>,
    code_256: Code256,
    capacity: usize,
    max_width: u32,
    width: u32,
    /// Codes read since the width last changed.
    codes: u32,
    previous: Previous,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Previous {
    Start,
    Clear,
    Code { code: u16, first_byte: u8 },
}

impl Expander {
    /// The longest string: each entry is at most one byte longer than the one before.
    pub const MAX_STRING: usize = 1 << 16;

    pub fn new(max_width: MaxWidth, code_256: Code256) -> Self {
        let capacity = 1 << max_width.get();
        let mut entries = Vec::with_capacity(capacity);
        entries.extend(
            (0..code_256.first_entry()).map(|byte| Entry(Entry::ONE_LONGER + u128::from(byte as u8))),
        );
        let max_width = max_width.get();
        Self {
            entries,
            code_256,
            capacity,
            max_width,
            width: FIRST_WIDTH,
            codes: 0,
            previous: Previous::Start,
        }
    }

    /// Lets codes grow one bit wider than the dictionary needs, as old nine-bit streams do.
    pub fn allow_extra_width(&mut self) {
        self.max_width += 1;
    }

    /// Decodes into `out` from `filled` on, and advances `filled`.
    ///
    /// After an abandoned group the reader can be left past the end of its bytes, by what it has yet to skip.
    pub fn expand(
        &mut self,
        reader: &mut BitReader<Lsb>,
        out: &mut [u8],
        filled: &mut usize,
    ) -> Decoded<Stop> {
        accelerated(
            #[inline(always)]
            || {
                let (mut local_reader, mut local_filled) = (*reader, *filled);
                let stop = self.expand_codes(&mut local_reader, out, &mut local_filled);
                (*reader, *filled) = (local_reader, local_filled);
                stop
            },
        )
    }

    #[inline(always)]
    fn expand_codes(
        &mut self,
        reader: &mut BitReader<Lsb>,
        out: &mut [u8],
        filled: &mut usize,
    ) -> Decoded<Stop> {
        loop {
            if self.entries.len() >> self.width != 0 && self.width < self.max_width {
                self.change_width(reader, self.width + 1);
            }
            if self.expand_usual_codes(reader, out, filled) {
                continue;
            }
            if reader.remaining() < self.width as usize {
                return Ok(Stop::NeedsInput);
            }
            let code = (reader.peek() & low_bits(self.width)) as usize;
            if code == CLEAR as usize && self.code_256 == Code256::Clear {
                require(self.previous != Previous::Start, "the first code is not a byte")?;
                reader.skip(self.width);
                self.codes = self.codes.wrapping_add(1);
                self.change_width(reader, FIRST_WIDTH);
                self.entries.truncate(self.code_256.first_entry() as usize);
                self.previous = Previous::Clear;
                continue;
            }
            let Some(length) = self.expand_code(code, &mut out[*filled..])? else {
                return Ok(Stop::NeedsRoom);
            };
            *filled += length;
            reader.skip(self.width);
            self.codes = self.codes.wrapping_add(1);
        }
    }

    /// Spells a code other than a clear, and learns from it. Returns its length, or none if it has no room.
    #[inline(always)]
    pub fn expand_code(&mut self, code: usize, out: &mut [u8]) -> Decoded<Option<usize>> {
        let entry = match (self.entries.get(code), self.previous) {
            (Some(entry), _) => *entry,
            // The entry about to be made: the previous string and its own first byte.
            (None, Previous::Code { code: previous, first_byte })
                if code == self.entries.len() && code < self.capacity =>
            {
                self.entries[usize::from(previous)].extended(previous.into(), first_byte)
            }
            (None, _) => return Err(Corrupt("a code is not in the dictionary")),
        };
        let Some(room) = out.get_mut(..entry.length()) else { return Ok(None) };
        let first_byte = spell(&self.entries, entry, room);
        if let Previous::Code { code: previous, .. } = self.previous
            && self.entries.len() < self.capacity
        {
            self.entries.push(self.entries[usize::from(previous)].extended(previous.into(), first_byte));
        }
        self.previous = Previous::Code { code: code as u16, first_byte };
        Ok(Some(entry.length()))
    }

    /// The fast loop: codes of one width that are in the dictionary and have room. Returns whether it took any.
    #[inline(always)]
    fn expand_usual_codes(
        &mut self,
        reader: &mut BitReader<Lsb>,
        out: &mut [u8],
        filled: &mut usize,
    ) -> bool {
        let Previous::Code { code, mut first_byte } = self.previous else { return false };
        let (mut entries, width) = (std::mem::take(&mut self.entries), self.width);
        let (mut previous, mut previous_entry) = (usize::from(code), entries[usize::from(code)]);
        let grows = entries.len() < self.capacity;
        let most = if grows { self.capacity.min(1 << width) - entries.len() } else { 1 << 16 };
        let (most, mut taken) = (most.min(reader.remaining() / width as usize), 0);
        while taken < most {
            let code = (reader.peek() & low_bits(width)) as usize;
            let Some(&entry) = entries.get(code).filter(|_| code != CLEAR as usize) else { break };
            let Some(room) = out.get_mut(*filled..*filled + entry.length() + 16) else { break };
            room[..16].copy_from_slice(&entry.tail());
            first_byte = entry.0 as u8;
            if entry.length() > PIECE {
                room[(entry.length() - 1) / PIECE * PIECE..][..16].copy_from_slice(&entry.tail());
                first_byte = spell_head(&entries, entry, room);
            }
            if grows {
                entries.push(previous_entry.extended(previous, first_byte));
            }
            (previous, previous_entry, taken) = (code, entry, taken + 1);
            *filled += entry.length();
            reader.skip(width);
        }
        self.entries = entries;
        self.codes = self.codes.wrapping_add(taken as u32);
        self.previous = Previous::Code { code: previous as u16, first_byte };
        taken > 0
    }

    #[inline(always)]
    fn change_width(&mut self, reader: &mut BitReader<Lsb>, width: u32) {
        reader.skip(self.codes.wrapping_neg() % GROUP * self.width);
        (self.width, self.codes) = (width, 0);
    }
}

/// Writes a whole string, and returns its first byte.
fn spell(entries: &[Entry], entry: Entry, out: &mut [u8]) -> u8 {
    let last = &mut out[(entry.length() - 1) / PIECE * PIECE..];
    last.copy_from_slice(&entry.tail()[..last.len()]);
    spell_head(entries, entry, out)
}

/// Writes all of a string but its tail, last piece first, and returns its first byte.
#[inline(always)]
fn spell_head(entries: &[Entry], mut entry: Entry, out: &mut [u8]) -> u8 {
    for piece in out.as_chunks_mut::<PIECE>().0[..(entry.length() - 1) / PIECE].iter_mut().rev() {
        entry = entries[entry.head()];
        piece.copy_from_slice(&entry.tail()[..PIECE]);
    }
    entry.0 as u8
}
