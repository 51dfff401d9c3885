//! Frequencies learnt on the way, given no, one or two earlier bytes.
//!
//! A byte is two steps of the range coder, one for each half, which beats eight binary ones. Each step
//! waits for a division, so a long block is cut into parts with their own models that advance together.

mod nibble;

use self::nibble::{Distribution, Distributions, room_for};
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

struct Predictor<'a, const ORDER: usize> {
    tables: Distributions<'a>,
    history: usize,
    /// For order 2, whose tables are shared out by a hash: how many bits of it are dropped.
    hash_shift: u32,
}

#[inline(always)]
fn table_count<const ORDER: usize>(length: usize) -> usize {
    if ORDER < 2 {
        TABLES_PER_CONTEXT << (8 * ORDER)
    } else {
        1 << (2 * length).clamp(1 << 8, 1 << 17).ilog2()
    }
}

impl<'a, const ORDER: usize> Predictor<'a, ORDER> {
    #[inline(always)]
    fn new(room: &'a mut [i16], length: usize) -> Self {
        let count = table_count::<ORDER>(length);
        Self { tables: Distributions::uniform(room, count), history: 0, hash_shift: 32 - count.ilog2() }
    }

    /// `step` is zero for the high half, and one more than the high half for the low one. The hash never gives
    /// both halves one table, so the first may learn before the second is read.
    #[inline(always)]
    fn table(&mut self, step: usize) -> Distribution<'_> {
        let index = (self.history & ((1 << (8 * ORDER)) - 1)) * TABLES_PER_CONTEXT + step;
        self.tables.get(if ORDER < 2 {
            index
        } else {
            ((index as u32).wrapping_mul(0x9E37_79B1) >> self.hash_shift) as usize
        })
    }

    #[inline(always)]
    fn encode(&mut self, byte: usize, encoder: &mut RangeEncoder) {
        self.table(0).encode(byte >> 4, encoder);
        self.table(1 + (byte >> 4)).encode(byte & 15, encoder);
        self.history = self.history << 8 | byte;
    }

    #[inline(always)]
    fn decode_high(&mut self, decoder: &mut RangeDecoder) -> usize {
        self.table(0).decode(decoder)
    }

    #[inline(always)]
    fn decode_rest(&mut self, high: usize, decoder: &mut RangeDecoder) -> u8 {
        let byte = high << 4 | self.table(1 + high).decode(decoder);
        self.history = self.history << 8 | byte;
        byte as u8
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
            let mut room = room_for(table_count::<ORDER>(bytes.len()));
            let (mut predictor, mut encoder) =
                (Predictor::<ORDER>::new(&mut room, bytes.len()), RangeEncoder::default());
            for &byte in bytes {
                predictor.encode(byte.into(), &mut encoder);
            }
            encoder.finish(out);
        },
    );
}

pub fn decode<const ORDER: usize>(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let Some(length) = part_length(bytes.len()) else {
        let mut room = room_for(table_count::<ORDER>(bytes.len()));
        return decode_part(Predictor::<ORDER>::new(&mut room, bytes.len()), RangeDecoder::new(coded), bytes);
    };
    let mut reader = ByteReader::new(coded);
    let coded: [_; PARTS] = [reader.section()?, reader.section()?, reader.section()?, reader.rest()];
    let (parts, rest) = bytes.split_at_mut(PARTS * length);
    // Parts are long enough for the most tables, so the last needs no more than the others.
    let mut rooms = [(); PARTS].map(|()| room_for(table_count::<ORDER>(length)));
    let (rooms, decoders) = (rooms.each_mut(), coded.map(RangeDecoder::new));
    let (predictor, decoder) = accelerated(
        #[inline(always)]
        move || {
            let ([a, b, c, d], [mut from_a, mut from_b, mut from_c, mut from_d]) = (rooms, decoders);
            let (mut a, mut b) = (Predictor::<ORDER>::new(a, length), Predictor::<ORDER>::new(b, length));
            let (mut c, mut d) = (Predictor::<ORDER>::new(c, length), Predictor::<ORDER>::new(d, length));
            let mut found = [[0; CHECK_INTERVAL]; PARTS];
            for start in (0..length).step_by(CHECK_INTERVAL) {
                let count = CHECK_INTERVAL.min(length - start);
                #[expect(clippy::needless_range_loop, reason = "it indexes all four parts")]
                for at in 0..count {
                    let highs = [
                        a.decode_high(&mut from_a),
                        b.decode_high(&mut from_b),
                        c.decode_high(&mut from_c),
                        d.decode_high(&mut from_d),
                    ];
                    found[0][at] = a.decode_rest(highs[0], &mut from_a);
                    found[1][at] = b.decode_rest(highs[1], &mut from_b);
                    found[2][at] = c.decode_rest(highs[2], &mut from_c);
                    found[3][at] = d.decode_rest(highs[3], &mut from_d);
                }
                for (part, found) in parts.chunks_mut(length).zip(&found) {
                    part[start..][..count].copy_from_slice(&found[..count]);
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
                }
                decoder.check()?;
            }
            Ok(())
        },
    )
}
