//! A weighted sum of the logits of a few counters, with weights that follow the gradient of the coding cost.

use super::{Counter, squash};
use crate::codec::arithmetic::BitCoder;
use crate::simd::shorts::{self, Shorts};

/// Weights have this many fractional bits.
const PRECISION: u32 = 14;

/// Up to eight counters that each predict a bit from a context of their own.
pub struct Panel<const N: usize> {
    counters: Vec<Counter>,
    /// Where the table of each counter starts.
    starts: [usize; N],
    memories: [i32; N],
    weight_sets: Vec<Shorts>,
    rate: i32,
}

impl<const N: usize> Panel<N> {
    /// Each table has a size and a [memory](Counter::learn). `rate` is below 64.
    pub fn new(tables: [(usize, i32); N], sets: usize, rate: i32) -> Self {
        let (starts, total) = super::lay_out(tables.map(|(size, _)| size));
        let weight = (((120 / N as i32) << PRECISION) / 100) as i16;
        let (counters, weight_sets) = (vec![Counter::default(); total], vec![[weight; 8]; sets]);
        Self { counters, starts, memories: tables.map(|(_, memory)| memory), weight_sets, rate }
    }

    #[inline(always)]
    pub fn code<const LEAST_CHANCE: u16>(
        &mut self,
        coder: &mut impl BitCoder,
        bit: bool,
        contexts: [usize; N],
        set: usize,
    ) -> bool {
        let (table, mut places, mut counters, mut inputs) =
            (&mut self.counters[..], [0; N], [Counter::default(); N], [0; 8]);
        for index in 0..N {
            places[index] = self.starts[index] + contexts[index];
            counters[index] = table[places[index]];
            inputs[index] = counters[index].logit() as i16;
        }
        let weights = &mut self.weight_sets[set];
        let chance = squash(shorts::dot(&[*weights], &[inputs]) >> PRECISION);
        let bit = coder.code_bit(bit, chance.clamp(LEAST_CHANCE, LEAST_CHANCE.wrapping_neg()));
        let error = (((i32::from(bit) << 16) - i32::from(chance)) * self.rate + 64) >> 7;
        shorts::add(weights, &shorts::scaled(&inputs, error as i16));
        for index in 0..N {
            counters[index].learn(bit, self.memories[index]);
            table[places[index]] = counters[index];
        }
        bit
    }
}
