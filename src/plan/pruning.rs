//! Gives up the copies, or the ends of them, that would cost a chunk's models more than they save.

use std::ops::Range;

use super::candidate::Content;
use super::candidates;
use super::region::Region;
use super::settings::Settings;
use crate::coding::Encoding;
use crate::detect::Piece;
use crate::repeats::{FarCopy, MIN_COPY};
use crate::split::arrays::{Expected, Parameters};
use crate::split::calls;

/// So many bytes of each copy are taken to gain nothing, and more if the model could have found its source.
const TOLL: usize = 256;
const TOLL_WITHIN_CHUNK: usize = 2 << 10;
/// The copies of a chunk must, past their tolls, take out one part in this many. Otherwise only those stay
/// that are sure to gain: from an earlier chunk, and this long.
const MUST_SAVE: usize = 256;
const MIN_SURE_COPY: usize = 4 << 10;

/// A gap moves the code after it, so that the call filter no longer gives calls of one function the same
/// address. So copies in code that are shorter than this must together take out one part in so many.
const MIN_LONE_COPY_IN_CODE: usize = 32 << 10;
const CODE_MUST_SAVE: usize = 25;

/// Of a shorter file that no header describes, it is not worth asking whether it has a grain.
const MIN_GRAINED: usize = 128 << 10;
/// Records and samples are cheap to their own models, and a gap upsets those. So this much must go at once.
const MIN_COPY_OF_UNITS: usize = 8 << 10;
const MIN_COPY_OF_LINES: usize = 2 << 10;
/// Text of which shorter copies from other files make up one part in this many gains more from those.
const SCRAPS_OUTWEIGH_GRAIN: usize = 3;
/// Where no line ends this near, a copy is cut within the line.
const LINE_REACH: usize = 1 << 10;
/// For binary data whose frames are unknown. The sizes of all numbers, and of most frames, divide it.
const ANY_FRAMES: usize = 48;

/// Where a copy may start and end within a file that will get a model of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Grain {
    Lines,
    /// At multiples of this many bytes from its start.
    Units(usize),
}

impl Settings {
    pub fn prune(&self, copies: &mut Vec<FarCopy>, chunk: &[u8], pieces: &[Piece]) {
        drop_if_few(copies, chunk);
        if copies.is_empty() {
            return;
        }
        let mut spared = if self.method.is_none() { calls::find_x86(chunk) } else { Vec::new() };
        spared.retain(|code| short_copies_in(code, copies) < code.len() / CODE_MUST_SAVE);
        let grains = self.grains(copies, chunk, pieces);
        if spared.is_empty() && grains.is_empty() {
            return;
        }
        copies.retain_mut(|copy| {
            let upsets_calls = (copy.length as usize) < MIN_LONE_COPY_IN_CODE
                && spared.iter().any(|code| code.contains(&(copy.at as usize)));
            let left = trim(copy.place(), &grains, chunk);
            (copy.at, copy.length) = (left.start as u32, left.len() as u32);
            !upsets_calls && left.len() >= MIN_COPY
        });
        drop_if_few(copies, chunk);
    }

    /// Those of the pieces that a copy starts or ends in, in order.
    fn grains(&self, copies: &[FarCopy], chunk: &[u8], pieces: &[Piece]) -> Vec<(Range<usize>, Grain)> {
        if self.states_layout() {
            return vec![(0..chunk.len(), Grain::Units(self.layout().row_bytes()))];
        }
        let grain_of = |Piece { span, layout }: &Piece| {
            (layout.is_some() || span.len() >= MIN_GRAINED.min(chunk.len() / 2)).then_some(())?;
            let touching = touching(span, copies);
            touching.iter().find(|copy| copy.place().start > span.start || copy.place().end < span.end)?;
            let is_scrap = |copy: &&FarCopy| {
                (copy.length as usize) < MIN_COPY_OF_LINES
                    && copy.distance + span.start as u64 > copy.at.into()
            };
            let scraps: usize = touching.iter().filter(is_scrap).map(|copy| copy.length as usize).sum();
            let region = Region::new(&chunk[span.clone()], *layout, self);
            let is_patchwork = layout.is_none() && scraps >= span.len() / SCRAPS_OUTWEIGH_GRAIN;
            (!(is_patchwork && region.glance().is_text()))
                .then(|| Some((span.clone(), grain_of(&region)?)))?
        };
        pieces.iter().filter_map(grain_of).collect()
    }
}

