//! What the linear and image models share: samples between a few bytes of something else.

use crate::bits::bytes::{ByteReader, write_varint};
use crate::error::Decoded;
use crate::shape::sample::Layout;

/// Bytes at each end of a block that are not samples, such as a file's header. They are stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Margins {
    pub lead: usize,
    pub trail: usize,
}

/// Writes the layout and the margins, and returns the samples: a whole number of `unit` bytes.
pub fn begin<'a>(
    bytes: &'a [u8],
    margins: Margins,
    layout: Layout,
    unit: usize,
    out: &mut Vec<u8>,
) -> &'a [u8] {
    let (lead, rest) = bytes.split_at(margins.lead);
    let (samples, trail) = rest.split_at((rest.len() - margins.trail) / unit * unit);
    layout.write(out);
    for margin in [lead, trail] {
        write_varint(out, margin.len() as u64);
        out.extend(margin);
    }
    samples
}

/// The reverse of [`begin`]: restores the margins, and returns the layout and the room between them.
pub fn restore<'a>(reader: &mut ByteReader, bytes: &'a mut [u8]) -> Decoded<(Layout, &'a mut [u8])> {
    let layout = Layout::read(reader)?;
    let (lead, rest) = bytes.split_at_mut(reader.count(bytes.len())?);
    lead.copy_from_slice(reader.take(lead.len())?);
    let (samples, trail) = rest.split_at_mut(rest.len() - reader.count(rest.len())?);
    trail.copy_from_slice(reader.take(trail.len())?);
    Ok((layout, samples))
}
