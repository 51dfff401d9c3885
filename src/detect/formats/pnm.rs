//! The header of a Netpbm file.

use super::header::{Described, picture};
use crate::shape::sample::{ByteOrder, Rows, SampleType, Sign};

pub fn describe(file: &[u8]) -> Option<Described> {
    let &[b'P', kind @ b'4'..=b'6', ..] = file else { return None };
    let (header, mut at) = (&file[..file.len().min(1 << 16)], 2);
    let mut number = || {
        while !header.get(at)?.is_ascii_digit() {
            at += match header[at] {
                b'#' => header[at..].iter().position(|byte| matches!(byte, b'\n' | b'\r'))?,
                byte => byte.is_ascii_whitespace().then_some(1)?,
            };
        }
        let digits = header[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        at += digits;
        str::from_utf8(&header[at - digits..at]).ok()?.parse::<usize>().ok()
    };
    let (width, height) = (number()?, number()?);
    let largest = if kind == b'4' { 1 } else { number().filter(|&largest| largest < 1 << 16)? };
    // One byte ends the header, unless the file was written with two for each line's end.
    let start = at + if file[at..].starts_with(b"\r\n") { 2 } else { 1 };
    let sample = SampleType::new(if largest < 256 { 1 } else { 2 }, Sign::Unsigned, ByteOrder::Big)?;
    match kind {
        b'4' => picture(sample, 1, [width.div_ceil(8), height], Rows::Bilevel, start),
        _ => picture(sample, if kind == b'6' { 3 } else { 1 }, [width, height], Rows::Plain, start),
    }
}
