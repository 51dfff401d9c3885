//! Finds runs of records of one size.
//!
//! Records give themselves away by *edges*, bytes that differ from the one before, which come back a record later
//! and also many records later. Runs of one byte, as in pictures and padding, have none.

use std::ops::Range;

use crate::simd::cpu::accelerated;
use crate::simd::masks::{WINDOW, Window};
use crate::split::arrays::choice::liveliness;
use crate::split::arrays::column::Column;

/// Shorter records are samples, which have models of their own.
const MIN_STRIDE: usize = 5;
const MAX_STRIDE: usize = 9100;
/// A run has at least so many records, and bytes.
const MIN_RECORDS: usize = 32;
pub const MIN_RUN: usize = 4 << 10;
/// The share of edges that must come back in distant records, beyond those that do so out of step; and how many
/// times more.
const MIN_RETURNS: f32 = 0.06;
const MIN_CONTRAST: f32 = 1.6;

fn edges(bytes: &[u8], at: usize) -> (Window, u32) {
    let here = Window::at(bytes, at);
    (here, !here.same(Window::at(bytes, at.saturating_sub(1))))
}

/// The share of the edges at some places that are also at others; a half if there are none.
fn returns(bytes: &[u8], pairs: impl Iterator<Item = [usize; 2]>) -> f32 {
    let (mut all, mut back) = (0, 0);
    for [at, other] in pairs {
        let (here, edges) = edges(bytes, at);
        all += edges.count_ones();
        back += (edges & here.same(Window::at(bytes, other))).count_ones();
    }
    if all == 0 { 0.5 } else { back as f32 / all as f32 }
}

/// What surrounds a place.
struct Surroundings<'a> {
    bytes: &'a [u8],
    centre: usize,
}

impl Surroundings<'_> {
    /// Enough for many records, and for a few of the larger ones in which those may be nested.
    fn span(&self, stride: usize) -> Range<usize> {
        let length = (64 * stride).max(40 << 10).min(self.bytes.len() - WINDOW);
        let start = self.centre.saturating_sub(length / 2).min(self.bytes.len() - WINDOW - length);
        start..start + length
    }

    /// Between places that are many records apart, and `skew` bytes more.
    fn distant_returns(&self, stride: usize, pairs: u32, skew: impl Fn(usize) -> usize) -> f32 {
        let span = self.span(stride);
        let (half, records) = (span.len() as u64 / 2, (span.len() / stride / 2) as u64);
        let pair = |pair: u32| {
            let [place, distance] =
                [0x9E37_79B9u32, 0xC13F_A9A9].map(|turn| u64::from((pair + 1).wrapping_mul(turn)));
            let at = span.start + ((place * half) >> 32) as usize;
            [at, at + (1 + ((distance * records) >> 32) as usize) * stride - skew(pair as usize)]
        };
        returns(self.bytes, (0..pairs).map(pair))
    }

    /// The distances at which most edges come back.
    fn likely_strides(&self, reach: usize) -> Vec<usize> {
        const PLACES: usize = 8;
        const EDGES: usize = 24;
        const SHORTLIST: usize = 96;
        let (mut votes, span, mut voters) = (vec![0u8; reach], self.span(1), 0);
        for place in 0..PLACES {
            let start = (span.start + span.len() / PLACES * place + 37 * place)
                .max(reach)
                .min(self.bytes.len() - 4 * WINDOW);
            for at in
                (start..start + 4 * WINDOW).filter(|&at| self.bytes[at] != self.bytes[at - 1]).take(EDGES)
            {
                let (byte, earlier) = (self.bytes[at], &self.bytes[at - reach..at]);
                accelerated(
                    #[inline(always)]
                    || {
                        votes
                            .iter_mut()
                            .zip(earlier)
                            .for_each(|(votes, &other)| *votes += u8::from(other == byte))
                    },
                );
                voters += 1;
            }
        }
        let most = accelerated(
            #[inline(always)]
            || votes.iter().copied().max().unwrap_or(0),
        );
        let bar = (most / 2).max((1.5 * MIN_RETURNS * voters as f32) as u8).max(4);
        let voted = votes.iter().enumerate().filter(|&(_, &votes)| most >= bar && votes >= bar);
        let mut strides: Vec<(u8, usize)> =
            voted.map(|(index, &votes)| (u8::MAX - votes, reach - index)).collect();
        // The longest have a list of their own, or the records that are nested in them would crowd them out.
        let mut long: Vec<(u8, usize)> =
            strides.iter().copied().filter(|&(_, stride)| stride > reach / 4).collect();
        for list in [&mut strides, &mut long].into_iter().filter(|list| list.len() > SHORTLIST) {
            list.select_nth_unstable(SHORTLIST);
            list.truncate(SHORTLIST);
        }
        strides.into_iter().chain(long).map(|(_, stride)| stride).collect()
    }

    /// The size of the records here, and a share of edges that come back in step with them, and not out of step.
    fn stride(&self) -> Option<(usize, f32)> {
        const FINALISTS: usize = 4;
        /// A part of the best stride is taken if it has this share of its returns.
        const AS_GOOD: f32 = 0.7;
        let scored = |stride: usize, pairs| (stride, self.distant_returns(stride, pairs, |_| 0));
        let by_score = |a: &(usize, f32), b: &(usize, f32)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
        let reach = MAX_STRIDE.min(self.bytes.len() / (MIN_RECORDS + 8));
        let mut all: Vec<_> =
            self.likely_strides(reach).into_iter().map(|stride| scored(stride, 16)).collect();
        all.sort_unstable_by(by_score);
        all.dedup();
        let (best, most) =
            all.iter().take(FINALISTS).map(|&(stride, _)| scored(stride, 96)).min_by(by_score)?;
        let mut parts = (1..=best.isqrt())
            .filter(|&part| best.is_multiple_of(part))
            .flat_map(|part| [part, best / part])
            .collect::<Vec<_>>();
        parts.sort_unstable();
        let skewed = self.distant_returns(best, 96, |pair| 1 + pair * 7 % (best - 1).max(1));
        if most - skewed < MIN_RETURNS || most < MIN_CONTRAST * skewed {
            return None;
        }
        let is_as_good = |&(_, share): &(usize, f32)| share - skewed >= AS_GOOD * (most - skewed);
        let (stride, share) = parts.into_iter().map(|part| scored(part, 96)).find(is_as_good)?;
        (stride >= MIN_STRIDE).then_some((stride, (share + 2.0 * skewed) / 3.0))
    }
}

