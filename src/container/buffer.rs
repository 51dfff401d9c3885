//! A byte buffer that is reused from block to block without being cleared.

use std::ops::{Deref, DerefMut};

use crate::error::{Error, Result};
use crate::simd::memory::{HUGE_PAGE, prefer_huge_pages};

#[derive(Debug, Default)]
pub struct Buffer {
    storage: Vec<u8>,
    /// A large buffer starts at a huge page, which takes one fault where small pages take 512.
    start: usize,
    length: usize,
}

impl Buffer {
    /// Keeps the bytes that it has; new ones are left over from earlier use, or zero.
    pub fn set_length(&mut self, length: usize) {
        if length > self.storage.len() - self.start {
            // Fresh zeroed memory costs nothing until it is touched, unlike a resize.
            let is_large = length > HUGE_PAGE / 4;
            let mut larger =
                vec![0; if is_large { length.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { length }];
            let start = if is_large { larger.as_ptr().addr().wrapping_neg() % HUGE_PAGE } else { 0 };
            prefer_huge_pages(&larger);
            larger[start..][..self.length].copy_from_slice(self);
            (self.storage, self.start) = (larger, start);
        }
        self.length = length;
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[self.start..][..self.length]
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.start..][..self.length]
    }
}

/// A refused allocation would end the process, so a large amount is asked for once beforehand.
pub fn check_available(bytes: usize) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let is_available =
        bytes < 32 << 20 || crate::allocation::fallibly(|| trial.try_reserve_exact(bytes)).is_ok();
    std::hint::black_box(&trial);
    if is_available { Ok(()) } else { Err(Error::OutOfMemory { bytes }) }
}
