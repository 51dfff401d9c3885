//! Finds how a stream of integers is best predicted. It serves only the encoder, and is free to change.

use super::effort::{Effort, Strength};
use super::latest::Latest;
use super::sampling::{self, Spread};
use crate::simd::cpu::accelerated;
use crate::theory::information::fast_log2;

/// Below this many bits for each value, nothing more is tried.
const CHEAP_ENOUGH: f32 = 0.2;
/// Each step of prediction must save this many bits for each value, and this share.
const MIN_SAVING: f32 = 0.08;
const MIN_SHARE_SAVED: f32 = 0.01;
/// A shorter stream is not searched for a period.
const MIN_PERIODIC: usize = 256;

#[derive(Debug, Clone, Copy, Default)]
pub struct Prediction {
    /// How far back the guide is that is subtracted first.
    pub baseline: Option<usize>,
    /// How far back the guide is whose numbers are keys: a value is then expected to be the last with its key.
    pub keys: Option<usize>,
    /// The distances at which differences are taken; zero for none.
    lags: [usize; 2],
    /// About the bits for each value.
    pub cost: f32,
}

impl Prediction {
    pub fn lags(&self) -> impl Iterator<Item = usize> {
        self.lags.into_iter().filter(|&lag| lag > 0)
    }

    fn consider(&mut self, rival: Self) {
        if rival.cost < self.cost * (1.0 - MIN_SHARE_SAVED) - MIN_SAVING {
            *self = rival;
        }
    }
}

/// For values that are not empty.
pub fn choose(values: &[u64], earlier: &[&[u64]], hinted: &[usize], effort: Effort) -> Prediction {
    accelerated(
        #[inline(always)]
        || {
            let mut search = Search { values, effort, residuals: Vec::new() };
            let mut best = search.tried(None, [0, 0]);
            best.consider(search.tried(None, [1, 0]));
            if best.cost < CHEAP_ENOUGH {
                return best;
            }
            if best.lags[0] == 1 {
                best.consider(search.tried(None, [1, 1]));
            }
            let period = (values.len() >= MIN_PERIODIC).then(|| likeliest_period(values, effort));
            for lag in hinted.iter().copied().chain(period).filter(|&lag| lag > 1 && lag < values.len() / 2) {
                best.consider(search.tried(None, [lag, 0]));
                best.consider(search.tried(None, [lag, 1]));
            }
            let (guides, own) = (sampling::guides(earlier, values.len(), effort), best);
            for &(back, guide) in guides.iter().filter(|(_, guide)| moves_with(values, guide)) {
                for lags in [[0, 0], [1, 0]] {
                    best.consider(Prediction { baseline: Some(back), ..search.tried(Some(guide), lags) });
                }
            }
            for &(back, guide) in &guides {
                if best.cost >= CHEAP_ENOUGH {
                    best.consider(Prediction {
                        keys: Some(back),
                        lags: [0, 0],
                        baseline: None,
                        cost: search.keyed(guide, own.cost),
                    });
                }
            }
            best
        },
    )
}

struct Search<'a> {
    values: &'a [u64],
    effort: Effort,
    residuals: Vec<u64>,
}

impl Search<'_> {
    #[inline(always)]
    fn tried(&mut self, baseline: Option<&[u64]>, lags: [usize; 2]) -> Prediction {
        let reach = (lags[0] + lags[1]).min(self.values.len());
        self.residuals.clear();
        for stretch in sampling::stretches(self.values.len() - reach, self.effort) {
            let start = self.residuals.len();
            self.residuals.resize(start + stretch.len(), 0);
            // Each difference doubles the terms: a value, less the one a lag before.
            let terms = [(0, 1u64), (lags[0], u64::MAX), (lags[1], u64::MAX), (reach, 1)];
            for &(back, sign) in &terms[..1 << lags.iter().filter(|&&lag| lag > 0).count()] {
                for (series, sign) in [(Some(self.values), sign), (baseline, sign.wrapping_neg())] {
                    let Some(series) =
                        series.and_then(|series| series.get((stretch.start + reach).checked_sub(back)?..))
                    else {
                        continue;
                    };
                    let flip = (sign as i64 >> 63) as u64;
                    for (sum, term) in self.residuals[start..].iter_mut().zip(series) {
                        *sum = sum.wrapping_add((term ^ flip).wrapping_sub(flip));
                    }
                }
            }
        }
        Prediction { lags, cost: cost_of(&mut self.residuals), ..Prediction::default() }
    }

    /// One stretch, long enough for keys to come back. Values whose key is new are taken to cost `otherwise`.
    #[inline(always)]
    fn keyed(&mut self, keys: &[u64], otherwise: f32) -> f32 {
        const MIN_SEEN: usize = 16;
        let (share, most) = if self.effort.strength == Strength::Quick { (12, 768) } else { (2, 8192) };
        let length = (keys.len() / share).clamp(48, most).min(keys.len());
        let (start, mut latest) = ((keys.len() - length) / 2, Latest::new(length));
        self.residuals.resize(length, 0);
        let mut seen = 0;
        for (&value, &key) in self.values[start..start + length].iter().zip(&keys[start..]) {
            const UNSEEN: u64 = 1 << 63;
            let expected = std::mem::replace(latest.visit(key, UNSEEN), value);
            self.residuals[seen] = value.wrapping_sub(expected);
            seen += usize::from(expected != UNSEEN);
        }
        // Where keys come in runs this is only the plain difference, measured on another sample.
        let changes = keys[start..start + length].windows(2).filter(|pair| pair[0] != pair[1]).count();
        if seen < MIN_SEEN + (length - 1 - changes) {
            return f32::MAX;
        }
        let keyed = cost_of(&mut self.residuals[..seen]);
        let stretch = &self.values[start..start + length];
        self.residuals.clear();
        self.residuals.extend(stretch.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])));
        let stepped = cost_of(&mut self.residuals);
        // The stretch may be easier than the rest, and in all of the stream more keys come back than here.
        let new_share = (1.0 - seen as f32 / length as f32) / 2.0;
        (keyed + (otherwise - stepped).max(0.0)) * (1.0 - new_share)
            + (stepped.max(otherwise) + 2.0) * new_share
    }
}

