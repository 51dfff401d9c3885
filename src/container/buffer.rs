//! A byte buffer that is reused from block to block without being cleared.

use std::ops::{Deref, DerefMut};

use crate::bits::memory::prefer_huge_pages;

#[derive(Debug, Default)]
pub struct Buffer {
    storage: Vec<u8>,
    length: usize,
}

impl Buffer {
    /// Keeps the bytes that it has; new ones are left over from earlier use, or zero.
    pub fn set_length(&mut self, length: usize) {
        if length > self.storage.len() {
            // Fresh zeroed memory costs nothing until it is touched, unlike a resize.
            let mut larger = vec![0; length];
            prefer_huge_pages(&larger);
            larger[..self.length].copy_from_slice(self);
            self.storage = larger;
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
        &self.storage[..self.length]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.length]
    }
}
