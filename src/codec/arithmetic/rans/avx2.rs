//! Whole rows with AVX2: eight vectors of eight lanes.

use std::arch::x86_64::*;

use super::steps::{LANES, MIN_STATE, STATE_BITS, Slots, Spans};
use crate::codec::frequencies::{PRECISION, TOTAL};
use crate::simd::words::Chosen;
use crate::simd::x86::{gather, lanes_of, low_bytes, store, unrolled, vectors_of};

const WIDTH: usize = 8;
const VECTORS: usize = LANES / WIDTH;
/// The most bytes that a row writes or reads.
const ROW_BYTES: usize = 2 * LANES;

/// A symbol is a long chain: look up, make room, divide, add. So each step does one of these for each of
/// three vectors, and none waits for another.
#[target_feature(enable = "avx2,popcnt")]
pub fn push(lanes: &mut [u32; LANES], spans: &Spans, rows: &[[u8; LANES]], out: &mut Vec<u8>) {
    out.reserve(ROW_BYTES * rows.len());
    let (room, mut written) = (out.spare_capacity_mut().as_mut_ptr().cast::<u16>(), 0);
    let (mut states, low_half) = (vectors_of(lanes), _mm256_set1_epi32(0xFFFF));
    let look_up = |row: &[u8; LANES], vector: usize| {
        gather(&row.as_chunks().0[vector], |symbol| spans[usize::from(symbol)])
    };
    let Some(last) = rows.last() else { return };
    let mut upcoming = look_up(last, 0);
    let mut divisions = [Division::idle(); LAG];
    for (index, row) in rows.iter().enumerate().rev() {
        let next_row = &rows[index.saturating_sub(1)];
        unrolled!(VECTORS, [0, 1, 2, 3, 4, 5, 6, 7], |vector| {
            let span = upcoming;
            upcoming = look_up(if vector + 1 < VECTORS { row } else { next_row }, (vector + 1) % VECTORS);
            let earlier = (vector + VECTORS - LAG) % VECTORS;
            states[earlier] = divisions[vector % LAG].finish(states[earlier]);

            let (frequency, state) = (_mm256_and_si256(span, low_half), states[vector]);
            let has_room = _mm256_cmpgt_epi32(
                frequency,
                _mm256_srli_epi32::<{ (STATE_BITS - PRECISION) as i32 }>(state),
            );
            let leaving = Chosen::of(has_room).others();
            // SAFETY: there is room for a word for each symbol, and there are no more so far than symbols.
            unsafe {
                _mm_storeu_si128(room.add(written).cast(), leaving.pack(_mm256_and_si256(state, low_half)));
            }
            written += leaving.count();
            states[vector] = _mm256_srlv_epi32(state, _mm256_andnot_si256(has_room, _mm256_set1_epi32(16)));
            divisions[vector % LAG] =
                Division::start(states[vector], frequency, _mm256_srli_epi32::<16>(span));
        });
    }
    for (state, division) in states[VECTORS - LAG..].iter_mut().zip(divisions) {
        *state = division.finish(*state);
    }
    // SAFETY: the stores above initialised so many words of the reserve.
    unsafe { out.set_len(out.len() + 2 * written) };
    *lanes = lanes_of(states);
}

/// A division is finished so many vectors after it starts.
const LAG: usize = 2;

/// A vector of symbols on its way into its states.
#[derive(Clone, Copy)]
struct Division {
    estimate: __m256,
    frequency: __m256i,
    start: __m256i,
}

impl Division {
    /// Of a symbol that is certain, and so leaves any state as it is.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn idle() -> Self {
        Self::start(_mm256_setzero_si256(), _mm256_set1_epi32(TOTAL as i32), _mm256_setzero_si256())
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn start(state: __m256i, frequency: __m256i, start: __m256i) -> Self {
        Self {
            estimate: _mm256_div_ps(_mm256_cvtepi32_ps(state), _mm256_cvtepi32_ps(frequency)),
            frequency,
            start,
        }
    }

    /// The quotient is below 2^19, so the estimate is within a sixteenth of it. Rounding to nearest makes it
    /// exact or one too large, and the integer check settles which.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn finish(self, state: __m256i) -> __m256i {
        let above = _mm256_cvtps_epi32(self.estimate);
        let product = _mm256_mullo_epi32(above, self.frequency);
        let excess = _mm256_srai_epi32::<31>(_mm256_sub_epi32(state, product));
        let gap = _mm256_sub_epi32(_mm256_set1_epi32(TOTAL as i32), self.frequency);
        _mm256_add_epi32(
            _mm256_add_epi32(state, self.start),
            _mm256_mullo_epi32(_mm256_add_epi32(above, excess), gap),
        )
    }
}

/// Returns how many rows it decoded: it stops before one that might run out of bytes.
#[target_feature(enable = "avx2,popcnt")]
pub fn pop(
    lanes: &mut [u32; LANES],
    slots: &Slots,
    bytes: &[u8],
    unread: &mut usize,
    rows: &mut [[u8; LANES]],
) -> usize {
    assert!(bytes[*unread..].len() >= size_of::<__m128i>());
    let (mut states, mut left, mut done) = (vectors_of(lanes), *unread, 0);
    let (slots, low_bits) = (slots.all(), _mm256_set1_epi32(TOTAL as i32 - 1));
    // Kept in memory, where one store and eight loads are the cheapest way to take a vector apart.
    let mut places = lanes.map(|state| state % TOTAL);
    let places = std::hint::black_box(&mut places).as_chunks_mut::<WIDTH>().0;
    // SAFETY: a place is the low bits of a state.
    let look_up =
        |places: &[u32; WIDTH]| gather(places, |place| unsafe { *slots.get_unchecked(place as usize) });
    let mut upcoming = look_up(&places[VECTORS - 1]);
    for row in rows {
        if left < ROW_BYTES {
            break;
        }
        let mut found = states;
        unrolled!(VECTORS, [7, 6, 5, 4, 3, 2, 1, 0], |vector| {
            // The next vector's slots are looked up early, so that nothing waits for them.
            let slot = upcoming;
            upcoming = look_up(&places[(vector + VECTORS - 1) % VECTORS]);
            let quotient = _mm256_srli_epi32::<{ PRECISION as i32 }>(states[vector]);
            let state = _mm256_sub_epi32(
                _mm256_sub_epi32(states[vector], _mm256_and_si256(_mm256_srli_epi32::<8>(slot), low_bits)),
                _mm256_mullo_epi32(quotient, _mm256_srli_epi32::<20>(slot)),
            );
            let is_low = _mm256_cmpgt_epi32(_mm256_set1_epi32(MIN_STATE as i32), state);
            let arriving = Chosen::of(is_low);
            left -= 2 * arriving.count();
            // SAFETY: the row began with enough bytes for it, and a vector's worth follows all that were unread.
            let fresh = arriving.spread(unsafe { _mm_loadu_si128(bytes.as_ptr().add(left).cast()) });
            states[vector] = _mm256_or_si256(
                _mm256_sllv_epi32(state, _mm256_and_si256(is_low, _mm256_set1_epi32(16))),
                fresh,
            );
            store(&mut places[vector], _mm256_and_si256(states[vector], low_bits));
            found[vector] = slot;
            if vector.is_multiple_of(4) {
                store(&mut row[WIDTH * vector..], low_bytes(&found[vector..]));
            }
        });
        done += 1;
    }
    (*lanes, *unread) = (lanes_of(states), left);
    done
}
