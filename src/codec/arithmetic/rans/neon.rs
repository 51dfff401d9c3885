//! Whole rows with NEON, eight lanes at a time.

use super::steps::{LANES, MIN_STATE, STATE_BITS, Slots, Spans};
use crate::codec::frequencies::{PRECISION, TOTAL};
use crate::simd::eights::{Eight, Neon};

/// The most bytes that a row writes or reads, and that one vector does.
const ROW_BYTES: usize = 2 * LANES;
const VECTOR_BYTES: usize = 16;

#[inline(always)]
fn all(value: u32) -> Neon {
    Neon::all(value as i32)
}

pub fn push(lanes: &mut [u32; LANES], spans: &Spans, rows: &[[u8; LANES]], out: &mut Vec<u8>) {
    let mut written = out.len();
    out.resize(written + ROW_BYTES * rows.len() + VECTOR_BYTES, 0);
    for row in rows.iter().rev() {
        for (states, symbols) in lanes.as_chunks_mut::<8>().0.iter_mut().zip(row.as_chunks::<8>().0) {
            let (state, span) =
                (Neon::from_fn(|lane| states[lane]), Neon::from_fn(|lane| spans[usize::from(symbols[lane])]));
            let frequency = span & all(0xFFFF);
            let is_full = (state >> all(STATE_BITS - PRECISION)).is_above(frequency - all(1));
            is_full.pack(state, out[written..].first_chunk_mut().expect("room for a word for each symbol"));
            written += 2 * is_full.count();
            let state = is_full.select(state >> all(16), state);
            *states =
                (state + (span >> all(16)) + state.quotient(frequency) * (all(TOTAL) - frequency)).lanes();
        }
    }
    out.truncate(written);
}

/// Returns how many rows it decoded: it stops before one that might run out of bytes.
pub fn pop(
    lanes: &mut [u32; LANES],
    slots: &Slots,
    bytes: &[u8],
    unread: &mut usize,
    rows: &mut [[u8; LANES]],
) -> usize {
    let (mut left, mut done) = (*unread, 0);
    for row in rows {
        if left < ROW_BYTES {
            break;
        }
        for (states, symbols) in lanes.as_chunks_mut::<8>().0.iter_mut().zip(row.as_chunks_mut::<8>().0).rev()
        {
            let slot = Neon::from_fn(|lane| slots.all()[(states[lane] % TOTAL) as usize]);
            let state = Neon::from_fn(|lane| states[lane]);
            let state =
                state - (slot >> all(8) & all(TOTAL - 1)) - (state >> all(PRECISION)) * slot.lowered(all(20));
            let is_low = all(MIN_STATE).is_above(state);
            left -= 2 * is_low.count();
            let fresh = is_low.spread(bytes[left..].first_chunk().expect("the states follow the words"));
            (*states, *symbols) = (is_low.select(state << all(16) | fresh, state).lanes(), slot.low_bytes());
        }
        done += 1;
    }
    *unread = left;
    done
}
