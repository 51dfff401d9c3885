//! Weighted sums of logits, with weights that follow the gradient of the coding cost.

use super::logistic::MAX_LOGIT;
use super::{Counter, squash};
use crate::bits::shorts::{self, Shorts};
use crate::codec::arithmetic::BitCoder;

/// Weights have this many fractional bits.
const PRECISION: u32 = 14;

/// Sets of weights for eight times `N` inputs.
pub struct Mixer<const N: usize> {
    sets: Vec<[Shorts; N]>,
}

impl<const N: usize> Mixer<N> {
    /// Every weight starts at `percent` hundredths.
    pub fn new(sets: usize, percent: i32) -> Self {
        Self { sets: vec![[[((percent << PRECISION) / 100) as i16; 8]; N]; sets] }
    }

    #[inline(always)]
    pub fn mix(&self, set: usize, inputs: &[Shorts; N]) -> i32 {
        (shorts::dot(&self.sets[set], inputs) >> PRECISION).clamp(-MAX_LOGIT, MAX_LOGIT)
    }

    /// `chance` is what this set predicted. `rate` is below 64.
    #[inline(always)]
    pub fn learn(&mut self, set: usize, inputs: &[Shorts; N], chance: u16, bit: bool, rate: i32) {
        let error = (((i32::from(bit) << 16) - i32::from(chance)) * rate + 64) >> 7;
        for (weights, inputs) in self.sets[set].iter_mut().zip(inputs) {
            shorts::add_scaled(weights, inputs, error as i16);
        }
    }
}

/// Up to eight counters that each predict a bit from a context of their own, and a mixer to weigh them.
pub struct Panel<const N: usize> {
    counters: Vec<Counter>,
    /// Where the table of each counter starts.
    starts: [usize; N],
    memories: [i32; N],
    mixer: Mixer<1>,
    rate: i32,
}

impl<const N: usize> Panel<N> {
    /// Each table has a size and a [memory](Counter::learn).
    pub fn new(tables: [(usize, i32); N], sets: usize, rate: i32) -> Self {
        let (starts, total) = super::lay_out(tables.map(|(size, _)| size));
        let (counters, mixer) = (vec![Counter::default(); total], Mixer::new(sets, 120 / N as i32));
        Self { counters, starts, memories: tables.map(|(_, memory)| memory), mixer, rate }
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
            (&mut self.counters[..], [0; N], [Counter::default(); N], [[0; 8]]);
        for index in 0..N {
            places[index] = self.starts[index] + contexts[index];
            counters[index] = table[places[index]];
            inputs[0][index] = counters[index].logit() as i16;
        }
        let chance = squash(self.mixer.mix(set, &inputs));
        let bit = coder.code_bit(bit, chance.clamp(LEAST_CHANCE, LEAST_CHANCE.wrapping_neg()));
        self.mixer.learn(set, &inputs, chance, bit, self.rate);
        for index in 0..N {
            counters[index].learn(bit, self.memories[index]);
            table[places[index]] = counters[index];
        }
        bit
    }
}
