//! Weights through the range coder: the sign, the exponent and the first digits of each are predicted from the
//! floats before it and from those in its column. The other digits are stored.

use super::form::Form;
use crate::bits::bytes::write_section;
use crate::bits::{BitReader, BitWriter, Lsb, low_bits};
use crate::codec::arithmetic::{BitCoder, RangeDecoder, RangeEncoder};
use crate::error::{Decoded, require};
use crate::model::mixing::Panel;
use crate::shape::float::FloatFormat;
use crate::shape::sample::SampleType;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::Family;

/// Setting up takes too long for fewer floats, and it would learn too little.
pub const MIN_COUNT: usize = 4096;
/// How many digits of the mantissa are predicted. A *size* is the exponent and those: a logarithm, in eighths.
const DIGITS: u32 = 3;
/// Means of sizes have this many more fractional bits.
const FINENESS: u32 = 8;
const INPUTS: usize = 8;
const LEAST_CHANCE: u16 = 32;

/// The decisions of one float share a row of counters.
const ROW: usize = 64;
const SIGN: usize = 0;
const IS_HIGH: usize = 1;
/// The distance of the exponent from the usual one goes in unary up to here, and then it goes plainly.
const MAX_UNARY: u32 = 12;
const FIRST_UP: usize = 2;
const FIRST_DOWN: usize = FIRST_UP + MAX_UNARY as usize;
const FIRST_DIGIT: usize = 32;
const CONTEXTS: usize = 1024;

/// `lag` is the length of a row: from one to the count.
pub fn write(sink: &mut Sink, column: Column, sample: SampleType, lag: usize) {
    let format = sample.float_format().expect("floats");
    Form::Mixed.write(sink);
    sink.sample(sample);
    sink.streams.count(lag);
    let (mut floats, stored) = (column.numbers(sample.byte_order()), format.mantissa_bits - DIGITS);
    let mut writer = BitWriter::<Lsb>::new(&mut sink.plain);
    for float in &mut floats {
        writer.write(*float & low_bits(stored), stored);
        *float >>= stored;
    }
    drop(writer);
    write_section(&mut sink.plain, |out| {
        RangeEncoder::run(out, |coder| code(coder, &mut floats, format, lag))
    });
}

pub fn read(source: &mut Source, room: &mut Room, sample: SampleType, format: FloatFormat) -> Decoded {
    let (lag, stored) = (source.streams.count(room.count)?, format.mantissa_bits - DIGITS);
    require(
        source.family == Family::Strong && room.count >= MIN_COUNT && lag > 0,
        "a form is not allowed there",
    )?;
    let mut reader = BitReader::<Lsb>::new(source.plain.take((room.count * stored as usize).div_ceil(8))?);
    let mut floats = vec![0; room.count];
    code(&mut RangeDecoder::new(source.plain.section()?), &mut floats, format, lag)?;
    floats.iter_mut().for_each(|float| *float = *float << stored | reader.read(stored));
    room.put_numbers(&floats, sample.byte_order());
    Ok(())
}

/// What the floats of one column have been like.
#[derive(Clone, Copy, Default)]
struct Habit {
    /// The mean of their sizes, less what was usual around each.
    size: i32,
    /// The mean of their signs, each weighed by its size.
    sign: i32,
    rows: i32,
}

