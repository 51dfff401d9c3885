//! The bwt model: bytes sorted by what follows them, so that like contexts bring like bytes together.

mod runs;
mod transform;

use crate::bits::bytes::{ByteReader, write_section, write_varint};
use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::error::Decoded;

/// A longer block is sorted in parts, so that a row's number and a byte fit 32 bits.
const PART: usize = 1 << 24;

pub fn memory(length: usize) -> usize {
    (2 << 20) + length + 6 * length.min(PART)
}

pub fn encode(bytes: &[u8], out: &mut Vec<u8>) {
    for part in bytes.chunks(PART) {
        let (sorted, starts) = transform::sort(part);
        starts.into_iter().for_each(|row| write_varint(out, row.into()));
        write_section(out, |out| RangeEncoder::run(out, |coder| runs::code(coder, &sorted[..])));
    }
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    for part in bytes.chunks_mut(PART) {
        let starts = transform::read_starts(&mut reader, part.len())?;
        runs::code(&mut RangeDecoder::new(reader.section()?), &mut *part)?;
        transform::unsort(part, &starts);
    }
    Ok(())
}
