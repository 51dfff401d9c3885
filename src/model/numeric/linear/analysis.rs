//! Fits a filter to a stretch by least squares, and chooses its order.
//!
//! Only the encoder comes here. It uses only floating-point operations that IEEE 754 defines exactly,
//! in a fixed order, so it chooses the same on every machine.

use super::filter::{Filter, GUIDE_TAPS, HISTORY, MAX_GUIDE_TAPS, MAX_SHIFT, REACH, WEIGHT_LIMIT};
use crate::bounded::Bounded;
use crate::simd::cpu::accelerated;
use crate::theory::information::fast_log2;

/// Zeros around a windowed signal, so that it can be read at any lag.
const PAD: usize = HISTORY + 2 * REACH;
const LANES: usize = 16;
/// What a weight is taken to cost.
const WEIGHT_BITS: f32 = 10.0;

pub struct Analyst {
    max_order: usize,
    window: Vec<f64>,
    own: Vec<f64>,
    /// The signal that was fitted last, which is the guide of the next if that has one.
    guide: Vec<f64>,
    guide_lags: Vec<f64>,
}

/// The most earlier samples that a filter may weigh.
pub type MaxOrder = Bounded<1, { HISTORY as u32 }>;

pub struct Fit {
    /// Those for the guide first.
    pub weights: Vec<f64>,
    guide_taps: usize,
    pub error: f64,
    pub bits: f32,
}

impl Analyst {
    pub fn new(max_order: MaxOrder) -> Self {
        let max_order = max_order.count();
        Self { max_order, window: Vec::new(), own: Vec::new(), guide: Vec::new(), guide_lags: Vec::new() }
    }

    /// Channels must come in order.
    pub fn fit(&mut self, samples: &[i32], guide: Option<&[i32]>) -> Filter {
        accelerated(
            #[inline(always)]
            || self.fit_stretch(&samples[HISTORY..samples.len() - REACH], guide.is_some()),
        )
    }

    #[inline(always)]
    fn fit_stretch(&mut self, stretch: &[i32], has_guide: bool) -> Filter {
        self.apply_window(stretch);
        let (order, length) = (self.max_order, stretch.len());
        let mut lags = vec![0.0; order.max(GUIDE_TAPS) + 1];
        for (lag, sum) in lags.iter_mut().enumerate() {
            *sum = correlation(self.unpadded(), &self.own[PAD - lag..]);
        }
        let mut best = solve(0, order, length, |a, b| lags[a.abs_diff(b)]);
        if has_guide {
            // Entry `i` is the own signal against the guide `i - REACH` samples later.
            let mut across = vec![0.0; order + GUIDE_TAPS];
            for (index, sum) in across.iter_mut().enumerate() {
                *sum = correlation(self.unpadded(), &self.guide[PAD + index - REACH..]);
            }
            // Term 0 is the sample itself, then come the guide's taps, then the own lags.
            let lag_of =
                |term: usize| (term == 0 || term > GUIDE_TAPS).then(|| term.saturating_sub(GUIDE_TAPS));
            let guided = solve(GUIDE_TAPS, order, length, |a, b| match (lag_of(a), lag_of(b)) {
                (Some(a), Some(b)) => lags[a.abs_diff(b)],
                (None, None) => self.guide_lags[a.abs_diff(b)],
                (Some(lag), None) => across[lag + b - 1],
                (None, Some(lag)) => across[lag + a - 1],
            });
            if guided.bits < best.bits {
                best = guided;
            }
        }
        let filter = quantise(&best, lags[0], MAX_SHIFT, i32::MAX);
        std::mem::swap(&mut self.own, &mut self.guide);
        self.guide_lags = lags;
        filter
    }

    #[inline(always)]
    fn unpadded(&self) -> &[f64] {
        &self.own[PAD..self.own.len() - PAD]
    }

