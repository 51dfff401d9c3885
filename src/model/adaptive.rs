//! Frequencies learnt on the way, given no, one or two earlier bytes.
//!
//! A byte is two steps of the range coder, one for each half, which beats eight binary ones. Each step
//! waits for a division, so a long block is cut into parts with their own models that advance together.

use super::nibble::Distribution;
use super::{Method, Plan};
use crate::bits::bytes::{ByteReader, write_section};
use crate::bits::cpu::accelerated;
use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::error::Decoded;

const PARTS: usize = 2;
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
        self.history = self.history << 8 | u32::from(byte);
    }

    #[inline(always)]
    fn decode_high(&mut self, decoder: &mut RangeDecoder) -> u8 {
        self.table(0).decode(decoder)
    }

    #[inline(always)]
    fn decode_rest(&mut self, high: u8, decoder: &mut RangeDecoder) -> u8 {
        let byte = high << 4 | self.table(1 + high).decode(decoder);
        self.history = self.history << 8 | u32::from(byte);
        byte
    }
}

/// The length of each part but the last, which takes the rest; zero if the block stays whole.
fn part_length(length: usize) -> usize {
    if length < MIN_LENGTH_FOR_PARTS { 0 } else { length / PARTS }
}

pub fn encode<const ORDER: usize>(bytes: &[u8], _: &Plan, out: &mut Vec<u8>) {
    let length = part_length(bytes.len());
    let (parts, last) = bytes.split_at(length * (PARTS - 1));
    for part in parts.chunks(length.max(1)) {
        write_section(out, |out| encode_part::<ORDER>(part, out));
    }
    encode_part::<ORDER>(last, out);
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

pub fn decode<const ORDER: usize>(_: Method, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let length = part_length(bytes.len());
    let mut reader = ByteReader::new(coded);
    let first_coded = if length == 0 { &[] } else { reader.section()? };
    let (first, second) = bytes.split_at_mut(length);
    accelerated(
        #[inline(always)]
        || {
            let (mut a, mut b) =
                (Predictor::<ORDER>::new(first.len()), Predictor::<ORDER>::new(second.len()));
            let (mut from_a, mut from_b) = (RangeDecoder::new(first_coded), RangeDecoder::new(reader.rest()));
            let (second, rest) = second.split_at_mut(length);
            for (first, second) in first.chunks_mut(CHECK_INTERVAL).zip(second.chunks_mut(CHECK_INTERVAL)) {
                for (first, second) in first.iter_mut().zip(second) {
                    let highs = (a.decode_high(&mut from_a), b.decode_high(&mut from_b));
                    (*first, *second) =
                        (a.decode_rest(highs.0, &mut from_a), b.decode_rest(highs.1, &mut from_b));
                }
                from_a.check().and(from_b.check())?;
            }
            for stretch in rest.chunks_mut(CHECK_INTERVAL) {
                for byte in stretch {
                    let high = b.decode_high(&mut from_b);
                    *byte = b.decode_rest(high, &mut from_b);
                }
                from_b.check()?;
            }
            Ok(())
        },
    )
}
