//! The elements of a DICOM file, up to its pixels. Compressed pixels have no length, and are left alone.

use super::header::{Described, field};
use super::scan::{Number, Scan};
use crate::shape::sample::{ByteOrder, Sign};

const PREAMBLE: usize = 128;
const UNDEFINED_LENGTH: usize = 0xFFFF_FFFF;
/// The group that says how the others are written, and that of the marks around nested elements.
const META: usize = 0x0002;
const MARKS: usize = 0xFFFE;
/// After these types come two spare bytes and a length of four.
const LONG_TYPES: [&[u8]; 13] =
    [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];

#[derive(Clone, Copy)]
struct Syntax {
    order: ByteOrder,
    /// If so, each element may name its type. Those nested in one of unknown type still do not.
    names_types: bool,
}

struct Element {
    tag: (usize, usize),
    start: usize,
    length: usize,
}

impl Syntax {
    const OF_META: Self = Self { order: ByteOrder::Little, names_types: true };

    fn named(identifier: &[u8]) -> Self {
        match identifier.strip_suffix(b"\0").unwrap_or(identifier) {
            b"1.2.840.10008.1.2" => Self { names_types: false, ..Self::OF_META },
            b"1.2.840.10008.1.2.2" => Self { order: ByteOrder::Big, ..Self::OF_META },
            _ => Self::OF_META,
        }
    }

    fn element(self, file: &[u8], at: usize) -> Option<Element> {
        let syntax = if field(file, at, 2, ByteOrder::Little)? == META { Self::OF_META } else { self };
        let number = |offset, size| field(file, at + offset, size, syntax.order);
        let (tag, kind) = ((number(0, 2)?, number(2, 2)?), file.get(at + 4..at + 6)?);
        let (offset, size) =
            match syntax.names_types && tag.0 != MARKS && kind.iter().all(u8::is_ascii_uppercase) {
                true if LONG_TYPES.contains(&kind) => (8, 4),
                true => (6, 2),
                false => (4, 4),
            };
        Some(Element { tag, start: at + offset + size, length: number(offset, size)? })
    }
}

pub fn describe(file: &[u8]) -> Option<Described> {
    let mut at = match file {
        _ if file.get(PREAMBLE..)?.starts_with(b"DICM") => PREAMBLE + 4,
        // Old files start with their first element.
        [2 | 8, 0, 0..=0x18, 0, ..] => 0,
        _ => return None,
    };
    let (mut syntax, mut depth, mut is_planar, mut last_tag) = (Syntax::OF_META, 0usize, false, (0, 0));
    let mut scan =
        Scan { number: Number::Integer(Sign::Unsigned), bits: 0, order: syntax.order, channels: 1, width: 0 };
    let pixels = loop {
        let element @ Element { tag, start, length } = syntax.element(file, at)?;
        let short = field(file, start, 2, syntax.order);
        // Tags rise, so bytes that are no such file are soon left.
        if depth == 0 && std::mem::replace(&mut last_tag, tag) >= tag {
            return None;
        }
        match tag {
            (MARKS, 0xE00D | 0xE0DD) => depth = depth.checked_sub(1)?,
            _ if depth > 0 => {}
            (META, 0x0010) => syntax = Syntax::named(file.get(start..)?.get(..length)?),
            (0x0028, 0x0002) => scan.channels = short?,
            (0x0028, 0x0006) => is_planar = short? == 1,
            (0x0028, 0x0011) => scan.width = short?,
            (0x0028, 0x0100) => scan.bits = short?,
            (0x0028, 0x0103) if short? == 1 => scan.number = Number::Integer(Sign::Signed),
            (0x7FE0, 0x0008..=0x0010) => break element,
            _ => {}
        }
        depth += usize::from(length == UNDEFINED_LENGTH);
        at = start.checked_add(if length == UNDEFINED_LENGTH { 0 } else { length })?;
    };
    let number = if pixels.tag.1 == 0x0010 { scan.number } else { Number::Float };
    let scan =
        Scan { number, order: syntax.order, channels: if is_planar { 1 } else { scan.channels }, ..scan };
    let row_bytes = (scan.width.checked_mul(scan.channels)?.checked_mul(scan.bits)?).div_ceil(8);
    scan.at(pixels.start, pixels.length.checked_div(row_bytes).filter(|_| pixels.length != UNDEFINED_LENGTH)?)
}
