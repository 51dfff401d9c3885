//! The fixed parts of a frame: its header, the marks that place its blocks, and its end.

use super::block::{BlockHeader, ParseError};
use crate::bits::bytes::{ByteReader, write_varint};
use crate::coding::Coding;
use crate::error::{Corrupt, Error, Result, require};
use crate::repeats::Reach;

/// Every mark starts with these three bytes. The first never occurs in UTF-8.
pub const MARK_PREFIX: [u8; 3] = [0xF7, b'w', b'r'];
pub const MAGIC: [u8; 4] = mark(b'F');
const BLOCK_MARK: [u8; 4] = mark(b'B');
const END_MARK: [u8; 4] = mark(b'E');
const FOOTER_MARK: [u8; 4] = mark(b'I');
/// Ends a frame of one block or none.
const SHORT_END: u8 = 0xFF;

const VERSION: u8 = 1;
/// The version of a frame with a window of 2^n bytes is n more than this.
const WINDOWED: u8 = 16;
pub const HEADER_LENGTH: usize = 8;
pub const FOOTER_LENGTH: usize = 16;
/// No header or mark is longer.
pub const MAX_RECORD_LENGTH: usize = 72;

const fn mark(kind: u8) -> [u8; 4] {
    [MARK_PREFIX[0], MARK_PREFIX[1], MARK_PREFIX[2], kind]
}

/// What a frame starts with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    /// What the writer usually chose.
    pub coding: Coding,
    /// Without a window there are no copies.
    pub reach: Option<Reach>,
}

impl Header {
    /// The bytes after the magic number.
    pub fn to_bytes(self) -> [u8; 4] {
        let [method, model] = self.coding.ids();
        let version = self.reach.map_or(VERSION, |reach| WINDOWED + reach.as_stated().bytes().ilog2() as u8);
        [version, method, model, !(version ^ method ^ model)]
    }

    pub fn read(reader: &mut ByteReader, position: u64) -> Result<Self, ParseError> {
        require(reader.array()? == MAGIC, "a frame does not start with the magic number")?;
        let version = reader.byte()?;
        let unknown = || {
            ParseError::Other(Error::NeedsNewerVersion {
                what: "format version",
                id: version,
                offset: position + 4,
            })
        };
        let reach =
            version.checked_sub(WINDOWED).and_then(|power| Reach::new(1u64.checked_shl(power.into())?));
        if version != VERSION && reach.is_none() {
            return Err(unknown());
        }
        let [method, model, check] = reader.array()?;
        let coding = Coding::from_ids([method, model], position + 5).map_err(ParseError::Other)?;
        match !(method ^ model ^ check) {
            checked if checked == version => Ok(Self { coding, reach }),
            // A changed version is named as such, whatever it has become.
            VERSION => Err(unknown()),
            _ => Err(Corrupt("the header fails its check").into()),
        }
    }
}

/// Whether `bytes` start with a frame's header or a block's mark that passes its own check, whatever it says.
pub fn starts_with_checked_record(bytes: &[u8]) -> bool {
    let is_checksum_at = |at: usize| bytes[at..].starts_with(&crc32fast::hash(&bytes[..at]).to_le_bytes());
    match bytes.split_first_chunk() {
        Some((&MAGIC, &[version, method, model, check, ..])) => check == !(version ^ method ^ model),
        Some((&BLOCK_MARK, _)) => (BLOCK_MARK.len()..bytes.len().min(MAX_RECORD_LENGTH)).any(is_checksum_at),
        _ => false,
    }
}

/// Where something lies within its frame.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    /// Original bytes before it.
    pub offset: u64,
    /// Bytes of the frame before it.
    pub position: u64,
}

impl Place {
    pub const FIRST: Self = Self { offset: 0, position: HEADER_LENGTH as u64 };
}

/// What can follow a frame's header or one of its blocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Record {
    /// The first block has no mark, which keeps small files small. The others can be found after damage.
    Block {
        header: BlockHeader,
        place: Place,
    },
    ShortEnd {
        total: u64,
    },
    /// The index and the footer follow.
    End {
        place: Place,
        index_length: u64,
    },
}

