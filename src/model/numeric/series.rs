//! What the plain, delta and rank models share: bytes become one series of values, channel after
//! channel, and a series goes through any method.

use crate::bits::bytes::{ByteReader, write_section};
use crate::codec::edition::Edition;
use crate::codec::method::{Coder, Method, MethodOptions};
use crate::error::Decoded;
use crate::shape::sample::Layout;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    pub layout: Layout,
    pub method: Method,
    pub options: MethodOptions,
}

/// Writes the layout and the bytes of an unfinished last frame, and returns the series.
pub fn begin(bytes: &[u8], layout: Layout, out: &mut Vec<u8>) -> Vec<u32> {
    let (frames, rest) = bytes.split_at(bytes.len() - bytes.len() % layout.frame_bytes());
    layout.write(out);
    out.extend(rest);
    by_channel(frames, layout)
}

/// The values of whole frames, channel after channel.
pub fn by_channel(frames: &[u8], layout: Layout) -> Vec<u32> {
    let values = layout.sample.unpack(frames);
    match layout.channels.count() {
        1 => values,
        channels => {
            let mut series = Vec::with_capacity(values.len());
            (0..channels)
                .for_each(|channel| series.extend(values.chunks_exact(channels).map(|frame| frame[channel])));
            series
        }
    }
}

/// The reverse of [`by_channel`].
pub fn interleave(series: &[u32], layout: Layout, frames: &mut [u8]) {
    let channels = layout.channels.count();
    if channels == 1 || series.is_empty() {
        return layout.sample.pack(series, frames);
    }
    let mut values = vec![0; series.len()];
    for (channel, own) in series.chunks(series.len() / channels).enumerate() {
        values.chunks_exact_mut(channels).zip(own).for_each(|(frame, &value)| frame[channel] = value);
    }
    layout.sample.pack(&values, frames);
}

/// The reverse of [`begin`]: `fill` gets what was written after it, and fills in the series.
pub fn restore(
    coded: &[u8],
    bytes: &mut [u8],
    fill: impl FnOnce(ByteReader, Layout, &mut [u32]) -> Decoded,
) -> Decoded {
    let mut reader = ByteReader::new(coded);
    let layout = Layout::read(&mut reader)?;
    let (frames, rest) = bytes.split_at_mut(bytes.len() - bytes.len() % layout.frame_bytes());
    rest.copy_from_slice(reader.take(rest.len())?);
    let mut series = vec![0; frames.len() / layout.sample.bytes()];
    fill(reader, layout, &mut series)?;
    interleave(&series, layout, frames);
    Ok(())
}

/// A method for bytes gets the lowest byte of every value, then the next, each plane on its own.
pub fn encode(values: &[u32], given: &Parameters, out: &mut Vec<u8>) {
    match given.method.row().coder {
        Coder::Integers { encode, .. } => encode(values, given.layout.sample.bits(), &given.options, out),
        Coder::Bytes { encode, .. } => {
            for shift in (0..given.layout.sample.bits()).step_by(8) {
                let plane: Vec<u8> = values.iter().map(|value| (value >> shift) as u8).collect();
                if shift + 8 == given.layout.sample.bits() {
                    encode(&plane, &given.options, out);
                } else {
                    write_section(out, |out| encode(&plane, &given.options, out));
                }
            }
        }
    }
}

/// `values` must start as zeros.
pub fn decode(
    method: Method,
    edition: Edition,
    mut reader: ByteReader,
    layout: Layout,
    values: &mut [u32],
) -> Decoded {
    match method.row().coder {
        Coder::Integers { decode, .. } => decode(reader.rest(), values),
        Coder::Bytes { decoders, .. } => {
            let mut plane = vec![0; values.len()];
            for shift in (0..layout.sample.bits()).step_by(8) {
                let coded =
                    if shift + 8 == layout.sample.bits() { reader.rest() } else { reader.section()? };
                decoders[edition.count()](coded, &mut plane)?;
                values.iter_mut().zip(&plane).for_each(|(value, &byte)| *value |= u32::from(byte) << shift);
            }
            Ok(())
        }
    }
}
