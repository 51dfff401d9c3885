//! The strong image coder. Several predictors are blended by how well each has done nearby; two of them
//! are adaptive filters over a wide neighbourhood and the planes before. The error goes to the
//! arithmetic coder under a mix of contexts.

use super::raster::{BORDER, Plane, Raster};
use crate::codec::arithmetic::BitCoder;
use crate::error::{Decoded, require};
use crate::model::mixing::{ResidualCoder, log_scale};
use crate::simd::cpu::accelerated;

/// Predictions carry this many fractional bits.
const FRACTION: u32 = 4;
const PREDICTORS: usize = 8;
/// Eighteen neighbours, and seven samples of each of the two planes before.
const TAPS: usize = 32;
const CONTEXTS: usize = 6;

/// A normalised least-mean-squares filter. Weights have 20 fractional bits.
#[derive(Clone)]
struct Filter([i32; TAPS]);

impl Filter {
    #[inline(always)]
    fn predict(&self, inputs: &[i32; TAPS]) -> i32 {
        let sum: i64 =
            self.0.iter().zip(inputs).map(|(&weight, &input)| i64::from(weight) * i64::from(input)).sum();
        (sum >> 20).clamp(-(1 << 22), 1 << 22) as i32
    }

    /// `step` is the error over the energy of the inputs, with 32 fractional bits.
    #[inline(always)]
    fn learn(&mut self, inputs: &[i32; TAPS], step: i64) {
        let step = step.clamp(-(1 << 30), 1 << 30) as i32;
        for (weight, &input) in self.0.iter_mut().zip(inputs) {
            *weight =
                weight.wrapping_add(((i64::from(step) * i64::from(input) + (1 << 11)) as u64 >> 12) as i32);
        }
    }
}

/// How each predictor did at one place, and the error that was coded there.
#[derive(Clone, Copy, Default)]
struct Record {
    misses: [u16; PREDICTORS],
    error: i32,
}

#[derive(Clone)]
struct PlaneModel {
    filters: [Filter; 2],
    /// For the current row and the one above. Until it is overwritten, the first holds the row above that.
    records: [Vec<Record>; 2],
}

pub struct Blender {
    planes: Vec<PlaneModel>,
    errors: ResidualCoder<CONTEXTS>,
    /// Misses are recorded in steps of two to this power, so that deep samples fit.
    coarseness: u32,
    limit: i32,
}

/// The samples around a place: `rows[up][BORDER + right]`.
struct Neighbours<'a>([&'a [i32; 2 * BORDER + 1]; 4]);

impl<'a> Neighbours<'a> {
    #[inline(always)]
    fn of(plane: &'a Plane, x: usize) -> Self {
        let around = |up: usize| plane.rows[up][x..].first_chunk().expect("the borders");
        Self([around(0), around(1), around(2), around(3)])
    }

    #[inline(always)]
    fn at(&self, right: isize, up: usize) -> i32 {
        self.0[up][BORDER.wrapping_add_signed(right)] << FRACTION
    }

    #[inline(always)]
    fn base(&self) -> i32 {
        (self.at(-1, 0) + self.at(0, 1)) >> 1
    }

    /// CALIC's gradient-adjusted prediction, with its steps smoothed into a slope.
    #[inline(always)]
    fn gradient_adjusted(&self) -> i32 {
        let (west, north, corner, ahead) = (self.at(-1, 0), self.at(0, 1), self.at(-1, 1), self.at(1, 1));
        let across =
            i64::from((west - self.at(-2, 0)).abs() + (north - corner).abs() + (north - ahead).abs());
        let down =
            i64::from((west - corner).abs() + (north - self.at(0, 2)).abs() + (ahead - self.at(1, 2)).abs());
        let smooth = self.base() + ((ahead - corner) >> 2);
        let along_edge = if down > across { west } else { north };
        smooth
            + (i64::from(along_edge - smooth) * (down - across).abs() / (down + across + (16 << FRACTION)))
                as i32
    }
}

const OWN_TAPS: [(isize, usize); 18] = [
    (-1, 0),
    (0, 1),
    (-1, 1),
    (1, 1),
    (-2, 0),
    (0, 2),
    (-2, 1),
    (2, 1),
    (-1, 2),
    (1, 2),
    (-2, 2),
    (2, 2),
    (-3, 0),
    (0, 3),
    (-3, 1),
    (3, 1),
    (-1, 3),
    (1, 3),
];
const GUIDE_TAPS: [(isize, usize); 7] = [(0, 0), (1, 0), (-1, 0), (-1, 1), (1, 1), (-2, 0), (0, 2)];

impl Blender {
    pub fn new(raster: &Raster, length: usize) -> Self {
        let row = vec![Record::default(); raster.length + 2 * BORDER];
        let plane =
            PlaneModel { filters: [Filter([0; TAPS]), Filter([0; TAPS])], records: [row.clone(), row] };
        let coarseness = (raster.levels() as u32).ilog2().saturating_sub(12);
        Self {
            planes: vec![plane; raster.planes.len()],
            errors: ResidualCoder::new(length, 3),
            coarseness,
            limit: raster.levels(),
        }
    }

    pub fn code_row(&mut self, coder: &mut impl BitCoder, raster: &mut Raster) -> Decoded {
        accelerated(
            #[inline(always)]
            || {
                for plane in 0..self.planes.len() {
                    self.planes[plane].records.swap(0, 1);
                    for x in 0..raster.length {
                        let sample = self.code_sample(coder, &raster.planes[..=plane], x);
                        require(sample.abs() <= self.limit, "a sample is out of range")?;
                        raster.planes[plane].rows[0][BORDER + x] = sample;
                        coder.check()?;
                    }
                    // The next plane looks one sample ahead in this one.
                    let row = &mut raster.planes[plane].rows[0];
                    row[BORDER + raster.length] = row[BORDER + raster.length - 1];
                }
                Ok(())
            },
        )
    }

