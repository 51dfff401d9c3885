//! The header of a NIfTI file, of version 1 or 2.

use super::header::{Described, field};
use super::scan::{Number, Scan};
use crate::shape::sample::{ByteOrder, Sign};

const MAX_AXES: usize = 7;

pub fn describe(file: &[u8]) -> Option<Described> {
    let has_size = |size| {
        [ByteOrder::Little, ByteOrder::Big].into_iter().find(|&order| field(file, 0, 4, order) == Some(size))
    };
    let (order, type_at, axes_at, axis_bytes, start) = match (has_size(348), has_size(540)) {
        (Some(order), _) if file.get(344..348)? == b"n+1\0" => {
            (order, 70, 40, 2, f32::from_bits(field(file, 108, 4, order)? as u32) as u32 as usize)
        }
        (_, Some(order)) if file.get(4..8)? == b"n+2\0" => (order, 12, 16, 8, field(file, 168, 8, order)?),
        _ => return None,
    };
    let [unsigned, signed] = [Sign::Unsigned, Sign::Signed].map(Number::Integer);
    let (number, bits, channels) = match field(file, type_at, 2, order)? {
        2 => (unsigned, 8, 1),
        4 => (signed, 16, 1),
        8 => (signed, 32, 1),
        16 => (Number::Float, 32, 1),
        32 => (Number::Float, 32, 2),
        64 => (Number::Float, 64, 1),
        128 => (unsigned, 8, 3),
        256 => (signed, 8, 1),
        512 => (unsigned, 16, 1),
        768 => (unsigned, 32, 1),
        1024 => (signed, 64, 1),
        1280 => (unsigned, 64, 1),
        1792 => (Number::Float, 64, 2),
        2304 => (unsigned, 8, 4),
        _ => return None,
    };
    let axis = |index: usize| field(file, axes_at + index * axis_bytes, axis_bytes, order);
    let axes = (1..=axis(0)?.min(MAX_AXES)).map_while(axis);
    Scan { number, bits, order, channels, width: 0 }.with_axes(start, axes)
}
