//! The cheapest way to combine contexts: each holds a logit, and the prediction is their sum.
//!
//! This is logistic regression, learnt by gradient descent. It takes a third of the work of a
//! [`Panel`](super::Panel), and a context that has not been seen adds nothing.

use super::logistic::squash_usually_moderate;
use crate::codec::arithmetic::BitCoder;

/// Logits are held with this many more fractional bits.
const FINENESS: u32 = 3;

pub struct Tally<const N: usize> {
    logits: Vec<i16>,
    /// Where the table of each context starts.
    starts: [usize; N],
    rates: [i32; N],
}

impl<const N: usize> Tally<N> {
    /// Each table has a size, and a rate of learning in 2048ths.
    #[inline(always)]
    pub fn new(tables: [(usize, i32); N]) -> Self {
        let (starts, total) = super::lay_out(tables.map(|(size, _)| size));
        Self { logits: vec![0; total], starts, rates: tables.map(|(_, rate)| rate) }
    }

    /// The chance that [`code`](Self::code) would give a one.
    #[inline(always)]
    pub fn chance(&self, contexts: [usize; N]) -> u16 {
        let logit = |table: usize| i32::from(self.logits[self.starts[table] + contexts[table]]);
        squash_usually_moderate((0..N).map(logit).sum::<i32>() >> FINENESS)
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl BitCoder, bit: bool, mut contexts: [usize; N]) -> bool {
        let (logits, mut sum) = (&mut self.logits[..], 0);
        for (context, start) in contexts.iter_mut().zip(self.starts) {
            *context += start;
            sum += i32::from(logits[*context]);
        }
        let chance = squash_usually_moderate(sum >> FINENESS);
        let bit = coder.code_bit(bit, chance);
        let error = (i32::from(bit) << 16) - i32::from(chance);
        for (context, rate) in contexts.into_iter().zip(self.rates) {
            // Steps vanish as the chance nears the bit, so a logit all but never gets far enough to wrap.
            logits[context] = logits[context].wrapping_add(((error * rate + (1 << 15)) >> 16) as i16);
        }
        bit
    }
}
