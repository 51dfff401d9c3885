//! Hands out the streams of a block.

use super::bytes;
use super::effort::Family;
use super::limits::{OWN, max_shared};
use crate::bits::bytes::ByteReader;
use crate::error::{Corrupt, Decoded, require};

#[derive(Default)]
struct Shared {
    bytes: Vec<u8>,
    used: usize,
    coded: usize,
}

impl Shared {
    fn take(&mut self, count: usize) -> Decoded<&[u8]> {
        let bytes = self.bytes[self.used..].get(..count).ok_or(Corrupt::ENDS_EARLY)?;
        self.used += count;
        Ok(bytes)
    }

    /// The share of its coded bytes that has been used.
    fn progress(&self) -> usize {
        (self.coded as u64 * self.used as u64 / self.bytes.len().max(1) as u64) as usize
    }
}

pub struct Reader<'a> {
    pub(super) family: Family,
    control: Shared,
    pools: [Shared; 2],
    pub(super) body: ByteReader<'a>,
    body_length: usize,
}

impl<'a> Reader<'a> {
    /// For the streams of a block of `length` original bytes.
    pub fn new(coded: &'a [u8], family: Family, length: usize) -> Decoded<Self> {
        let (mut body, mut all): (_, [Shared; 3]) = (ByteReader::new(coded), Default::default());
        let mut left = max_shared(length);
        for shared in &mut all {
            let before = body.rest().len();
            shared.bytes.resize(body.count(left)?, 0);
            bytes::unpack(&mut body, family, &mut shared.bytes)?;
            (left, shared.coded) = (left - shared.bytes.len(), before - body.rest().len());
        }
        let [control, pools @ ..] = all;
        Ok(Self { family, control, pools, body_length: body.rest().len(), body })
    }

    pub fn byte(&mut self) -> Decoded<u8> {
        Ok(self.control.take(1)?[0])
    }

    pub fn count(&mut self, limit: usize) -> Decoded<usize> {
        let mut rest = ByteReader::new(&self.control.bytes[self.control.used..]);
        let count = rest.count(limit)?;
        self.control.used = self.control.bytes.len() - rest.rest().len();
        Ok(count)
    }

    pub fn number(&mut self) -> Decoded<u64> {
        let (length, mut word) = (self.count(8)?, [0; 8]);
        word[..length].copy_from_slice(self.control.take(length)?);
        let folded = u64::from_le_bytes(word);
        Ok(folded >> 1 ^ (folded & 1).wrapping_neg())
    }

    pub fn label(&mut self, limit: usize) -> Decoded<&[u8]> {
        let length = self.count(limit)?;
        self.control.take(length)
    }

    pub fn bytes(&mut self, bytes: &mut [u8]) -> Decoded {
        let place = self.count(OWN.into())?;
        let Some(pool) = self.pools.get_mut(place) else {
            return bytes::unpack(&mut self.body, self.family, bytes);
        };
        bytes.copy_from_slice(pool.take(bytes.len())?);
        Ok(())
    }

    /// The stream, of those before, that the next field names. It must have `length` numbers.
    pub(super) fn guide<'g>(&mut self, earlier: &[&'g [u64]], length: usize) -> Decoded<&'g [u64]> {
        let back = self.count(earlier.len())?;
        let guide = earlier.get(earlier.len() - back).filter(|guide| guide.len() == length);
        guide.copied().ok_or(Corrupt("a stream is predicted from one that does not fit it"))
    }

    /// About the coded bytes that have been read, but for the pool of text. The other pool and the control stream
    /// count as far as they are used.
    pub fn progress(&self) -> usize {
        self.control.progress() + self.pools[0].progress() + self.body_length - self.body.rest().len()
    }

    /// The same, with the pool of text.
    pub fn progress_with_text(&self) -> usize {
        self.progress() + self.pools[1].progress()
    }

    /// What has been read of the pool of text, and the coded bytes of all of it.
    pub fn pooled_text(&self) -> (&[u8], usize) {
        (&self.pools[1].bytes[..self.pools[1].used], self.pools[1].coded)
    }

    pub fn finish(self) -> Decoded {
        let is_used = |shared: &Shared| shared.used == shared.bytes.len();
        let is_done = self.body.rest().is_empty() && is_used(&self.control) && self.pools.iter().all(is_used);
        require(is_done, "a stream has the wrong length")
    }
}