    /// Takes out the mean, and fades the ends.
    #[inline(always)]
    fn apply_window(&mut self, stretch: &[i32]) {
        let length = stretch.len();
        if self.window.len() != length {
            self.window = fading_window(length).collect();
        }
        let mean = stretch.iter().map(|&sample| i64::from(sample)).sum::<i64>() as f64 / length as f64;
        self.own.clear();
        self.own.resize(PAD, 0.0);
        self.own.extend(
            stretch.iter().zip(&self.window).map(|(&sample, fade)| (f64::from(sample) - mean) * fade),
        );
        self.own.resize(2 * PAD + length.next_multiple_of(LANES), 0.0);
    }
}

/// Fades each end in over a quarter of the length.
pub fn fading_window(length: usize) -> impl Iterator<Item = f64> {
    let fade =
        move |index: usize| ((index.min(length - 1 - index) as f64 + 0.5) * 4.0 / length as f64).min(1.0);
    (0..length).map(fade).map(|x| x * x * (3.0 - 2.0 * x))
}

/// The sum of the products of two signals. The first has whole rows of lanes.
#[inline(always)]
pub fn correlation(signal: &[f64], other: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in signal.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}

/// Predicts term 0 from the next ones. Cholesky's method adds one term at a time, so it prices every order.
pub fn solve(
    guide_taps: usize,
    max_order: usize,
    length: usize,
    covariance: impl Fn(usize, usize) -> f64,
) -> Fit {
    const SIZE: usize = HISTORY + MAX_GUIDE_TAPS;
    let (mut lower, mut projected) = ([[0.0; SIZE]; SIZE], [0.0; SIZE]);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Rounding to whole samples leaves this much error in any case.
    let floor = length as f64 / 32.0;
    let bits = |error: f64, terms: usize| {
        length as f32 / 2.0 * fast_log2((error.max(0.0) + floor) as f32) + terms as f32 * WEIGHT_BITS
    };
    let mut error = covariance(0, 0);
    let (mut terms, mut best_error) = (0, error);
    for row in 0..guide_taps + max_order {
        for column in 0..row {
            lower[row][column] = (covariance(row + 1, column + 1)
                - dot(&lower[row][..column], &lower[column]))
                / lower[column][column];
        }
        let variance = covariance(row + 1, row + 1);
        lower[row][row] =
            ((variance - dot(&lower[row][..row], &lower[row])).max(0.0) + variance * 1e-13 + 1e-3).sqrt();
        projected[row] = (covariance(0, row + 1) - dot(&lower[row][..row], &projected)) / lower[row][row];
        error -= projected[row] * projected[row];
        if row < guide_taps || bits(error, row + 1) < bits(best_error, terms) {
            (terms, best_error) = (row + 1, error);
        }
    }
    let mut weights = vec![0.0; terms];
    for row in (0..terms).rev() {
        let later: f64 = (row + 1..terms).map(|other| lower[other][row] * weights[other]).sum();
        weights[row] = (projected[row] - later) / lower[row][row];
    }
    Fit { weights, guide_taps, error: best_error.max(0.0) + floor, bits: bits(best_error, terms) }
}

/// The more a filter gains, the more a rounded weight would lose, so the more bits the weights get.
pub fn quantise(fit: &Fit, energy: f64, max_shift: u32, max_weight: i32) -> Filter {
    let limit = max_weight.min(WEIGHT_LIMIT - 1);
    let shift = ((fast_log2((energy / fit.error) as f32 + 1.0) / 2.0 + 5.0) as u32).min(max_shift);
    let round = |weights: &[f64]| {
        // Passing each error on to the next weight keeps the response right at low frequencies.
        let mut carried = 0.0;
        let round_one = |weight: &f64| {
            carried += weight * f64::from(1 << shift);
            let rounded = (carried.round() as i32).clamp(-limit, limit);
            carried -= f64::from(rounded);
            rounded
        };
        weights.iter().map(round_one).collect()
    };
    let (guide, own) = fit.weights.split_at(fit.guide_taps);
    Filter { own: round(own), guide: round(guide), shift, bias: 0 }
}
