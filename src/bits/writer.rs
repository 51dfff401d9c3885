use std::marker::PhantomData;
use std::mem;

use super::{BitOrder, MAX_FIELD_BITS, Msb};

/// Appends bit fields to a vector. Dropping it fills the last byte with zeros.
///
/// Each field is one unconditional eight-byte store. The writer owns the vector meanwhile and never
/// lends itself out, which lets the compiler keep its state in registers.
pub struct BitWriter<'a, O: BitOrder = Msb> {
    home: &'a mut Vec<u8>,
    buffer: Vec<u8>,
    start: usize,
    whole_bytes: usize,
    pending: u64,
    /// Always below eight between calls.
    pending_bits: u32,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitWriter<'a, O> {
    #[inline(always)]
    pub fn new(home: &'a mut Vec<u8>) -> Self {
        let buffer = mem::take(home);
        let start = buffer.len();
        Self { home, buffer, start, whole_bytes: start, pending: 0, pending_bits: 0, order: PhantomData }
    }

    /// Writes `value`, which must fit `count` bits; `count` is at most [`MAX_FIELD_BITS`].
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MAX_FIELD_BITS && value >> count == 0);
        if self.whole_bytes + 8 > self.buffer.len() {
            self.buffer = grown(mem::take(&mut self.buffer), self.start);
        }
        let filled = self.pending_bits + count;
        let word = if O::MSB_FIRST {
            self.pending = self.pending << count | value;
            self.pending.wrapping_shl(filled.wrapping_neg()).to_be_bytes()
        } else {
            let word = self.pending | value << self.pending_bits;
            self.pending = word >> (filled & !7);
            word.to_le_bytes()
        };
        self.buffer[self.whole_bytes..self.whole_bytes + 8].copy_from_slice(&word);
        self.whole_bytes += filled as usize / 8;
        self.pending_bits = filled % 8;
    }

    /// Bits written so far.
    #[inline(always)]
    pub fn position(&self) -> usize {
        (self.whole_bytes - self.start) * 8 + self.pending_bits as usize
    }

    /// Writes zeros up to the next byte boundary.
    #[inline(always)]
    pub fn align(&mut self) {
        self.write(0, (8 - self.pending_bits) % 8);
    }
}

impl<O: BitOrder> Drop for BitWriter<'_, O> {
    #[inline(always)]
    fn drop(&mut self) {
        self.buffer.truncate(self.whole_bytes + usize::from(self.pending_bits > 0));
        *self.home = mem::take(&mut self.buffer);
    }
}

#[cold]
fn grown(mut buffer: Vec<u8>, start: usize) -> Vec<u8> {
    let step = (buffer.len() - start).clamp(64, 16 << 10);
    buffer.resize(buffer.len() + step, 0);
    buffer
}
