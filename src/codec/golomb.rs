//! Golomb coding: the quotient by `m` in unary, the remainder in truncated binary.
//!
//! Within a stretch the parts are grouped: all quotients, the short part of all remainders, then the
//! extra bit of the long ones. The bits are those of the textbook codewords, but no part waits for the
//! length of another.

use crate::bits::bytes::{ByteReader, write_varint};
use crate::bits::integer::TruncatedBinary;
use crate::bits::{BitReader, BitWriter, Unary, low_bits};
use crate::bounded::Bounded;
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;
use crate::simd::fields;
use crate::simd::selection::BitMover;

/// The parameter `m`.
pub type Divisor = Bounded<1, { 1 << 30 }>;

/// How many values share a divisor.
pub const STRETCH: usize = 32;
/// A quotient this large is an escape: the rest of it follows in the delta code.
const ESCAPE: u32 = 32;
const LAST_RUNG: i32 = 115;

/// The divisors to choose from: 1, 2, 3, then four to an octave.
#[inline(always)]
fn divisor_at(rung: i32) -> u32 {
    if rung < 3 { rung as u32 + 1 } else { (4 + (rung as u32 - 3) % 4) << ((rung - 3) / 4) }
}

/// The rung nearest the best divisor for geometric values, which is about their mean times ln 2.
#[inline(always)]
fn best_rung(sum: u64, count: usize) -> i32 {
    let divisor = ((sum * 177 / count as u64 + 216) >> 8).max(1);
    let octave = divisor.ilog2().saturating_sub(2);
    let nearest = (divisor + (1 << octave >> 1)) >> octave;
    (4 * octave as i32 + nearest as i32 - 1).min(LAST_RUNG)
}

/// With no divisor given, each stretch gets its own.
pub fn encode(values: &[u32], fixed: Option<Divisor>, out: &mut Vec<u8>) {
    write_varint(out, fixed.map_or(0, Divisor::get).into());
    accelerated(
        #[inline(always)]
        || {
            let mut writer = BitWriter::new(out);
            let (mover, mut rung) = (BitMover::new(), 0);
            let (stretches, rest) = values.as_chunks::<STRETCH>();
            for stretch in stretches {
                encode_stretch(stretch, fixed, mover, &mut rung, &mut writer);
            }
            if !rest.is_empty() {
                encode_stretch(rest, fixed, mover, &mut rung, &mut writer);
            }
        },
    );
}

#[inline(always)]
fn encode_stretch(
    values: &[u32],
    fixed: Option<Divisor>,
    mover: BitMover,
    rung: &mut i32,
    writer: &mut BitWriter,
) {
    let sum: u64 = values.iter().copied().map(u64::from).sum();
    let divisor = match fixed {
        Some(divisor) => divisor.get(),
        None => {
            let previous = std::mem::replace(rung, best_rung(sum, values.len()));
            writer.write_difference(*rung - previous, 1);
            divisor_at(*rung)
        }
    };
    let (mut quotients, mut shorts) = ([0; STRETCH], [0; STRETCH]);
    let (quotients, shorts) = (&mut quotients[..values.len()], &mut shorts[..values.len()]);
    divide(values, divisor, sum, quotients);

    let code = TruncatedBinary::new(divisor);
    let (mut is_long, mut last_bits, mut any_quotient) = (0u32, 0u32, 0);
    for (index, ((&value, &quotient), short)) in values.iter().zip(&*quotients).zip(&mut *shorts).enumerate()
    {
        let (codeword, length) = code.codeword(value - quotient * divisor);
        let long = length - code.short_bits;
        *short = codeword >> long;
        is_long |= long << index;
        last_bits |= (codeword & 1) << index;
        any_quotient |= quotient;
    }
    if any_quotient < ESCAPE {
        writer.write_unary_run(Unary::Ones, quotients, 0);
    } else {
        quotients.iter().for_each(|&quotient| writer.write_unary(Unary::Ones, quotient.min(ESCAPE).into()));
        for excess in quotients.iter().filter_map(|quotient| quotient.checked_sub(ESCAPE)) {
            writer.write_delta(u64::from(excess) + 1);
        }
    }
    writer.write_fields(shorts, code.short_bits);
    writer.write(mover.gather(last_bits, is_long).into(), is_long.count_ones());
}

#[inline(always)]
fn divide(values: &[u32], divisor: u32, sum: u64, quotients: &mut [u32]) {
    let pairs = quotients.iter_mut().zip(values);
    if divisor.is_power_of_two() {
        pairs.for_each(|(quotient, value)| *quotient = value >> divisor.ilog2());
    } else if sum.saturating_mul(divisor.into()) < 1 << 32 {
        // Exact, because the reciprocal's error times a value stays below 1 / divisor.
        let reciprocal = u64::from(u32::MAX / divisor + 1);
        pairs.for_each(|(quotient, &value)| *quotient = ((u64::from(value) * reciprocal) >> 32) as u32);
    } else {
        pairs.for_each(|(quotient, value)| *quotient = value / divisor);
    }
}

pub fn decode(coded: &[u8], values: &mut [u32]) -> Decoded {
    let mut header = ByteReader::new(coded);
    let fixed = match header.varint()? {
        0 => None,
        divisor => Some(Divisor::new(divisor).map_err(|_| Corrupt("the Golomb divisor is out of range"))?),
    };
    accelerated(
        #[inline(always)]
        || {
            let mut reader = BitReader::new(header.rest());
            let (mover, mut rung) = (BitMover::new(), 0);
            let (stretches, rest) = values.as_chunks_mut::<STRETCH>();
            for stretch in stretches {
                decode_stretch(&mut reader, fixed, mover, &mut rung, stretch)?;
            }
            if rest.is_empty() { Ok(()) } else { decode_stretch(&mut reader, fixed, mover, &mut rung, rest) }
        },
    )
}

#[inline(always)]
fn decode_stretch(
    reader: &mut BitReader,
    fixed: Option<Divisor>,
    mover: BitMover,
    rung: &mut i32,
    values: &mut [u32],
) -> Decoded {
    let divisor = match fixed {
        Some(divisor) => divisor.get(),
        None => {
            *rung += reader.read_difference(1)?;
            require((0..=LAST_RUNG).contains(rung), "the Golomb divisor is out of range")?;
            divisor_at(*rung)
        }
    };
    if reader.read_unary_run(Unary::Ones, values)? >= ESCAPE {
        for quotient in values.iter_mut().filter(|quotient| **quotient >= ESCAPE) {
            let whole = u64::from(ESCAPE) + reader.read_delta()? - 1;
            require(*quotient == ESCAPE && whole <= low_bits(32), "a quotient is too large")?;
            *quotient = whole as u32;
        }
    }
    let code = TruncatedBinary::new(divisor);
    let mut shorts = [0; STRETCH];
    reader.read_fields(&mut shorts[..values.len()], code.short_bits);
    // The zeros after a last, shorter stretch are short for any divisor.
    let is_long = !fields::below(&shorts, code.short_values);
    let last_bits = mover.scatter(reader.read(is_long.count_ones()) as u32, is_long);
    for ((value, &short), index) in values.iter_mut().zip(&shorts).zip(0..) {
        let remainder = if short < code.short_values {
            short
        } else {
            2 * short + (last_bits >> index & 1) - code.short_values
        };
        *value = value.wrapping_mul(divisor).wrapping_add(remainder);
    }
    reader.check()
}
