//! The kept bytes that copies can point at.

use crate::error::Result;

/// Kept bytes that lie together in memory.
pub struct Stretch<'a> {
    /// The kept offset of the first.
    pub start: u64,
    pub bytes: &'a [u8],
}

/// Holds bytes by their kept offset. It may borrow them for `'a`.
pub trait History<'a> {
    /// Offsets must rise from call to call.
    fn add(&mut self, offset: u64, bytes: &'a [u8]) -> Result<()>;

    /// Says that nothing before `offset` will be asked for again.
    fn forget_before(&mut self, offset: u64);

    /// Bytes that include the one at `offset`, which must have been added. Those around it may not have been.
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>>;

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

/// [`InPlace`] has a signpost for every so many bytes.
const SIGNPOST_STEP: u64 = 4 << 10;

/// For an original that is in memory as a whole, and so needs no window.
#[derive(Default)]
pub struct InPlace<'a> {
    stretches: Vec<Stretch<'a>>,
    /// For each step, the first stretch that ends after its start.
    signposts: Vec<usize>,
}

impl<'a> History<'a> for InPlace<'a> {
    fn add(&mut self, start: u64, bytes: &'a [u8]) -> Result<()> {
        let steps = (start + bytes.len() as u64).div_ceil(SIGNPOST_STEP);
        self.signposts.resize(steps as usize, self.stretches.len());
        self.stretches.push(Stretch { start, bytes });
        Ok(())
    }

    fn forget_before(&mut self, _: u64) {}

    #[inline]
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>> {
        let onward = &self.stretches[self.signposts[(offset / SIGNPOST_STEP) as usize]..];
        let found = onward.iter().find(|stretch| offset < stretch.start + stretch.bytes.len() as u64);
        Ok(found.map(|&Stretch { start, bytes }| Stretch { start, bytes }).expect("it was added"))
    }
}
