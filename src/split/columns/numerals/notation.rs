//! A way to spell numbers.

use std::hash::Hash;

use super::batch::Room;
use super::digits::{Affix, Printer};
use crate::error::Decoded;
use crate::split::columns::span::Span;
use crate::split::streams::{Reader, Writer};

/// The most digits of a fraction that are part of a column's numbers.
pub const MAX_SCALE: usize = 18;
/// With those of a tail.
pub const MAX_PLACES: usize = 2 * MAX_SCALE;

/// A numeral, in a column whose numbers count units of `10^-scale`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Numeral {
    pub number: u64,
    /// The least digits after the point. If that is more than the scale, it is exact, and there is a tail.
    pub places: usize,
    /// What the further digits add to the number's size, in units of the last. It is signed, since the number is rounded.
    pub tail: u64,
    /// Whether the last digit after the point is a zero, which only `places` can ask for. Printing ignores it.
    pub ends_in_zero: bool,
}

pub trait Notation: Clone + Eq + Hash {
    /// One in which a value might be written.
    fn suggested_by(value: &[u8]) -> Option<Self>;

    /// `places` is the number of digits after the point. Printing must give the value back.
    fn parse(&self, text: &[u8], value: Span, scale: usize) -> Option<Numeral>;

    /// Whether [`parse_short`](Self::parse_short) may be asked.
    fn has_short_form(&self, _scale: usize) -> bool {
        false
    }

    /// The same as [`parse`](Self::parse) for the commonest values, and quicker. None for the others.
    fn parse_short(&self, _text: &[u8], _value: Span, _scale: usize) -> Option<Numeral> {
        None
    }

    /// Any numeral prints as something, in at most 255 bytes.
    fn print(&self, numeral: Numeral, scale: usize, printer: &mut Printer);

    /// Prints up to [`BATCH`](super::batch::BATCH) numbers without tails at once, replaces each with its span in `room`, and returns
    /// their length. None, with nothing changed, if it has no quick way to.
    fn print_batch(
        &self,
        _numbers: &mut [u64],
        _places: usize,
        _scale: usize,
        _room: &mut Room,
    ) -> Option<usize> {
        None
    }

    fn write(&self, writer: &mut Writer);

    fn read(reader: &mut Reader) -> Decoded<Self>;
}

pub fn read_affix(reader: &mut Reader) -> Decoded<Affix> {
    Ok(Affix::new(reader.label(Affix::MAX)?).expect("within the limit"))
}

/// Where the value starts and ends without these two, if it has them.
#[inline(always)]
pub fn between(prefix: Affix, suffix: Affix, text: &[u8], value: Span) -> Option<(usize, usize)> {
    if prefix.len() + suffix.len() == 0 {
        return Some((value.start(), value.end()));
    }
    let end = value.start() + prefix.len() + value.len().checked_sub(prefix.len() + suffix.len())?;
    (prefix.is_at(text, value.start()) && suffix.is_at(text, end))
        .then_some((value.start() + prefix.len(), end))
}
