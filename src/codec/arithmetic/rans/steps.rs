//! What one symbol does to a state, in both directions.
//!
//! A symbol with a span of `frequency` from `start` takes the state `x` to
//! `x / frequency * 4096 + start + x % frequency`. That is `x + start + x / frequency * gap`, where the gap is
//! `4096 - frequency`, and its quotient by 4096 is the same `x / frequency`. So the decoder takes the same sum off.

use crate::codec::frequencies::{Frequencies, PRECISION, TOTAL};

/// Between symbols a state is at least this, and below 2^16 times as much. So it is positive in signed lanes.
pub const MIN_STATE: u32 = 1 << 15;
pub const STATE_BITS: u32 = 31;
/// The most lanes, and the number that the kernels are for.
pub const LANES: usize = 64;

/// For each byte: its start in the high half, and its frequency in the low.
pub type Spans = [u32; 256];

pub fn spans(frequencies: &Frequencies) -> Spans {
    let starts = frequencies.starts();
    std::array::from_fn(|byte| u32::from(starts[byte]) << 16 | u32::from(frequencies.0[byte]))
}

/// Whether a word must leave `state` before it can take a symbol.
#[inline(always)]
pub fn is_full(state: u32, span: u32) -> bool {
    state >> (STATE_BITS - PRECISION) >= span & 0xFFFF
}

#[inline(always)]
pub fn push(state: u32, span: u32) -> u32 {
    let frequency = span & 0xFFFF;
    state + (span >> 16) + state / frequency * (TOTAL - frequency)
}

/// For each value of a state's low bits: its symbol's gap (top 12 bits), start (12 bits) and byte.
pub struct Slots([u32; TOTAL as usize + PIECE]);

/// Slots are filled this many at a time. What runs over is filled again by the next symbol.
const PIECE: usize = 16;

impl Slots {
    pub const EMPTY: Self = Self([0; _]);

    #[inline(always)]
    pub fn fill(&mut self, frequencies: &Frequencies) {
        let mut start = 0;
        for (frequency, byte) in frequencies.0.iter().map(|&frequency| u32::from(frequency)).zip(0..) {
            let (slot, end) = ((TOTAL - frequency) << 20 | start << 8 | byte, start + frequency);
            while {
                self.0[start as usize..][..PIECE].fill(slot);
                start += PIECE as u32;
                start < end
            } {}
            start = end;
        }
    }

    #[inline(always)]
    pub fn all(&self) -> &[u32; TOTAL as usize] {
        self.0.first_chunk().expect("the margin is more")
    }

    /// The last symbol that `state` took, and the state before that.
    #[inline(always)]
    pub fn pop(&self, state: u32) -> (u8, u32) {
        let slot = self.all()[(state % TOTAL) as usize];
        (slot as u8, state - (slot >> 8) % TOTAL - (state >> PRECISION) * (slot >> 20))
    }
}
