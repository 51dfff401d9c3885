//! Turns the symbols of some sequences into plain numbers, so that copying has nothing left to work out.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod distances;
#[cfg(target_arch = "aarch64")]
mod neon;

use super::sequence::*;
use crate::bits::bytes::ByteReader;
use crate::bits::{BitReader, Lsb};
use crate::error::{Corrupt, Decoded};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use crate::simd::cpu::Feature;
#[cfg(target_arch = "x86_64")]
use {Feature::Avx2 as VECTORS, avx2 as kernel};
#[cfg(target_arch = "aarch64")]
use {Feature::Neon as VECTORS, neon as kernel};

/// A batch stays in the nearest cache.
pub const CAPACITY: usize = 512;
/// Symbols come in groups of this many.
pub const GROUP: usize = 16;
/// So many entries past the last can be read, though they mean nothing.
pub const OVERHANG: usize = 32;
/// A plain sequence is one copy of so many literals, and one of so many bytes from before it.
pub const PLAIN_RUN: usize = 16;
pub const PLAIN_LENGTH: usize = 32;
/// The mark on the run of any other.
pub const AWKWARD: u32 = 1 << 31;

pub type Group = [u8; GROUP];

/// What is left of the streams that only some sequences draw on.
pub struct Fields<'a> {
    pub literal_excess: &'a [u8],
    pub length_excess: &'a [u8],
    pub rests: ByteReader<'a>,
    /// Zeros are read past their end.
    pub extra_bits: &'a [u8],
    pub extra_bits_used: usize,
}

impl Fields<'_> {
    /// Adds to a run and a length, in that order, the rests that they call for.
    #[inline(always)]
    fn add_rests(&mut self, run: &mut u32, length: &mut u32) -> Decoded {
        for (value, most) in [(run, MORE_LITERALS), (length, MIN_LENGTH + MORE_LENGTH)] {
            if *value == most + MORE_EXCESS {
                *value += self.rests.count(SECTION)? as u32;
            }
        }
        Ok(())
    }
}

/// Runs and lengths are below twice [`SECTION`], lengths are at least [`MIN_LENGTH`], and distances are from 1 to
/// below 2^29. So the sums of a batch fit 31 bits.
pub struct Batch {
    runs: [u32; CAPACITY + OVERHANG],
    lengths: [u32; CAPACITY + OVERHANG],
    distances: [u32; CAPACITY + OVERHANG],
    /// Where in the block each match is copied from.
    sources: [u32; CAPACITY + OVERHANG],
    recent: Recent,
}

/// What some sequences come to.
pub struct Extent {
    pub literals: usize,
    pub end: usize,
    /// Whether any match starts before the block.
    pub is_too_far: bool,
}

impl Default for Batch {
    fn default() -> Self {
        let zeros = [0; CAPACITY + OVERHANG];
        Self { runs: zeros, lengths: zeros, distances: zeros, sources: zeros, recent: Recent::default() }
    }
}

impl Batch {
    /// The runs, lengths and sources. Unchecked copies rely on them, so nothing outside may change them.
    #[inline(always)]
    pub fn located(&self) -> [&[u32; CAPACITY + OVERHANG]; 3] {
        [&self.runs, &self.lengths, &self.sources]
    }

    pub fn unpack(&mut self, tokens: &[Group], distances: &[Group], fields: &mut Fields) -> Decoded {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if VECTORS.is_active() {
            // SAFETY: the CPU has every active feature.
            return unsafe {
                kernel::unpack_distances(self, distances, fields);
                kernel::unpack_tokens(self, tokens, fields)
            };
        }
        self.unpack_distances(distances.as_flattened(), fields);
        self.unpack_tokens(tokens.as_flattened(), fields)
    }

    /// Finds the sources of the first `count` sequences, which start at `at`, and marks those that are awkward.
    pub fn locate(&mut self, count: usize, at: usize) -> Extent {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if VECTORS.is_active() {
            for each in [&mut self.runs, &mut self.lengths, &mut self.distances] {
                each[count..][..8].fill(0);
            }
            // SAFETY: the CPU has every active feature.
            return unsafe { kernel::locate(self, count, at) };
        }
        let (mut literals, mut end, mut signs) = (0, at as u32, 0);
        for index in 0..count.min(CAPACITY) {
            let (run, length, distance) = (self.runs[index], self.lengths[index], self.distances[index]);
            self.sources[index] = (end + run).wrapping_sub(distance);
            let is_awkward = (run > PLAIN_RUN as u32) | (length > distance.min(PLAIN_LENGTH as u32));
            self.runs[index] |= u32::from(is_awkward) * AWKWARD;
            (literals, end, signs) = (literals + run, end + run + length, signs | self.sources[index]);
        }
        Extent { literals: literals as usize, end: end as usize, is_too_far: (signs as i32) < 0 }
    }

    fn unpack_tokens(&mut self, tokens: &[u8], fields: &mut Fields) -> Decoded {
        let field = |value: u32, most: u32, excess: &mut &[u8]| {
            let (next, has_excess) = (*excess.first().ok_or(Corrupt::ENDS_EARLY)?, (value + 1) / (most + 1));
            *excess = &excess[has_excess as usize & 1..];
            Ok(value + (u32::from(next) & has_excess.wrapping_neg()))
        };
        let (mut literal_excess, mut length_excess) = (fields.literal_excess, fields.length_excess);
        for ((&token, run), length) in tokens.iter().zip(&mut self.runs).zip(&mut self.lengths) {
            *run = field(u32::from(token) & MORE_LITERALS, MORE_LITERALS, &mut literal_excess)?;
            *length = MIN_LENGTH + field(u32::from(token >> 3), MORE_LENGTH, &mut length_excess)?;
            fields.add_rests(run, length)?;
        }
        (fields.literal_excess, fields.length_excess) = (literal_excess, length_excess);
        Ok(())
    }

    fn unpack_distances(&mut self, symbols: &[u8], fields: &mut Fields) {
        let (mut extra, mut recent) = (BitReader::<Lsb>::new(fields.extra_bits), self.recent);
        let read = |symbol: u8, bits: &mut u64, extra: &mut BitReader<Lsb>| {
            let (base, count) = (DISTANCES[usize::from(symbol)] >> 5, DISTANCES[usize::from(symbol)] & 31);
            let distance = base + 4 * (*bits as u32 & ((1 << count) - 1));
            *bits >>= count;
            extra.skip(count);
            distance
        };
        extra.skip(fields.extra_bits_used as u32);
        // Two distances have at most 46 extra bits, so one look serves both.
        for (distances, symbols) in
            self.distances.as_chunks_mut::<2>().0.iter_mut().zip(symbols.as_chunks::<2>().0)
        {
            let mut bits = extra.peek();
            for (distance, &symbol) in distances.iter_mut().zip(symbols) {
                *distance = recent.take(symbol.into(), read(symbol, &mut bits, &mut extra));
            }
        }
        (fields.extra_bits_used, self.recent) = (extra.position(), recent);
    }
}
