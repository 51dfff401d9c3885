//! Finds how numbers that follow each other are arranged: in channels, or in the rows and planes of a grid.

use super::probe::scattered;
use crate::shape::sample::SampleType;
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::Column;
use crate::split::arrays::forms::series::{self, Lags};
use crate::theory::information::log_size;

const MAX_CHANNELS: usize = 64;
const MAX_WIDTH: usize = 8200;
const MAX_ROWS_IN_PLANE: usize = 1500;
/// In bits for each number: what channels must save, and what a lag must.
const CHANNELS_SAVING: f32 = 0.8;
const LAG_SAVING: f32 = 0.25;
/// Fewer numbers are not searched for a grid.
const MIN_GRID: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// Of either sign, and unlike their neighbours, as weights are.
    Noise,
    Series(Lags),
    Channels(usize),
}

/// Short integers that rise with the numbers.
fn keys(column: Column, sample: SampleType, rows: std::ops::Range<usize>) -> Vec<i32> {
    let mut numbers = column.rows(rows).numbers(sample.byte_order());
    series::put_in_order(&mut numbers, sample);
    let shift = if sample.float_format().is_some() { sample.bits().saturating_sub(30) } else { 0 };
    numbers.into_iter().map(|number| (number as i64 >> shift) as i32).collect()
}

/// Entry `i` is the mean logarithm of how far numbers are from those `i` before them, for `i` below `reach`.
fn misses(
    column: Column,
    sample: SampleType,
    reach: usize,
    [groups, probes]: [usize; 2],
    slopes: bool,
) -> Vec<f32> {
    const SPACING: usize = 5;
    let (span, mut sums) = (reach + probes * SPACING, vec![0u32; reach]);
    for start in (0..groups).map(|group| scattered(group, groups, column.count - span)) {
        let keys = keys(column, sample, start..start + span);
        accelerated(
            #[inline(always)]
            || {
                for at in (reach..span).step_by(SPACING) {
                    let (here, slope) = (keys[at], keys[at].wrapping_sub(keys[at - 1]));
                    let earlier = keys[at + 1 - reach..].iter().zip(&keys[at - reach..]);
                    for (sum, (there, before)) in sums.iter_mut().zip(earlier) {
                        let bend = if slopes {
                            log_size(slope.wrapping_sub(there.wrapping_sub(*before)) as f32)
                        } else {
                            0
                        };
                        *sum += log_size(here.wrapping_sub(*there) as f32) + bend;
                    }
                }
            },
        );
    }
    sums.into_iter().rev().map(|sum| sum as f32 / (16 * groups * probes) as f32).collect()
}

/// `width` is that of the grid, or zero if it is not known.
pub fn arrangement(column: Column, sample: SampleType, width: usize) -> Arrangement {
    if column.count < 4 * MAX_CHANNELS {
        return Arrangement::Series([0; 2]);
    }
    let misses = misses(column, sample, MAX_CHANNELS + 1, [16, 12], false);
    let best = (2..=MAX_CHANNELS).min_by(|&a, &b| misses[a].total_cmp(&misses[b])).expect("not empty");
    let is_as_good =
        |part: &usize| best.is_multiple_of(*part) && misses[*part] < (3.0 * misses[best] + misses[1]) / 4.0;
    let (channels, mean) =
        ((2..best).find(is_as_good).unwrap_or(best), misses[1..].iter().sum::<f32>() / MAX_CHANNELS as f32);
    let negatives = (0..64).filter(|&pick| {
        let number = column.number(scattered(pick, 64, column.count), sample.byte_order());
        number >> (sample.bits() - 1) == 1
    });
    let is_bipolar = (12..=52).contains(&negatives.count());
    // Differences across zero are large, which makes a slight likeness look like a strong one.
    let saving = if is_bipolar { 2.0 * CHANNELS_SAVING } else { CHANNELS_SAVING };
    // In a narrow grid, neighbours are alike too.
    if width == 0
        && misses[channels] < misses[1] - saving
        && (channels <= 4 || misses[1] > mean - CHANNELS_SAVING)
    {
        return Arrangement::Channels(channels);
    }
    if is_bipolar && misses[1] > mean - saving {
        Arrangement::Noise
    } else {
        Arrangement::Series(lags(column, sample, width))
    }
}

/// The width of a grid, unless it is `known`, and the size of its planes.
pub fn lags(column: Column, sample: SampleType, known: usize) -> Lags {
    const SHORTLIST: usize = 8;
    if column.count < MIN_GRID {
        return [known, 0];
    }
    let judge = Judge { column, sample };
    let mut width = known;
    if width == 0 {
        let reach = MAX_WIDTH.min(column.count / 16);
        let misses = misses(column, sample, reach, [4, 12], true);
        let mut dips: Vec<usize> =
            (4..reach - 1).filter(|&lag| misses[lag] < misses[lag - 1].min(misses[lag + 1])).collect();
        if dips.len() > SHORTLIST {
            dips.select_nth_unstable_by(SHORTLIST, |&a, &b| misses[a].total_cmp(&misses[b]).then(a.cmp(&b)));
        }
        dips.truncate(SHORTLIST);
        dips.sort_unstable();
        width = judge.best(dips.into_iter().flat_map(|lag| [lag, lag - 1, lag + 1]), 128).unwrap_or(0);
    }
    let rows = (2..MAX_ROWS_IN_PLANE.min(column.count / 3 / width.max(1))).filter(|_| width > 0);
    let mut planes: Vec<(u32, usize)> =
        rows.map(|rows| (judge.misses(rows * width, 12), rows * width)).collect();
    planes.sort_unstable();
    let plane = judge.best(planes.into_iter().take(SHORTLIST).map(|(_, lag)| lag).chain([width.max(1)]), 128);
    [width, plane.filter(|&plane| plane > width).unwrap_or(0)]
}

struct Judge<'a> {
    column: Column<'a>,
    sample: SampleType,
}

impl Judge<'_> {
    /// What is left of differences at a lag and then between neighbours, as a sum of logarithms. Zero is no lag.
    fn misses(&self, lag: usize, probes: usize) -> u32 {
        let format = self.sample.float_format();
        let step = |at: usize| {
            let [before, here] = [at - 1, at].map(|at| self.column.number(at, self.sample.byte_order()));
            format.map_or(here.wrapping_sub(before), |format| {
                format.ordered(here).wrapping_sub(format.ordered(before))
            })
        };
        let start = self.column.count / 3 + 2;
        let places = (0..probes).map(|probe| start + scattered(probe, probes, self.column.count - start));
        let left = places.map(|at| step(at).wrapping_sub(if lag == 0 { 0 } else { step(at - lag) }) as i64);
        left.map(|left| log_size(left as f32)).sum()
    }

    /// The lag that does best, if it beats first and second differences.
    fn best(&self, lags: impl Iterator<Item = usize>, probes: usize) -> Option<usize> {
        let bar =
            self.misses(0, probes).min(self.misses(1, probes)) as f32 - LAG_SAVING * (16 * probes) as f32;
        let (misses, lag) = lags
            .filter(|&lag| lag <= self.column.count / 3)
            .map(|lag| (self.misses(lag, probes), lag))
            .min()?;
        ((misses as f32) < bar).then_some(lag)
    }
}