#[inline(always)]
fn cost_of(residuals: &mut [u64]) -> f32 {
    let centre = sampling::middle(residuals);
    residuals.iter_mut().for_each(|residual| *residual = residual.wrapping_sub(centre));
    let divisor = common_divisor(residuals.iter().copied());
    if divisor > 1 {
        let division = Division::by(divisor);
        residuals.iter_mut().for_each(|residual| *residual = division.of(*residual));
    }
    Spread::of(residuals.iter().copied()).cost()
}

/// Whether the difference from a guide varies less than the values do, at a few places.
#[inline(always)]
fn moves_with(values: &[u64], guide: &[u64]) -> bool {
    const PLACES: usize = 12;
    let size = |number: u64| 64 - (number as i64).unsigned_abs().leading_zeros() as i32;
    let (step, mut saved) = ((values.len() - 1) / PLACES, [0; 2]);
    for at in (0..PLACES).map(|place| place * step) {
        for (saved, next) in saved.iter_mut().zip([at + 1, at + step]) {
            let own = values[next].wrapping_sub(values[at]);
            *saved += size(own) - size(own.wrapping_sub(guide[next].wrapping_sub(guide[at])));
        }
    }
    saved[0] > 0 || saved[1] > PLACES as i32 / 2
}

/// The lag at which the values at some places come back most nearly.
#[inline(always)]
fn likeliest_period(values: &[u64], effort: Effort) -> usize {
    let (places, share, most) =
        if effort.strength == Strength::Quick { (16, 48, 256) } else { (64, 8, 2048) };
    let reach = (values.len() / share).clamp(8, most);
    // Entry `i` is for the lag `reach - i`. The bits of a float are its logarithm, near enough.
    let mut misses = vec![0u32; reach - 1];
    for at in (0..places).map(|place| reach + (values.len() - reach - 1) * place / places) {
        for (miss, before) in misses.iter_mut().zip(&values[at - reach..]) {
            let apart = values[at].wrapping_sub(*before);
            let folded =
                (apart as i32 ^ ((apart >> 32) as i32 ^ apart as i32 >> 31).wrapping_mul(1 << 24)) as f32;
            *miss += (folded.abs() + 0.5).to_bits() >> 20;
        }
    }
    let least = misses.iter().copied().min().unwrap_or(0);
    reach - misses.iter().rposition(|&miss| miss == least).unwrap_or(0)
}

/// Of signed numbers; zero if all are.
#[inline(always)]
pub fn common_divisor(numbers: impl Iterator<Item = u64>) -> u64 {
    /// So many multiples in a row are taken as proof.
    const ENOUGH: usize = 40;
    let mut divisor = 0;
    for mut number in
        numbers.map(|number| (number as i64).unsigned_abs()).filter(|&number| number > 0).take(ENOUGH)
    {
        while divisor != 0 {
            (number, divisor) = (divisor, number % divisor);
        }
        divisor = number;
        if divisor == 1 {
            break;
        }
    }
    divisor
}

/// Exact division, by a shift and the inverse of the odd part. A number that is no multiple of that part
/// gives a huge quotient, from which multiplying still brings it back.
#[derive(Clone, Copy)]
struct Division {
    shift: u32,
    inverse: u64,
}

impl Division {
    fn by(divisor: u64) -> Self {
        let (shift, odd) = (divisor.trailing_zeros(), divisor >> divisor.trailing_zeros());
        // Each of Newton's steps doubles the right bits, from three.
        let inverse =
            (0..5).fold(odd, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))));
        Self { shift, inverse }
    }

    #[inline(always)]
    fn of(self, number: u64) -> u64 {
        ((number as i64 >> self.shift) as u64).wrapping_mul(self.inverse)
    }
}

/// Values are `origin` plus a multiple of `divisor`.
pub struct Scale {
    pub origin: u64,
    pub divisor: u64,
}

impl Scale {
    /// Leaves the multiples.
    #[inline(always)]
    pub fn take_out_of(values: &mut [u64]) -> Self {
        const SAMPLES: usize = 64;
        /// More strays than one in so many cost more than a divisor saves.
        const VALUES_PER_STRAY: usize = 200;
        let (origin, mut all_bits) = (values[0], 0);
        for value in values.iter_mut() {
            *value = value.wrapping_sub(origin);
            all_bits |= *value;
        }
        let guess =
            common_divisor(values.iter().rev().step_by(values.len().div_ceil(SAMPLES)).copied()).max(1);
        let (shift, mut odd) = (all_bits.trailing_zeros() % 64, guess >> guess.trailing_zeros());
        if odd > 1 {
            let (division, limit) = (Division { shift, ..Division::by(odd) }, i64::MAX as u64 / odd);
            let strays =
                values.iter().filter(|&&value| (division.of(value) as i64).unsigned_abs() > limit).count();
            if strays > values.len() / VALUES_PER_STRAY {
                odd = 1;
            }
        }
        if odd > 1 || shift > 0 {
            let division = Division { shift, ..Division::by(odd) };
            values.iter_mut().for_each(|value| *value = division.of(*value));
        }
        Self { origin, divisor: odd << shift }
    }
}

/// The bits that it takes to tell one of `count` things.
pub fn bits_for(count: usize) -> f32 {
    fast_log2(count.max(1) as f32)
}
