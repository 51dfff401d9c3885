//! A block's header, and the check of its contents.

use super::buffer::{Buffer, check_available};
use super::pipeline::Demand;
use crate::bits::bytes::{ByteReader, write_varint};
use crate::coding::{Coding, MAX_BLOCK_SIZE};
use crate::error::{Corrupt, Decoded, Error, Result, require};

/// What a block says about itself. The index repeats it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct BlockHeader {
    pub coding: Coding,
    /// At least one.
    pub original_length: usize,
    /// Below the original length, unless the block is stored.
    pub coded_length: usize,
    pub checksum: u32,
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

impl BlockHeader {
    pub fn new(coding: Coding, coded: &[u8], original: &[u8]) -> Self {
        let checksum = checksum(coding, coded, original);
        Self { coding, original_length: original.len(), coded_length: coded.len(), checksum }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.coding.ids());
        write_varint(out, self.original_length as u64);
        if self.coding != Coding::Stored {
            write_varint(out, self.coded_length as u64);
        }
        out.extend(self.checksum.to_le_bytes());
    }

    /// `position` is where the block starts in the input.
    pub fn read(reader: &mut ByteReader, position: u64) -> Result<Self, ParseError> {
        let coding = Coding::from_ids(reader.array()?, position).map_err(ParseError::Other)?;
        let original_length = reader.count(MAX_BLOCK_SIZE)?;
        require(original_length > 0, "a block is empty")?;
        let coded_length =
            if coding == Coding::Stored { original_length } else { reader.count(original_length - 1)? };
        Ok(Self { coding, original_length, coded_length, checksum: reader.u32()? })
    }

    /// Fills `original`, which has the stated length, and checks it.
    pub fn decode(&self, coded: &[u8], original: &mut [u8]) -> Decoded {
        self.coding.decode(coded, original)?;
        self.check(coded, original)
    }

    fn check(&self, coded: &[u8], original: &[u8]) -> Decoded {
        require(checksum(self.coding, coded, original) == self.checksum, "the block there fails its checksum")
    }

    /// What decoding takes.
    pub fn demand(&self) -> Demand {
        let bytes = self.original_length;
        Demand { bytes, memory: self.coding.memory(bytes) + 2 * (bytes + self.coded_length) }
    }
}

/// Covers the original bytes, and the coded ones too, so that even a changed padding bit is noticed.
fn checksum(coding: Coding, coded: &[u8], original: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&coding.ids());
    if coding != Coding::Stored {
        hasher.update(coded);
    }
    hasher.update(original);
    hasher.finalize()
}

/// A block on its way from the input to its original bytes.
#[derive(Default)]
pub struct Unpacking {
    pub header: BlockHeader,
    /// Where the block starts in the input.
    pub position: u64,
    pub coded: Buffer,
    decoded: Buffer,
}

impl Unpacking {
    /// Decodes `coded` and checks the result.
    pub fn decode(&mut self) -> Result<()> {
        if self.header.coding == Coding::Stored {
            return self.header.check(&self.coded, &self.coded).map_err(|cause| cause.at(self.position));
        }
        let length = self.header.original_length;
        check_available(self.header.coding.memory(length) + length.saturating_sub(self.decoded.len()))?;
        self.decoded.clear();
        self.decoded.set_length(self.header.original_length);
        self.header.decode(&self.coded, &mut self.decoded).map_err(|cause| cause.at(self.position))
    }

    /// Valid once [`decode`](Self::decode) has succeeded.
    pub fn original(&self) -> &[u8] {
        if self.header.coding == Coding::Stored { &self.coded } else { &self.decoded }
    }
}