/// The size of records, and a place within them, if much of the input is made of some.
pub fn usual_stride(bytes: &[u8]) -> Option<(usize, usize)> {
    let at = |eighths: usize| {
        let centre = bytes.len() / 8 * eighths;
        (bytes.len() >= MIN_RUN)
            .then(|| Surroundings { bytes, centre }.stride())?
            .map(|(stride, _)| (stride, centre))
    };
    at(4).filter(|_| at(1).or_else(|| at(7)).or_else(|| at(3)).is_some())
}

/// Each with the size of its records. They are apart, and in no order.
pub fn runs_of_records(bytes: &[u8]) -> Vec<(usize, Range<usize>)> {
    /// A stretch in which nothing is found is halved, and searched again, at most so many times over.
    const PATIENCE: u32 = 2;
    const MAX_RUNS: usize = 64;
    let (mut runs, mut open) = (Vec::new(), vec![(0..bytes.len(), 0..bytes.len(), PATIENCE)]);
    while let Some((free, searched, patience)) = open.pop().filter(|_| runs.len() < MAX_RUNS) {
        if searched.len() < MIN_RUN {
            continue;
        }
        let centre = searched.start.midpoint(searched.end);
        let around = Surroundings { bytes: &bytes[free.clone()], centre: centre - free.start };
        if let Some((stride, run)) =
            around.stride().and_then(|(stride, share)| Some((stride, extent(&around, stride, share)?)))
        {
            let run = free.start + run.start..free.start + run.end;
            open.retain(|(other, ..)| *other != free);
            open.extend(
                [free.start..run.start, run.end..free.end].map(|side| (side.clone(), side, PATIENCE)),
            );
            runs.push((stride, run));
        } else if patience > 0 && searched.len() > 16 * MIN_RUN {
            open.extend(
                [searched.start..centre, centre..searched.end].map(|half| (free.clone(), half, patience - 1)),
            );
        }
    }
    runs
}

