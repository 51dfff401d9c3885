//! The earlier bytes that copies can point at, by their offset in the original.

use crate::error::Result;

/// Bytes that lie together in memory.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    /// The offset of the first.
    pub start: u64,
    pub bytes: &'a [u8],
}

pub trait Past {
    /// Bytes that include the one at `offset`, which must be held. Those around it may be anything.
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>>;

    #[inline]
    fn read(&mut self, mut offset: u64, mut out: &mut [u8]) -> Result<()> {
        while !out.is_empty() {
            let Stretch { start, bytes } = self.around(offset)?;
            let bytes = &bytes[(offset - start) as usize..];
            let (part, rest) = out.split_at_mut(bytes.len().min(out.len()));
            part.copy_from_slice(&bytes[..part.len()]);
            (offset, out) = (offset + part.len() as u64, rest);
        }
        Ok(())
    }
}

/// A past that grows at one end and is dropped at the other. It may borrow its bytes for `'a`.
pub trait History<'a>: Past {
    /// Offsets must rise from call to call.
    fn add(&mut self, offset: u64, bytes: &'a [u8]) -> Result<()>;

    /// Says that nothing before `offset` will be asked for again.
    fn forget_before(&mut self, offset: u64);
}

/// For an original that is in memory as a whole, and so needs no room for a window.
#[derive(Default)]
pub struct InPlace<'a>(Vec<Stretch<'a>>);

impl Past for InPlace<'_> {
    #[inline]
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>> {
        Ok(self.0[self.0.partition_point(|stretch| stretch.start <= offset) - 1])
    }
}

impl<'a> History<'a> for InPlace<'a> {
    fn add(&mut self, start: u64, bytes: &'a [u8]) -> Result<()> {
        self.0.push(Stretch { start, bytes });
        Ok(())
    }

    fn forget_before(&mut self, _: u64) {}
}
