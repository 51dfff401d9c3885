//! One channel in all lanes: its filters, its history, and the size of its residuals.

use crate::error::{Decoded, require};
use crate::model::lanes::{Coder, Grading, Step, TILE, VECTORS, for_each_vector};
use crate::model::numeric::linear::filter::{Filter, HISTORY};
use crate::shape::sample::Layout;
use crate::simd::eights::Eight;

/// The guide, which is the channel before, is read from the sample's own frame backwards.
pub const GUIDE_TAPS: usize = 6;
const GRADING: Grading = Grading { fineness: 2, top_octave: 7 };
/// Residuals count as at most this large, which keeps the expected size in range.
const MAX_SIZE: i32 = (1 << 20) - 1;
/// Two means follow the size of the residuals. At a step each goes two to the minus this much of the way.
const PACES: [u32; 2] = [3, 6];
/// They have this many fractional bits.
const FRACTION: i32 = 10;

/// How wide a sum of products is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// For types of up to 16 bits. Weights fit 16 bits too, so one multiplication weighs a *pair* of samples: one in
    /// the low half, and the one before it in the high.
    Narrow,
    Wide,
}

impl Reach {
    pub const NARROW_BITS: u32 = 16;

    pub fn of(layout: Layout) -> Self {
        if layout.sample.bits() <= Self::NARROW_BITS { Self::Narrow } else { Self::Wide }
    }
}

/// A filter for each lane.
pub struct Weights {
    pub reach: Reach,
    own: Vec<Step>,
    guide: Vec<Step>,
    shifts: Step,
    levels: Step,
    fractions: Step,
}

impl Weights {
    pub fn none(reach: Reach) -> Self {
        let (own, guide, shifts, levels, fractions) = Default::default();
        Self { reach, own, guide, shifts, levels, fractions }
    }

    pub fn set(&mut self, lane: usize, filter: &Filter) -> Decoded {
        let per_step = if self.reach == Reach::Narrow { 2 } else { 1 };
        let mut all = filter.own.iter().chain(&filter.guide);
        let is_narrow =
            filter.shift <= Reach::NARROW_BITS && all.all(|&weight| i16::try_from(weight).is_ok());
        require(is_narrow || self.reach == Reach::Wide, "a filter is out of range")?;
        for (steps, weights) in [(&mut self.own, &filter.own), (&mut self.guide, &filter.guide)] {
            steps.resize(steps.len().max(weights.len().div_ceil(per_step)), Step::default());
            for (step, weights) in steps.iter_mut().zip(weights.chunks(per_step)) {
                step.lanes()[lane] = match self.reach {
                    Reach::Narrow => weights[0] & 0xFFFF | weights.get(1).map_or(0, |weight| weight << 16),
                    Reach::Wide => weights[0],
                };
            }
        }
        self.shifts.lanes()[lane] = filter.shift as i32;
        // The bias in whole steps, which are added after the shift, and what is left of it.
        self.levels.lanes()[lane] = filter.bias >> 2;
        self.fractions.lanes()[lane] = (filter.bias & 3) << filter.shift >> 2;
        Ok(())
    }

    /// `own` ends with the step before, and `guide` with this one.
    #[inline(always)]
    fn predict<V: Eight>(&self, own: &[Step; HISTORY], guide: &[Step; HISTORY]) -> [V; VECTORS] {
        let (mut predicted, sources) = ([V::all(0); VECTORS], [(&self.guide, guide), (&self.own, own)]);
        if self.reach == Reach::Narrow {
            for (weights, history) in sources {
                for (weights, [_, pairs]) in weights.iter().zip(history.as_chunks().0.iter().rev()) {
                    for_each_vector!(|vector| {
                        predicted[vector] =
                            predicted[vector] + pairs.get::<V>(vector).pair_products(weights.get(vector));
                    });
                }
            }
            for_each_vector!(|vector| {
                predicted[vector] =
                    (predicted[vector] + self.fractions.get(vector)) >> self.shifts.get(vector);
            });
        } else {
            let mut sums = [V::no_sums(); VECTORS];
            for_each_vector!(|vector| {
                sums[vector] = V::all(1).add_products(self.fractions.get(vector), sums[vector]);
            });
            for (weights, history) in sources {
                for (weights, samples) in weights.iter().zip(history.iter().rev()) {
                    for_each_vector!(|vector| {
                        sums[vector] =
                            samples.get::<V>(vector).add_products(weights.get(vector), sums[vector]);
                    });
                }
            }
            for_each_vector!(|vector| {
                predicted[vector] = V::from_sums(sums[vector], self.shifts.get(vector));
            });
        }
        for_each_vector!(|vector| {
            predicted[vector] = predicted[vector] + self.levels.get(vector);
        });
        predicted
    }
}

