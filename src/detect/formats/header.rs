//! What a header tells, and how its fields are read.

use crate::shape::sample::{ByteOrder, Channels, Layout, Rows, SampleType, Width};

/// Samples that a file's header describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Described {
    pub layout: Layout,
    /// Where they start in the file.
    pub start: usize,
    /// Unknown if the header has no size that can be believed.
    pub length: Option<u64>,
}

/// An unsigned field of `size` bytes.
pub fn field(bytes: &[u8], at: usize, size: usize, order: ByteOrder) -> Option<usize> {
    let bytes = bytes.get(at..at.checked_add(size)?)?.iter();
    let append = |number, &byte| number << 8 | usize::from(byte);
    Some(if order == ByteOrder::Big { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
}

pub fn picture(
    sample: SampleType,
    channels: usize,
    [width, height]: [usize; 2],
    rows: Rows,
    start: usize,
) -> Option<Described> {
    let layout = Layout {
        sample,
        channels: Channels::new(channels).ok()?,
        width: Some(Width::new(width).ok()?),
        rows,
    };
    Some(Described {
        layout,
        start,
        length: (layout.row_bytes() as u64).checked_mul(height as u64).filter(|&length| length > 0),
    })
}