/// `tops` are floats without their stored digits.
fn code(coder: &mut impl BitCoder, tops: &mut [u64], format: FloatFormat, lag: usize) -> Decoded {
    let (mut panel, size_bits) =
        (Panel::new([(CONTEXTS * ROW, 1023); INPUTS], ROW, 3), format.exponent_bits + DIGITS);
    let (mut habits, one) = (vec![Habit::default(); lag], 1 << (DIGITS + FINENESS));
    let (mut slow, mut quick, mut drift) = (format.bias() * one, format.bias() * one, 0);
    let size_of = |top: u64| ((top & low_bits(size_bits)) as i32) << FINENESS;
    for (at, column) in (0..tops.len()).zip((0..lag).cycle()) {
        let habit = &mut habits[column];
        let usual = ((slow + habit.size) / one).clamp(0, format.last_exponent() as i32);
        // How far above the usual exponent, in `parts` of one, as one of `count` classes.
        let class = |size: i32, parts: i32, count: i32| {
            ((((size - usual * one) * parts) >> (DIGITS + FINENESS)) + count * 5 / 8).clamp(0, count - 1)
                as usize
        };
        let back = |distance: usize| at.checked_sub(distance).map_or(0, |at| tops[at]);
        let signed =
            |top: u64, parts, count| 2 * class(size_of(top), parts, count) + (top >> size_bits) as usize;
        let (level, local) = (slow + habit.size, quick + habit.size);
        let lean = |sign: i32| ((sign >> 8) + 16).clamp(0, 31) as usize;
        let contexts = [
            class(level, 16, 64),
            class(local, 4, 32) * 32 + class(level, 4, 32),
            signed(back(1), 2, 16) * 32 + signed(back(2), 1, 8),
            signed(back(lag), 8, 64) * 8 + class(level, 2, 8),
            lean(habit.sign) * 32 + class(local, 4, 32),
            signed(back(lag), 2, 16) * 32 + signed(back(2 * lag), 2, 16),
            lean(drift) * 32 + signed(back(3), 2, 16),
            signed(back(1), 8, 64) * 8 + class(local, 1, 8),
        ];
        let top = code_top(coder, &mut panel, contexts, tops[at], usual as u32, format);
        coder.check()?;
        tops[at] = top;
        // A zero, or a float next to it, says little about the scale.
        let size = size_of(top).max(level - 4 * one);
        let sign = ((size - level + 2 * one).clamp(0, 4 * one) >> 1) * (1 - 2 * (top >> size_bits) as i32);
        habit.rows = (habit.rows + 1).min(60);
        let own = size - habit.size;
        habit.size += (size - slow - habit.size) / (habit.rows + 4);
        habit.sign += (sign - habit.sign) / (habit.rows.min(12) + 1);
        slow += (own - slow) >> if at < 64 { 2 } else { 6 };
        quick += (own - quick) >> 3;
        drift += (sign - drift) >> 3;
    }
    Ok(())
}

#[inline(never)]
fn decide(
    coder: &mut impl BitCoder,
    panel: &mut Panel<INPUTS>,
    rows: &[usize; INPUTS],
    decision: usize,
    bit: bool,
) -> bool {
    panel.code::<LEAST_CHANCE>(coder, bit, rows.map(|row| row + decision), decision)
}

fn code_top(
    coder: &mut impl BitCoder,
    panel: &mut Panel<INPUTS>,
    contexts: [usize; INPUTS],
    top: u64,
    usual: u32,
    format: FloatFormat,
) -> u64 {
    let (top, size_bits) = (top as u32, format.exponent_bits + DIGITS);
    let mut rows = contexts.map(|context| context * ROW);
    macro_rules! decide {
        ($decision:expr, $bit:expr) => {
            decide(coder, panel, &rows, $decision, $bit)
        };
    }
    let is_negative = decide!(SIGN, top >> size_bits == 1);
    // From here on, what counts of another float's sign is whether it is the same.
    for (row, flip) in rows.iter_mut().zip([0, 0, 33, 8, 31 * 32, 33, 31 * 32 + 1, 8]) {
        *row ^= usize::from(is_negative) * flip * ROW;
    }
    let given = top >> DIGITS & format.last_exponent();
    let is_high = decide!(IS_HIGH, given > usual);
    let (first, wanted) = if is_high {
        (FIRST_UP, given.wrapping_sub(usual + 1))
    } else {
        (FIRST_DOWN, usual.wrapping_sub(given))
    };
    let mut distance = 0;
    while distance < MAX_UNARY && decide!(first + distance as usize, wanted > distance) {
        distance += 1;
    }
    let exponent = match (distance, is_high) {
        (MAX_UNARY, _) if decide!(FIRST_DOWN + MAX_UNARY as usize, given == 0) => 0,
        (MAX_UNARY, _) => coder.code_plainly(given, format.exponent_bits),
        (_, true) => usual + 1 + distance,
        (_, false) => usual.wrapping_sub(distance),
    } & format.last_exponent();
    let (first, mut node) = (FIRST_DIGIT + 8 * if is_high { 1 + distance.min(2) } else { 0 } as usize, 1);
    for digit in (0..DIGITS).rev() {
        node = 2 * node + u32::from(decide!(first + node as usize, top >> digit & 1 == 1));
    }
    u64::from(u32::from(is_negative) << size_bits | exponent << DIGITS | node & low_bits(DIGITS) as u32)
}
