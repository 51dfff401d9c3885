//! Fits the filters of a stretch by least squares, several times as fast as [the exact way](super::super::analysis).
//!
//! Correlations are summed in single precision. That would drown the quiet top of a spectrum, so they are taken of
//! differences, which level it, and added up again in double precision.
//!
//! Only the encoder comes here. It uses only floating-point operations that IEEE 754 defines exactly, in a fixed
//! order, so it chooses the same on every machine.

use super::channel::{GUIDE_TAPS, Reach};
use crate::bits::integer::sign_extend;
use crate::model::numeric::linear::analysis::{MaxOrder, correlation, fading_window, quantise, solve};
use crate::model::numeric::linear::filter::{Filter, HISTORY, MAX_SHIFT};
use crate::shape::sample::Layout;
use crate::simd::cpu::accelerated;
use crate::simd::eights::{Eight, in_eights};
use crate::theory::information::fast_log2;

/// Zeros on each side of a signal, so that it can be read at any lag.
const PAD: usize = HISTORY + 8;
const WIDTH: usize = 16;
const FINE_PART: usize = 16 * WIDTH;
/// So many lags share each load of a signal.
const LAGS_AT_ONCE: usize = 4;
/// A filter that leaves less than this share of the differences' energy may be fitting the rounding of the sums, if it
/// has more than a few weights.
const MIN_RESOLVED: f64 = 1e-4;
const MAX_ROBUST_ORDER: usize = 8;

/// One channel of a stretch.
#[derive(Default)]
struct Signal {
    mean: f64,
    /// Less the mean, and faded at both ends.
    faded: Vec<f32>,
    differences: Vec<f32>,
    /// Its correlation with itself, from lag zero up.
    lags: Vec<f64>,
    difference_energy: f64,
}

pub struct Fitter<'a> {
    layout: Layout,
    unused_bits: &'a [u32],
    max_order: usize,
    window: Vec<f32>,
    samples: Vec<i32>,
    own: Signal,
    guide: Signal,
}

impl<'a> Fitter<'a> {
    pub fn new(layout: Layout, unused_bits: &'a [u32], max_order: MaxOrder) -> Self {
        let (window, samples, own, guide) = Default::default();
        Self { layout, unused_bits, max_order: max_order.count(), window, samples, own, guide }
    }

    /// Adds a filter for each channel.
    pub fn fit(&mut self, frames: &[u8], filters: &mut Vec<Filter>) {
        let (values, channels) = (self.layout.sample.unpack(frames), self.unused_bits.len());
        if values.is_empty() {
            return filters.resize(filters.len() + channels, Filter::default());
        }
        if self.window.len() != values.len() / channels {
            self.window = fading_window(values.len() / channels).map(|fade| fade as f32).collect();
        }
        for channel in 0..channels {
            filters.push(accelerated(
                #[inline(always)]
                || {
                    match channels {
                        1 => self.take_samples(&values, 1, 0),
                        2 if channel == 0 => self.take_samples(&values, 2, 0),
                        2 => self.take_samples(&values, 2, 1),
                        _ => self.take_samples(&values, channels, channel),
                    }
                    self.fit_channel(channel > 0)
                },
            ));
            std::mem::swap(&mut self.own, &mut self.guide);
        }
    }

    #[inline(always)]
    fn take_samples(&mut self, values: &[u32], channels: usize, channel: usize) {
        let (unused, middle) = (self.unused_bits[channel], self.layout.sample.middle());
        let bits = self.layout.sample.bits() - unused;
        self.samples.resize(self.window.len(), 0);
        for (sample, frame) in self.samples.iter_mut().zip(values.chunks_exact(channels)) {
            *sample = sign_extend((frame[channel] ^ middle) >> unused, bits);
        }
    }

    #[inline(always)]
    fn fit_channel(&mut self, has_guide: bool) -> Filter {
        let (order, length) = (self.max_order, self.samples.len());
        self.own.take(&self.samples, &self.window, order.max(GUIDE_TAPS));
        let (own, guide) = (&self.own, &self.guide);
        let mut best = solve(0, order, length, |a, b| own.lags[a.abs_diff(b)]);
        if matches!(Reach::of(self.layout), Reach::Wide)
            && order > MAX_ROBUST_ORDER
            && best.error < MIN_RESOLVED * own.difference_energy
        {
            let lags = own.exact_lags(order);
            best = solve(0, order, length, |a, b| lags[a.abs_diff(b)]);
        } else if has_guide {
            // Entry `i` is the own signal against the guide `i - (GUIDE_TAPS - 1)` samples later.
            let across = own.correlations(guide, PAD + 1 - GUIDE_TAPS, order + GUIDE_TAPS);
            // Term 0 is the sample itself, then come the guide's taps, then the own lags.
            let lag_of =
                |term: usize| (term == 0 || term > GUIDE_TAPS).then(|| term.saturating_sub(GUIDE_TAPS));
            let guided = solve(GUIDE_TAPS, order, length, |a, b| match (lag_of(a), lag_of(b)) {
                (Some(a), Some(b)) => own.lags[a.abs_diff(b)],
                (None, None) => guide.lags[a.abs_diff(b)],
                (Some(lag), None) => across[lag + GUIDE_TAPS - b],
                (None, Some(lag)) => across[lag + GUIDE_TAPS - a],
            });
            if guided.bits < best.bits {
                best = guided;
            }
        }
        let mut filter = match Reach::of(self.layout) {
            Reach::Narrow => {
                let largest = best.weights.iter().fold(0.5, |largest: f64, weight| largest.max(weight.abs()));
                let room = fast_log2(f32::from(i16::MAX - 16) / largest as f32) as u32;
                quantise(&best, own.lags[0], room.min(Reach::NARROW_BITS), i16::MAX.into())
            }
            Reach::Wide => quantise(&best, own.lags[0], MAX_SHIFT, i32::MAX),
        };
        let gain = |weights: &[i32]| f64::from(weights.iter().sum::<i32>()) / f64::from(1 << filter.shift);
        let level = own.mean * (1.0 - gain(&filter.own)) - guide.mean * gain(&filter.guide);
        // In quarters, with the half that makes the shift round.
        filter.bias = (4.0 * level + 2.0).round() as i32;
        filter
    }
}

