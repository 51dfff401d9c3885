//! The headers of WAV and AIFF files.

use super::Described;
use crate::model::sample::{ByteOrder, Channels, Layout, SampleType, Sign};

/// An unsigned field of `size` bytes.
pub fn field(bytes: &[u8], at: usize, size: usize, order: ByteOrder) -> Option<usize> {
    let bytes = bytes.get(at..at.checked_add(size)?)?.iter();
    let append = |number, &byte| number << 8 | usize::from(byte);
    Some(if order == ByteOrder::Big { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
}

/// Each chunk's name, where its contents start, and their stated size.
fn chunks(file: &[u8], order: ByteOrder) -> impl Iterator<Item = (&[u8], usize, usize)> {
    let mut at = 12usize;
    let next = move || {
        let (name, size) = (file.get(at..)?.get(..4)?, field(file, at + 4, 4, order)?);
        let start = at + 8;
        at = start.saturating_add(size);
        // An odd chunk should be followed by a zero, but some writers leave that out.
        at += usize::from(size % 2 == 1 && file.get(at).is_some_and(|byte| !byte.is_ascii_alphabetic()));
        Some((name, start, size))
    };
    std::iter::from_fn(next).take(100)
}

/// Writers that cannot seek leave the size as zero or as some huge number.
fn believable(size: usize) -> Option<u64> {
    (1..0x7FFF_0000).contains(&size).then_some(size as u64)
}

fn layout(channels: usize, bytes: usize, sign: Sign, order: ByteOrder) -> Option<Layout> {
    Some(Layout {
        sample: SampleType::new(bytes, sign, order)?,
        channels: Channels::new(channels).ok()?,
        ..Layout::BYTES
    })
}

pub fn wav(file: &[u8]) -> Option<Described> {
    const INTEGERS: usize = 1;
    const EXTENSIBLE: usize = 0xFFFE;
    let order = match (file.get(..4)?, file.get(8..12)?) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => ByteOrder::Little,
        (b"RIFX", b"WAVE") => ByteOrder::Big,
        _ => return None,
    };
    let (_, format, _) = chunks(file, order).find(|chunk| chunk.0 == b"fmt ")?;
    let (_, start, size) = chunks(file, order).find(|chunk| chunk.0 == b"data")?;
    let number = |offset| field(file, format + offset, 2, order);
    let is_integer =
        number(0)? == INTEGERS || (number(0)? == EXTENSIBLE && number(24)?.max(number(26)?) == INTEGERS);
    let bytes = number(12)?.checked_div(number(2)?).filter(|_| is_integer)?;
    let layout = layout(number(2)?, bytes, if bytes == 1 { Sign::Unsigned } else { Sign::Signed }, order)?;
    Some(Described { layout, start, length: believable(size) })
}

pub fn aiff(file: &[u8]) -> Option<Described> {
    let is_compressed_form = match (file.get(..4)?, file.get(8..12)?) {
        (b"FORM", b"AIFF") => false,
        (b"FORM", b"AIFC") => true,
        _ => return None,
    };
    let (_, common, _) = chunks(file, ByteOrder::Big).find(|chunk| chunk.0 == b"COMM")?;
    let (_, sound, size) = chunks(file, ByteOrder::Big).find(|chunk| chunk.0 == b"SSND")?;
    let number = |at, size| field(file, at, size, ByteOrder::Big);
    let order = match if is_compressed_form { file.get(common + 18..common + 22)? } else { b"NONE" } {
        b"NONE" | b"twos" | b"in24" | b"in32" => ByteOrder::Big,
        b"sowt" => ByteOrder::Little,
        _ => return None,
    };
    let layout = layout(number(common, 2)?, number(common + 6, 2)?.div_ceil(8), Sign::Signed, order)?;
    let skipped = number(sound, 4)?.checked_add(8)?;
    Some(Described {
        layout,
        start: sound.checked_add(skipped)?,
        length: believable(size.saturating_sub(skipped)),
    })
}
