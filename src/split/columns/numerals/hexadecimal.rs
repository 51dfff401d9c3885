//! Hexadecimal numbers of up to 64 bits.

use super::digits::{Affix, Printer};
use super::notation::{Notation, Numeral, between, read_affix};
use crate::error::Decoded;
use crate::split::columns::span::Span;
use crate::split::streams::{Reader, Writer};

const MAX_DIGITS: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hexadecimal {
    prefix: Affix,
    suffix: Affix,
    /// Zeros on the left fill the digits to this count.
    least: u8,
    /// The digit for ten: `a` or `A`.
    ten: u8,
}

impl Hexadecimal {
    #[inline(always)]
    fn count(&self, number: u64) -> usize {
        (MAX_DIGITS - number.leading_zeros() as usize / 4).max(self.least.into())
    }
}

impl Notation for Hexadecimal {
    fn suggested_by(value: &[u8]) -> Option<Self> {
        let value = (value.len() <= MAX_DIGITS + 2 * Affix::MAX).then_some(value)?;
        let end = value.iter().rposition(u8::is_ascii_alphanumeric)? + 1;
        let start =
            value[..end].iter().rposition(|byte| !byte.is_ascii_hexdigit()).map_or(0, |last| last + 1);
        let (prefix, digits) = (&value[..start], &value[start..end]);
        let is_apart = prefix.ends_with(b"0x") || !prefix.iter().any(u8::is_ascii_alphanumeric);
        (is_apart && (1..=MAX_DIGITS).contains(&digits.len())).then_some(Self {
            prefix: Affix::new(prefix)?,
            suffix: Affix::new(&value[end..])?,
            least: if digits.first() == Some(&b'0') { digits.len() as u8 } else { 1 },
            ten: if digits.iter().any(u8::is_ascii_uppercase) { b'A' } else { b'a' },
        })
    }

    #[inline(always)]
    fn parse(&self, text: &[u8], value: Span, _: usize) -> Option<Numeral> {
        let (start, end) = between(self.prefix, self.suffix, text, value)
            .filter(|(start, end)| end - start <= MAX_DIGITS)?;
        let (mut number, mut is_sound) = (0, true);
        for &byte in &text[start..end] {
            is_sound &= byte.is_ascii_digit() | (byte.wrapping_sub(self.ten) < 6);
            number = number << 4 | u64::from((byte & 15) + 9 * (byte >> 6 & 1)) & 15;
        }
        (is_sound && self.count(number) == end - start).then_some(Numeral { number, ..Numeral::default() })
    }

    #[inline(always)]
    fn print(&self, Numeral { number, .. }: Numeral, _: usize, printer: &mut Printer) {
        const ONES: u64 = u64::MAX / 255;
        let spelt = |half: u64| {
            let fours = (half >> 16 | half << 32) & 0x0000_FFFF_0000_FFFF;
            let pairs = (fours >> 8 | fours << 16) & 0x00FF_00FF_00FF_00FF;
            let digits = (pairs >> 4 | pairs << 8) & (15 * ONES);
            let letters = (digits + 6 * ONES) >> 4 & ONES;
            u128::from(digits + 0x30 * ONES + letters * u64::from(self.ten - b'0' - 10))
        };
        let (count, all) = (self.count(number), spelt(number >> 32) | spelt(number & 0xFFFF_FFFF) << 64);
        printer.affix(self.prefix);
        printer.put(all.wrapping_shr(8 * (MAX_DIGITS - count) as u32).to_le_bytes(), count);
        printer.affix(self.suffix);
    }

    fn write(&self, writer: &mut Writer) {
        [self.prefix, self.suffix].iter().for_each(|affix| writer.label(&affix.to_vec()));
        writer.byte(self.least);
        writer.byte((self.ten == b'A').into());
    }

    fn read(reader: &mut Reader) -> Decoded<Self> {
        let (prefix, suffix) = (read_affix(reader)?, read_affix(reader)?);
        Ok(Self { prefix, suffix, least: reader.count(MAX_DIGITS)? as u8, ten: b"aA"[reader.count(1)?] })
    }
}
