//! A learnt distribution over 16 symbols. It fills two small vectors, so it is searched and updated at once.

use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::simd::shorts::{self, Shorts};

const SYMBOLS: usize = 16;
const TOTAL: u32 = 1 << 15;
/// Rates of learning, in 65536ths.
const FIRST_RATE: i16 = 1 << 14;
const LAST_RATE: i16 = 600;

/// What depends only on the symbol that came.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Outcome {
    /// What a distribution would be if only that symbol ever came.
    certain: [Shorts; 2],
    /// For its start and its end. Both zero and the total, which are equal in fifteen bits, are masked out.
    masks: [u32; 2],
}

static OUTCOMES: [Outcome; SYMBOLS] = {
    let (mut all, mut index) = ([Outcome { certain: [[LAST_RATE; 8]; 2], masks: [u32::MAX; 2] }; SYMBOLS], 0);
    while index < SYMBOLS * 15 {
        let (symbol, other) = (index / 15, 1 + index % 15);
        all[symbol].certain[other / 8][other % 8] =
            (if other <= symbol { other } else { TOTAL as usize - SYMBOLS + other }) as i16;
        index += 1;
    }
    (all[0].masks[0], all[SYMBOLS - 1].masks[1]) = (0, 0);
    all
};

/// Room for `count` distributions, each within one line of the cache.
pub fn room_for(count: usize) -> Vec<i16> {
    vec![0; SYMBOLS * (count + 1)]
}

/// Distributions side by side, and one number more.
pub struct Distributions<'a>(&'a mut [i16]);

impl<'a> Distributions<'a> {
    #[inline(always)]
    pub fn uniform(room: &'a mut [i16], count: usize) -> Self {
        let skipped = room.as_ptr().addr().wrapping_neg() / size_of::<i16>() % SYMBOLS;
        let all = &mut room[skipped..][..SYMBOLS * count + 1];
        let mut starts =
            std::array::from_fn::<_, SYMBOLS, _>(|symbol| (symbol * TOTAL as usize / SYMBOLS) as i16);
        starts[0] = FIRST_RATE;
        all.as_chunks_mut().0.fill(starts);
        Self(all)
    }

    #[inline(always)]
    pub fn get(&mut self, index: usize) -> Distribution<'_> {
        Distribution(
            (&mut self.0[SYMBOLS * index..SYMBOLS * index + SYMBOLS + 1]).try_into().expect("that long"),
        )
    }
}

/// For each symbol, the total of the frequencies before it. Neighbours always differ by at least one.
///
/// For the first symbol that is zero, so its place holds the rate of learning. The rate approaches
/// [`LAST_RATE`] by the same step as the rest, which makes it fall as one over the symbols seen.
/// The last number is another's, and is only read in place of the total.
pub struct Distribution<'a>(&'a mut [i16; SYMBOLS + 1]);

impl Distribution<'_> {
    #[inline(always)]
    fn starts(&mut self) -> &mut [Shorts; 2] {
        self.0.as_chunks_mut().0.first_chunk_mut().expect("two vectors")
    }

    /// Returns the start and the frequency that the symbol had.
    #[inline(always)]
    fn learn(mut self, symbol: usize) -> (u32, u32) {
        let (Outcome { certain, masks }, rate) = (&OUTCOMES[symbol], self.0[0]);
        let [start, end] = [0, 1].map(|edge| u32::from(self.0[symbol + edge] as u16) & masks[edge]);
        shorts::approach(self.starts(), certain, rate);
        (start, end.wrapping_sub(start) % TOTAL)
    }

    #[inline(always)]
    pub fn encode(self, symbol: usize, encoder: &mut RangeEncoder) {
        let (start, frequency) = self.learn(symbol);
        encoder.encode(start, frequency, TOTAL);
    }

    #[inline(always)]
    pub fn decode(mut self, decoder: &mut RangeDecoder) -> usize {
        let above = shorts::above(self.starts(), decoder.part(TOTAL) as i16);
        let symbol = (above >> 1 | 1 << 15).trailing_zeros() as usize;
        let (start, frequency) = self.learn(symbol);
        decoder.accept(start, frequency);
        symbol
    }
}
