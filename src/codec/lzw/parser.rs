//! The encoder's dictionary: finds the longest known string and learns the next longer one.
//!
//! A string's slot comes from a hash of its bytes, not from its prefix's code. The next address then
//! never waits for a load, and the cache misses of one string overlap.

use super::{Code256, MaxWidth};

/// Probes step by this, so a slot's low byte always tells which byte ended the string.
const PROBE_STEP: usize = 256;
/// A string with no free slot this near is left out of the table. That costs a little compression on
/// input built to collide, and bounds the time.
const MAX_PROBES: usize = 16;

pub struct Parser {
    /// The code of the string without its last byte, then the string's own code; zero if free.
    slots: Vec<u32>,
    next_entry: u32,
    first_entry: u32,
    capacity: u32,
}

impl Parser {
    /// A dictionary for an input of `length` bytes.
    pub fn new(max_width: MaxWidth, code_256: Code256, length: usize) -> Self {
        let (first_entry, capacity) = (code_256.first_entry(), 1 << max_width.get());
        let slots = (4 * length.min(capacity as usize)).max(MAX_PROBES * PROBE_STEP * 2).next_power_of_two();
        Self { slots: vec![0; slots], next_entry: first_entry, first_entry, capacity }
    }

    pub fn clear(&mut self) {
        self.slots.fill(0);
        self.next_entry = self.first_entry;
    }

    /// Takes the longest known string off the front of `symbols`, which is not empty, and returns its code.
    #[inline(always)]
    pub fn next_code(&mut self, symbols: &mut &[u8]) -> u32 {
        let (slots, bytes) = (&mut self.slots[..], *symbols);
        let mask = slots.len() - 1;
        let mut code = u32::from(bytes[0]);
        let mut hash = extend_hash(1, bytes[0]);
        let mut length = 1;
        'string: while let Some(&byte) = bytes.get(length) {
            let home = (hash >> 40) as usize ^ usize::from(byte);
            hash = extend_hash(hash, byte);
            for probe in 0..MAX_PROBES {
                let slot = &mut slots[(home + probe * PROBE_STEP) & mask];
                let longer = *slot ^ code << 16;
                if (1..=0xFFFF).contains(&longer) {
                    (code, length) = (longer, length + 1);
                    continue 'string;
                }
                if *slot == 0 {
                    if self.next_entry < self.capacity {
                        *slot = code << 16 | self.next_entry;
                    }
                    break;
                }
            }
            self.next_entry += u32::from(self.next_entry < self.capacity);
            break;
        }
        *symbols = &bytes[length..];
        code
    }
}

#[inline(always)]
fn extend_hash(hash: u64, byte: u8) -> u64 {
    hash.wrapping_add(u64::from(byte) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn abc_twelve_times_gives_the_textbook_codes() {
        let message = b"abc".repeat(12);
        let (mut parser, mut rest) =
            (Parser::new(MaxWidth::MAX, Code256::Entry, message.len()), &message[..]);
        let codes: Vec<u32> =
            std::iter::from_fn(|| (!rest.is_empty()).then(|| parser.next_code(&mut rest))).collect();
        assert_eq!(codes, [97, 98, 99, 256, 258, 257, 259, 262, 261, 264, 260, 266, 263, 99]);
    }
}
