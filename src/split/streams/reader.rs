//! Hands out the streams of a block.

use super::bytes;
use super::effort::Family;
use super::writer::OWN;
use crate::bits::bytes::ByteReader;
use crate::error::{Corrupt, Decoded, require};

/// The control stream and each pool hold at most twice the block's length and this much.
const SHARED_SLACK: usize = 1 << 12;

#[derive(Default)]
struct Shared {
    bytes: Vec<u8>,
    used: usize,
}

impl Shared {
    fn take(&mut self, count: usize) -> Decoded<&[u8]> {
        let bytes = self.bytes[self.used..].get(..count).ok_or(Corrupt::ENDS_EARLY)?;
        self.used += count;
        Ok(bytes)
    }
}

pub struct Reader<'a> {
    pub(super) family: Family,
    control: Shared,
    pools: [Shared; 2],
    pub(super) body: ByteReader<'a>,
}

impl<'a> Reader<'a> {
    /// For the streams of a block of `length` original bytes.
    pub fn new(coded: &'a [u8], family: Family, length: usize) -> Decoded<Self> {
        let (mut body, mut all): (_, [Shared; 3]) = (ByteReader::new(coded), Default::default());
        for shared in &mut all {
            shared.bytes.resize(body.count(2 * length + SHARED_SLACK)?, 0);
            bytes::unpack(&mut body, family, &mut shared.bytes)?;
        }
        let [control, pools @ ..] = all;
        Ok(Self { family, control, pools, body })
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

    /// About the coded bytes that have been read, with what was pooled at `pooled_share` of its length.
    pub fn progress(&self, pooled_share: f64) -> f64 {
        let pooled = self.control.used + self.pools[0].used + self.pools[1].used;
        pooled as f64 * pooled_share - self.body.rest().len() as f64
    }

    /// The coded bytes for each byte of the control stream and the pools, before anything is read.
    pub fn pooled_share(&self, coded: &[u8]) -> f64 {
        let pooled = self.control.bytes.len() + self.pools[0].bytes.len() + self.pools[1].bytes.len();
        (coded.len() - self.body.rest().len()) as f64 / pooled.max(1) as f64
    }

    pub fn finish(self) -> Decoded {
        let is_used = |shared: &Shared| shared.used == shared.bytes.len();
        let is_done = self.body.rest().is_empty() && is_used(&self.control) && self.pools.iter().all(is_used);
        require(is_done, "a stream has the wrong length")
    }
}