fn drop_if_few(copies: &mut Vec<FarCopy>, chunk: &[u8]) {
    let is_far = |copy: &FarCopy| copy.distance > copy.at.into();
    let saving = |copy: FarCopy| {
        copy.place().len().saturating_sub(if is_far(&copy) { TOLL } else { TOLL_WITHIN_CHUNK })
    };
    if copies.iter().copied().map(saving).sum::<usize>() <= chunk.len() / MUST_SAVE {
        copies.retain(|copy| is_far(copy) && copy.length as usize >= MIN_SURE_COPY);
    }
}

fn touching<'a>(span: &Range<usize>, copies: &'a [FarCopy]) -> &'a [FarCopy] {
    let onward = &copies[copies.partition_point(|copy| copy.place().end <= span.start)..];
    &onward[..onward.partition_point(|copy| copy.place().start < span.end)]
}

fn short_copies_in(code: &Range<usize>, copies: &[FarCopy]) -> usize {
    let lengths = touching(code, copies).iter().map(|copy| copy.length as usize);
    lengths.filter(|&length| length < MIN_LONE_COPY_IN_CODE).sum()
}

fn grain_of(piece: &Region) -> Option<Grain> {
    if let Some(layout) = piece.described {
        return Some(Grain::Units(layout.row_bytes()));
    }
    let mut bids = candidates::ALL.iter().filter_map(|candidate| candidate.bid_for_piece(piece, 0));
    Some(match bids.find(|bid| bid.content != Content::Noise)?.encoding {
        Encoding::Linear(given) => Grain::Units(given.layout.row_bytes()),
        Encoding::Image(given) => Grain::Units(given.layout.row_bytes()),
        Encoding::Records(Parameters { expected: Expected::Records(size), .. }) => Grain::Units(size),
        _ if piece.glance().is_text() => Grain::Lines,
        _ => Grain::Units(ANY_FRAMES),
    })
}

/// The part of a copy that may stay. It can be empty.
fn trim(
    Range { mut start, mut end }: Range<usize>,
    grains: &[(Range<usize>, Grain)],
    chunk: &[u8],
) -> Range<usize> {
    let divided_at = |at: usize| {
        grains.get(grains.partition_point(|(span, _)| span.end <= at)).filter(|(span, _)| span.start < at)
    };
    if let Some((span, grain)) = divided_at(start) {
        let inside = end.min(span.end) - start;
        start = match *grain {
            Grain::Units(unit) if inside >= MIN_COPY_OF_UNITS => {
                (span.start + (start - span.start).next_multiple_of(unit)).min(span.end)
            }
            Grain::Lines if inside >= MIN_COPY_OF_LINES => {
                start + memchr::memchr(b'\n', &chunk[start - 1..][..LINE_REACH.min(inside)]).unwrap_or(0)
            }
            _ => span.end,
        };
    }
    if let Some((span, grain)) = divided_at(end).filter(|_| start < end) {
        let inside = end - start.max(span.start);
        end = match *grain {
            Grain::Units(unit) if inside >= MIN_COPY_OF_UNITS => end - (end - span.start) % unit,
            Grain::Lines if inside >= MIN_COPY_OF_LINES => {
                let last = &chunk[end - LINE_REACH.min(inside)..end];
                end - memchr::memrchr(b'\n', last).map_or(0, |found| last.len() - 1 - found)
            }
            _ => span.start,
        };
    }
    start..end.max(start)
}
