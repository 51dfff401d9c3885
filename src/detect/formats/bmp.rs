//! The header of a BMP file.

use super::header::{Described, field, picture};
use crate::shape::sample::{ByteOrder, Padding, Rows, SampleType};

pub fn describe(file: &[u8]) -> Option<Described> {
    let number = |at, size| field(file.strip_prefix(b"BM").and(Some(file))?, at, size, ByteOrder::Little);
    let (width, height, depth, compression) = match number(14, 4)? {
        12 => (number(18, 2)?, number(20, 2)?, number(24, 2)?, 0),
        40..=124 => {
            (number(18, 4)?, (number(22, 4)? as i32).unsigned_abs() as usize, number(28, 2)?, number(30, 4)?)
        }
        _ => return None,
    };
    const BIT_FIELDS: usize = 3;
    let (row_bytes, start) = (width.checked_mul(depth)?.div_ceil(32) * 4, number(10, 4)?);
    match (depth, compression) {
        (1, 0) => picture(SampleType::U8, 1, [row_bytes, height], Rows::Bilevel, start),
        (8 | 24 | 32, 0) | (32, BIT_FIELDS) => {
            let rows = Padding::new(row_bytes - width * (depth / 8)).map_or(Rows::Plain, Rows::Padded);
            picture(SampleType::U8, depth / 8, [width, height], rows, start)
        }
        _ => None,
    }
}
