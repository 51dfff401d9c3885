//! Least squares serves the loudest samples. Where those are rare bursts, such as heartbeats, it
//! amplifies the noise between them, and a filter nearer to a plain difference does better.

use super::filter::{Filter, HISTORY, REACH};
use crate::simd::cpu::accelerated;
use crate::theory::information::fast_log2;

/// The coders follow the size of the residuals about this closely.
const BLOCK: usize = 64;
/// A fit that gains more bits a sample than this over differences is left alone.
const CLEAR_GAIN: f32 = 0.25;

/// Returns the filter to use, and leaves its residuals in `residuals`.
pub fn tempered(
    mut fitted: Filter,
    samples: &[i32],
    guide: Option<&[i32]>,
    bits: u32,
    residuals: &mut Vec<i32>,
) -> Filter {
    fitted.residuals(samples, guide, bits, residuals);
    let stretch = &samples[HISTORY..samples.len() - REACH];
    let differences: Vec<i32> = stretch
        .iter()
        .zip(&samples[HISTORY - 1..])
        .map(|(sample, last)| sample.wrapping_sub(*last))
        .collect();
    let mut least = cost(residuals);
    if cost(&differences) - least > CLEAR_GAIN * stretch.len() as f32 {
        return fitted;
    }
    let (mut best, mut others) = (fitted.clone(), Vec::new());
    for mut filter in [halfway(&fitted), Filter { own: vec![1], ..Filter::default() }] {
        filter.residuals(samples, guide, bits, &mut others);
        let cost = cost(&others);
        if cost >= least {
            break;
        }
        (best, least) = (filter, cost);
        std::mem::swap(residuals, &mut others);
    }
    best
}

/// The mean of a filter and a plain difference.
fn halfway(filter: &Filter) -> Filter {
    let halved = |weights: &[i32]| weights.iter().map(|weight| weight / 2).collect::<Vec<_>>();
    let mut own = halved(&filter.own);
    own.resize(own.len().max(1), 0);
    own[0] += 1 << filter.shift >> 1;
    Filter { own, guide: halved(&filter.guide), shift: filter.shift, bias: 0 }
}

/// About the bits that residuals take, less a constant.
fn cost(residuals: &[i32]) -> f32 {
    accelerated(
        #[inline(always)]
        || {
            let mut cost = 0.0;
            for block in residuals.chunks(BLOCK) {
                let sum: u64 = block.iter().map(|residual| u64::from(residual.unsigned_abs())).sum();
                cost += block.len() as f32 * fast_log2(sum as f32 / block.len() as f32 + 0.35);
            }
            cost
        },
    )
}
