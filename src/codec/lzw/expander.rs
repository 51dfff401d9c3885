//! The decoder's dictionary: turns codes back into strings.
//!
//! An entry holds the last bytes of its string and a link to the entry that holds the twelve before
//! them. Most strings are one store, and nothing points into earlier output, so a stream of any length
//! decodes in one megabyte.

use super::{CLEAR, Code256, FIRST_WIDTH, GROUP, MaxWidth};
use crate::bits::cpu::accelerated;
use crate::bits::{BitReader, Lsb, low_bits};
use crate::error::{Corrupt, Decoded, require};

const PIECE: usize = 12;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Entry {
    /// The bytes after the last whole multiple of [`PIECE`] that leaves at least one.
    tail: [u8; PIECE],
    length: u16,
    /// The entry for everything before the tail.
    head: u16,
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
        entries.extend((0..code_256.first_entry()).map(|byte| Entry {
            tail: [byte as u8; PIECE],
            length: 1,
            head: 0,
        }));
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
            let entry = match (self.entries.get(code), self.previous) {
                (Some(entry), _) => *entry,
                // The entry about to be made: the previous string and its own first byte.
                (None, Previous::Code { code: previous, first_byte })
                    if code == self.entries.len() && code < self.capacity =>
                {
                    extended(&self.entries, previous, first_byte)
                }
                (None, _) => return Err(Corrupt("a code is not in the dictionary")),
            };
            let length = usize::from(entry.length);
            let first_byte = match out.get_mut(*filled..*filled + PIECE) {
                Some(room) if length <= PIECE => {
                    room.copy_from_slice(&entry.tail);
                    entry.tail[0]
                }
                _ => match out.get_mut(*filled..*filled + length) {
                    Some(room) => spell(&self.entries, entry, room),
                    None => return Ok(Stop::NeedsRoom),
                },
            };
            *filled += length;
            reader.skip(self.width);
            self.codes = self.codes.wrapping_add(1);
            if let Previous::Code { code: previous, .. } = self.previous
                && self.entries.len() < self.capacity
            {
                self.entries.push(extended(&self.entries, previous, first_byte));
            }
            self.previous = Previous::Code { code: code as u16, first_byte };
        }
    }

    #[inline(always)]
    fn change_width(&mut self, reader: &mut BitReader<Lsb>, width: u32) {
        reader.skip(self.codes.wrapping_neg() % GROUP * self.width);
        (self.width, self.codes) = (width, 0);
    }
}

#[inline(always)]
fn extended(entries: &[Entry], code: u16, byte: u8) -> Entry {
    let mut entry = entries[usize::from(code)];
    let place = usize::from(entry.length) % PIECE;
    entry.tail[place] = byte;
    entry.length += 1;
    if place == 0 {
        entry.head = code;
    }
    entry
}

/// Writes a whole string, last piece first, and returns its first byte.
#[inline(always)]
fn spell(entries: &[Entry], mut entry: Entry, out: &mut [u8]) -> u8 {
    let (whole, last) = out.split_at_mut((out.len() - 1) / PIECE * PIECE);
    last.copy_from_slice(&entry.tail[..last.len()]);
    for piece in whole.as_chunks_mut().0.iter_mut().rev() {
        entry = entries[usize::from(entry.head)];
        *piece = entry.tail;
    }
    entry.tail[0]
}