impl Record {
    pub fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let place = match *self {
            Self::Block { header, place: Place::FIRST } => return header.write(out),
            Self::ShortEnd { total } => {
                out.push(SHORT_END);
                return write_varint(out, total);
            }
            Self::Block { header, place } => {
                out.extend(BLOCK_MARK);
                header.write(out);
                place
            }
            Self::End { place, index_length } => {
                out.extend(END_MARK);
                write_varint(out, index_length);
                place
            }
        };
        write_varint(out, place.offset);
        write_varint(out, place.position);
        out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
    }

    pub fn length(&self) -> u64 {
        let mut bytes = Vec::with_capacity(MAX_RECORD_LENGTH);
        self.write(&mut bytes);
        bytes.len() as u64
    }

    /// Reads what follows a frame's header. `position` is where it starts in the input.
    pub fn read_first(reader: &mut ByteReader, position: u64) -> Result<Self, ParseError> {
        if reader.rest().first() == Some(&SHORT_END) {
            return Self::read_later(reader, position);
        }
        Ok(Self::Block { header: BlockHeader::read(reader, position)?, place: Place::FIRST })
    }

    /// Reads what follows a block.
    pub fn read_later(reader: &mut ByteReader, position: u64) -> Result<Self, ParseError> {
        let bytes = reader.rest();
        if bytes.first() == Some(&SHORT_END) {
            reader.byte()?;
            return Ok(Self::ShortEnd { total: reader.varint()? });
        }
        let checked_place = |reader: &mut ByteReader| {
            let place = Place { offset: reader.varint()?, position: reader.varint()? };
            let covered = &bytes[..bytes.len() - reader.rest().len()];
            require(reader.u32()? == crc32fast::hash(covered), "a mark fails its checksum")?;
            require(place.offset > 0, "a mark claims the place of the first block").map(|()| place)
        };
        match reader.array()? {
            BLOCK_MARK => Ok(Self::Block {
                header: BlockHeader::read(reader, position)?,
                place: checked_place(reader)?,
            }),
            END_MARK => Ok(Self::End { index_length: reader.varint()?, place: checked_place(reader)? }),
            _ => Err(Corrupt("neither a block nor the end mark starts there").into()),
        }
    }
}

/// Closes a frame that has an index, and lets a reader find that index from behind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Footer {
    pub index_checksum: u32,
    /// The length of the end mark and the index together.
    pub distance: u64,
}

impl Footer {
    pub fn to_bytes(self) -> Vec<u8> {
        [&self.index_checksum.to_le_bytes()[..], &self.distance.to_le_bytes(), &FOOTER_MARK].concat()
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut reader = ByteReader::new(bytes);
        let footer =
            Self { index_checksum: reader.u32().ok()?, distance: u64::from_le_bytes(reader.array().ok()?) };
        (reader.array() == Ok(FOOTER_MARK)).then_some(footer)
    }
}

/// Says what input is that does not start with [`MAGIC`], from its first bytes.
pub fn describe_unknown(start: &[u8]) -> &'static str {
    const KNOWN: &[(&[u8], &str)] = &[
        (b"\x1F\x8B", "this is gzip data; use gzip -d"),
        (b"\x1F\x9D", "this is .Z data; use uncompress"),
        (b"\xFD7zXZ\0", "this is xz data; use xz -d"),
        (b"\x28\xB5\x2F\xFD", "this is zstd data; use zstd -d"),
        (b"BZh", "this is bzip2 data; use bzip2 -d"),
        (b"BZ3v1", "this is bzip3 data; use bzip3 -d"),
        (b"\x04\x22\x4D\x18", "this is lz4 data; use lz4 -d"),
        (b"LZIP", "this is lzip data; use lzip -d"),
        (b"\x5D\0\0", "this is lzma data; use xz -d"),
        (b"PK\x03\x04", "this is a zip archive; use unzip"),
        (b"7z\xBC\xAF\x27\x1C", "this is a 7-Zip archive; use 7z x"),
        (b"Rar!\x1A\x07", "this is a RAR archive; use unrar x"),
        (b"7kSt", "this is a zpaq archive; use zpaq x"),
        (b"fLaC", "this is FLAC audio; use flac -d"),
    ];
    match KNOWN.iter().find(|(magic, _)| start.starts_with(magic)) {
        Some((_, description)) => description,
        None if start.is_empty() => "the input is empty, and even empty data compresses to a few bytes",
        None => "not wring data: the magic number at byte 0 is missing",
    }
}
