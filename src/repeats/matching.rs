//! Compares a chunk with what came before it. No answer depends on how the past is cut into stretches.

use std::ops::Range;

use super::{Past, Stretch};
use crate::error::Result;
use crate::simd::masks::{WINDOW, Window};

/// After a repeat ends, the bytes this much further on are looked for in its source.
const SEQUEL_LEAD: usize = 24;
const SEQUEL_BYTES: usize = 8;
/// They may start at so many places there, from where the source left off.
const SEQUEL_PLACES: usize = 2 * WINDOW;

/// A chunk, and all that it may copy from.
pub struct View<'a, P> {
    pub chunk: &'a [u8],
    /// Where the chunk starts.
    pub offset: u64,
    pub past: &'a mut P,
    /// No source starts before this offset.
    pub floor: u64,
}

impl<P: Past> Past for View<'_, P> {
    #[inline]
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>> {
        if offset >= self.offset {
            return Ok(Stretch { start: self.offset, bytes: self.chunk });
        }
        let Stretch { start, bytes } = self.past.around(offset)?;
        Ok(Stretch { start, bytes: &bytes[..(self.offset - start).min(bytes.len() as u64) as usize] })
    }
}

impl<P: Past> View<'_, P> {
    /// The bytes around `at`, from `earliest` on, that equal those `distance` before them.
    #[inline]
    pub fn repeat(&mut self, earliest: usize, at: usize, distance: u64) -> Result<Range<usize>> {
        let (chunk, source) = (self.chunk, self.offset + at as u64 - distance);
        let earliest = at - ((at - earliest) as u64).min(source - self.floor) as usize;
        let (mut start, mut end) = (at, at);
        while end < chunk.len() {
            let next = source + (end - at) as u64;
            let stretch = self.around(next)?;
            let bytes = &stretch.bytes[(next - stretch.start) as usize..];
            let same = common_prefix(bytes, &chunk[end..]);
            end += same;
            if same < bytes.len() {
                break;
            }
        }
        while start > earliest {
            let next = source - (at - start) as u64;
            let stretch = self.around(next - 1)?;
            let bytes = &stretch.bytes[..(next - stretch.start) as usize];
            let same = common_suffix(bytes, &chunk[earliest..start]);
            start -= same;
            if same < bytes.len() {
                break;
            }
        }
        Ok(start..end)
    }

    /// For a repeat that ends at `end`: a place and a distance at which it may go on after a small edit.
    /// This finds repeats that are too short to hold an anchor, and their distances are cheap to write.
    #[inline]
    pub fn sequel(&mut self, end: usize, distance: u64) -> Result<Option<(usize, u64)>> {
        let mut source = [0; SEQUEL_PLACES + SEQUEL_BYTES];
        if end + source.len() > self.chunk.len() {
            return Ok(None);
        }
        let (chunk, at) = (self.chunk, end + SEQUEL_LEAD);
        self.read(self.offset + end as u64 - distance, &mut source)?;
        let wanted = &chunk[at..at + SEQUEL_BYTES];
        let has_byte = |index: usize| {
            let half = |start: usize| u64::from(Window::at(&source, start + index).equal(wanted[index]));
            half(0) | half(WINDOW) << WINDOW
        };
        let places = (0..SEQUEL_BYTES).map(has_byte).fold(u64::MAX, |all, places| all & places);
        let place =
            if places >> SEQUEL_LEAD & 1 == 1 { SEQUEL_LEAD as u64 } else { places.trailing_zeros().into() };
        Ok((distance + SEQUEL_LEAD as u64)
            .checked_sub(place)
            .filter(|_| places != 0)
            .map(|distance| (at, distance)))
    }
}

#[inline]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (a, b) in a.as_chunks::<WINDOW>().0.iter().zip(b.as_chunks::<WINDOW>().0) {
        let equal = Window::at(a, 0).same(Window::at(b, 0));
        if equal != u32::MAX {
            return same + equal.trailing_ones() as usize;
        }
        same += WINDOW;
    }
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}

#[inline]
fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (a, b) in a.as_rchunks::<WINDOW>().1.iter().rev().zip(b.as_rchunks::<WINDOW>().1.iter().rev()) {
        let equal = Window::at(a, 0).same(Window::at(b, 0));
        if equal != u32::MAX {
            return same + equal.leading_ones() as usize;
        }
        same += WINDOW;
    }
    let [a, b] = [a, b].map(|bytes| bytes[..bytes.len() - same].iter().rev());
    same + a.zip(b).take_while(|(a, b)| a == b).count()
}