    /// Codes a sample of the last of `planes`.
    #[inline(always)]
    fn code_sample(&mut self, coder: &mut impl BitCoder, planes: &[Plane], x: usize) -> i32 {
        let (index, at) = (planes.len() - 1, x + BORDER);
        let own = Neighbours::of(&planes[index], x);
        let (base, mut inputs, mut guide_errors) = (own.base(), [0; TAPS], [0; 2]);
        for (input, (right, up)) in inputs.iter_mut().zip(OWN_TAPS) {
            *input = own.at(right, up) - base;
        }
        for (back, guide) in planes[..index].iter().rev().take(2).enumerate() {
            let guide = Neighbours::of(guide, x);
            for (input, (right, up)) in
                inputs[OWN_TAPS.len() + back * GUIDE_TAPS.len()..].iter_mut().zip(GUIDE_TAPS)
            {
                *input = (guide.at(right, up) - guide.base()) >> 1;
            }
            guide_errors[back] = self.planes[index - 1 - back].records[0][at].error;
        }
        let PlaneModel { filters, records: [records, above] } = &mut self.planes[index];
        let (west, north, corner, ahead) = (own.at(-1, 0), own.at(0, 1), own.at(-1, 1), own.at(1, 1));
        let predictions: [i32; PREDICTORS] = [
            base + filters[0].predict(&inputs),
            base + filters[1].predict(&inputs),
            own.gradient_adjusted(),
            west + north - corner,
            west,
            north,
            west + ahead - north,
            north + ahead - own.at(1, 2),
        ];

        let nearest = [&records[at - 1], &above[at]];
        let further =
            [&above[at - 1], &above[at + 1], &records[at - 2], &records[at], &above[at + 2], &above[at - 2]];
        let mut misses = [8u32; PREDICTORS];
        for (record, weight) in
            nearest.map(|record| (record, 2)).into_iter().chain(further.map(|record| (record, 1)))
        {
            misses.iter_mut().zip(record.misses).for_each(|(sum, miss)| *sum += weight * u32::from(miss));
        }
        let least = misses.into_iter().min().unwrap_or(1);
        let (mut sum, mut total) = (0, 0);
        for (predictor, (prediction, miss)) in predictions.into_iter().zip(misses).enumerate() {
            let share = i64::from((least << 10) / miss);
            let weight = ((share * share * share) >> 14) * if predictor < 2 { 4 } else { 1 };
            (sum, total) = (sum + weight * i64::from(prediction), total + weight);
        }
        let fine = ((sum / total) as i32).clamp(-self.limit << FRACTION, self.limit << FRACTION);
        let rounded = (fine + (1 << FRACTION >> 1)) >> FRACTION;
        // Errors are turned so that the side to which the prediction leans is positive.
        let lean = fine - (rounded << FRACTION);
        let turned = |value: i32| if lean < 0 { -value } else { value };

        let size = |record: &Record| u64::from(record.error.unsigned_abs());
        let (near, far) = (nearest.map(size).iter().sum::<u64>(), further.map(size).iter().sum::<u64>());
        let guided = u64::from(guide_errors[0].unsigned_abs() + guide_errors[1].unsigned_abs());
        let expected = (2 * near + far + (u64::from(least) << self.coarseness)) / 20;
        let spread = predictions.iter().map(|prediction| u64::from(prediction.abs_diff(fine))).sum::<u64>();
        let relative =
            |value: i32| (i64::from(turned(value)) * 2 / (expected as i64 + 4)).clamp(-3, 3) as u32 & 7;
        let offset = |sample: i32| turned((sample >> FRACTION) - rounded).clamp(-3, 3) as u32 & 7;
        let (scale, plane) = (log_scale(expected), index.min(3) as u32);
        let contexts: [u32; CONTEXTS] = [
            (scale << 2 | plane) << 4 | (lean.unsigned_abs() / 2),
            (((log_scale(spread) / 2) << 6 | (log_scale(near) / 2)) << 6 | (scale / 4)) << 2 | plane,
            (((log_scale(guided) / 2) << 6 | (scale / 2)) << 3 | relative(guide_errors[0])) << 2 | plane,
            (((scale / 6) << 3 | offset(west)) << 3 | offset(north)) << 3
                | offset(if west == corner { corner } else { ahead }),
            (((scale / 4) << 3 | relative(nearest[0].error)) << 3 | relative(nearest[1].error)) << 3
                | relative(predictions[0] - fine),
            ((rounded as u32) << 2 | plane) << 3 | u32::from(lean < 0) << 2 | (scale / 10).min(3),
        ];
        let error = turned((own.at(0, 0) >> FRACTION) - rounded);
        let error = self.errors.code(coder, error, expected, contexts).clamp(-4 * self.limit, 4 * self.limit);
        let sample = rounded + turned(error);

        let exact = sample << FRACTION;
        let misses = predictions
            .map(|prediction| (prediction.abs_diff(exact) >> self.coarseness).min(u16::MAX.into()) as u16);
        records[at] = Record { misses, error: exact - fine };
        let energy = inputs.iter().map(|&input| i64::from(input) * i64::from(input)).sum::<i64>()
            + (64 << (2 * FRACTION));
        for ((filter, prediction), caution) in filters.iter_mut().zip(predictions).zip([6, 3]) {
            filter.learn(&inputs, (i64::from(exact - prediction) << (32 - caution)) / energy);
        }
        sample
    }
}
