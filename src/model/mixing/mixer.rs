//! Weighted sums of logits, with weights that follow the gradient of the coding cost.

use super::logistic::MAX_LOGIT;
use super::{Counter, squash};
use crate::codec::arithmetic::BitCoder;

/// A weight of one.
const ONE: i32 = 1 << 16;

/// Sets of weights for `N` inputs. The loops are over whole arrays, so that they become vector code.
pub struct Mixer<const N: usize> {
    sets: Vec<[i32; N]>,
}

impl<const N: usize> Mixer<N> {
    /// Every weight starts at `percent` hundredths.
    pub fn new(sets: usize, percent: i32) -> Self {
        Self { sets: vec![[ONE * percent / 100; N]; sets] }
    }

    #[inline(always)]
    pub fn mix(&self, set: usize, inputs: &[i32; N]) -> i32 {
        let products =
            self.sets[set].iter().zip(inputs).map(|(weight, &input)| (weight >> 3).wrapping_mul(input));
        (products.fold(0, i32::wrapping_add) >> 13).clamp(-MAX_LOGIT, MAX_LOGIT)
    }

    /// `chance` is what this set predicted. `rate` is below 128.
    #[inline(always)]
    pub fn learn(&mut self, set: usize, inputs: &[i32; N], chance: u16, bit: bool, rate: i32) {
        let error = (((i32::from(bit) << 16) - i32::from(chance)) * rate) >> 4;
        let weights = &mut self.sets[set];
        *weights = std::array::from_fn(|index| {
            weights[index].wrapping_add((inputs[index] * error + (1 << 15)) >> 16)
        });
    }
}

/// Counters that each predict a bit from a context of their own, and a mixer to weigh them.
pub struct Panel<const N: usize> {
    counters: Vec<Counter>,
    /// Where the table of each counter starts.
    starts: [usize; N],
    memories: [i32; N],
    mixer: Mixer<N>,
    rate: i32,
}

impl<const N: usize> Panel<N> {
    /// Each table has a size and a [memory](Counter::learn).
    pub fn new(tables: [(usize, i32); N], sets: usize, rate: i32) -> Self {
        let mut total = 0;
        let starts = tables.map(|(size, _)| {
            total += size;
            total - size
        });
        let (counters, mixer) = (vec![Counter::default(); total], Mixer::new(sets, 120 / N as i32));
        Self { counters, starts, memories: tables.map(|(_, memory)| memory), mixer, rate }
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl BitCoder, bit: bool, contexts: [usize; N], set: usize) -> bool {
        let mut inputs = [0; N];
        for index in 0..N {
            inputs[index] = self.counters[self.starts[index] + contexts[index]].logit();
        }
        let chance = squash(self.mixer.mix(set, &inputs));
        let bit = coder.code_bit(bit, chance);
        self.mixer.learn(set, &inputs, chance, bit, self.rate);
        for (index, context) in contexts.into_iter().enumerate() {
            self.counters[self.starts[index] + context].learn(bit, self.memories[index]);
        }
        bit
    }
}
