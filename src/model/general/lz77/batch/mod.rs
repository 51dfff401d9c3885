//! Turns the symbols of some sequences into plain numbers, so that copying has nothing left to work out.

#[cfg(target_arch = "x86_64")]
mod avx2;

use super::sequence::*;
use crate::bits::bytes::ByteReader;
use crate::bits::{BitReader, Lsb};
use crate::error::{Corrupt, Decoded};
#[cfg(target_arch = "x86_64")]
use crate::simd::cpu::Feature;

/// A batch stays in the nearest cache.
pub const CAPACITY: usize = 512;
/// Symbols come in groups of this many.
pub const GROUP: usize = 16;
/// So many entries past the last can be read, though they mean nothing.
pub const OVERHANG: usize = 16;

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

/// Runs and lengths are below twice [`SECTION`], lengths are at least [`MIN_LENGTH`], and no distance is zero.
pub struct Batch {
    pub runs: [u32; CAPACITY + OVERHANG],
    pub lengths: [u32; CAPACITY + OVERHANG],
    pub distances: [u32; CAPACITY + OVERHANG],
    recent: Recent,
}

impl Default for Batch {
    fn default() -> Self {
        let zeros = [0; CAPACITY + OVERHANG];
        Self { runs: zeros, lengths: zeros, distances: zeros, recent: Recent::default() }
    }
}

impl Batch {
    pub fn unpack(&mut self, tokens: &[Group], distances: &[Group], fields: &mut Fields) -> Decoded {
        #[cfg(target_arch = "x86_64")]
        if Feature::Avx2.is_active() {
            // SAFETY: the CPU has every active feature.
            return unsafe {
                avx2::unpack_distances(self, distances, fields);
                avx2::unpack_tokens(self, tokens, fields)
            };
        }
        self.unpack_distances(distances.as_flattened(), fields);
        self.unpack_tokens(tokens.as_flattened(), fields)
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
