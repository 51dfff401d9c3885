//! The set of bytes that a table covers, written as alternating runs of absent and present values.

use crate::bits::{BitReader, BitWriter};
use crate::error::{Decoded, require};

pub fn write(writer: &mut BitWriter, present: impl Fn(u8) -> bool) {
    let present: [bool; 256] = std::array::from_fn(|symbol| present(symbol as u8));
    writer.write(u64::from(present[0]), 1);
    for run in present.chunk_by(|a, b| a == b) {
        writer.write_gamma(run.len() as u64);
    }
}

/// The bytes present, in rising order; at least one.
pub fn read(reader: &mut BitReader) -> Decoded<Vec<u8>> {
    let mut symbols = Vec::with_capacity(256);
    let (mut present, mut start) = (reader.read(1) == 1, 0);
    while start < 256 {
        let end = start + reader.read_gamma()?;
        require(end <= 256, "a table lists more than 256 bytes")?;
        if present {
            symbols.extend((start..end).map(|symbol| symbol as u8));
        }
        (present, start) = (!present, end);
    }
    require(!symbols.is_empty(), "a table is empty")?;
    Ok(symbols)
}
