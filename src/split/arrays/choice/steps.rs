//! Looks for a step of which floats are multiples.

use super::probe::scattered;
use crate::shape::float::FloatFormat;
use crate::split::arrays::forms::scaled::{Step, multiple_of};

const SAMPLES: usize = 48;
/// A float is taken as a multiple if at most this many others lie between them.
const MAX_MISS: u64 = 2;
/// Of so many floats, one may be no multiple.
const FLOATS_PER_STRAY: usize = 8;
/// A step must span this many floats, or every float is close to a multiple.
const MIN_SPAN: f64 = 12.0;
const MAX_DECIMALS: u32 = 15;

#[derive(Debug, Clone, Copy)]
pub struct Found {
    pub step: Step,
    /// Whether it is the step of integer samples that were scaled to lie within one.
    pub is_of_samples: bool,
}

pub fn find(floats: &[u64], format: FloatFormat) -> Option<Found> {
    let is_telling = |float: &u64| (1..format.last_exponent()).contains(&format.exponent(*float));
    let picks = (0..SAMPLES).map(|pick| floats[scattered(pick, SAMPLES, floats.len())]);
    let mut picks: Vec<u64> = picks.filter(is_telling).map(|float| format.magnitude(float)).collect();
    picks.sort_unstable();
    picks.dedup();
    let middle = *picks.get(picks.len() / 2).filter(|_| picks.len() >= 4)?;
    let grain = format.value(middle + 1) - format.value(middle);
    // How many are exact, unless too many are strays.
    let exact = |step: Step| {
        let is_binary = (step.inverse().to_bits() << 12) == 0;
        let (span, max_miss) = if is_binary { (2.0, 0) } else { (MIN_SPAN, MAX_MISS) };
        let (inverse, mut strays, mut exact) = (step.inverse(), 0, 0);
        for &float in picks.iter().filter(|_| inverse * grain * span <= 1.0) {
            let miss = float.abs_diff(step.times(multiple_of(float, format, inverse), format));
            (strays, exact) = (strays + usize::from(miss > max_miss), exact + usize::from(miss == 0));
            if strays > picks.len() / FLOATS_PER_STRAY {
                return None;
            }
        }
        Some(exact).filter(|&exact| exact > picks.len() / 4)
    };
    let mut sizes = Vec::new();
    sizes.extend(binary_step(floats.iter().copied().filter(is_telling), format));
    sizes.extend(common_step(&picks, format, grain));
    let decimal = (0..=MAX_DECIMALS)
        .map(|decimals| 10u64.pow(decimals))
        .find(|&parts| exact(Step::part(parts)).is_some());
    sizes.extend(decimal.map(|parts| 1.0 / parts as f64));
    let mut best: Option<(f64, usize, Step)> = None;
    for (size, step) in
        sizes.into_iter().flat_map(|size| spellings(size, format).map(move |step| (size, step)))
    {
        let is_better = |&count: &usize| {
            best.is_none_or(|(best, most, _)| size > 1.5 * best || (size > best / 1.5 && count > most))
        };
        best = exact(step).filter(is_better).map(|count| (size, count, step)).or(best);
    }
    let (size, _, step) = best?;
    let parts = (1.0 / size + 0.5) as u64;
    let is_within_one = format.value(picks[picks.len() - 1]) <= 1.0;
    let is_of_samples =
        is_within_one && parts >= 127 && (parts.is_power_of_two() || parts.wrapping_add(1).is_power_of_two());
    Some(Found { step, is_of_samples })
}

/// The steps that a program may have used for about this size: a division, or a product with a rounded factor.
fn spellings(size: f64, format: FloatFormat) -> impl Iterator<Item = Step> {
    let parts = Some((1.0 / size + 0.5) as u64).filter(|parts| (1..1 << 53).contains(parts));
    let near = FloatFormat::DOUBLE.narrowed(size.to_bits(), FloatFormat::SINGLE);
    let factors = [0, 1, -1i64].map(|nudge| match format {
        FloatFormat::DOUBLE => f64::from_bits(size.to_bits().wrapping_add_signed(nudge)),
        _ => FloatFormat::SINGLE.value(near.wrapping_add_signed(nudge)),
    });
    let factors = factors.into_iter().chain(parts.map(|parts| 1.0 / parts as f64));
    parts
        .map(Step::part)
        .into_iter()
        .chain(factors.filter(|factor| factor.is_normal() && *factor > 0.0).map(Step::of))
}

/// The largest power of two that divides nearly all. There must be some.
fn binary_step(floats: impl Iterator<Item = u64>, format: FloatFormat) -> Option<f64> {
    let lowest = floats
        .map(|float| format.parts(float))
        .map(|(digits, exponent)| exponent + digits.trailing_zeros() as i32);
    let mut lowest: Vec<i32> = lowest.collect();
    let strays = lowest.len() / (4 * FLOATS_PER_STRAY);
    Some(*lowest.select_nth_unstable(strays).1)
        .filter(|exponent| exponent.abs() < 1000)
        .map(|exponent| f64::from_bits(((1023 + exponent) as u64) << 52))
}

/// Euclid's algorithm on the gaps between rising floats, with a bound on the error that it gathers.
fn common_step(floats: &[u64], format: FloatFormat, grain: f64) -> Option<f64> {
    let known = |float: u64| (format.value(float), (format.value(float + 1) - format.value(float)) / 2.0);
    let values: Vec<(f64, f64)> =
        floats[..floats.len() - floats.len() / FLOATS_PER_STRAY].iter().map(|&float| known(float)).collect();
    let mut terms: Vec<(f64, f64)> =
        values.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1 + pair[0].1)).collect();
    terms.extend(&values);
    terms.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut step, mut error) = terms[0];
    for (term, own_error) in terms {
        let (mut larger, mut larger_error) = (term, own_error);
        loop {
            // Also false for what is no number.
            (step >= grain * MIN_SPAN && step > 4.0 * error).then_some(())?;
            let times = (larger / step + 0.5) as u64 as f64;
            let (rest, rest_error) = ((larger - times * step).abs(), larger_error + times * error);
            if rest <= rest_error {
                break;
            }
            // Only a quotient that overflowed leaves more than half, and then the loop would never end.
            (rest < 0.75 * step).then_some(())?;
            (larger, larger_error, step, error) = (step, error, rest, rest_error);
        }
        // A large multiple tells the step more exactly.
        let times = (term / step + 0.5) as u64 as f64;
        if own_error < times * error && times * error < step / 4.0 {
            (step, error) = (term / times, own_error / times);
        }
    }
    step.is_normal().then_some(step)
}
