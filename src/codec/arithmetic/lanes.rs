//! Range coders side by side, sharing one stream of 16-bit words. Symbol `i` belongs to lane `i % lanes`.
//!
//! A decoder's lane holds the width of its interval (`range`) and the distance from the interval's low
//! end to the coded number (`code`). The width does not depend on the number, so the encoder first
//! narrows forwards, recording how far each step moves the low end, then adds those offsets up
//! backwards. Carries resolve themselves, and the decoder reads the words from the last to the first.

use std::hint::select_unpredictable;

use super::state::{LANES, LaneDecoder, MIN_RANGE, Slots};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::codec::frequencies::{Frequencies, PRECISION, TOTAL};
use crate::error::{Corrupt, Decoded};
#[cfg(target_arch = "x86_64")]
use crate::simd::cpu::InstructionSet;

/// Each lane costs about three bytes, so a short input gets few.
fn lanes_for(symbols: usize) -> usize {
    if symbols < 1 << 15 { 2 } else { LANES }
}

#[derive(Default)]
pub struct LaneEncoder {
    ranges: Vec<u32>,
    /// For each symbol, how far it moved the low end of its lane's interval.
    offsets: Vec<u32>,
    /// For each row of symbols, the lanes that took in a word after it.
    refills: Vec<u64>,
    recorded: usize,
}

impl LaneEncoder {
    pub fn start(&mut self, symbols: usize) {
        self.ranges = vec![u32::MAX; lanes_for(symbols)];
        self.offsets.resize(symbols, 0);
        self.refills.resize(symbols.div_ceil(self.ranges.len()), 0);
        self.recorded = 0;
    }

    /// The forward pass. Only the last call may end inside a row.
    pub fn narrow(&mut self, symbols: &[u8], frequencies: &Frequencies) {
        let lanes = self.ranges.len();
        let offsets = &mut self.offsets[self.recorded..][..symbols.len()];
        let refills = &mut self.refills[self.recorded / lanes..];
        self.recorded += symbols.len();
        let starts = frequencies.starts();
        let entries =
            std::array::from_fn(|symbol| u32::from(starts[symbol]) << 16 | u32::from(frequencies.0[symbol]));

        let done = narrow_in_vectors(&mut self.ranges, &entries, symbols, offsets, refills);
        let rows = symbols[done..].chunks(lanes).zip(offsets[done..].chunks_mut(lanes));
        for ((row, offsets), refills) in rows.zip(&mut refills[done / lanes..]) {
            let mut refilled = 0;
            for ((&symbol, offset), range) in row.iter().zip(offsets).zip(&mut self.ranges).rev() {
                let (entry, unit) = (entries[usize::from(symbol)], *range >> PRECISION);
                let narrowed = unit * (entry & 0xFFFF);
                *offset = unit * (entry >> 16);
                *range = select_unpredictable(narrowed < MIN_RANGE, narrowed << 16, narrowed);
                refilled = refilled << 1 | u64::from(narrowed < MIN_RANGE);
            }
            *refills = refilled;
        }
    }

    /// The backward pass: appends the words, then each lane's first code.
    pub fn finish(&self, out: &mut Vec<u8>) {
        let mut codes = vec![0u32; self.ranges.len()];
        let words: usize = self.refills.iter().map(|refills| refills.count_ones() as usize).sum();
        let start = out.len();
        // The margin takes stores that are wider than what they keep.
        out.resize(start + 2 * words + 64, 0);
        let whole = self.offsets.len() / codes.len();
        let (offsets, last_offsets) = self.offsets.split_at(whole * codes.len());
        let (refills, last_refills) = self.refills.split_at(whole);
        let written = add_up_portably(&mut codes, last_offsets, last_refills, &mut out[start..]);
        add_up(&mut codes, offsets, refills, &mut out[start + written..]);
        out.truncate(start + 2 * words);
        out.extend(codes.iter().flat_map(|code| code.to_le_bytes()));
    }
}

/// Returns how many symbols it recorded.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn narrow_in_vectors(
    ranges: &mut [u32],
    entries: &[u32; 256],
    symbols: &[u8],
    offsets: &mut [u32],
    refills: &mut [u64],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Ok(ranges) = ranges.try_into() {
        let (rows, offsets) = (symbols.as_chunks().0, offsets.as_chunks_mut().0);
        match InstructionSet::active() {
            // SAFETY: the CPU supports the active set.
            InstructionSet::Avx512 => unsafe { avx512::narrow(ranges, entries, rows, offsets, refills) },
            // SAFETY: as above.
            InstructionSet::Avx2 => unsafe { avx2::narrow(ranges, entries, rows, offsets, refills) },
            InstructionSet::Portable => return 0,
        }
        return rows.len() * LANES;
    }
    0
}

fn add_up(codes: &mut [u32], offsets: &[u32], refills: &[u64], words: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    if let Ok(codes) = codes.try_into() {
        let rows = offsets.as_chunks().0;
        match InstructionSet::active() {
            // SAFETY: the CPU supports the active set.
            InstructionSet::Avx512 => return unsafe { avx512::add_up(codes, rows, refills, words) },
            // SAFETY: as above.
            InstructionSet::Avx2 => return unsafe { avx2::add_up(codes, rows, refills, words) },
            InstructionSet::Portable => {}
        }
    }
    add_up_portably(codes, offsets, refills, words);
}

/// Returns how many bytes it wrote.
fn add_up_portably(codes: &mut [u32], offsets: &[u32], refills: &[u64], words: &mut [u8]) -> usize {
    let mut written = 0;
    for (offsets, &refills) in offsets.chunks(codes.len()).zip(refills).rev() {
        let mut waiting = refills;
        while waiting != 0 {
            let code = &mut codes[waiting.trailing_zeros() as usize];
            words[written..written + 2].copy_from_slice(&(*code as u16).to_le_bytes());
            *code >>= 16;
            written += 2;
            waiting &= waiting - 1;
        }
        codes.iter_mut().zip(offsets).for_each(|(code, offset)| *code += offset);
    }
    written
}

impl<'a> LaneDecoder<'a> {
    /// Starts at the end of `bytes`, which may begin with anything.
    pub fn new(bytes: &'a [u8], symbols: usize) -> Decoded<Self> {
        let lanes = lanes_for(symbols);
        let unread = bytes.len().checked_sub(4 * lanes).ok_or(Corrupt::ENDS_EARLY)?;
        let mut codes = [0; LANES];
        for (code, bytes) in codes.iter_mut().zip(bytes[unread..].as_chunks().0) {
            *code = u32::from_le_bytes(*bytes);
        }
        Ok(Self { ranges: [u32::MAX; LANES], codes, bytes, unread, lanes })
    }

    pub fn unread(&self) -> usize {
        self.unread
    }

    /// Only the last call may end inside a row.
    pub fn decode(&mut self, frequencies: &Frequencies, symbols: &mut [u8]) -> Decoded {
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
        if self.lanes == LANES {
            let rows = symbols.as_chunks_mut().0;
            match InstructionSet::active() {
                // SAFETY: the CPU supports the active set.
                InstructionSet::Avx512 => unsafe { avx512::decode(self, slots, rows)? },
                // SAFETY: as above.
                InstructionSet::Avx2 => unsafe { avx2::decode(self, slots, rows)? },
                InstructionSet::Portable => return Ok(0),
            }
            return Ok(rows.len() * LANES);
        }
        Ok(0)
    }
}
