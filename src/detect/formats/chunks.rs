//! What WAV and AIFF share: named chunks, and interleaved samples.

use super::header::field;
use crate::shape::sample::{ByteOrder, Channels, Layout, SampleType};

/// Each chunk's name, where its contents start, and their stated size.
pub fn chunks(file: &[u8], order: ByteOrder) -> impl Iterator<Item = (&[u8], usize, usize)> {
    let mut at = 12usize;
    let next = move || {
        let (name, size) = (file.get(at..)?.get(..4)?, field(file, at + 4, 4, order)?);
        let start = at + 8;
        at = start.saturating_add(size);
        // An odd chunk should be followed by a zero, but some writers leave that out.
        at += usize::from(size % 2 == 1 && file.get(at).is_some_and(|byte| !byte.is_ascii_alphabetic()));
        Some((name, start, size))
    };
    std::iter::from_fn(next).take(100)
}

/// Writers that cannot seek leave the size as zero or as some huge number.
pub fn believable(size: usize) -> Option<u64> {
    (1..0x7FFF_0000).contains(&size).then_some(size as u64)
}

pub fn layout(channels: usize, sample: SampleType) -> Option<Layout> {
    Some(Layout { sample, channels: Channels::new(channels).ok()?, ..Layout::BYTES })
}
