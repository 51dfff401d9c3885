//! Numbers that are spelt out at the right of a field of fixed width, as in dBase.

use super::form::Form;
use crate::error::{Decoded, require};
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::Texture;

pub const MAX_WIDTH: usize = 32;
/// So that any number fits 63 bits.
pub const MAX_DIGITS: usize = 18;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spelling {
    /// Digits after a point; with none there is no point.
    pub decimals: usize,
    /// Zeros go in front until there are this many digits: at least one more than the decimals.
    pub least_digits: usize,
}

impl Spelling {
    /// None unless [`spell`](Self::spell) would give these bytes back.
    #[inline]
    pub fn parse(self, field: &[u8]) -> Option<u64> {
        let field = &field[field.iter().position(|&byte| byte != b' ')?..];
        let (is_negative, field) = field.strip_prefix(b"-").map_or((false, field), |rest| (true, rest));
        let (whole, fraction) = match self.decimals {
            0 => (field, &[][..]),
            decimals => {
                let (whole, fraction) = field.split_at(field.len().checked_sub(decimals + 1)?);
                (whole, fraction.strip_prefix(b".")?)
            }
        };
        let count = whole.len() + fraction.len();
        if count < self.least_digits || count > MAX_DIGITS || (count > self.least_digits && whole[0] == b'0')
        {
            return None;
        }
        let append = |size: u64, byte: &u8| byte.is_ascii_digit().then(|| 10 * size + u64::from(byte - b'0'));
        let size = fraction.iter().try_fold(whole.iter().try_fold(0, append)?, append)?;
        if is_negative { (size > 0).then_some(size.wrapping_neg()) } else { Some(size) }
    }

    /// What does not fit is cut off at the left.
    #[inline]
    fn spell(self, number: u64, field: &mut [u8]) {
        field.fill(b' ');
        let (mut size, mut places, mut count) = ((number as i64).unsigned_abs(), field.iter_mut().rev(), 0);
        let mut put = |byte| places.next().map(|place| *place = byte);
        while count < self.least_digits || size > 0 {
            put(b'0' + (size % 10) as u8);
            (size, count) = (size / 10, count + 1);
            if count == self.decimals {
                put(b'.');
            }
        }
        if (number as i64) < 0 {
            put(b'-');
        }
    }
}

pub fn write(sink: &mut Sink, column: Column, spelling: Spelling) {
    Form::Digits.write(sink);
    sink.streams.count(spelling.decimals);
    sink.streams.count(spelling.least_digits);
    let (mut numbers, mut places, mut exceptions) =
        (Vec::with_capacity(column.count), Vec::new(), Vec::new());
    for (place, field) in (0..).zip(column.elements()) {
        numbers.push(spelling.parse(field).unwrap_or_else(|| {
            places.push(place);
            exceptions.extend(field);
            numbers.last().copied().unwrap_or(0)
        }));
    }
    sink.guided(numbers, &[]);
    sink.places(&places);
    sink.streams.bytes(&exceptions, Texture::Text);
}

pub fn read(source: &mut Source, room: &mut Room) -> Decoded {
    require(room.width <= MAX_WIDTH, "a spelt number is too wide")?;
    let decimals = source.streams.count(MAX_DIGITS)?;
    let spelling = Spelling { decimals, least_digits: source.streams.count(MAX_DIGITS)? };
    for (place, &number) in source.guided(room.count)?.iter().enumerate() {
        spelling.spell(number, room.element(place));
    }
    let places = source.places(room.count)?;
    let exceptions = source.bytes(places.len() * room.width)?;
    for (place, field) in places.into_iter().zip(exceptions.chunks_exact(room.width)) {
        room.element(place).copy_from_slice(field);
    }
    Ok(())
}
