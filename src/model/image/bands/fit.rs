//! Chooses each plane's predictor from short runs of pixels, spread over the picture.
//!
//! Only the encoder comes here. It uses only floating-point operations that IEEE 754 defines exactly, in a fixed
//! order, so it chooses the same on every machine.

use super::numbering::Numbering;
use super::plane::{Bounds, NEIGHBOURS, NORTH, ONE, Predictor, TERMS, WEST};
use crate::shape::sample::{Layout, Width};
use crate::simd::cpu::accelerated;
use crate::theory::information::fast_log2;

const RUN: usize = 8;
/// A run with the neighbours on its left and on its right.
const LEFT: usize = 2;
const SPAN: usize = LEFT + RUN + 1;
const PIXELS_PER_RUN: usize = 512;
const RUNS: std::ops::RangeInclusive<usize> = 64..=512;
/// Keeps the equations solvable, and the weights small, where neighbours say the same.
const RIDGE: f64 = 0.5;
/// Differences between neighbours that add up to less than this count as smooth.
const LEAST_ROUGHNESS: f32 = 25.0;
/// Even residuals of zero cost what this size would.
const LEAST_SIZE: f32 = 0.3;

type Run = [f32; RUN];

/// A run of one plane. All but the residuals are less the sample to the west, which makes the weights add up to one.
#[derive(Clone, Copy, Default)]
struct Example {
    terms: [Run; TERMS],
    samples: Run,
}

pub fn predictors(rows: &[u8], layout: Layout, numbering: &Numbering) -> Vec<Predictor> {
    let (width, height) = (layout.width.map_or(1, Width::count), rows.len() / layout.row_bytes());
    let (channels, frame) = (layout.channels.count(), layout.frame_bytes());
    if width < SPAN || height < 3 {
        return vec![Predictor::MEDIAN; channels];
    }
    let runs = (width * height / PIXELS_PER_RUN).clamp(*RUNS.start(), *RUNS.end());
    let mut patches = Vec::with_capacity(runs * 3 * SPAN * frame);
    for run in 0..runs {
        let row = 2 + (run as u64 * (height as u64 - 2) / runs as u64) as usize;
        let column =
            ((u64::from((run as u32).wrapping_mul(0x9E37_79B9)) * (width - SPAN + 1) as u64) >> 32) as usize;
        for up in 0..3 {
            patches.extend(&rows[(row - up) * layout.row_bytes() + column * frame..][..SPAN * frame]);
        }
    }
    let (patches, mut examples) =
        (numbering.apply_to_pixels(&patches, channels), vec![Example::default(); runs]);
    let fit_plane = |plane| {
        accelerated(
            #[inline(always)]
            || {
                for (example, patch) in examples.iter_mut().zip(patches.chunks(3 * SPAN * channels)) {
                    example.take(std::array::from_fn(|at| patch[at * channels + plane] as f32));
                }
                let predictor = best_predictor(&examples);
                for example in &mut examples {
                    example.terms[TERMS - 1] = example.terms[TERMS - 2];
                    example.terms[TERMS - 2] = example.residuals(&predictor);
                }
                predictor
            },
        )
    };
    (0..channels).map(fit_plane).collect()
}

impl Example {
    #[inline(always)]
    fn take(&mut self, patch: [f32; 3 * SPAN]) {
        let relative = |(right, up): (isize, usize)| -> Run {
            let first = up * SPAN + LEFT.wrapping_add_signed(right);
            std::array::from_fn(|x| patch[first + x] - patch[LEFT - 1 + x])
        };
        self.samples = relative((0, 0));
        self.terms.iter_mut().zip(NEIGHBOURS).for_each(|(term, place)| *term = relative(place));
    }

    #[inline(always)]
    fn residuals(&self, predictor: &Predictor) -> Run {
        let mut sums = [0.0; RUN];
        for (term, &weight) in self.terms.iter().zip(&predictor.weights) {
            (0..RUN).for_each(|x| sums[x] += term[x] * (f32::from(weight) / f32::from(ONE)));
        }
        if predictor.bounds == Bounds::Neighbours {
            for (sum, north) in sums.iter_mut().zip(self.terms[NORTH]) {
                *sum = sum.max(north.min(0.0)).min(north.max(0.0));
            }
        }
        std::array::from_fn(|x| self.samples[x] - (sums[x] + 0.5).floor())
    }
}

#[inline(always)]
fn best_predictor(examples: &[Example]) -> Predictor {
    let (weights, mut best) = (least_squares(examples), (f32::MAX, Predictor::MEDIAN));
    let fitted = [Bounds::Neighbours, Bounds::None].map(|bounds| Predictor { weights, bounds });
    for predictor in [Predictor::MEDIAN, fitted[0], fitted[1]] {
        let mut cost = 0.0;
        for example in examples {
            // The coder follows the size of the residuals about this closely.
            let size = example.residuals(&predictor).map(f32::abs).iter().sum::<f32>() / RUN as f32;
            cost += fast_log2(size + LEAST_SIZE);
        }
        if cost < best.0 {
            best = (cost, predictor);
        }
    }
    best.1
}

/// An error costs bits by its size against those near it, so a pixel counts less where its neighbours differ more.
#[inline(always)]
fn least_squares(examples: &[Example]) -> [i16; TERMS] {
    let mut sums = [[[0f32; RUN]; TERMS + 1]; TERMS];
    for example in examples {
        let mut roughness = [LEAST_ROUGHNESS; RUN];
        for term in &example.terms[..NEIGHBOURS.len()] {
            (0..RUN).for_each(|x| roughness[x] += term[x].abs());
        }
        let shares = roughness.map(|roughness| (LEAST_ROUGHNESS / roughness) * (LEAST_ROUGHNESS / roughness));
        for (row, sums) in sums.iter_mut().enumerate().skip(WEST + 1) {
            let weighted: Run = std::array::from_fn(|x| example.terms[row][x] * shares[x]);
            for (column, sums) in sums.iter_mut().enumerate().skip(row) {
                let other = example.terms.get(column).unwrap_or(&example.samples);
                (0..RUN).for_each(|x| sums[x] += weighted[x] * other[x]);
            }
        }
    }
    let solution = solved(sums.map(|row| row.map(|lanes| lanes.iter().copied().map(f64::from).sum())));
    let mut weights = solution.map(|weight| (weight * f64::from(ONE)).round() as i16);
    weights[WEST] = weights[..NEIGHBOURS.len()].iter().fold(ONE, |left, &weight| left.wrapping_sub(weight));
    weights
}

/// Gauss's elimination, on the upper half of a symmetric system.
fn solved(mut system: [[f64; TERMS + 1]; TERMS]) -> [f64; TERMS] {
    (0..TERMS).for_each(|row| system[row][row] += RIDGE + system[row][row] * 1e-4);
    for pivot in 0..TERMS {
        for row in pivot + 1..TERMS {
            let factor = system[pivot][row] / system[pivot][pivot];
            (row..=TERMS).for_each(|column| system[row][column] -= factor * system[pivot][column]);
        }
    }
    let mut solution = [0.0; TERMS];
    for row in (0..TERMS).rev() {
        let later: f64 = (row + 1..TERMS).map(|column| system[row][column] * solution[column]).sum();
        solution[row] = (system[row][TERMS] - later) / system[row][row];
    }
    solution
}