pub struct Channel {
    pub weights: Weights,
    /// The steps before the tile, and then the tile. Samples are signed, and without their unused low bits.
    history: Box<[Step; HISTORY + TILE]>,
    means: [Step; 2],
    bits: i32,
    unused_bits: i32,
    middle: i32,
}

const SILENCE: &[Step; HISTORY] = &[Step([[0; 8]; VECTORS]); HISTORY];

impl Channel {
    /// With the filters of the lead-in.
    pub fn new(layout: Layout, unused_bits: u32) -> Self {
        let mut weights = Weights::none(Reach::of(layout));
        weights.own.push(Step::from_fn(|_| 1));
        Self {
            weights,
            history: Box::new([Step::default(); HISTORY + TILE]),
            means: Default::default(),
            bits: (layout.sample.bits() - unused_bits) as i32,
            unused_bits: unused_bits as i32,
            middle: layout.sample.middle() as i32,
        }
    }

    /// Takes or fills in the stored samples of a tile. At its first step the means have had `age` residuals since
    /// they were last started afresh.
    #[inline(always)]
    pub fn code<V: Eight, C: Coder>(
        &mut self,
        coder: &mut C,
        guide: Option<&Self>,
        tile: &mut [Step],
        age: isize,
    ) {
        let (bits, unused_bits, middle) = (self.bits, V::all(self.unused_bits), V::all(self.middle));
        for (step, stored) in tile.iter_mut().enumerate().take(TILE) {
            let guide = guide.and_then(|guide| guide.history[step + 1..].first_chunk()).unwrap_or(SILENCE);
            let predicted =
                self.weights.predict::<V>(self.history[step..].first_chunk().expect("the history"), guide);
            let [mut expected, mut samples, mut folded] = [[V::all(0); VECTORS]; 3];
            for_each_vector!(|vector| {
                let [first, second] = [self.means[0].get::<V>(vector), self.means[1].get(vector)];
                expected[vector] = (first + second) >> V::all(FRACTION + 1 - 4);
                if !C::DECODES {
                    samples[vector] = ((stored.get::<V>(vector) ^ middle) >> unused_bits).wrapped(bits);
                    folded[vector] = (samples[vector] - predicted[vector]).wrapped(bits).folded();
                }
            });
            coder.code(GRADING, &expected, &[V::all(-1); VECTORS], &mut folded);
            // A young mean is near the plain mean of what it has had.
            let slowest = ((age + step as isize).max(0) + 1).ilog2();
            for_each_vector!(|vector| {
                let is_large =
                    folded[vector].lowered(V::all(MAX_SIZE.count_ones() as i32)).is_above(V::all(0));
                let size = ((folded[vector] | is_large) & V::all(MAX_SIZE)) << V::all(FRACTION);
                for (means, pace) in self.means.iter_mut().zip(PACES) {
                    let mean = means.get::<V>(vector);
                    means.set(vector, mean + ((size - mean) >> V::all(pace.min(slowest) as i32)));
                }
                if C::DECODES {
                    samples[vector] = (predicted[vector] + folded[vector].unfolded()).wrapped(bits);
                    stored.set(vector, samples[vector] << unused_bits ^ middle);
                }
                if self.weights.reach == Reach::Narrow {
                    samples[vector] = samples[vector].paired(self.history[HISTORY + step - 1].get(vector));
                }
                self.history[HISTORY + step].set(vector, samples[vector]);
            });
        }
    }

    /// After a tile of so many steps.
    pub fn move_on(&mut self, steps: usize) {
        self.history.copy_within(steps..steps + HISTORY, 0);
    }
}
