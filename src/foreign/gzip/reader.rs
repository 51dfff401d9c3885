//! Decodes gzip members, and delivers each piece as soon as it has arrived.

use std::io::{Read, Write};

use flate2::{Decompress, FlushDecompress, Status};

use super::header::{Header, MAGIC, Origin};
use crate::container::Source;
use crate::error::{Corrupt, Error, Result};

const INPUT_STEP: usize = 128 << 10;
/// Each call of the inflater ends by saving 32 KiB of history, so a step is much longer than that.
const OUTPUT_STEP: usize = 512 << 10;
/// A checksum and a length.
const TRAILER_BYTES: usize = 8;
const INVALID: Corrupt = Corrupt("the gzip data is invalid or fails its checksum");

/// What was learnt about a file by decoding it.
#[derive(Debug, Clone, Default)]
pub struct Members {
    /// As the first member gives it.
    pub origin: Origin,
    /// The bytes of the first header and of one trailer.
    pub overhead: u64,
    pub last_checksum: u32,
    /// bgzip ends a file with an empty member, so that a cut between two members shows.
    pub lacks_bgzip_end: bool,
}

/// Decodes every member. Zeros may pad them.
pub fn decompress(source: &mut Source<impl Read>, mut out: impl Write) -> Result<Members> {
    let (mut inflater, mut room) = (Decompress::new(false), vec![0; OUTPUT_STEP]);
    let (mut members, start) = (Members::default(), source.position());
    loop {
        let is_first = source.position() == start;
        let header = Header::read(source)?;
        if is_first {
            (members.origin, members.overhead) =
                (header.origin, source.position() - start + TRAILER_BYTES as u64);
        }
        members.last_checksum = inflate(source, &mut inflater, &mut room, &mut out)?;
        members.lacks_bgzip_end = header.is_from_bgzip && inflater.total_out() > 0;
        let offset = source.position();
        source.skip_zeros()?;
        match source.peek(MAGIC.len())? {
            [] => return Ok(members),
            next if next.starts_with(&MAGIC) => inflater.reset(false),
            _ => return Err(Error::TrailingBytes { offset }),
        }
    }
}

/// Decodes what follows a header, and returns its checksum.
fn inflate(
    source: &mut Source<impl Read>,
    inflater: &mut Decompress,
    room: &mut [u8],
    out: &mut impl Write,
) -> Result<u32> {
    let (mut checksum, mut has_more_to_give) = (crc32fast::Hasher::new(), false);
    loop {
        let input = source.peek_with_room(usize::from(!has_more_to_give), INPUT_STEP)?;
        let is_cut = input.is_empty() && !has_more_to_give;
        let (read_before, written_before) = (inflater.total_in(), inflater.total_out());
        let status = inflater.decompress(input, room, FlushDecompress::None);
        source.advance((inflater.total_in() - read_before) as usize);
        let decoded = &room[..(inflater.total_out() - written_before) as usize];
        has_more_to_give = decoded.len() == room.len();
        checksum.update(decoded);
        out.write_all(decoded).map_err(Error::Write)?;
        match status {
            Ok(Status::StreamEnd) => break,
            Ok(_) if is_cut => return Err(source.truncated()),
            Ok(_) => {}
            Err(_) => return Err(INVALID.at(source.position())),
        }
    }
    let checksum = checksum.finalize();
    let expected = [checksum, inflater.total_out() as u32].map(u32::to_le_bytes);
    match source.peek(TRAILER_BYTES)?.get(..TRAILER_BYTES) {
        None => return Err(source.truncated()),
        Some(trailer) if trailer != expected.as_flattened() => return Err(INVALID.at(source.position())),
        Some(_) => source.advance(TRAILER_BYTES),
    }
    Ok(checksum)
}
