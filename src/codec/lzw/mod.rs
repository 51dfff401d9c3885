//! LZW with a growing code width, in the packing of Unix `compress`.
//!
//! The container and `.Z` files share this code stream. Codes go least significant bit first, in
//! groups of eight; a change of width abandons the rest of its group.

mod copier;
mod expander;
mod parser;

pub use expander::{Expander, Stop};
pub use parser::Parser;

use crate::bits::bytes::ByteReader;
use crate::bits::{BitWriter, Lsb, bit_length};
use crate::bounded::Bounded;
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::accelerated;

/// The widest code.
pub type MaxWidth = Bounded<9, 16>;

const FIRST_WIDTH: u32 = 9;
const GROUP: u32 = 8;
const CLEAR: u32 = 256;

/// What code 256 means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code256 {
    Clear,
    /// The first new entry, as in textbooks and the oldest `.Z` files.
    Entry,
}

impl Code256 {
    pub fn first_entry(self) -> u32 {
        CLEAR + u32::from(self == Self::Clear)
    }
}

/// When the encoder starts a new dictionary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClearWhen {
    RatioFalls,
    /// Just before the reader's dictionary is full.
    Full,
}

/// How a code stream ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Final,
    /// With a clear code and its whole group, so that another stream can be appended.
    Cleared,
}

/// The lzw method: the widest code, then the codes.
pub fn encode(symbols: &[u8], max_width: MaxWidth, out: &mut Vec<u8>) {
    out.push(max_width.get() as u8);
    encode_codes(symbols, max_width, ClearWhen::RatioFalls, Ending::Final, out);
}

pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    let mut header = ByteReader::new(coded);
    let max_width = MaxWidth::new(header.byte()?).map_err(|_| Corrupt("the code width is out of range"))?;
    accelerated(
        #[inline(always)]
        || copier::decode(header.rest(), max_width, symbols),
    )
}

pub fn encode_codes(
    mut symbols: &[u8],
    max_width: MaxWidth,
    when: ClearWhen,
    ending: Ending,
    out: &mut Vec<u8>,
) {
    let mut parser = Parser::new(max_width, Code256::Clear, symbols.len());
    accelerated(
        #[inline(always)]
        || {
            let mut writer = BitWriter::new(out);
            loop {
                let codes =
                    encode_with_one_dictionary(&mut symbols, &mut parser, max_width, when, &mut writer);
                if symbols.is_empty() && (ending == Ending::Final || codes == 0) {
                    break;
                }
                let width = width_of(codes, max_width);
                writer.write(u64::from(CLEAR), width);
                (codes % GROUP + 1..GROUP).for_each(|_| writer.write(0, width));
                parser.clear();
            }
        },
    );
}

/// The width of the code that follows `codes` others since the last clear.
#[inline(always)]
fn width_of(codes: u32, max_width: MaxWidth) -> u32 {
    bit_length(u64::from(CLEAR) + u64::from(codes)).min(max_width.get())
}

/// Codes from the front of `symbols` until they end or the dictionary should go; returns the code count.
#[inline(always)]
fn encode_with_one_dictionary(
    symbols: &mut &[u8],
    parser: &mut Parser,
    max_width: MaxWidth,
    when: ClearWhen,
    writer: &mut BitWriter<Lsb>,
) -> u32 {
    let capacity = (1 << max_width.get()) - Code256::Clear.first_entry();
    let mut watch = RatioWatch::new(max_width, symbols.len(), writer.position());
    let mut codes = 0;
    while !symbols.is_empty() {
        // Widths change at multiples of 256 codes, so one width serves a whole batch.
        let width = width_of(codes, max_width);
        let batch_end = if when == ClearWhen::Full { capacity.min(codes + 256) } else { codes + 256 };
        while codes < batch_end && !symbols.is_empty() {
            writer.write(u64::from(parser.next_code(symbols)), width);
            codes += 1;
        }
        let clear = match when {
            ClearWhen::Full => codes == capacity,
            ClearWhen::RatioFalls => watch.has_fallen(codes, symbols.len(), writer.position()),
        };
        if clear {
            break;
        }
    }
    codes
}

/// Decides when a dictionary has gone stale, from the bits spent on each byte.
struct RatioWatch {
    /// Bytes left and bits written: when the dictionary was new, and when the current window began.
    birth: (usize, usize),
    window: (usize, usize),
    window_codes: u32,
    capacity: u32,
}

impl RatioWatch {
    fn new(max_width: MaxWidth, left: usize, written: usize) -> Self {
        let capacity = 1 << max_width.get();
        Self {
            birth: (left, written),
            window: (left, written),
            window_codes: (capacity / 16).max(256),
            capacity,
        }
    }

    /// A new dictionary can be expected to do as well as this one has over its life, learning included.
    /// So this one goes when it does worse than that lately, or saves nothing at all.
    fn has_fallen(&mut self, codes: u32, left: usize, written: usize) -> bool {
        if !codes.is_multiple_of(self.window_codes) {
            return false;
        }
        let bits_per_byte = |since: (usize, usize)| (written - since.1) as f64 / (since.0 - left) as f64;
        let (lately, overall) = (bits_per_byte(self.window), bits_per_byte(self.birth));
        self.window = (left, written);
        let tolerance = if codes >= self.capacity { 1.0 } else { 1.6 };
        lately > overall * tolerance || (codes >= 2 * self.capacity && lately > 8.0)
    }
}
