//! Codes one of sixteen symbols by a weighted mean of the distributions that several contexts have learnt.

use super::starts::{SYMBOLS, Starts, TOTAL};
use crate::codec::arithmetic::BitCoder;

const FIRST_RATE: i16 = 20_000;
/// Weights add up to this, but for rounding at first, which leaves a part for every symbol.
const ALL_WEIGHT: u32 = 65_536 - 2 * SYMBOLS as u32;
/// A weight of nothing could never grow again.
const LEAST_WEIGHT: u32 = 256;
/// A weight goes an eighth of the way to its goal.
const INERTIA_BITS: u32 = 3;
const WEIGHT_SETS: usize = 16;

/// Which distributions to take, and which set of weights.
#[derive(Clone, Copy)]
pub struct Contexts<const N: usize>(pub [usize; N], pub usize);

/// Mixes `N` of its `SIZE` distributions at a time.
pub struct Blend<const N: usize, const SIZE: usize> {
    distributions: Box<[Starts; SIZE]>,
    goals: [[Starts; SYMBOLS]; N],
    weights: [[u16; N]; WEIGHT_SETS],
}

impl<const N: usize, const SIZE: usize> Blend<N, SIZE> {
    pub fn new(last_rates: [i16; N]) -> Self {
        Self {
            distributions: vec![Starts::even(FIRST_RATE); SIZE].try_into().expect("of that size"),
            goals: last_rates.map(Starts::goals),
            weights: [[(ALL_WEIGHT / N as u32) as u16; N]; WEIGHT_SETS],
        }
    }

    #[inline(always)]
    pub fn mixed(&self, Contexts(contexts, set): Contexts<N>) -> Starts {
        let mut chosen = [&self.distributions[contexts[0]]; N];
        for index in 1..N {
            chosen[index] = &self.distributions[contexts[index]];
        }
        if N == 1 { *chosen[0] } else { Starts::mean(chosen, self.weights[set % WEIGHT_SETS]) }
    }

    /// Weights take long to adjust, so they do only if `reweighs`.
    #[inline(always)]
    pub fn code<C: BitCoder>(
        &mut self,
        coder: &mut C,
        symbol: usize,
        contexts: Contexts<N>,
        reweighs: bool,
    ) -> usize {
        let mixed = self.mixed(contexts);
        let symbol = if C::DECODES { mixed.symbol_at(coder.next_part(TOTAL)) } else { symbol } % SYMBOLS;
        let (start, parts) = mixed.span(symbol);
        coder.code_parts(start, parts, TOTAL);
        if N > 1 && reweighs {
            self.reweigh(symbol, contexts);
        }
        let distributions = &mut *self.distributions;
        for index in 0..N {
            distributions[contexts.0[index]].approach(&self.goals[index][symbol]);
        }
        symbol
    }

    /// Each weight moves towards the share that its distribution had in the symbol's chance. The first takes
    /// what the others leave.
    #[inline(always)]
    fn reweigh(&mut self, symbol: usize, Contexts(contexts, set): Contexts<N>) {
        let (weights, mut shares, mut sum) = (&mut self.weights[set % WEIGHT_SETS], [0; N], 0);
        for index in 0..N {
            shares[index] =
                u64::from(weights[index]) * u64::from(self.distributions[contexts[index]].span(symbol).1);
            sum += shares[index];
        }
        let (scale, mut left) =
            ((u64::from(ALL_WEIGHT - N as u32 * LEAST_WEIGHT) << 32) / sum, ALL_WEIGHT as u16);
        for index in 1..N {
            let goal = LEAST_WEIGHT + ((shares[index] * scale) >> 32) as u32;
            let step = (goal as i32 - i32::from(weights[index])) >> INERTIA_BITS;
            weights[index] = weights[index].wrapping_add(step as u16);
            left -= weights[index];
        }
        weights[0] = left;
    }
}