/// The whole records around a place.
fn extent(around: &Surroundings, stride: usize, share: f32) -> Option<Range<usize>> {
    /// After so many steps that do not fit, the records have ended or are out of step.
    const MAX_MISFITS: usize = 12;
    let (bytes, step) = (around.bytes, 1024usize.next_multiple_of(stride));
    let windows = (0..step - WINDOW).step_by((step / 8).max(WINDOW) | 1);
    let fits = |at: usize, known: usize| {
        let skewed_by =
            |skew: usize| returns(bytes, windows.clone().map(|offset| [at + offset, known + offset + skew]));
        let in_step = skewed_by(0);
        // Some parts of a file are more varied than others.
        in_step >= share || (1..stride.min(5)).all(|skew| in_step > 2.0 * skewed_by(skew) + MIN_RETURNS / 4.0)
    };
    let first = around.centre.min(bytes.len().checked_sub(step)?);
    let furthest = |places: &mut dyn Iterator<Item = usize>| {
        let (mut known, mut last, mut misfits) = (first, first, 0);
        for at in places {
            // One fit may be chance, or reach into what follows, so it is not yet what the next are compared with.
            misfits = if fits(at, known) { misfits / 4 } else { misfits + 1 };
            match misfits {
                0 => (known, last) = (last, at),
                MAX_MISFITS.. => break,
                _ => {}
            }
        }
        last
    };
    let start = furthest(&mut (0..=first).rev().step_by(step).skip(1));
    let end = furthest(&mut (first..=bytes.len() - step).step_by(step).skip(1)) + step;
    if end - start < MIN_RUN.max(MIN_RECORDS / 2 * stride) {
        return None;
    }
    let levels = liveliness(Column::new(&bytes[start..end], stride));
    let start = start + first_byte(&levels);
    Some(trimmed(bytes, start..start + (end - start) / stride * stride, stride, step / stride))
}

/// Where a record most likely starts: after the longest stretch that never changes, or else at the sharpest rise.
fn first_byte(levels: &[u8]) -> usize {
    /// The bytes of a float below its top one.
    const LOW_BYTES: usize = 3;
    let (mut still, mut best, width) = (0, (0, 0, 0), levels.len());
    for (at, pair) in (1..2 * width).map(|at| (at % width, [at - 1, at].map(|at| levels[at % width]))) {
        still = if pair[0] == 0 { still + 1 } else { 0 };
        if pair[1] > pair[0] {
            best = best.max((still, pair[1] - pair[0], at));
        }
    }
    // A byte far quieter than the next is the top of a number, such as a sign, and the stretch holds the rest.
    let (still, _, at) = best;
    let is_top = still >= LOW_BYTES && levels[at] < levels[(at + 1) % width] / 2;
    (at + width - if is_top { LOW_BYTES } else { 0 }) % width
}

/// Moves each end of a run by up to a few `steps` of records, to where they stop having the bytes that their
/// neighbours all share.
fn trimmed(bytes: &[u8], run: Range<usize>, stride: usize, step: usize) -> Range<usize> {
    const MODELS: usize = 8;
    let record = |at: usize| bytes.get(at..at + stride);
    let inset = step.min(run.len() / stride / 4) * stride;
    let outermost = |inner: usize, outward: isize| {
        let nth = |count: isize| inner.checked_add_signed(count * outward);
        let models: Vec<&[u8]> = (0..MODELS as isize).filter_map(|count| record(nth(-count)?)).collect();
        let shared: Vec<usize> =
            (0..stride).filter(|&at| models.iter().all(|model| model[at] == models[0][at])).collect();
        let fits = |at: usize| {
            record(at).is_some_and(|own| {
                4 * shared.iter().filter(|&&at| own[at] == models[0][at]).count() >= 3 * shared.len()
            })
        };
        let (mut last, mut misfits) = (inner, 0);
        for at in (1..=3 * step as isize + 2).map_while(nth) {
            misfits = if fits(at) { misfits.max(1) - 1 } else { misfits + 2 };
            match misfits {
                0 => last = at,
                12.. => break,
                _ => {}
            }
        }
        last
    };
    let start = outermost(run.start + inset, -(stride as isize));
    start..outermost(run.end - stride - inset, stride as isize) + stride
}
