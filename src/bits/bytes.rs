//! Whole-byte fields: varints and sections that carry their length.

use crate::error::{Corrupt, Decoded, require};

/// Appends `value` seven bits at a time, lowest first; the top bit of a byte says that more follow.
pub fn write_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub const fn varint_length(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Appends what `fill` appends, preceded by its length.
pub fn write_section(out: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    fill(out);
    let mut length = Vec::new();
    write_varint(&mut length, (out.len() - start) as u64);
    out.splice(start..start, length);
}

/// Reads whole-byte fields from a slice.
#[derive(Debug, Clone)]
pub struct ByteReader<'a> {
    rest: &'a [u8],
}

impl<'a> ByteReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    pub fn take(&mut self, count: usize) -> Decoded<&'a [u8]> {
        self.rest.split_off(..count).ok_or(Corrupt::ENDS_EARLY)
    }

    pub fn array<const N: usize>(&mut self) -> Decoded<[u8; N]> {
        Ok(self.take(N)?.try_into().expect("N bytes"))
    }

    pub fn byte(&mut self) -> Decoded<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn u32(&mut self) -> Decoded<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Reads a varint of at most 63 bits, in its shortest form only.
    pub fn varint(&mut self) -> Decoded<u64> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                require(byte != 0 || shift == 0, "a number is padded")?;
                return Ok(value);
            }
        }
        Err(Corrupt("a number is too large"))
    }

    /// Reads a varint that may not exceed `limit`.
    pub fn count(&mut self, limit: usize) -> Decoded<usize> {
        let count = self.varint()?;
        require(count <= limit as u64, "a size is past its limit")?;
        Ok(count as usize)
    }

    pub fn section(&mut self) -> Decoded<&'a [u8]> {
        let length = self.count(usize::MAX)?;
        self.take(length)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }
}
