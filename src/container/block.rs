//! A block's header, and the check of its contents.

use crate::bits::bytes::{ByteReader, write_varint};
use crate::coding::{Coding, MAX_BLOCK_SIZE};
use crate::error::{Corrupt, Decoded, Error, Result, require};
use crate::repeats::{FarCopy, LIST_FRAMING, MIN_COPY, Reach};

/// Starts the header of a block that has copies.
const COPYING: u8 = 0xFC;

/// What a block says about itself. The index repeats it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct BlockHeader {
    /// That of the kept bytes.
    pub coding: Coding,
    /// Kept and copied. At least one.
    pub original_length: usize,
    /// The coded form of the kept bytes, and the list of copies after it. At most the original length.
    pub coded_length: usize,
    pub copied: Copied,
    /// That of the kept bytes.
    pub checksum: u32,
}

/// What a header says about far repeats. Without them it is all zeros, and takes no room.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Copied {
    pub length: usize,
    pub list_length: usize,
}

/// Why a structure could not be read from the bytes at hand.
pub enum ParseError {
    Corrupt(Corrupt),
    Other(Error),
}

impl From<Corrupt> for ParseError {
    fn from(cause: Corrupt) -> Self {
        Self::Corrupt(cause)
    }
}

impl Copied {
    fn write(&self, out: &mut Vec<u8>) {
        if self.length > 0 {
            out.push(COPYING);
            write_varint(out, self.length as u64);
            write_varint(out, self.list_length as u64);
        }
    }

    fn read(reader: &mut ByteReader) -> Decoded<Self> {
        if reader.rest().first() != Some(&COPYING) {
            return Ok(Self::default());
        }
        reader.byte()?;
        let length = reader.count(MAX_BLOCK_SIZE)?;
        let list_length = reader.count(length)?;
        require(list_length > LIST_FRAMING, "a list of copies is too short")?;
        Ok(Self { length, list_length })
    }
}

impl BlockHeader {
    /// `coded` is the coded form of `kept`.
    pub fn new(coding: Coding, copied: Copied, coded: &[u8], kept: &[u8]) -> Self {
        let (original_length, coded_length) = (kept.len() + copied.length, coded.len() + copied.list_length);
        Self { coding, original_length, coded_length, copied, checksum: checksum(coding, coded, kept) }
    }

    /// Whether a frame with this window can hold it.
    pub fn fits(&self, reach: Option<Reach>) -> bool {
        reach.is_some() || self.copied.length == 0
    }

    pub fn kept_length(&self) -> usize {
        self.original_length - self.copied.length
    }

    /// Where the list of copies starts in the coded bytes.
    pub fn list_start(&self) -> usize {
        self.coded_length - self.copied.list_length
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        self.copied.write(out);
        out.extend(self.coding.ids());
        write_varint(out, self.kept_length() as u64);
        if self.coding != Coding::Stored {
            write_varint(out, self.list_start() as u64);
        }
        out.extend(self.checksum.to_le_bytes());
    }

    /// `position` is where the block starts in the input.
    pub fn read(reader: &mut ByteReader, position: u64) -> Result<Self, ParseError> {
        let copied = Copied::read(reader)?;
        let coding = Coding::from_ids(reader.array()?, position).map_err(ParseError::Other)?;
        let kept = reader.count(MAX_BLOCK_SIZE - copied.length)?;
        require(kept > 0 || (copied.length > 0 && coding == Coding::Stored), "a block is empty")?;
        let coded = if coding == Coding::Stored { kept } else { reader.count(kept - 1)? };
        let (original_length, coded_length) = (kept + copied.length, coded + copied.list_length);
        Ok(Self { coding, original_length, coded_length, copied, checksum: reader.u32()? })
    }

    /// Fills `kept`, which has the stated length, and checks it. `coded` may go on with the list of copies.
    pub fn decode_kept(&self, coded: &[u8], kept: &mut [u8]) -> Decoded {
        self.coding.decode(&coded[..self.list_start()], kept)?;
        self.check(coded, kept)
    }

    pub fn check(&self, coded: &[u8], kept: &[u8]) -> Decoded {
        let found = checksum(self.coding, &coded[..self.list_start()], kept);
        require(found == self.checksum, "the block there fails its checksum")
    }

    /// What one block's bytes take, coded and not, with its copies.
    pub fn buffer_memory(&self) -> usize {
        let most_copies = (self.copied.length / MIN_COPY).min(2 * self.copied.list_length);
        self.original_length + self.coded_length + most_copies * size_of::<FarCopy>()
    }

    /// What decoding takes.
    pub fn memory(&self) -> usize {
        self.coding.memory(self.kept_length()) + self.buffer_memory()
    }
}

/// Covers the kept bytes, and the coded ones too, so that even a changed padding bit is noticed.
fn checksum(coding: Coding, coded: &[u8], kept: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let coded = if coding == Coding::Stored { &[] } else { coded };
    [&coding.ids(), coded, kept].into_iter().for_each(|part| hasher.update(part));
    hasher.finalize()
}
