//! Frequencies learnt on the way, given no, one or two earlier bytes.
//!
//! A byte is two steps of the range coder, one for each half, which beats eight binary ones. Each step
//! waits for a division, so a long block is cut into parts with their own models that advance together.

mod nibble;

use self::nibble::Distribution;
use crate::bits::bytes::{ByteReader, write_section};
use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::error::Decoded;
use crate::simd::cpu::accelerated;

const PARTS: usize = 4;
/// A shorter block stays whole, since each part has to learn from nothing.
const MIN_LENGTH_FOR_PARTS: usize = 1 << 19;
const CHECK_INTERVAL: usize = 4096;
/// The tables for a context: one for the high half, and one for the low half after each high one.
const TABLES_PER_CONTEXT: usize = 17;

struct Predictor<const ORDER: usize> {
    tables: Vec<Distribution>,
    history: u32,
    /// For order 2, whose tables are shared out by a hash: how many bits of it are dropped.
    hash_shift: u32,
}

impl<const ORDER: usize> Predictor<ORDER> {
    #[inline(always)]
    fn new(length: usize) -> Self {
        let hash_bits = (2 * length).clamp(1 << 8, 1 << 17).ilog2();
        let tables = if ORDER < 2 { TABLES_PER_CONTEXT << (8 * ORDER) } else { 1 << hash_bits };
        Self { tables: vec![Distribution::UNIFORM; tables], history: 0, hash_shift: 32 - hash_bits }
    }

    /// `step` is zero for the high half, and one more than the high half for the low one.
    #[inline(always)]
    fn table(&mut self, step: u8) -> &mut Distribution {
        let index = (self.history & ((1 << (8 * ORDER)) - 1)) * TABLES_PER_CONTEXT as u32 + u32::from(step);
        &mut self.tables
            [(if ORDER < 2 { index } else { index.wrapping_mul(0x9E37_79B1) >> self.hash_shift }) as usize]
    }

    #[inline(always)]
    fn encode(&mut self, byte: u8, encoder: &mut RangeEncoder) {
        self.table(0).encode(byte >> 4, encoder);
        self.table(1 + (byte >> 4)).encode(byte & 15, encoder);
        self.learn(byte);
    }

    #[inline(always)]
    fn decode_high(&mut self, decoder: &mut RangeDecoder) -> u8 {
        self.table(0).decode(decoder)
    }

    #[inline(always)]
    fn decode_rest(&mut self, high: u8, decoder: &mut RangeDecoder) -> u8 {
        high << 4 | self.table(1 + high).decode(decoder)
    }

    /// Comes after both halves, so that no load of the other part has to wait for these stores.
    #[inline(always)]
    fn learn(&mut self, byte: u8) {
        self.table(0).learn(byte >> 4);
        self.table(1 + (byte >> 4)).learn(byte & 15);
        self.history = self.history << 8 | u32::from(byte);
    }
}

/// The length of each part but the last, which takes the rest. None if the block stays whole.
fn part_length(length: usize) -> Option<usize> {
    (length >= MIN_LENGTH_FOR_PARTS).then_some(length / PARTS)
}

pub fn encode<const ORDER: usize>(mut bytes: &[u8], out: &mut Vec<u8>) {
    if let Some(length) = part_length(bytes.len()) {
        for _ in 1..PARTS {
            let part = bytes.split_off(..length).expect("a share of the block");
            write_section(out, |out| encode_part::<ORDER>(part, out));
        }
    }
    encode_part::<ORDER>(bytes, out);
}

fn encode_part<const ORDER: usize>(bytes: &[u8], out: &mut Vec<u8>) {
    accelerated(
        #[inline(always)]
        || {
            let (mut predictor, mut encoder) =
                (Predictor::<ORDER>::new(bytes.len()), RangeEncoder::default());
            for &byte in bytes {
                predictor.encode(byte, &mut encoder);
            }
            encoder.finish(out);
        },
    );
}

pub fn decode<const ORDER: usize>(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let Some(length) = part_length(bytes.len()) else {
        return decode_part(Predictor::<ORDER>::new(bytes.len()), RangeDecoder::new(coded), bytes);
    };
    let mut reader = ByteReader::new(coded);
    let coded: [_; PARTS] = [reader.section()?, reader.section()?, reader.section()?, reader.rest()];
    let (parts, rest) = bytes.split_at_mut(PARTS * length);
    let predictors = [length, length, length, length + rest.len()].map(Predictor::<ORDER>::new);
    let decoders = coded.map(RangeDecoder::new);
    let (predictor, decoder) = accelerated(
        #[inline(always)]
        move || {
            let ([mut a, mut b, mut c, mut d], [mut from_a, mut from_b, mut from_c, mut from_d]) =
                (predictors, decoders);
            for start in (0..length).step_by(CHECK_INTERVAL) {
                for at in start..length.min(start + CHECK_INTERVAL) {
                    let highs = [
                        a.decode_high(&mut from_a),
                        b.decode_high(&mut from_b),
                        c.decode_high(&mut from_c),
                        d.decode_high(&mut from_d),
                    ];
                    let bytes = [
                        a.decode_rest(highs[0], &mut from_a),
                        b.decode_rest(highs[1], &mut from_b),
                        c.decode_rest(highs[2], &mut from_c),
                        d.decode_rest(highs[3], &mut from_d),
                    ];
                    a.learn(bytes[0]);
                    b.learn(bytes[1]);
                    c.learn(bytes[2]);
                    d.learn(bytes[3]);
                    (0..PARTS).for_each(|part| parts[part * length + at] = bytes[part]);
                }
                from_a.check().and(from_b.check()).and(from_c.check()).and(from_d.check())?;
            }
            Ok((d, from_d))
        },
    )?;
    decode_part(predictor, decoder, rest)
}

fn decode_part<const ORDER: usize>(
    mut predictor: Predictor<ORDER>,
    mut decoder: RangeDecoder,
    bytes: &mut [u8],
) -> Decoded {
    accelerated(
        #[inline(always)]
        move || {
            for stretch in bytes.chunks_mut(CHECK_INTERVAL) {
                for byte in stretch {
                    let high = predictor.decode_high(&mut decoder);
                    *byte = predictor.decode_rest(high, &mut decoder);
                    predictor.learn(*byte);
                }
                decoder.check()?;
            }
            Ok(())
        },
    )
}
