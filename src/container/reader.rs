//! Walks the blocks of joined frames from the front, checking everything but their contents.

use std::io::Read;

use super::Source;
use super::block::{BlockHeader, ParseError};
use super::entry::{Entry, Frame};
use super::frame::{
    self, FOOTER_LENGTH, Footer, HEADER_LENGTH, Header, MAGIC, MAX_RECORD_LENGTH, Place, Record,
};
use crate::bits::bytes::ByteReader;
use crate::coding::Coding;
use crate::error::{Corrupt, Error, Result, require};

/// Reads one header or mark with `parse`, which is told its position, and consumes it. It never waits for
/// bytes beyond the record, which a live stream may be long in sending.
pub fn read_record<T>(
    source: &mut Source<impl Read>,
    parse: impl Fn(&mut ByteReader, u64) -> Result<T, ParseError>,
) -> Result<T> {
    let (position, mut wanted) = (source.position(), 1);
    loop {
        let bytes = source.peek(wanted)?;
        let mut reader = ByteReader::new(bytes);
        match parse(&mut reader, position) {
            Ok(record) => {
                let length = bytes.len() - reader.rest().len();
                source.advance(length);
                return Ok(record);
            }
            Err(ParseError::Corrupt(Corrupt::ENDS_EARLY)) if bytes.len() >= wanted => {
                wanted = bytes.len() + 1
            }
            Err(ParseError::Corrupt(Corrupt::ENDS_EARLY)) => return Err(source.truncated()),
            Err(ParseError::Corrupt(cause)) => return Err(cause.at(position)),
            Err(ParseError::Other(error)) => return Err(error),
        }
    }
}

/// What the blocks so far say the rest of their frame must be.
struct OpenFrame {
    start: u64,
    facts: Frame,
    offset: u64,
    blocks: u64,
    index_length: u64,
    index_checksum: crc32fast::Hasher,
}

#[derive(Default)]
pub struct Walker {
    frame: Option<OpenFrame>,
    /// The coding that the latest frame's header names.
    pub header_coding: Coding,
    pub frames: u64,
    /// Original bytes in all blocks so far.
    pub offset: u64,
    /// A position at which to stop, if a frame starts there.
    stop: Option<u64>,
}

impl Walker {
    pub fn stopping_at(stop: Option<u64>) -> Self {
        Self { stop, ..Self::default() }
    }

    /// Reads up to the next block's coded bytes, which the caller must then consume.
    pub fn next(&mut self, source: &mut Source<impl Read>) -> Result<Option<Entry>> {
        loop {
            let position = source.position();
            let Some(frame) = &mut self.frame else {
                if !self.open_frame(source)? {
                    return Ok(None);
                }
                continue;
            };
            let expected = Place { offset: frame.offset, position: position - frame.start };
            let parse = if frame.blocks == 0 { Record::read_first } else { Record::read_later };
            let check = |holds, cause| require(holds, cause).map_err(|cause| cause.at(position));
            const MISSING: &str = "the end mark does not match the blocks before it";
            match read_record(source, parse)? {
                Record::Block { header, place } => {
                    check(place == expected, "a block is missing, repeated or out of order")?;
                    check(header.fits(frame.facts.reach), "a block has copies, but its frame has no window")?;
                    frame.add(&header);
                    let entry = Entry {
                        header,
                        offset: self.offset,
                        position,
                        coded_position: source.position(),
                        frame: frame.facts,
                    };
                    self.offset += header.original_length as u64;
                    return Ok(Some(entry));
                }
                Record::ShortEnd { total } => check(total == frame.offset && frame.blocks <= 1, MISSING)?,
                Record::End { place, index_length } => {
                    check(
                        place == expected && index_length == frame.index_length && frame.blocks > 1,
                        MISSING,
                    )?;
                    frame.check_index(source, position)?;
                }
            }
            self.frame = None;
        }
    }

    /// Returns whether there was another frame before the stop. Zeros may come between frames.
    fn open_frame(&mut self, source: &mut Source<impl Read>) -> Result<bool> {
        let last_end = source.position();
        if self.frames > 0 {
            source.skip_zeros()?;
        }
        let start = source.position();
        if self.stop == Some(start) {
            return Ok(false);
        }
        let ahead = source.peek(MAGIC.len())?;
        if ahead.is_empty() || !MAGIC.starts_with(&ahead[..ahead.len().min(MAGIC.len())]) {
            return match (self.frames, ahead) {
                (0, _) => Err(Error::UnknownFormat {
                    description: frame::describe_unknown(source.peek(HEADER_LENGTH)?),
                }),
                (_, []) => Ok(false),
                _ => Err(Error::TrailingBytes { offset: last_end }),
            };
        }
        let Header { coding, reach } = read_record(source, Header::read)?;
        self.header_coding = coding;
        self.frames += 1;
        self.frame = Some(OpenFrame {
            start,
            facts: Frame { offset: self.offset, reach },
            offset: 0,
            blocks: 0,
            index_length: 0,
            index_checksum: Default::default(),
        });
        Ok(true)
    }
}

impl OpenFrame {
    fn add(&mut self, header: &BlockHeader) {
        let mut entry = Vec::with_capacity(MAX_RECORD_LENGTH);
        header.write(&mut entry);
        self.index_checksum.update(&entry);
        self.index_length += entry.len() as u64;
        self.offset += header.original_length as u64;
        self.blocks += 1;
    }

    /// Consumes the index and the footer. `end_mark` is the position of the end mark before them.
    fn check_index(&self, source: &mut Source<impl Read>, end_mark: u64) -> Result<()> {
        let position = source.position();
        let mut found = crc32fast::Hasher::new();
        source.scan(self.index_length, |piece| found.update(piece))?;
        let expected = Footer {
            index_checksum: self.index_checksum.clone().finalize(),
            distance: source.position() - end_mark,
        };
        let footer = read_record(source, |reader, _| Ok(Footer::parse(reader.take(FOOTER_LENGTH)?)))?;
        let intact = footer == Some(expected) && found.finalize() == expected.index_checksum;
        require(intact, "the index does not match the blocks").map_err(|cause| cause.at(position))
    }
}
