//! Weighs many chances into one, and learns from the bit that comes.
//!
//! The weights are the sum of three sets, each chosen by a different view of the past. That takes one
//! product and one step of learning, and compresses no worse than a mixer for each view with one to judge them.

use super::chances::{self, Chances};
use crate::model::mixing::squash;
use crate::simd::shorts::{self, Shorts};

/// Weights have this many fractional bits.
const PRECISION: u32 = 14;
const VIEWS: usize = 3;

pub struct Network<const VECTORS: usize> {
    sets: [[[Shorts; VECTORS]; 256]; VIEWS],
}

/// One use of the network.
pub struct Verdict<const VECTORS: usize> {
    inputs: [Shorts; VECTORS],
    views: [u8; VIEWS],
    pub chance: u16,
}

impl<const VECTORS: usize> Network<VECTORS> {
    pub fn new() -> Self {
        // At first the network takes the mean of its logits.
        let share = ((1 << PRECISION) / (4 * VECTORS * VIEWS)) as i16;
        Self { sets: [[[[share, share, share, share, 0, 0, 0, 0]; VECTORS]; 256]; VIEWS] }
    }

    #[inline(always)]
    pub fn weigh(&self, chances: &[Chances; VECTORS], views: [u8; VIEWS]) -> Verdict<VECTORS> {
        let set = |view: usize| &self.sets[view][usize::from(views[view])];
        let (mut inputs, mut weights) = ([[0; 8]; VECTORS], *set(0));
        for vector in 0..VECTORS {
            inputs[vector] = chances::logits_and_leans(&chances[vector]);
            for view in 1..VIEWS {
                shorts::add(&mut weights[vector], &set(view)[vector]);
            }
        }
        Verdict { inputs, views, chance: squash(shorts::dot(&weights, &inputs) >> PRECISION) }
    }

    /// `error` is the bit less its chance, and `rate` is below 256.
    #[inline(always)]
    pub fn learn(&mut self, verdict: &Verdict<VECTORS>, error: i32, rate: i32) {
        for (vector, inputs) in verdict.inputs.iter().enumerate() {
            let step = shorts::scaled(inputs, ((error * rate + 256) >> 9) as i16);
            for view in 0..VIEWS {
                shorts::add(&mut self.sets[view][usize::from(verdict.views[view])][vector], &step);
            }
        }
    }
}
