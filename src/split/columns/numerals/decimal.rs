//! Integers and decimal fractions, with whatever stands around them.

use super::batch::{self, BATCH, BATCH_LENGTH, Digits, Room};
use super::digits::{self, Affix, MAX_DIGITS, POWERS, Printer, ZEROS, digit_count, number_of, others_in};
use super::notation::{MAX_SCALE, Notation, Numeral, between, read_affix};
use crate::error::Decoded;
use crate::simd::masks::{WINDOW, Window};
use crate::split::columns::span::{Span, padded};
use crate::split::streams::{Reader, Writer};

/// Fixed by the format.
const MAX_WIDTH: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Decimal {
    prefix: Affix,
    suffix: Affix,
    /// Spaces on the left fill the sign and the digits to this width.
    width: u8,
    /// Zeros on the left fill the digits before the point to this count.
    whole: u8,
    point: u8,
}

impl Notation for Decimal {
    fn suggested_by(value: &[u8]) -> Option<Self> {
        let digits_at =
            |at: usize| value[at.min(value.len())..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let mut start = value.iter().take(WINDOW + 2).position(u8::is_ascii_digit)?;
        let is_free = |mark: u8, at: usize| {
            matches!(value[..at], [.., before, last] if last == mark && !before.is_ascii_alphanumeric())
                || value[..at] == [mark]
        };
        start -= usize::from(is_free(b'.', start));
        let (count, mut point) = (digits_at(start), b'.');
        let mut end = start + count;
        if matches!(value.get(end), Some(b'.' | b',')) && digits_at(end + 1) > 0 {
            (point, end) = (value[end], end + 1 + digits_at(end + 1));
        }
        let whole = if count == 0 || value[start] == b'0' { count } else { 1 };
        // A negative zero keeps its sign in the prefix.
        start -= usize::from(
            is_free(b'-', start) && value[start..end].iter().any(|byte| matches!(byte, b'1'..=b'9')),
        );
        let (prefix, suffix) = (&value[..start], &value[end..]);
        let is_exponent = matches!(suffix, [b'e' | b'E' | b'D', ..]) && suffix.len() <= 6;
        let is_padded = start > 0 && end <= MAX_WIDTH && prefix.iter().all(|&byte| byte == b' ');
        (whole <= MAX_DIGITS
            && suffix.len() <= Affix::MAX
            && (is_exponent || !suffix.iter().any(u8::is_ascii_digit)))
        .then_some(Self {
            prefix: Affix::new(if is_padded { b"" } else { prefix })?,
            suffix: Affix::new(suffix)?,
            width: if is_padded { end as u8 } else { 0 },
            whole: whole as u8,
            point,
        })
    }

    #[inline(always)]
    fn parse(&self, text: &[u8], value: Span, scale: usize) -> Option<Numeral> {
        let (mut at, end) = between(self.prefix, self.suffix, text, value)?;
        if self.width > 0 {
            let spaces = Window::at(text, at).equal(b' ').trailing_ones() as usize;
            let width = usize::from(self.width);
            if end - at < width || (spaces > 0 && end - at > width) {
                return None;
            }
            at += spaces;
        }
        let is_negative = padded::<1>(text, at) == [b'-'];
        at += usize::from(is_negative);
        let (whole, count) = digits::read(text, at, end.checked_sub(at).filter(|&left| left > 0)?);
        if count != digit_count(whole).max(self.whole.into()) {
            return None;
        }
        at += count;
        let (mut size, mut places, mut tail) = (whole.checked_mul(POWERS[scale])?, 0, 0);
        if at < end {
            places = end - at - 1;
            let (fraction, count) = digits::read(text, at + 1, places.min(scale));
            if text[at] != self.point || places == 0 || count < places.min(scale) {
                return None;
            }
            size = size.checked_add(fraction * POWERS[scale - count])?;
            if places > scale {
                let (further, count) = digits::read(text, at + 1 + scale, (places - scale).min(MAX_SCALE));
                let rounds_up = further > POWERS[count] / 2;
                (size, tail) = (
                    size.checked_add(rounds_up.into())?,
                    further.wrapping_sub(u64::from(rounds_up) * POWERS[count]),
                );
                if count < places - scale {
                    return None;
                }
            }
        }
        let number = if is_negative { size.wrapping_neg() } else { size };
        ((size as i64) >= i64::from(is_negative)).then_some(Numeral {
            number,
            places,
            tail,
            ends_in_zero: text[end - 1] == b'0',
        })
    }

    #[inline(always)]
    fn print(&self, Numeral { number, places, tail, .. }: Numeral, scale: usize, printer: &mut Printer) {
        let (size, sign) = ((number as i64).unsigned_abs(), (number >> 63) as usize);
        printer.affix(self.prefix);
        let further = places.saturating_sub(scale).min(MAX_SCALE);
        let borrows = further > 0 && (tail as i64) < 0;
        let size = size.wrapping_sub(borrows.into());
        let (whole, fraction) =
            if scale == 0 { (size, 0) } else { (size / POWERS[scale], size % POWERS[scale]) };
        let count = digit_count(whole).max(self.whole.into());
        let shown = if self.width == 0 { 0 } else { shown_places(fraction, scale, places) };
        self.start(printer, sign, count + shown + usize::from(shown > 0));
        printer.digits(whole, count);
        if scale + places > 0 {
            printer.fraction(self.point, fraction, scale, places.min(scale));
        }
        if further > 0 {
            printer.put([self.point], usize::from(scale == 0));
            printer.digits(tail.wrapping_add(u64::from(borrows) * POWERS[further]), further);
        }
        printer.affix(self.suffix);
    }

    #[inline(always)]
    fn print_batch(
        &self,
        numbers: &mut [u64],
        places: usize,
        scale: usize,
        room: &mut Room,
    ) -> Option<usize> {
        let mut digits = [0; _];
        let count = batch::spell_sizes(numbers, scale + usize::from(self.whole), &mut digits)?;
        let is_bare = self.prefix.len() + self.suffix.len() + usize::from(self.width) == 0;
        let shape = [places, scale];
        Some(match (count, is_bare, scale) {
            (8, true, 0) => self.lay_out::<8, true>(numbers, &digits, [0, 0], room),
            (8, true, _) => self.lay_out::<8, true>(numbers, &digits, shape, room),
            (8, false, _) => self.lay_out::<8, false>(numbers, &digits, shape, room),
            (_, true, _) => self.lay_out::<16, true>(numbers, &digits, shape, room),
            (_, false, _) => self.lay_out::<16, false>(numbers, &digits, shape, room),
        })
    }

    /// With no affixes, no zeros on the left, and up to 16 digits.
    #[inline(always)]
    fn parse_short(&self, text: &[u8], value: Span, scale: usize) -> Option<Numeral> {
        let bytes: &[u8; 2 * WINDOW] = text.get(value.start()..)?.first_chunk()?;
        let word_at = |at: usize| u64::from_le_bytes(bytes[at % WINDOW..].as_chunks().0[0]) ^ ZEROS;
        let digits_in = |word: u64| others_in(word).trailing_zeros() as usize / 8;
        let mut start = 0;
        if self.width > 0 {
            (value.len() == usize::from(self.width)).then_some(())?;
            start = (Window::at(bytes, 0).equal(b' ').trailing_ones() as usize).min(WINDOW / 2 - 2);
        }
        let sign = usize::from(bytes[start] == b'-');
        let (start, first) = (start + sign, word_at(start + sign));
        let length = value.len().wrapping_sub(start);
        let mut whole = digits_in(first).min(length);
        let (mut size, mut places) = (number_of(first, whole), 0);
        if scale == 0 && length > 8 {
            let more = digits_in(word_at(start + 8)).min(length - 8) * (whole / 8);
            (size, whole) = (size * POWERS[more] + number_of(word_at(start + 8), more), whole + more);
        } else if scale > 0 {
            let fraction = word_at(start + whole + 1);
            places = digits_in(fraction).min(scale).min(length.saturating_sub(whole + 1));
            size = size * POWERS[scale] + number_of(fraction, places) * POWERS[scale - places];
        }
        let has_point = (places > 0) & (bytes[start + whole] == self.point);
        let is_all = (whole == length) | (has_point & (whole + 1 + places == length));
        let is_shortest = (whole == 1) | ((whole > 1) & (first as u8 != 0));
        (is_all & is_shortest & (size >= sign as u64)).then_some(Numeral {
            number: if sign == 1 { size.wrapping_neg() } else { size },
            places,
            tail: 0,
            ends_in_zero: bytes[value.len().wrapping_sub(1) % (2 * WINDOW)] == b'0',
        })
    }

    fn has_short_form(&self, scale: usize) -> bool {
        // Eight digits at this scale still fit.
        const MAX_SHORT_SCALE: usize = 10;
        self.prefix.len() + self.suffix.len() == 0 && self.whole == 1 && scale <= MAX_SHORT_SCALE
    }

    fn write(&self, writer: &mut Writer) {
        [self.prefix, self.suffix].iter().for_each(|affix| writer.label(&affix.to_vec()));
        [self.width, self.whole, self.point].into_iter().for_each(|byte| writer.byte(byte));
    }

    fn read(reader: &mut Reader) -> Decoded<Self> {
        Ok(Self {
            prefix: read_affix(reader)?,
            suffix: read_affix(reader)?,
            width: reader.count(MAX_WIDTH)? as u8,
            whole: reader.count(MAX_DIGITS)? as u8,
            point: reader.byte()?,
        })
    }
}

impl Decimal {
    /// Each number has `N` digits. They are copied by whole words, each of which may run over into the next.
    #[inline(always)]
    fn lay_out<const N: usize, const BARE: bool>(
        &self,
        numbers: &mut [u64],
        digits: &Digits,
        [places, scale]: [usize; 2],
        room: &mut Room,
    ) -> usize {
        let mut put =
            |at: usize, bytes: &[u8]| room[at % BATCH_LENGTH..][..bytes.len()].copy_from_slice(bytes);
        let (point, mut at) = ((N - scale).min(N), 0);
        let most_skipped = (point - usize::from(self.whole)).min(N);
        for (index, number) in numbers.iter_mut().enumerate().take(BATCH) {
            let (own, sign, start) = (&digits[N * index..][..2 * N], (*number >> 63) as usize, at);
            let word = |at: usize| u64::from_le_bytes(own[at..].as_chunks().0[0]) ^ ZEROS;
            let (first_zeros, last_zeros) = if N == 8 {
                (word(0).trailing_zeros(), word(0).leading_zeros())
            } else {
                let both = u128::from(word(0)) | u128::from(word(8)) << 64;
                (both.trailing_zeros(), both.leading_zeros())
            };
            let skipped = (first_zeros as usize / 8).min(most_skipped);
            let shown = scale.saturating_sub(last_zeros as usize / 8).max(places);
            let fraction = shown + usize::from(shown > 0);
            if !BARE {
                put(at, &self.prefix.padded());
                at += self.prefix.len();
                put(at, &[b' '; MAX_WIDTH]);
                at += usize::from(self.width).saturating_sub(sign + point - skipped + fraction);
            }
            put(at, b"-");
            put(at + sign, &own[skipped..][..N]);
            at += sign + point - skipped;
            if scale > 0 {
                put(at, &[self.point]);
                put(at + 1, &own[point..][..N]);
                at += fraction;
            }
            if !BARE {
                put(at, &self.suffix.padded());
                at += self.suffix.len();
            }
            *number = Span::new(start, at).0;
        }
        at
    }

    /// The padding and the sign, before `length` more bytes.
    #[inline(always)]
    fn start(&self, printer: &mut Printer, sign: usize, length: usize) {
        printer.put([b' '; MAX_WIDTH], usize::from(self.width).saturating_sub(sign + length));
        printer.put([b'-'], sign);
    }
}

fn shown_places(mut fraction: u64, mut shown: usize, places: usize) -> usize {
    while shown > places && fraction.is_multiple_of(10) {
        (fraction, shown) = (fraction / 10, shown - 1);
    }
    shown.max(places)
}