impl Signal {
    #[inline(always)]
    fn take(&mut self, samples: &[i32], window: &[f32], max_lag: usize) {
        let sum: i64 = samples.iter().map(|&sample| i64::from(sample)).sum();
        self.mean = sum as f64 / samples.len().max(1) as f64;
        let (level, length) = (self.mean as i32, 2 * PAD + (samples.len() + 1).next_multiple_of(WIDTH));
        self.faded.resize(length, 0.0);
        for ((faded, &sample), fade) in self.faded[PAD..].iter_mut().zip(samples).zip(window) {
            *faded = sample.wrapping_sub(level) as f32 * fade;
        }
        self.faded[PAD + samples.len()..].fill(0.0);
        self.differences.resize(length, 0.0);
        for ((difference, later), earlier) in
            self.differences[1..].iter_mut().zip(&self.faded[1..]).zip(&self.faded)
        {
            *difference = later - earlier;
        }
        let (energy, steps) = (finer_products(&self.faded, &self.faded, PAD), self.steps(self, PAD, max_lag));
        self.difference_energy = steps[0];
        // The correlation is even, so its first fall is half of its first bend.
        self.lags = added_up(energy, steps[0] / 2.0, steps);
    }

    /// Its correlation with itself again, in double precision.
    #[inline(always)]
    fn exact_lags(&self, max_lag: usize) -> Vec<f64> {
        let wide: Vec<f64> = self.faded.iter().map(|&faded| faded.into()).collect();
        let mut lags = vec![0.0; max_lag + 1];
        for (lag, sum) in lags.iter_mut().enumerate() {
            *sum = correlation(&wide[PAD..wide.len() - PAD], &wide[PAD + lag..]);
        }
        lags
    }

    /// The correlation of the differences with those of `other`, read from `count` starts in turn.
    #[inline(always)]
    fn steps(&self, other: &Self, start: usize, count: usize) -> Vec<f64> {
        let mut steps = Vec::with_capacity(count + LAGS_AT_ONCE);
        for first in (start..start + count).step_by(LAGS_AT_ONCE) {
            steps.extend(products::<LAGS_AT_ONCE>(&self.differences, &other.differences, first));
        }
        steps
    }

    /// The correlation of the signal with `other`, read from `count` starts in turn.
    #[inline(always)]
    fn correlations(&self, other: &Self, start: usize, count: usize) -> Vec<f64> {
        let (first, [rise]) = (
            finer_products(&self.faded, &other.faded, start),
            products(&self.faded, &other.differences, start),
        );
        added_up(first, rise, self.steps(other, start, count - 1))
    }
}

/// A correlation from its first value, the rise that led to it, and how much each later rise is less.
fn added_up(mut value: f64, mut rise: f64, bends: Vec<f64>) -> Vec<f64> {
    let first = std::iter::once(value);
    let next = |bend: f64| {
        rise -= bend;
        value += rise;
        value
    };
    first.chain(bends.into_iter().map(next)).collect()
}

/// The sums of the products of `signal` with `other`, read from `N` starts in turn.
fn products<const N: usize>(signal: &[f32], other: &[f32], start: usize) -> [f64; N] {
    let sums = in_eights!(|V| products_by_lane::<V, N>(&signal[PAD..signal.len() - PAD], &other[start..]));
    sums.map(|lanes| lanes.as_flattened().iter().map(|&bits| f64::from(f32::from_bits(bits as u32))).sum())
}

/// One such sum, in short parts. Every lag inherits its rounding, which must stay below the noise that tells two
/// like channels apart.
fn finer_products(signal: &[f32], other: &[f32], start: usize) -> f64 {
    let part = |at: usize| {
        let [sum] = products(&signal[at..signal.len().min(at + FINE_PART + 2 * PAD)], other, start + at);
        sum
    };
    (0..signal.len() - 2 * PAD).step_by(FINE_PART).map(part).sum()
}

#[inline(always)]
fn products_by_lane<V: Eight, const N: usize>(signal: &[f32], other: &[f32]) -> [[[i32; 8]; 2]; N] {
    let mut sums = [[V::all(0); 2]; N];
    for (own, others) in signal.as_chunks::<WIDTH>().0.iter().zip(other.windows(WIDTH + N - 1).step_by(WIDTH))
    {
        for (half, own) in own.as_chunks().0.iter().enumerate() {
            for (lag, sums) in sums.iter_mut().enumerate() {
                sums[half] = sums[half]
                    .add_float_products(own, others[8 * half + lag..].first_chunk().expect("a window"));
            }
        }
    }
    let mut bits = [[[0; 8]; 2]; N];
    for (sums, bits) in sums.as_flattened().iter().zip(bits.as_flattened_mut()) {
        sums.store(bits);
    }
    bits
}
