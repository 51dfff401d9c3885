//! What a block's copies mean.

use std::ops::Range;

use super::Past;
use crate::error::Result;

/// This bounds the memory that a list takes when it is read.
pub const MIN_COPY: usize = 32;
/// A checksum is slow to start and stop, so that of the copies runs on through fewer kept bytes than these.
const MIN_UNCHECKED_GAP: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FarCopy {
    /// Original bytes of its block before it.
    pub at: u32,
    pub length: u32,
    /// From the start of its source up to it. At least the length.
    pub distance: u64,
}

impl FarCopy {
    /// Where it lies in its block.
    #[inline]
    pub fn place(self) -> Range<usize> {
        self.at as usize..(self.at + self.length) as usize
    }
}

pub fn copied_length(copies: &[FarCopy]) -> usize {
    copies.iter().map(|copy| copy.length as usize).sum()
}

/// Part of a block's original bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Span {
    /// With how many kept bytes come before.
    Kept {
        place: Range<usize>,
        before: usize,
    },
    Copied {
        place: Range<usize>,
        distance: u64,
    },
}

impl Span {
    pub fn place(&self) -> Range<usize> {
        let (Self::Kept { place, .. } | Self::Copied { place, .. }) = self;
        place.clone()
    }

    /// The part that lies in `wanted`, which it must overlap.
    pub fn within(&self, wanted: &Range<usize>) -> Self {
        let whole = self.place();
        let place = whole.start.max(wanted.start)..whole.end.min(wanted.end);
        match *self {
            Self::Kept { before, .. } => Self::Kept { before: before + place.start - whole.start, place },
            Self::Copied { distance, .. } => Self::Copied { place, distance },
        }
    }
}

/// The parts of a block of `length` original bytes in order, none of them empty.
pub fn spans(copies: &[FarCopy], length: usize) -> impl Iterator<Item = Span> {
    let (mut copies, mut done, mut kept) = (copies.iter().peekable(), 0, 0);
    std::iter::from_fn(move || {
        let place = done..copies.peek().map_or(length, |copy| copy.at as usize);
        let span = if place.is_empty() {
            copies.next().map(|copy| Span::Copied { place: copy.place(), distance: copy.distance })?
        } else {
            kept += place.len();
            Span::Kept { before: kept - place.len(), place }
        };
        done = span.place().end;
        Some(span)
    })
}

/// Makes a block whole. Its kept bytes must lie at the end of `block`, which starts at `offset` in the original.
pub fn fill_in(copies: &[FarCopy], block: &mut [u8], offset: u64, past: &mut impl Past) -> Result<()> {
    let (mut done, mut next_kept) = (0, copied_length(copies));
    for copy in copies {
        let Range { start, end } = copy.place();
        block.copy_within(next_kept..next_kept + start - done, done);
        (next_kept, done) = (next_kept + start - done, end);
        match copy.distance.checked_sub(start as u64) {
            None | Some(0) => {
                let distance = copy.distance as usize;
                block.copy_within(start - distance..end - distance, start);
            }
            Some(before_block) => {
                let inside = u64::from(copy.length).saturating_sub(before_block) as usize;
                past.read(offset - before_block, &mut block[start..end - inside])?;
                if inside > 0 {
                    block.copy_within(..inside, end - inside);
                }
            }
        }
    }
    Ok(())
}

/// The CRC of the copied bytes of a whole block, and of the short gaps before them.
pub fn checksum_of_copies(copies: &[FarCopy], block: &[u8]) -> u32 {
    let (mut hasher, mut run) = (crc32fast::Hasher::new(), 0..0);
    for place in copies.iter().map(|copy| copy.place()) {
        if place.start - run.end >= MIN_UNCHECKED_GAP {
            hasher.update(&block[run.clone()]);
            run.start = place.start;
        }
        run.end = place.end;
    }
    hasher.update(&block[run]);
    hasher.finalize()
}
