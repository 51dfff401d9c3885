//! Floats that tell nothing about each other, such as weights. Only their exponents can be made smaller.
//!
//! The top 16 bits are turned left by one, so that the top byte holds the exponent and not the sign. That byte
//! goes through a table of frequencies. The other bytes are mostly stored.

use super::form::Form;
use crate::bits::bytes::write_section;
use crate::codec::{arithmetic, huffman};
use crate::error::Decoded;
use crate::shape::sample::{ByteOrder, SampleType};
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::Texture;

/// Where the bytes of a plane go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    Stored,
    Huffman,
    Arithmetic,
    Stream,
}

/// Calls a function whose constant parameters are a float's bytes and whether it is big-endian.
macro_rules! for_storage {
    ($sample:expr, $function:ident($($argument:expr),*)) => {
        accelerated(
            #[inline(always)]
            || match ($sample.bytes(), $sample.byte_order()) {
                (2, ByteOrder::Little) => $function::<2, false>($($argument),*),
                (2, ByteOrder::Big) => $function::<2, true>($($argument),*),
                (4, ByteOrder::Little) => $function::<4, false>($($argument),*),
                (4, ByteOrder::Big) => $function::<4, true>($($argument),*),
                (_, ByteOrder::Little) => $function::<8, false>($($argument),*),
                (_, ByteOrder::Big) => $function::<8, true>($($argument),*),
            },
        )
    };
}

/// The plane `rank` of some floats. The first is the top byte.
pub fn append_plane(floats: &[u8], sample: SampleType, rank: usize, plane: &mut Vec<u8>) {
    for_storage!(sample, gather(floats, rank, plane));
}

#[inline(always)]
fn gather<const BYTES: usize, const BIG: bool>(floats: &[u8], rank: usize, plane: &mut Vec<u8>) {
    let floats = floats.as_chunks::<BYTES>().0.iter();
    if BYTES == 2 {
        let read = |float: &[u8; BYTES]| {
            (if BIG { u16::from_be_bytes } else { u16::from_le_bytes })([float[0], float[1]])
        };
        let shift = 8 - 8 * rank;
        return plane.extend(floats.map(move |float| (read(float).rotate_left(1) >> shift) as u8));
    }
    let half = if BIG == (rank < 4) { 0 } else { BYTES - 4 };
    let read = move |float: &[u8; BYTES]| {
        (if BIG { u32::from_be_bytes } else { u32::from_le_bytes })(std::array::from_fn(|at| {
            float[(half + at) % BYTES]
        }))
    };
    let shift = 24 - rank % 4 * 8;
    match rank {
        0 => plane.extend(floats.map(|float| (read(float) >> 23) as u8)),
        1 => plane.extend(floats.map(read).map(|word| (word >> 15 & 0xFE | word >> 31) as u8)),
        _ => plane.extend(floats.map(move |float| (read(float) >> shift) as u8)),
    }
}

#[inline(always)]
fn scatter<const BYTES: usize, const BIG: bool>(planes: &[&[u8]], floats: &mut [u8]) {
    let floats = floats.as_chunks_mut::<BYTES>().0;
    let planes: [&[u8]; BYTES] = std::array::from_fn(|rank| &planes[rank][..floats.len()]);
    for index in 0..floats.len() {
        let mut bytes: [u8; BYTES] = std::array::from_fn(|rank| planes[rank][index]);
        (bytes[0], bytes[1]) = (bytes[0] >> 1 | bytes[1] << 7, bytes[1] >> 1 | bytes[0] << 7);
        floats[index] = std::array::from_fn(|at| bytes[if BIG { at } else { BYTES - 1 - at }]);
    }
}

/// `treatments` has one for each byte of a float.
pub fn write(sink: &mut Sink, column: Column, sample: SampleType, treatments: &[Treatment]) {
    Form::Planes.write(sink);
    sink.sample(sample);
    let (floats, mut plane) = (column.packed(), Vec::new());
    for (rank, &treatment) in treatments.iter().enumerate() {
        sink.streams.byte(treatment as u8);
        plane.clear();
        append_plane(
            &floats,
            sample,
            rank,
            if treatment == Treatment::Stored { &mut sink.plain } else { &mut plane },
        );
        match treatment {
            Treatment::Stored => {}
            Treatment::Huffman => write_section(&mut sink.plain, |out| huffman::encode_stream(&plane, out)),
            Treatment::Arithmetic => write_section(&mut sink.plain, |out| arithmetic::encode(&plane, out)),
            Treatment::Stream => sink.streams.bytes(&plane, Texture::Symbols),
        }
    }
}

pub fn read(source: &mut Source, room: &mut Room, sample: SampleType) -> Decoded {
    use Treatment::*;
    let (mut decoded, mut stored) = (vec![Vec::new(); room.width], vec![None; room.width]);
    for (plane, stored) in decoded.iter_mut().zip(&mut stored) {
        let treatment = [Stored, Huffman, Arithmetic, Stream][source.streams.count(Stream as usize)?];
        plane.resize(if treatment == Stored { 0 } else { room.count }, 0);
        match treatment {
            Stored => *stored = Some(source.plain.take(room.count)?),
            Huffman => huffman::decode_stream(source.plain.section()?, plane)?,
            Arithmetic => arithmetic::decode(source.plain.section()?, plane)?,
            Stream => source.streams.bytes(plane)?,
        }
    }
    let planes: Vec<&[u8]> =
        stored.iter().zip(&decoded).map(|(stored, decoded)| stored.unwrap_or(decoded)).collect();
    room.fill_packed(|floats| {
        for_storage!(sample, scatter(&planes, floats));
        Ok(())
    })
}
