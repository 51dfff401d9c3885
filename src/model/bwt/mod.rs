//! The bwt model: bytes sorted by what follows them, so that like contexts bring like bytes together.

mod runs;
mod transform;

use super::{Level, Method, Plan, calls};
use crate::bits::bytes::{write_section, write_varint};
use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::error::Decoded;

/// A longer block is sorted in parts, so that a row's number and a byte fit 32 bits.
const PART: usize = 1 << 24;

pub fn block_size(level: Level) -> usize {
    [1, 1, 2, 2, 4, 4, 8, 16, 16][level.count() - 1] << 20
}

pub fn memory(length: usize, _: Level) -> usize {
    (2 << 20) + length + 6 * length.min(PART)
}

pub fn encode(bytes: &[u8], _: &Plan, out: &mut Vec<u8>) {
    for part in calls::filter(bytes, out).chunks(PART) {
        let (sorted, starts) = transform::sort(part);
        starts.into_iter().for_each(|row| write_varint(out, row.into()));
        write_section(out, |out| RangeEncoder::run(out, |coder| runs::code(coder, &sorted[..])));
    }
}

pub fn decode(_: Method, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    calls::restore(coded, bytes, |mut reader, bytes| {
        for part in bytes.chunks_mut(PART) {
            let starts = transform::read_starts(&mut reader, part.len())?;
            runs::code(&mut RangeDecoder::new(reader.section()?), &mut *part)?;
            transform::unsort(part, &starts);
        }
        Ok(())
    })
}
