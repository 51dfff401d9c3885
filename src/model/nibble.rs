//! Learnt distributions over 16 symbols. One fills a vector, so it is searched and updated at once.

use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};

pub const TOTAL: u32 = 1 << 15;

/// For each symbol, the total of the frequencies before it. Neighbours always differ by at least one.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub struct Distribution(pub [i16; 16]);

/// What a distribution would be if only that symbol ever came.
static CERTAIN: [Distribution; 16] = {
    let mut all = [Distribution([0; 16]); 16];
    let mut index = 0;
    while index < 256 {
        let (symbol, other) = (index / 16, index % 16);
        all[symbol].0[other] = (if other <= symbol { other } else { TOTAL as usize - 16 + other }) as i16;
        index += 1;
    }
    all
};

impl Distribution {
    pub const UNIFORM: Self = {
        let (mut starts, mut symbol) = ([0; 16], 0);
        while symbol < 16 {
            starts[symbol] = (symbol * TOTAL as usize / 16) as i16;
            symbol += 1;
        }
        Self(starts)
    };

    /// The start and frequency of a symbol. After the last comes the first's zero, standing for the total.
    #[inline(always)]
    fn span(&self, symbol: u8) -> (u32, u32) {
        let (start, end) =
            (self.0[usize::from(symbol & 15)] as u32, self.0[usize::from(symbol + 1) % 16] as u32);
        (start, end.wrapping_sub(start) % TOTAL)
    }

    #[inline(always)]
    pub fn encode(&self, symbol: u8, encoder: &mut RangeEncoder) {
        let (start, frequency) = self.span(symbol);
        encoder.encode(start, frequency, TOTAL);
    }

    #[inline(always)]
    pub fn decode(&self, decoder: &mut RangeDecoder) -> u8 {
        let part = decoder.part(TOTAL) as i16;
        let symbol = 15 - self.0.iter().map(|&start| u16::from(start > part)).sum::<u16>() as u8;
        let (start, frequency) = self.span(symbol);
        decoder.accept(start, frequency);
        symbol
    }

    /// Moves towards `symbol` by `rate` in 65536.
    #[inline(always)]
    pub fn learn(&mut self, symbol: u8, rate: i16) {
        let target = &CERTAIN[usize::from(symbol & 15)].0;
        self.0 = std::array::from_fn(|index| {
            let start = self.0[index];
            start + ((i32::from(target[index] - start) * i32::from(rate)) >> 16) as i16
        });
    }
}

/// Distributions that each learn fast at first, as counts would, and then at a steady rate.
pub struct Nibbles {
    distributions: Vec<Distribution>,
    seen: Vec<u8>,
    /// The last count, from which on the rate stays.
    memory: u8,
}

/// The rate after so many symbols: one over the count plus a prior.
static RATES: [i16; 256] = {
    let (mut rates, mut seen) = ([0; 256], 0);
    while seen < 256 {
        rates[seen] = (65536 / (seen + 4)) as i16;
        seen += 1;
    }
    rates
};

impl Nibbles {
    #[inline(always)]
    pub fn new(count: usize, memory: u8) -> Self {
        Self { distributions: vec![Distribution::UNIFORM; count], seen: vec![0; count], memory }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &Distribution {
        &self.distributions[index]
    }

    #[inline(always)]
    pub fn learn(&mut self, index: usize, symbol: u8) {
        let seen = self.seen[index];
        self.distributions[index].learn(symbol, RATES[usize::from(seen)]);
        self.seen[index] = seen + u8::from(seen < self.memory);
    }

    #[inline(always)]
    pub fn encode(&mut self, index: usize, symbol: u8, encoder: &mut RangeEncoder) {
        self.get(index).encode(symbol, encoder);
        self.learn(index, symbol);
    }

    #[inline(always)]
    pub fn decode(&mut self, index: usize, decoder: &mut RangeDecoder) -> u8 {
        let symbol = self.get(index).decode(decoder);
        self.learn(index, symbol);
        symbol
    }
}
