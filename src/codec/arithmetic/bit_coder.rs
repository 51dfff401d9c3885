//! Both directions of the range coder behind one interface, so that a model is written once.

use super::range::{RangeDecoder, RangeEncoder};
use crate::bits::low_bits;
use crate::error::Decoded;

/// An encoder writes the value that it is given and returns it. A decoder returns what it reads.
pub trait BitCoder {
    const DECODES: bool;

    /// `chance` is the probability of a one in 65536ths, and never zero.
    fn code_bit(&mut self, bit: bool, chance: u16) -> bool;

    /// The low `count` bits of `value`, at most 31, all taken to be even.
    fn code_plainly(&mut self, value: u32, count: u32) -> u32;

    /// A decoder finds which of `total` parts comes next. [`code_parts`](Self::code_parts) must follow.
    fn next_part(&mut self, total: u32) -> u32;

    fn code_parts(&mut self, start: u32, count: u32, total: u32);

    /// Fails once a decoder has run past the end of its bytes.
    fn check(&self) -> Decoded;
}

impl BitCoder for RangeEncoder {
    const DECODES: bool = false;

    #[inline(always)]
    fn code_bit(&mut self, bit: bool, chance: u16) -> bool {
        self.encode_bit(bit, chance);
        bit
    }

    #[inline(always)]
    fn code_plainly(&mut self, value: u32, count: u32) -> u32 {
        let value = value & low_bits(count) as u32;
        self.encode(value, 1, 1 << count);
        value
    }

    #[inline(always)]
    fn next_part(&mut self, _: u32) -> u32 {
        0
    }

    #[inline(always)]
    fn code_parts(&mut self, start: u32, count: u32, total: u32) {
        self.encode(start, count, total);
    }

    #[inline(always)]
    fn check(&self) -> Decoded {
        Ok(())
    }
}

impl BitCoder for RangeDecoder<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn code_bit(&mut self, _: bool, chance: u16) -> bool {
        self.decode_bit(chance)
    }

    #[inline(always)]
    fn code_plainly(&mut self, _: u32, count: u32) -> u32 {
        let value = self.part(1 << count) & low_bits(count) as u32;
        self.accept(value, 1);
        value
    }

    #[inline(always)]
    fn next_part(&mut self, total: u32) -> u32 {
        self.part(total)
    }

    #[inline(always)]
    fn code_parts(&mut self, start: u32, count: u32, _: u32) {
        self.accept(start, count);
    }

    #[inline(always)]
    fn check(&self) -> Decoded {
        RangeDecoder::check(self)
    }
}

/// The bytes of a block as a model meets them: all there when encoding, filled in when decoding.
pub trait Text {
    fn bytes(&self) -> &[u8];

    /// Takes the byte that has just been coded.
    fn settle(&mut self, at: usize, byte: u8);
}

impl Text for &[u8] {
    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self
    }

    #[inline(always)]
    fn settle(&mut self, _: usize, _: u8) {}
}

impl Text for &mut [u8] {
    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self
    }

    #[inline(always)]
    fn settle(&mut self, at: usize, byte: u8) {
        self[at] = byte;
    }
}

impl RangeEncoder {
    /// Appends the code for what `model` sends. A model that also decodes can fail only when it does.
    pub fn run(out: &mut Vec<u8>, model: impl FnOnce(&mut Self) -> Decoded) {
        let mut encoder = Self::default();
        model(&mut encoder).expect("encoding cannot fail");
        encoder.finish(out);
    }
}
