//! The first edition of the method, which is only read: range coders side by side, sharing one stream of 16-bit
//! words. Symbol `i` belongs to lane `i % lanes`.
//!
//! A lane holds the width of its interval (`range`) and the distance from the interval's low end to the coded
//! number (`code`). The words are read from the last to the first.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod state;

use self::state::{LANES, LaneDecoder, MIN_RANGE, Slots};
use crate::bits::BitReader;
use crate::bits::bytes::ByteReader;
use crate::codec::frequencies::{Frequencies, PRECISION, TOTAL};
use crate::error::{Corrupt, Decoded, require};
#[cfg(target_arch = "x86_64")]
use crate::simd::cpu::Feature;

/// Lanes start afresh this often.
const STRIPE: usize = 1 << 18;
/// Tables can change at multiples of this.
const SEGMENT_STEP: usize = 256 * LANES;

fn lanes_for(symbols: usize) -> usize {
    if symbols < 1 << 15 { 2 } else { LANES }
}

pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    let mut sections = ByteReader::new(coded);
    for mut stripe in symbols.chunks_mut(STRIPE) {
        let section = sections.section()?;
        let mut reader = BitReader::new(section);
        let mut decoder = LaneDecoder::new(section, stripe.len())?;
        while !stripe.is_empty() {
            let steps = reader.read_gamma()?;
            require(
                steps <= stripe.len().div_ceil(SEGMENT_STEP) as u64,
                "a table covers more symbols than there are",
            )?;
            let own;
            (own, stripe) = stripe.split_at_mut(stripe.len().min(steps as usize * SEGMENT_STEP));
            decoder.decode(&Frequencies::read(&mut reader)?, own)?;
        }
        require(decoder.unread == reader.position().div_ceil(8), "the coded data has the wrong length")?;
    }
    Ok(())
}

impl<'a> LaneDecoder<'a> {
    /// Starts at the end of `bytes`, which may begin with anything.
    fn new(bytes: &'a [u8], symbols: usize) -> Decoded<Self> {
        let lanes = lanes_for(symbols);
        let unread = bytes.len().checked_sub(4 * lanes).ok_or(Corrupt::ENDS_EARLY)?;
        let mut codes = [0; LANES];
        for (code, bytes) in codes.iter_mut().zip(bytes[unread..].as_chunks().0) {
            *code = u32::from_le_bytes(*bytes);
        }
        Ok(Self { ranges: [u32::MAX; LANES], codes, bytes, unread, lanes })
    }

    /// Only the last call may end inside a row.
    fn decode(&mut self, frequencies: &Frequencies, symbols: &mut [u8]) -> Decoded {
        let mut slots: Slots = [0; TOTAL as usize];
        for ((frequency, start), symbol) in frequencies.0.into_iter().zip(frequencies.starts()).zip(0..) {
            let entry = u32::from(start) << 20 | u32::from(frequency.saturating_sub(1)) << 8 | symbol;
            slots[usize::from(start)..][..usize::from(frequency)].fill(entry);
        }
        let done = self.decode_in_vectors(&slots, symbols)?;
        for row in symbols[done..].chunks_mut(self.lanes) {
            let mut waiting = 0u64;
            for ((symbol, range), code) in row.iter_mut().zip(&mut self.ranges).zip(&mut self.codes) {
                let unit = *range >> PRECISION;
                let entry = slots[(*code / unit).min(TOTAL - 1) as usize];
                *symbol = entry as u8;
                *code -= unit * (entry >> 20);
                *range = unit * ((entry >> 8 & (TOTAL - 1)) + 1);
                waiting = waiting << 1 | u64::from(*range < MIN_RANGE);
            }
            while waiting != 0 {
                let lane = row.len() - 1 - waiting.trailing_zeros() as usize;
                self.unread = self.unread.checked_sub(2).ok_or(Corrupt::ENDS_EARLY)?;
                let word = u16::from_le_bytes([self.bytes[self.unread], self.bytes[self.unread + 1]]);
                self.codes[lane] = self.codes[lane] << 16 | u32::from(word);
                self.ranges[lane] <<= 16;
                waiting &= waiting - 1;
            }
        }
        Ok(())
    }

    /// Returns how many symbols it decoded.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn decode_in_vectors(&mut self, slots: &Slots, symbols: &mut [u8]) -> Decoded<usize> {
        #[cfg(target_arch = "x86_64")]
        if self.lanes == LANES && Feature::Avx2.is_active() {
            let rows = symbols.as_chunks_mut().0;
            let kernel = if Feature::Avx512.is_active() { avx512::decode } else { avx2::decode };
            // SAFETY: the CPU has every active feature.
            unsafe { kernel(self, slots, rows)? };
            return Ok(rows.len() * LANES);
        }
        Ok(0)
    }
}
