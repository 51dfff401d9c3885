//! Floats that are whole multiples of a step, such as decimals or samples that were once integers.
//!
//! The product is worked out in integers. What it misses a float by, which is mostly nothing, is a second stream.

use super::form::Form;
use super::series::{self, Predictor};
use crate::error::{Decoded, require};
use crate::shape::float::FloatFormat;
use crate::shape::sample::SampleType;
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};

/// Added to a step's exponent where it is stored.
const EXPONENT_BIAS: i32 = 2048;

/// `digits` times two to the `exponent`. The top bit of `digits` is set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    digits: u64,
    exponent: i32,
}

impl Step {
    /// For a finite `size` above zero.
    pub fn of(size: f64) -> Self {
        let (digits, exponent) = FloatFormat::DOUBLE.parts(size.to_bits());
        Self { digits: digits << digits.leading_zeros(), exponent: exponent - digits.leading_zeros() as i32 }
    }

    /// One part in `parts`, which is not zero.
    pub fn part(parts: u64) -> Self {
        let shift = 63 + parts.next_power_of_two().ilog2();
        Self {
            digits: (((1u128 << shift) + u128::from(parts / 2)) / u128::from(parts)) as u64,
            exponent: -(shift as i32),
        }
    }

    /// The inverse of its size, near enough for an encoder.
    pub fn inverse(self) -> f64 {
        let power = |exponent: i32| f64::from_bits(((1023 - exponent).clamp(1, 2046) as u64) << 52);
        power(self.exponent + 64) / (self.digits as f64 * power(64))
    }

    /// `multiple` steps, rounded to the nearest float and a tie to the even one, as its ordered number. It is zero
    /// unless that float is normal.
    #[inline(always)]
    pub fn times(self, multiple: u64, format: FloatFormat) -> u64 {
        let size = (multiple as i64).unsigned_abs();
        let shift = (size | 1).leading_zeros();
        let product = u128::from(size << shift) * u128::from(self.digits);
        let (high, is_full) = ((product >> 64) as u64, (product >> 127) as u32);
        // One bit is left free, so that rounding cannot overflow. The lowest stands for all that are cut off.
        let digits = high >> is_full | high & 1 | u64::from(product as u64 != 0);
        let dropped = 62 - format.mantissa_bits;
        let rounded = (digits + (1 << (dropped - 1)) - 1 + (digits >> dropped & 1)) >> dropped;
        let exponent = (self.exponent + 125 + format.bias() + is_full as i32 - shift as i32) as u32;
        let magnitude = (u64::from(exponent) << format.mantissa_bits).wrapping_add(rounded);
        let is_normal = size != 0 && exponent < format.last_exponent() - 1;
        if is_normal { magnitude ^ (multiple >> 63).wrapping_neg() } else { 0 }
    }
}

/// The multiple that is nearest to a float; zero if it is huge or no number.
#[inline(always)]
pub fn multiple_of(float: u64, format: FloatFormat, inverse: f64) -> u64 {
    /// Adding this leaves a whole number in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let steps = format.value(float) * inverse;
    let most = (1u64 << (format.mantissa_bits + 2).min(50)) as f64;
    if steps.abs() < most { (steps + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) } else { 0 }
}

pub fn write(sink: &mut Sink, column: Column, sample: SampleType, step: Step, predictor: Predictor) {
    let (format, inverse) = (sample.float_format().expect("floats"), step.inverse());
    Form::Scaled.write(sink);
    sink.sample(sample);
    sink.streams.number(step.digits);
    sink.streams.count((step.exponent + EXPONENT_BIAS) as usize);
    let (mut misses, mut multiples) = (column.numbers(sample.byte_order()), vec![0; column.count]);
    accelerated(
        #[inline(always)]
        || {
            for (float, multiple) in misses.iter_mut().zip(&mut multiples) {
                *multiple = multiple_of(*float, format, inverse);
                *float = format.ordered(*float).wrapping_sub(step.times(*multiple, format));
            }
        },
    );
    let has_misses = misses.iter().any(|&miss| miss != 0);
    sink.streams.count(has_misses.into());
    series::write(sink, multiples, predictor);
    if has_misses {
        sink.guided(misses, &[]);
    }
}

pub fn read(source: &mut Source, room: &mut Room, sample: SampleType, format: FloatFormat) -> Decoded {
    let digits = source.streams.number()?;
    let step =
        Step { digits, exponent: source.streams.count(2 * EXPONENT_BIAS as usize)? as i32 - EXPONENT_BIAS };
    require(digits >> 63 == 1, "a step is out of range")?;
    let (has_misses, multiples) = (source.streams.count(1)? == 1, series::read(source, room.count)?);
    let misses = if has_misses { source.guided(room.count)? } else { Default::default() };
    room.put_in_batches(
        sample.byte_order(),
        #[inline(always)]
        |start, floats| {
            floats
                .iter_mut()
                .zip(&multiples[start..])
                .for_each(|(float, &multiple)| *float = step.times(multiple, format));
            for (float, miss) in floats.iter_mut().zip(misses.get(start..).unwrap_or_default()) {
                *float = float.wrapping_add(*miss);
            }
            floats.iter_mut().for_each(|float| *float = format.unordered(*float));
        },
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Noise;

    #[test]
    fn products_are_what_the_machine_makes_of_them() {
        let (mut noise, single, double) = (Noise::new(1), FloatFormat::SINGLE, FloatFormat::DOUBLE);
        for _ in 0..20_000 {
            let (multiple, size) =
                (i64::from(noise.below(1 << 17)) - (1 << 16), noise.below(4000) as f32 / 7.0 + 1.0);
            let times =
                |step: Step, format: FloatFormat| format.unordered(step.times(multiple as u64, format));
            assert_eq!(times(Step::of(size.into()), single), u64::from((multiple as f32 * size).to_bits()));
            assert_eq!(times(Step::of(0.1), double), (multiple as f64 * 0.1).to_bits());
            assert_eq!(times(Step::part(100), double), (multiple as f64 / 100.0).to_bits());
            assert_eq!(times(Step::part(32767), single), u64::from((multiple as f32 / 32767.0).to_bits()));
            assert_eq!(times(Step::part(32768), single), u64::from((multiple as f32 / 32768.0).to_bits()));
        }
        assert_eq!([1e-300, 1e300].map(|size| Step::of(size).times(1, single)), [0, 0]);
    }
}
