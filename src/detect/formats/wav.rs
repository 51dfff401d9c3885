//! The header of a WAV file.

use super::chunks::{believable, chunks, layout};
use super::header::{Described, field};
use crate::shape::sample::{ByteOrder, SampleType, Sign};

pub fn describe(file: &[u8]) -> Option<Described> {
    const INTEGERS: usize = 1;
    const FLOATS: usize = 3;
    const EXTENSIBLE: usize = 0xFFFE;
    let order = match (file.get(..4)?, file.get(8..12)?) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => ByteOrder::Little,
        (b"RIFX", b"WAVE") => ByteOrder::Big,
        _ => return None,
    };
    let (_, format, _) = chunks(file, order).find(|chunk| chunk.0 == b"fmt ")?;
    let (_, start, size) = chunks(file, order).find(|chunk| chunk.0 == b"data")?;
    let number = |offset| field(file, format + offset, 2, order);
    let bytes = number(12)?.checked_div(number(2)?)?;
    let sample = match if number(0)? == EXTENSIBLE { number(24)?.max(number(26)?) } else { number(0)? } {
        INTEGERS => SampleType::new(bytes, if bytes == 1 { Sign::Unsigned } else { Sign::Signed }, order),
        FLOATS => SampleType::float(bytes, order),
        _ => None,
    };
    let layout = layout(number(2)?, sample?)?;
    Some(Described { layout, start, length: believable(size) })
}
