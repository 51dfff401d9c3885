//! The set of bytes that a table covers, written as alternating runs of absent and present values.

use crate::bits::{BitReader, BitWriter};
use crate::error::{Decoded, require};
use crate::simd::masks::{WINDOW, Window};

/// A run is listed this many bytes at a time.
const PIECE: usize = 32;

pub struct Alphabet {
    bytes: [u8; 256 + PIECE],
    count: usize,
}

impl Alphabet {
    /// The bytes whose entries are not zero.
    #[inline(always)]
    pub fn of(entries: &[u8; 256]) -> Self {
        let mut alphabet = Self { bytes: [0; _], count: 0 };
        for (mut present, first) in presence(entries).into_iter().zip([0, 64, 128, 192]) {
            while present != 0 {
                alphabet.bytes[alphabet.count % 256] = first + present.trailing_zeros() as u8;
                (alphabet.count, present) = (alphabet.count + 1, present & (present - 1));
            }
        }
        alphabet
    }

    /// In rising order.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.count]
    }

    /// Writes the bytes whose entries are not zero.
    #[inline(always)]
    pub fn write(entries: &[u8; 256], writer: &mut BitWriter) {
        let (mut start, mut before) = (0, u64::from(entries[0] > 0));
        writer.write(before, 1);
        for (present, first) in presence(entries).into_iter().zip([0, 64, 128, 192]) {
            let mut changes = present ^ (present << 1 | before);
            while changes != 0 {
                let end = first + u64::from(changes.trailing_zeros());
                writer.write_gamma(end - start);
                (start, changes) = (end, changes & (changes - 1));
            }
            before = present >> 63;
        }
        writer.write_gamma(256 - start);
    }

    /// It has at least one byte.
    #[inline(always)]
    pub fn read(reader: &mut BitReader) -> Decoded<Self> {
        let mut alphabet = Self { bytes: [0; _], count: 0 };
        let (mut is_present, mut start) = (reader.read(1) == 1, 0);
        while start < 256 {
            let run = reader.read_gamma()?;
            require(start as u64 + run <= 256, "a table lists more than 256 bytes")?;
            let listed = if is_present { run as usize } else { 0 };
            for done in (0..listed).step_by(PIECE) {
                let piece: [u8; PIECE] = std::array::from_fn(|index| (start + done + index) as u8);
                alphabet.bytes[alphabet.count + done..][..PIECE].copy_from_slice(&piece);
            }
            (alphabet.count, is_present, start) =
                (alphabet.count + listed, !is_present, start + run as usize);
        }
        require(alphabet.count > 0, "a table is empty")?;
        Ok(alphabet)
    }
}

/// A bit for each entry that is not zero.
#[inline(always)]
fn presence(entries: &[u8; 256]) -> [u64; 4] {
    let absent = |at: usize| u64::from(Window::at(entries, at).equal(0));
    std::array::from_fn(|word| !(absent(64 * word) | absent(64 * word + WINDOW) << WINDOW))
}
