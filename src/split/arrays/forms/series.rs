//! Integers in a row, which most forms come down to; and the form for numbers that need no other mapping.

use std::rc::Rc;

use super::form::Form;
use crate::bits::bytes::write_section;
use crate::bits::low_bits;
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::error::{Decoded, require};
use crate::model::lanes;
use crate::model::media::Margins;
use crate::model::numeric::linear::{self, MaxOrder};
use crate::shape::sample::{ByteOrder, Channels, Layout, SampleType, Sign};
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::{Family, Strength};

/// The linear model takes long to set up, so it may not be asked for fewer numbers.
pub const MIN_LINEAR: usize = 1024;

const LINEAR_CODERS: [(Method, Edition); 3] =
    [(Method::Rice, Edition::MIN), (Method::Arithmetic, lanes::EDITION), (Method::Arithmetic, Edition::MIN)];
const SERIAL: usize = 0;
const IN_LANES: usize = 1;
const ADAPTIVE: usize = 2;

/// Distances at which numbers are expected to be alike, such as the width of a grid; zero for none.
pub type Lags = [usize; 2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Predictor {
    Differences(Lags),
    /// Numbers that do not fit 32 bits get differences instead.
    Linear(Channels),
}

pub fn write(sink: &mut Sink, numbers: Vec<u64>, predictor: Predictor) {
    let (channels, width) = match predictor {
        Predictor::Linear(channels) if numbers.len() >= MIN_LINEAR => (channels, width_for(&numbers)),
        _ => (Channels::MIN, 0),
    };
    sink.streams.count(width);
    let Some(sample) = SampleType::new(width, Sign::Signed, ByteOrder::Little) else {
        let lags = if let Predictor::Differences(lags) = predictor { lags } else { [channels.count(), 0] };
        return sink.guided(numbers, &lags);
    };
    let mut samples = vec![0; numbers.len() * width];
    Room::new(&mut samples, width).put_numbers(&numbers, ByteOrder::Little);
    let max_order = match sink.effort().strength {
        Strength::Quick if width == 4 => MaxOrder::of::<8>(),
        Strength::Quick => MaxOrder::of::<16>(),
        _ => MaxOrder::MAX,
    };
    let coder = match numbers.len() / channels.count() {
        _ if sink.effort().is_mixing() => ADAPTIVE,
        ..linear::MIN_FRAMES_FOR_LANES => SERIAL,
        _ => IN_LANES,
    };
    sink.streams.count(coder);
    let (method, edition) = LINEAR_CODERS[coder];
    let given = linear::Parameters {
        layout: Layout { sample, channels, ..Layout::BYTES },
        margins: Margins::default(),
        method,
        edition,
        max_order,
    };
    write_section(&mut sink.plain, |out| linear::encode(&samples, &given, out));
}

/// Two bytes, four, or zero if neither holds them.
fn width_for(numbers: &[u64]) -> usize {
    let sizes = accelerated(
        #[inline(always)]
        || numbers.iter().fold(0, |sizes, &number| sizes | number ^ (number >> 63).wrapping_neg()),
    );
    [2, 4].into_iter().find(|width| sizes >> (8 * width - 1) == 0).unwrap_or(0)
}

pub fn read(source: &mut Source, count: usize) -> Decoded<Rc<Vec<u64>>> {
    let width = source.streams.count(4)?;
    if width == 0 {
        return source.guided(count);
    }
    require(count >= MIN_LINEAR, "a series is too short for its predictor")?;
    let mut samples = vec![0; count * width];
    let last = if source.family == Family::Strong { ADAPTIVE } else { IN_LANES };
    let (method, edition) = LINEAR_CODERS[source.streams.count(last)?];
    linear::decode(method, edition, source.plain.section()?, &mut samples)?;
    let mut numbers = Column::new(&samples, width).numbers(ByteOrder::Little);
    extend_signs(&mut numbers, width);
    Ok(Rc::new(numbers))
}

fn extend_signs(numbers: &mut [u64], width: usize) {
    let sign = 1 << (8 * width - 1);
    accelerated(
        #[inline(always)]
        || numbers.iter_mut().for_each(|number| *number = (*number ^ sign).wrapping_sub(sign)),
    );
}

/// Turns the bits of samples into signed numbers that rise with them.
pub fn put_in_order(bits: &mut [u64], sample: SampleType) {
    match sample.float_format() {
        Some(format) => accelerated(
            #[inline(always)]
            || bits.iter_mut().for_each(|bits| *bits = format.ordered(*bits)),
        ),
        None if sample.is_signed() => extend_signs(bits, sample.bytes()),
        None => {}
    }
}

/// The low `spare` bits of each number, which are zero in nearly all, are a stream of their own if any is not.
pub fn write_numbers(sink: &mut Sink, column: Column, sample: SampleType, spare: u32, predictor: Predictor) {
    Form::Numbers.write(sink);
    sink.sample(sample);
    sink.streams.count(spare as usize);
    let (mut numbers, mask) = (column.numbers(sample.byte_order()), low_bits(spare));
    let has_strays = spare > 0 && numbers.iter().fold(0, |all, number| all | number) & mask != 0;
    sink.streams.count(has_strays.into());
    if has_strays {
        sink.integers(&numbers.iter().map(|number| number & mask).collect::<Vec<_>>());
    }
    put_in_order(&mut numbers, sample);
    if spare > 0 {
        numbers.iter_mut().for_each(|number| *number = (*number as i64 >> spare) as u64);
    }
    write(sink, numbers, predictor);
}

pub fn read_numbers(source: &mut Source, room: &mut Room, sample: SampleType) -> Decoded {
    let spare = source.streams.count(sample.bits() as usize - 2)? as u32;
    let strays = if source.streams.count(1)? == 1 { source.integers(room.count)? } else { Vec::new() };
    let (numbers, order, format) = (read(source, room.count)?, sample.byte_order(), sample.float_format());
    if format.is_none() && spare == 0 {
        room.put_numbers(&numbers, order);
        return Ok(());
    }
    let mask = low_bits(spare);
    room.put_in_batches(
        order,
        #[inline(always)]
        |start, batch| {
            let pairs = batch.iter_mut().zip(&numbers[start..]);
            match format {
                Some(format) => {
                    pairs.for_each(|(bits, number)| *bits = format.unordered(number << spare) & !mask)
                }
                None => pairs.for_each(|(bits, number)| *bits = number << spare),
            }
            batch
                .iter_mut()
                .zip(strays.get(start..).unwrap_or_default())
                .for_each(|(bits, low)| *bits |= low & mask);
        },
    );
    Ok(())
}
