//! What the linear and image models start with.

use super::input::Bytes;
use super::{image, linear};

pub fn covers(ids: [u8; 2]) -> bool {
    matches!(ids, [6, 10] | [5, 11] | [3, 74 | 75])
}

pub fn wrap(number: i64, bits: usize) -> i64 {
    number << (64 - bits) >> (64 - bits)
}

pub struct Layout {
    pub is_signed: bool,
    is_big: bool,
    pub size: usize,
    pub channels: usize,
    pub width: usize,
    pub padding: usize,
    pub is_bilevel: bool,
}

impl Layout {
    pub fn top_bit(&self) -> i64 {
        1 << (8 * self.size - 1)
    }

    /// The sample with the low bits of `bits`.
    pub fn stored(&self, bits: i64) -> Vec<u8> {
        if self.is_big {
            bits.to_be_bytes()[8 - self.size..].to_vec()
        } else {
            bits.to_le_bytes()[..self.size].to_vec()
        }
    }

    pub fn stored_from_signed(&self, number: i64) -> Vec<u8> {
        self.stored(if self.is_signed { number } else { number ^ self.top_bit() })
    }
}

pub fn decode(model: u8, mut coded: Bytes, length: usize) -> Vec<u8> {
    let byte = coded.byte();
    let [channels, width, padding] = [(4, 1), (5, 1), (6, 0)]
        .map(|(bit, usual)| if byte >> bit & 1 == 1 { coded.varint() } else { usual });
    let (is_signed, is_big, size) = (byte & 1 != 0, byte & 2 != 0, usize::from(byte >> 2 & 3) + 1);
    let layout = Layout { is_signed, is_big, size, channels, width, padding, is_bilevel: byte == 0xA0 };
    let (lead, trail) = (coded.section(), coded.section());
    let decode = if model % 64 == 10 { linear::decode } else { image::decode };
    [lead, &decode(model / 64, coded, &layout, length - lead.len() - trail.len()), trail].concat()
}
