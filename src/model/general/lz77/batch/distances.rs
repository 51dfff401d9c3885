//! What the vector kernels for distances share. Every symbol is first taken for a new distance, and then those
//! that repeat one are put right.

use super::super::sequence::RECENT;
use super::{Batch, CAPACITY, Fields};

pub const KEPT: usize = RECENT as usize;

/// For each eight bits, the places of those that are set.
pub static PLACES: [[u8; 8]; 256] = {
    let (mut all, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        let (bits, place) = (index / 8, index % 8);
        all[bits][(bits & ((1 << place) - 1)).count_ones() as usize] = place as u8;
        index += 1;
    }
    all
};

/// A count of extra bits that gives a distance past the start of any block.
pub const TOO_MANY: u8 = 24;
/// The extra bytes that a batch can take, and two vectors more.
pub const MOST_EXTRA: usize = CAPACITY * TOO_MANY as usize / 8 + 33;

/// After each sequence, its entry here and the two before are the recent distances.
pub type History = [u32; KEPT + CAPACITY];

/// The extra bytes from the one that holds the next bit, with zeros after them if they are too few.
#[inline(always)]
pub fn extra_bytes<'a>(
    fields: &Fields<'a>,
    padded: &'a mut Option<[u8; MOST_EXTRA]>,
) -> &'a [u8; MOST_EXTRA] {
    let rest = fields.extra_bits.get(fields.extra_bits_used / 8..).unwrap_or_default();
    rest.first_chunk().unwrap_or_else(|| {
        let padded = padded.insert([0; MOST_EXTRA]);
        padded[..rest.len()].copy_from_slice(rest);
        padded
    })
}

/// `history` holds the distances as the batch does. `repeats` are the places of the symbols that repeat one.
#[inline(always)]
pub fn put_repeats_right(batch: &mut Batch, history: &mut History, symbols: &[u8], repeats: &[u16]) {
    [history[2], history[1], history[0]] = batch.recent.0;
    for &place in repeats {
        let place = usize::from(place) % CAPACITY;
        let symbol = usize::from(symbols[place]).min(KEPT - 1);
        let moved = [
            history[place + 2 - symbol],
            history[place + 2 - usize::from(symbol == 0)],
            history[place + symbol / 2],
        ];
        [history[place + 3], history[place + 2], history[place + 1]] = moved;
        batch.distances[place] = moved[0];
    }
    batch.recent.0 = [2, 1, 0].map(|age| history[symbols.len() + age]);
}
