//! The header of an AIFF file.

use super::chunks::{believable, chunks, layout};
use super::header::{Described, field};
use crate::shape::sample::{ByteOrder, SampleType, Sign};

pub fn describe(file: &[u8]) -> Option<Described> {
    let is_compressed_form = match (file.get(..4)?, file.get(8..12)?) {
        (b"FORM", b"AIFF") => false,
        (b"FORM", b"AIFC") => true,
        _ => return None,
    };
    let (_, common, _) = chunks(file, ByteOrder::Big).find(|chunk| chunk.0 == b"COMM")?;
    let (_, sound, size) = chunks(file, ByteOrder::Big).find(|chunk| chunk.0 == b"SSND")?;
    let number = |at, size| field(file, at, size, ByteOrder::Big);
    let integer = |order| SampleType::new(number(common + 6, 2)?.div_ceil(8), Sign::Signed, order);
    let sample = match if is_compressed_form { file.get(common + 18..common + 22)? } else { b"NONE" } {
        b"NONE" | b"twos" | b"in24" | b"in32" => integer(ByteOrder::Big),
        b"sowt" => integer(ByteOrder::Little),
        b"fl32" | b"FL32" => SampleType::float(4, ByteOrder::Big),
        b"fl64" | b"FL64" => SampleType::float(8, ByteOrder::Big),
        _ => None,
    };
    let layout = layout(number(common, 2)?, sample?)?;
    let skipped = number(sound, 4)?.checked_add(8)?;
    Some(Described {
        layout,
        start: sound.checked_add(skipped)?,
        length: believable(size.saturating_sub(skipped)),
    })
}
