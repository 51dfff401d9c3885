//! Floats in fixed point, in which a signal that crosses zero stays smooth.
//!
//! A float's *head* counts steps of one size. Its length tells the exponent, and so how many digits of the
//! mantissa it has lost: those are the *tail*, and are stored. Above the exponent `top`, steps grow again.

use super::form::Form;
use super::series::{self, Predictor};
use crate::bits::{BitReader, BitWriter, Lsb, bit_length, low_bits};
use crate::error::{Decoded, require};
use crate::shape::float::FloatFormat;
use crate::shape::sample::SampleType;
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Point {
    /// Floats of this stored exponent or more keep `digits` digits of their mantissa in the head.
    pub top: u32,
    /// Less than `top`, so that a head other than zero always stands for a normal float.
    pub digits: u32,
}

impl Point {
    /// The size of the head, and the digits that it loses. A head of size zero has no tail.
    #[inline(always)]
    pub fn head(self, float: u64, format: FloatFormat) -> (u64, u32) {
        let exponent = format.exponent(float).clamp(1, self.top);
        let lost = format.mantissa_bits - self.digits + self.top - exponent;
        let size =
            (format.magnitude(float) - (u64::from(exponent - 1) << format.mantissa_bits)) >> lost.min(63);
        (size, if size == 0 { 0 } else { lost })
    }
}

pub fn write(sink: &mut Sink, column: Column, sample: SampleType, point: Point, predictor: Predictor) {
    let format = sample.float_format().expect("floats");
    Form::Fixed.write(sink);
    sink.sample(sample);
    sink.streams.count(point.top as usize);
    sink.streams.count(point.digits as usize);
    let (mut numbers, mut tiny, start) = (column.numbers(sample.byte_order()), Vec::new(), sink.plain.len());
    accelerated(
        #[inline(always)]
        || {
            let mut tails = BitWriter::<Lsb>::new(&mut sink.plain);
            for number in &mut numbers {
                let (size, lost) = point.head(*number, format);
                if size == 0 {
                    tiny.push(format.magnitude(*number));
                }
                tails.write(*number & low_bits(lost), lost);
                *number = size ^ format.sign_mask(*number);
            }
        },
    );
    sink.streams.count(sink.plain.len() - start);
    sink.streams.count(tiny.len());
    sink.integers(&tiny);
    series::write(sink, numbers, predictor);
}

pub fn read(source: &mut Source, room: &mut Room, sample: SampleType, format: FloatFormat) -> Decoded {
    let top = source.streams.count(format.last_exponent() as usize)? as u32;
    let digits = source.streams.count(format.mantissa_bits as usize)? as u32;
    require(digits < top, "a fixed point is out of range")?;
    let mut tails = BitReader::<Lsb>::new(source.plain.take(source.streams.count(usize::MAX)?)?);
    let tiny_count = source.streams.count(room.count)?;
    let (tiny, heads, mut used) = (source.integers(tiny_count)?, series::read(source, room.count)?, 0);
    room.put_in_batches(
        sample.byte_order(),
        #[inline(always)]
        |start, floats| {
            let mut own = tails;
            for (float, &head) in floats.iter_mut().zip(&heads[start..]) {
                let size = head ^ (head >> 63).wrapping_neg();
                let magnitude = if size == 0 {
                    used += 1;
                    tiny.get(used - 1).copied().unwrap_or(0)
                } else {
                    let below = (digits + 1).saturating_sub(bit_length(size));
                    let lost = format.mantissa_bits - digits + below;
                    (size << lost | own.read(lost))
                        .wrapping_add(u64::from(top - below - 1) << format.mantissa_bits)
                };
                *float = format.magnitude(magnitude) | head >> 63 << format.magnitude_bits();
            }
            tails = own;
        },
    );
    require(used == tiny.len(), "a stream has the wrong length")?;
    tails.check()
}
