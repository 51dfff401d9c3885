use std::marker::PhantomData;

use super::{BitOrder, Msb, low_bits, top_bits};
use crate::error::{Corrupt, Decoded};

/// Reads bit fields from a slice.
///
/// Past the end it reads zeros, so hot loops need no error path: call [`check`](Self::check) afterwards.
#[derive(Debug, Clone, Copy)]
pub struct BitReader<'a, O: BitOrder = Msb> {
    bytes: &'a [u8],
    position: usize,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<'a, O> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, order: PhantomData }
    }

    /// At least the next 57 bits, then zeros. The next bit is at the end of the word that `O` names.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let (start, used) = (self.position / 8, self.position % 8);
        let word = match self.bytes.get(start..start + 8) {
            Some(word) => word.try_into().expect("eight bytes"),
            None => padded_word(self.bytes, start),
        };
        if O::MSB_FIRST { u64::from_be_bytes(word) << used } else { u64::from_le_bytes(word) >> used }
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Reads a field of at most [`MAX_FIELD_BITS`](super::MAX_FIELD_BITS).
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u64 {
        let word = self.peek();
        self.skip(count);
        if O::MSB_FIRST { top_bits(word, count) } else { word & low_bits(count) }
    }

    /// Bits read so far.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    /// Bits not yet read.
    #[inline(always)]
    pub fn remaining(&self) -> usize {
        (self.bytes.len() * 8).saturating_sub(self.position)
    }

    /// Moves on to the next byte boundary.
    #[inline(always)]
    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    /// Fails if anything past the end was read.
    #[inline(always)]
    pub fn check(&self) -> Decoded {
        if self.position <= self.bytes.len() * 8 { Ok(()) } else { Err(Corrupt::ENDS_EARLY) }
    }

    /// The bytes from the next byte boundary on.
    #[inline(always)]
    pub fn rest(&self) -> Decoded<&'a [u8]> {
        self.bytes.get(self.position.div_ceil(8)..).ok_or(Corrupt::ENDS_EARLY)
    }
}

#[cold]
fn padded_word(bytes: &[u8], start: usize) -> [u8; 8] {
    let mut word = [0; 8];
    let rest = bytes.get(start..).unwrap_or_default();
    word[..rest.len()].copy_from_slice(rest);
    word
}
