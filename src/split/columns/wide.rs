//! Text in UTF-16, narrowed so that the tokenisers can read it. Each 16-bit unit becomes the one to three bytes
//! that UTF-8 would give a character of its number, so that any units come back.

use crate::error::{Corrupt, Decoded, require};
use crate::shape::sample::ByteOrder;

/// The order in which most units of a sample are printable ASCII, if there is one.
pub fn order_of(bytes: &[u8]) -> Option<ByteOrder> {
    const SAMPLE: usize = 256;
    let units = bytes.as_chunks::<2>().0;
    let sample = &units[units.len().saturating_sub(SAMPLE) / 2..][..units.len().min(SAMPLE)];
    let is_ascii = |order| {
        2 * sample.iter().filter(|&&unit| matches!(number(unit, order), 9..=126)).count() > sample.len()
    };
    [ByteOrder::Little, ByteOrder::Big].into_iter().find(|&order| is_ascii(order))
}

#[inline(always)]
fn number(unit: [u8; 2], order: ByteOrder) -> u16 {
    if order == ByteOrder::Big { u16::from_be_bytes(unit) } else { u16::from_le_bytes(unit) }
}

/// For an even number of bytes.
pub fn narrow(bytes: &[u8], order: ByteOrder) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len() / 2 + bytes.len() / 16);
    for units in bytes.as_chunks::<2>().0.chunks(16) {
        let units = units.iter().map(|&unit| number(unit, order));
        if units.clone().fold(0, |all, unit| all | unit) < 0x80 {
            text.extend(units.map(|unit| unit as u8));
            continue;
        }
        for unit in units {
            let later = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3F;
            match unit {
                ..0x80 => text.push(unit as u8),
                0x80..0x800 => text.extend([0xC0 | (unit >> 6) as u8, later(0)]),
                _ => text.extend([0xE0 | (unit >> 12) as u8, later(6), later(0)]),
            }
        }
    }
    text
}

pub fn widen(mut text: &[u8], order: ByteOrder, bytes: &mut [u8]) -> Decoded {
    const WRONG: &str = "the text does not give the stated length";
    let (units, odd) = bytes.as_chunks_mut::<2>();
    for unit in units {
        let low = |byte: u8| u16::from(byte & 0x3F);
        let (number, length) = match *text {
            [first @ ..0x80, ..] => (first.into(), 1),
            [first @ ..0xE0, second, ..] => (low(first & 0x1F) << 6 | low(second), 2),
            [first, second, third, ..] => (low(first & 0x0F) << 12 | low(second) << 6 | low(third), 3),
            _ => return Err(Corrupt(WRONG)),
        };
        *unit = if order == ByteOrder::Big { u16::to_be_bytes(number) } else { number.to_le_bytes() };
        text = &text[length..];
    }
    require(text.is_empty() && odd.is_empty(), WRONG)
}
