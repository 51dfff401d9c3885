//! A learnt distribution over 16 symbols. It fills two small vectors, so it is searched and updated at once.

use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::simd::shorts::{self, Shorts};

const TOTAL: u32 = 1 << 15;
/// Rates of learning, in 65536ths.
const FIRST_RATE: i16 = 1 << 14;
const LAST_RATE: i16 = 600;

/// For each symbol, the total of the frequencies before it. Neighbours always differ by at least one.
///
/// For the first symbol that is zero, so its place holds the rate of learning. The rate approaches
/// [`LAST_RATE`] by the same step as the rest, which makes it fall as one over the symbols seen.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub struct Distribution([Shorts; 2]);

/// What a distribution would be if only that symbol ever came.
static CERTAIN: [Distribution; 16] = {
    let (mut all, mut index) = ([Distribution([[LAST_RATE; 8]; 2]); 16], 0);
    while index < 16 * 15 {
        let (symbol, other) = (index / 15, 1 + index % 15);
        all[symbol].0[other / 8][other % 8] =
            (if other <= symbol { other } else { TOTAL as usize - 16 + other }) as i16;
        index += 1;
    }
    all
};

impl Distribution {
    pub const UNIFORM: Self = {
        let (mut starts, mut symbol) = ([[FIRST_RATE; 8]; 2], 1);
        while symbol < 16 {
            starts[symbol / 8][symbol % 8] = (symbol * TOTAL as usize / 16) as i16;
            symbol += 1;
        }
        Self(starts)
    };

    /// The start and the frequency of a symbol.
    #[inline(always)]
    fn span(&self, symbol: usize) -> (u32, u32) {
        // The first place stands for both zero and the total, which are equal in fifteen bits.
        static MASKS: [u32; 17] = {
            let mut masks = [u32::MAX; 17];
            (masks[0], masks[16]) = (0, 0);
            masks
        };
        let start_of = |symbol: usize| u32::from(self.0.as_flattened()[symbol % 16] as u16) & MASKS[symbol];
        let (start, end) = (start_of(symbol), start_of(symbol + 1));
        (start, end.wrapping_sub(start) % TOTAL)
    }

    #[inline(always)]
    pub fn encode(&self, symbol: u8, encoder: &mut RangeEncoder) {
        let (start, frequency) = self.span(symbol.into());
        encoder.encode(start, frequency, TOTAL);
    }

    #[inline(always)]
    pub fn decode(&self, decoder: &mut RangeDecoder) -> u8 {
        let symbol = (shorts::above(&self.0, decoder.part(TOTAL) as i16) >> 1 | 1 << 15).trailing_zeros();
        let (start, frequency) = self.span(symbol as usize);
        decoder.accept(start, frequency);
        symbol as u8
    }

    #[inline(always)]
    pub fn learn(&mut self, symbol: u8) {
        let rate = self.0[0][0];
        shorts::approach(&mut self.0, &CERTAIN[usize::from(symbol % 16)].0, rate);
    }
}
