//! One range coder, driven a step at a time by a model that learns.
//!
//! The interval is 64 bits wide and gives up 32 at a time, so rounding costs nothing measurable and
//! most steps move no data.

use std::hint::select_unpredictable;

use crate::error::{Corrupt, Decoded};
use crate::simd::memory::bytes_at;

const MIN_RANGE: u64 = 1 << 32;
/// The probability of a single bit is given in this many bits.
const BIT_PRECISION: u32 = 16;

pub struct RangeEncoder {
    low: u64,
    range: u64,
    /// Whether `low` has overflowed since the last word. The interval only shrinks, so it can once.
    carry: u32,
    words: Box<Words>,
}

impl Default for RangeEncoder {
    #[inline(always)]
    fn default() -> Self {
        Self { low: 0, range: u64::MAX, carry: 0, words: Box::default() }
    }
}

impl RangeEncoder {
    /// Narrows to `frequency` parts out of `total`, beginning at part `start`.
    #[inline(always)]
    pub fn encode(&mut self, start: u32, frequency: u32, total: u32) {
        let unit = self.range / u64::from(total);
        self.narrow(unit * u64::from(start), unit * u64::from(frequency));
    }

    /// Codes a bit that is set with probability `chance` in 65536, which is never zero.
    #[inline(always)]
    pub fn encode_bit(&mut self, bit: bool, chance: u16) {
        let split = (self.range >> BIT_PRECISION) * u64::from(chance);
        self.narrow(
            select_unpredictable(bit, 0, split),
            select_unpredictable(bit, split, self.range - split),
        );
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        let overflow;
        (self.low, overflow) = self.low.overflowing_add(offset);
        self.carry += u32::from(overflow);
        self.range = range;
        if range < MIN_RANGE {
            self.words.push(self.carry, (self.low >> 32) as u32);
            (self.low, self.range, self.carry) = (self.low << 32, range << 32, 0);
        }
    }

    /// Appends the code. Of its last word, only the bytes up to the last that is not zero are written.
    #[inline(always)]
    pub fn finish(mut self, out: &mut Vec<u8>) {
        // The roundest number inside the interval: it is at least 2^32 wide, so one more word is enough.
        let slack = (1 << self.range.ilog2()) - 1;
        let (raised, overflow) = self.low.overflowing_add(slack);
        let last = ((raised & !slack) >> 32) as u32;
        self.words.push(self.carry + u32::from(overflow), last);
        out.extend(self.words.0.iter().flat_map(|word| word.to_be_bytes()));
        out.truncate(out.len() - last.trailing_zeros() as usize / 8);
    }
}

/// Boxed in the encoder, which can then stay in registers.
#[derive(Default)]
struct Words(Vec<u32>);

impl Words {
    #[inline(always)]
    fn push(&mut self, carry: u32, word: u32) {
        for earlier in self.0.iter_mut().rev() {
            let overflow;
            (*earlier, overflow) = earlier.overflowing_add(carry);
            if !overflow {
                break;
            }
        }
        self.0.push(word);
    }
}

/// Past the end of its bytes it reads zeros: call [`check`](Self::check) now and then, and at the end.
pub struct RangeDecoder<'a> {
    /// The distance from the low end of the interval to the coded number.
    code: u64,
    range: u64,
    unit: u64,
    bytes: &'a [u8],
    position: usize,
}

impl<'a> RangeDecoder<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        let code = word_at(bytes, 0) << 32 | word_at(bytes, 4);
        Self { code, range: u64::MAX, unit: 1, bytes, position: 8 }
    }

    /// Which of `total` equal parts holds the coded number; after damage, any number.
    /// [`accept`](Self::accept) must follow.
    #[inline(always)]
    pub fn part(&mut self, total: u32) -> u32 {
        self.unit = self.range / u64::from(total);
        divide(self.code, self.unit) as u32
    }

    /// Narrows to the run of parts that holds the one just found.
    #[inline(always)]
    pub fn accept(&mut self, start: u32, frequency: u32) {
        self.narrow(self.unit * u64::from(start), self.unit * u64::from(frequency));
    }

    #[inline(always)]
    pub fn decode_bit(&mut self, chance: u16) -> bool {
        let split = (self.range >> BIT_PRECISION) * u64::from(chance);
        let bit = self.code < split;
        self.narrow(
            select_unpredictable(bit, 0, split),
            select_unpredictable(bit, split, self.range - split),
        );
        bit
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        self.code = self.code.wrapping_sub(offset);
        self.range = range;
        if range < MIN_RANGE {
            self.code = self.code << 32 | word_at(self.bytes, self.position);
            self.range = range << 32;
            self.position += 4;
        }
    }

    /// Fails if more was read than the encoder leaves out: its last two words at most.
    #[inline(always)]
    pub fn check(&self) -> Decoded {
        if self.position <= self.bytes.len() + 8 { Ok(()) } else { Err(Corrupt::ENDS_EARLY) }
    }
}

/// The compiler would test for zero and for numbers that fit 32 bits. Neither can be: a range is never
/// below 2^32, nor a total above 2^31.
#[inline(always)]
fn divide(code: u64, unit: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    {
        let quotient;
        // SAFETY: the divisor is not zero and the dividend's upper half is, so the instruction cannot fault.
        unsafe {
            std::arch::asm!("div {}", in(reg) unit, inout("rax") code => quotient, inout("rdx") 0u64 => _, options(pure, nomem, nostack));
        }
        quotient
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        code / unit
    }
}

#[inline(always)]
fn word_at(bytes: &[u8], position: usize) -> u64 {
    bytes_at(bytes, position)
        .map_or_else(|| padded_word_at(bytes, position), |word| u32::from_be_bytes(word).into())
}

#[cold]
fn padded_word_at(bytes: &[u8], position: usize) -> u64 {
    (position..position + 4).fold(0, |word, at| word << 8 | u64::from(bytes.get(at).copied().unwrap_or(0)))
}
