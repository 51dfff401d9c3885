//! The columns split: text records as templates, and a column of values for each slot in those.
//!
//! The format knows only templates, columns and the spelling of numbers. How a text is cut (`cut/`) and what each
//! column is taken for (`writer.rs`) are free to change, and any cut gives back every byte.

mod cut;
mod dictionary;
mod join;
mod kinds;
mod limits;
mod numerals;
mod part;
mod reader;
mod span;
mod summary;
mod wide;
mod writer;

pub use cut::Dialect;
pub use summary::summarise;

use self::join::Program;
use self::limits::{MIN_PART, max_numbers, max_part, max_text};
use self::part::Part;
use crate::bits::bytes::ByteReader;
use crate::error::{Decoded, require};
use crate::split::streams::{Duty, Effort, Family, max_shared};

/// A part whose columns pass a limit is halved, at most this often and down to this length. Then it is left uncut.
const MAX_HALVINGS: usize = 3;
const MIN_HALVED: usize = 256 << 10;
/// A part ends at a line's end if one is this near.
const LINE_REACH: usize = 16 << 10;

/// What records a text seems to hold, in UTF-16 too.
pub fn dialect_of(bytes: &[u8]) -> Option<Dialect> {
    const WIDE_SAMPLE: usize = 64 << 10;
    let Some(order) = wide::order_of(bytes) else { return Dialect::of(bytes) };
    let start = bytes.len().saturating_sub(WIDE_SAMPLE) / 4 * 2;
    Dialect::of(&wide::narrow(&bytes[start..bytes.len().min(start + WIDE_SAMPLE)], order))
}

pub fn memory(length: usize, duty: Duty) -> usize {
    let part = length.min(max_part(duty.family()));
    let (numbers, text) = (max_numbers(part, duty.family()), max_text(part));
    // Records are joined when no stream is being decoded.
    (2 << 20) + 8 * numbers + text + max_shared(part) + duty.memory(part).max(Program::memory(numbers, text))
}

pub fn encode(mut bytes: &[u8], effort: Effort, out: &mut Vec<u8>) {
    let mut most = max_part(effort.family());
    while !bytes.is_empty() {
        let length = part_length(bytes, most);
        if part::write_records(&bytes[..length], effort, out).is_none() {
            if length > MIN_HALVED && most > max_part(effort.family()) >> MAX_HALVINGS {
                most = (most / 2).min(length.div_ceil(2).next_multiple_of(2));
                continue;
            }
            part::write_whole(&bytes[..length], effort, out);
        }
        bytes = &bytes[length..];
    }
}

/// An even share of the bytes, of at most `most`. UTF-16 is cut between units, so an odd last byte is set apart.
fn part_length(bytes: &[u8], most: usize) -> usize {
    let share = bytes.len().div_ceil(bytes.len().div_ceil(most));
    if share > MIN_PART && wide::order_of(&bytes[..share]).is_some() {
        return share & !1;
    }
    let reach = if share == bytes.len() { 0 } else { LINE_REACH };
    let ahead = &bytes[share..bytes.len().min(most).min(share + reach)];
    memchr::memchr(b'\n', ahead).map_or(share, |end| share + end + 1)
}

/// For tests and fuzzing: whether joining undoes the cut that a tokeniser makes of a text, which need not suit it.
pub fn survives(text: &[u8], dialect: Dialect) -> bool {
    let (mut coded, mut back) = (Vec::new(), vec![0; text.len()]);
    text.is_empty()
        || part::write_cut(text, dialect, Effort::QUICK, &mut coded).is_none()
        || (decode(Family::Fast, &coded, &mut back).is_ok() && back == text)
}

pub fn decode(family: Family, coded: &[u8], mut bytes: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    while !bytes.is_empty() {
        let part = Part::read(&mut reader, bytes.len(), family)?;
        part.decode(bytes.split_off_mut(..part.length).expect("within what is left"))?;
    }
    require(reader.rest().is_empty(), "bytes follow the last part")
}

#[cfg(test)]
pub mod specimens;
#[cfg(test)]
mod tests;
