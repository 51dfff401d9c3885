//! Finds runs of floats, of any type and at any alignment.
//!
//! What gives floats away is their *top* byte, with the sign and most of the exponent: it lies in a narrow range,
//! and changes little from one to the next. A run is found as a row of top bytes. Which side of them the other
//! bytes lie on is settled afterwards, for all the runs of one size.

use std::ops::{Range, RangeInclusive};

use crate::shape::sample::{ByteOrder, SampleType};
use crate::simd::cpu::accelerated;
use crate::theory::histogram::Histogram;

/// So many bytes are compared with those eight later to tell what is there.
const WINDOW: usize = 128;
const PAIRS: u32 = WINDOW as u32 / 8;
/// Where nothing is found, the search takes ever longer strides, up to this.
const MAX_SKIP: usize = 1024;
/// So far after a run, a few floats of the same kind are enough to start another.
const MAX_INTERRUPTION: usize = 160;
/// In a run, it is asked this often whether the floats have changed their size.
const RECHECK: usize = 8 << 10;
const MIN_RUN: usize = 32;

/// Floats of one size, whose top bytes without the sign lie in `low..=high`.
#[derive(Debug, Clone, Copy)]
struct Kind {
    size: usize,
    low: u8,
    high: u8,
}

/// For each place in eight bytes, what a window has there.
#[derive(Default)]
struct Places {
    /// Bytes that are neither zero nor all ones, without their top bit, and their pair is not either.
    lively: [u32; 8],
    /// The sum of the differences within those pairs, each cut off at 32.
    travel: [u32; 8],
    negative: [u32; 8],
    sum: [u32; 8],
}

impl Places {
    fn of(window: &[u8; WINDOW + 8]) -> Self {
        accelerated(
            #[inline(always)]
            || {
                let mut all = [[0u16; 16]; 4];
                for (own, next) in window.as_chunks::<16>().0.iter().zip(window[8..].as_chunks::<16>().0) {
                    for lane in 0..16 {
                        let [a, b] = [own[lane], next[lane]].map(|byte| u16::from(byte & 0x7F));
                        let lively = u16::from((a.wrapping_sub(1) < 0x7B) & (b.wrapping_sub(1) < 0x7B));
                        all[0][lane] += lively;
                        all[1][lane] += lively * a.abs_diff(b).min(32);
                        all[2][lane] += u16::from(own[lane] >> 7);
                        all[3][lane] += lively * a;
                    }
                }
                let [lively, travel, negative, sum] =
                    all.map(|lanes| std::array::from_fn(|at| u32::from(lanes[at] + lanes[at + 8])));
                Self { lively, travel, negative, sum }
            },
        )
    }

    /// How unlike top bytes those at `place` and every `size` later are, unless they are plainly none.
    fn misfit(&self, size: usize, place: usize) -> Option<u32> {
        let total =
            |counts: &[u32; 8], place: usize| counts[place % size..].iter().step_by(size).sum::<u32>();
        let (all, lively, travel) =
            (PAIRS * 8 / size as u32, total(&self.lively, place), total(&self.travel, place));
        let (usual, most_travel): (RangeInclusive<u32>, _) = match size {
            2 => (0x10..=0x58, 13),
            4 => (0x22..=0x56, 7),
            _ => (0x3B..=0x44, 1),
        };
        let is_fit = |at: usize| {
            let own = self.lively[at];
            own >= PAIRS * 3 / 8
                && usual.contains(&(self.sum[at] / own))
                && self.travel[at] <= (most_travel + 4) * own
        };
        if !(place..8).step_by(size).all(is_fit) || travel > most_travel * lively {
            return None;
        }
        // In text and in pictures, every byte is like the one eight before.
        let is_low_byte = |other: usize| {
            let own = total(&self.lively, other);
            own <= all / 8
                || total(&self.travel, other) * lively
                    > (travel + if size == 2 { 9 } else { 5 } * lively) * own
        };
        // Short integers with an offset look like positive floats, and their own models suit them better.
        let has_signs = size > 2 || (all / 8..=all - all / 8).contains(&total(&self.negative, place));
        let distance = (total(&self.sum, place) / lively).abs_diff(0x40);
        (has_signs && (1..size).any(|after| is_low_byte(place + after)))
            .then_some(16 * travel / lively + distance / 4)
    }
}

/// The size of the floats at `at`, and the first top byte. Of equal fits, that in step with `favourite` is taken.
fn recognise(bytes: &[u8], at: usize, favourite: usize) -> Option<(usize, usize)> {
    let places = Places::of(bytes.get(at..)?.first_chunk()?);
    [2, 4, 8].into_iter().find_map(|size| {
        let fits = (0..size).filter_map(|place| Some((places.misfit(size, place)?, at + place)));
        let (_, top) =
            fits.min_by_key(|&(misfit, top)| misfit + if top % size == favourite % size { 0 } else { 4 })?;
        Some((size, top))
    })
}

/// The share of some places at which there are floats.
pub fn share_of_floats(bytes: &[u8]) -> f32 {
    const PLACES: usize = 16;
    let room = bytes.len().saturating_sub(WINDOW + 8);
    let found = (0..PLACES).filter_map(|place| recognise(bytes, room / (2 * PLACES) * (2 * place + 1), 0));
    found.count() as f32 / PLACES as f32
}

impl Kind {
    /// From the window that starts with the top byte at `top`.
    fn learnt(bytes: &[u8], top: usize, size: usize) -> Self {
        let tops = bytes[top..].iter().step_by(size).take(WINDOW / size).map(|byte| byte & 0x7F);
        let mut tops: Vec<u8> = tops.filter(|top| (1..0x7C).contains(top)).collect();
        tops.sort_unstable();
        let [low, high] = [1, 7].map(|eighths| tops.get(tops.len() * eighths / 8).copied().unwrap_or(0x40));
        let (below, above) = match size {
            2 if high - low > 4 => (0x7F, 14),
            2 | 4 => (9, 5),
            _ => (1, 1),
        };
        Self { size, low: low.saturating_sub(below).max(1), high: (high + above).min(0x7B) }
    }

    #[inline(always)]
    fn holds(self, top: u8) -> bool {
        (top & 0x7F).wrapping_sub(self.low) <= self.high - self.low
    }

    /// Above zero for a float that fits, and below for one that does not. Zeros, NaNs and fill values say nothing.
    #[inline(always)]
    fn score(self, bytes: &[u8], top: usize) -> i32 {
        if self.holds(bytes[top]) {
            return 1;
        }
        let near = |at: Option<usize>| at.and_then(|at| bytes.get(at)).copied();
        let is_zero = bytes[top] & 0x7F == 0
            && (self.size == 2 || [top.checked_sub(1), Some(top + 1)].map(near).contains(&Some(0)));
        let is_fill =
            [top.checked_sub(self.size), Some(top + self.size)].map(near).contains(&Some(bytes[top]));
        if is_zero || is_fill || bytes[top] & 0x7F == 0x7F {
            0
        } else if self.size == 2 {
            -7
        } else {
            -4
        }
    }

    /// The last of `tops` up to which they are floats, and whether they all may be.
    fn follow(
        self,
        bytes: &[u8],
        tops: impl Iterator<Item = usize>,
        mut lead: i32,
    ) -> (Option<usize>, Option<i32>) {
        let (limit, mut last) = (if self.size == 8 { -10 } else { -28 }, None);
        for top in tops {
            let score = self.score(bytes, top);
            lead = (lead + score).min(0);
            // Sparse floats stay in the run. After a stray, it takes a few to be sure.
            if score > 0 && lead == 0 {
                last = Some(top);
            } else if lead < limit {
                return (last, None);
            }
        }
        (last, Some(lead))
    }

    /// Whether a few hundred bytes that start with a top byte all fit, but for one.
    #[inline(always)]
    fn holds_all(self, stretch: &[u8; STRETCH], is_top: &[u8; STRETCH]) -> bool {
        stretch
            .iter()
            .zip(is_top)
            .map(|(&byte, is_top)| u8::from(!self.holds(byte)) & is_top)
            .fold(0, u8::wrapping_add)
            <= 1
    }

    /// The last top byte of the run that has one at `first`.
    fn run_from(self, bytes: &[u8], first: usize) -> usize {
        let is_top = std::array::from_fn(|at| u8::from(at % self.size == 0));
        let (mut at, mut last, mut lead, mut checked) = (first, first, 0, first);
        while at < bytes.len() {
            let (stretches, _) = bytes[at..bytes.len().min(at + RECHECK)].as_chunks();
            let held = accelerated(
                #[inline(always)]
                || stretches.iter().take_while(|stretch| self.holds_all(stretch, &is_top)).count(),
            );
            if held > 1 {
                // The end of the last stretch is looked at closely, since its one stray may be there.
                at += held * STRETCH - STRETCH / 2;
                (last, lead) = (at - self.size, 0);
            }
            if at >= checked + RECHECK / 2 {
                checked = at;
                let is_other =
                    |at: usize| recognise(bytes, at, first).is_some_and(|(size, _)| size != self.size);
                if is_other(at) && is_other(at + STRETCH) {
                    break;
                }
            }
            let end = bytes.len().min(at + STRETCH);
            let (found, open) = self.follow(bytes, (at..end).step_by(self.size), lead);
            last = found.unwrap_or(last);
            let Some(open) = open else { break };
            (at, lead) = (at + STRETCH, open);
        }
        last
    }

    /// The first top byte soon after `from` that enough others follow.
    fn resumed(self, bytes: &[u8], from: usize) -> Option<usize> {
        let count = 4;
        let starts = from..bytes.len().saturating_sub(count * self.size).min(from + MAX_INTERRUPTION);
        let is_steady = |top: &usize| (0..count).all(|index| self.holds(bytes[top + index * self.size]));
        let is_text = |top: &usize| {
            (0..count).all(|index| (32..127).contains(&bytes[top + index * self.size + self.size / 2]))
        };
        starts.filter(|_| self.size == 8).find(|top| is_steady(top) && !is_text(top))
    }
}

const STRETCH: usize = 128;

/// A row of top bytes: the first and the last.
struct Tops {
    size: usize,
    first: usize,
    last: usize,
}

fn find_tops(bytes: &[u8]) -> Vec<Tops> {
    let (mut runs, mut at, mut skip, mut kind) = (Vec::<Tops>::new(), 0, 0, None::<Kind>);
    while at + WINDOW < bytes.len() {
        let (floor, favourite) = runs.last().map_or((0, 0), |run| (run.last + 1, run.last));
        let resumed = kind.filter(|_| skip == 0).and_then(|kind| Some((kind, kind.resumed(bytes, at)?)));
        let recognised =
            || recognise(bytes, at, favourite).map(|(size, top)| (Kind::learnt(bytes, top, size), top));
        let Some((own, top)) = resumed.or_else(recognised) else {
            skip = (skip + WINDOW / 4).min(MAX_SKIP);
            at += skip;
            continue;
        };
        // The window may start with something else, so the run is followed both ways from within.
        let inside = if resumed.is_some() { top } else { top + WINDOW / 2 };
        let first = own.follow(bytes, (floor..=inside).rev().step_by(own.size), 0).0.unwrap_or(inside);
        let last = own.run_from(bytes, inside);
        (at, skip, kind) = (last + 1, 0, Some(own));
        match runs.last_mut() {
            Some(run) if run.size == own.size && first - run.last == own.size => run.last = last,
            _ => runs.push(Tops { size: own.size, first, last }),
        }
    }
    runs
}

/// The type of the floats of one size. The byte after the top one in rank has more to do with it than the lowest
/// byte of another float has, unless that is mostly zero.
fn type_of(bytes: &[u8], runs: &[Tops], size: usize) -> Option<SampleType> {
    const SAMPLES: usize = 2048;
    const BIG_ENDIAN_SAVING: f32 = 0.12;
    let own = || runs.iter().filter(|run| run.size == size);
    let step = (own().map(|run| (run.last - run.first) / size).sum::<usize>() / SAMPLES).max(1) | 1;
    let (mut tops, mut sides) =
        (Histogram::default(), [(); 2].map(|()| [(); 3].map(|()| Histogram::default())));
    for top in own().flat_map(|run| (run.first + size..run.last).step_by(step * size)) {
        tops.0[usize::from(bytes[top] & 0x7F)] += 1;
        for ([alone, joint, steps], at) in sides.iter_mut().zip([top - 1, top + 1]) {
            alone.0[usize::from(bytes[at])] += 1;
            joint.0[usize::from(bytes[top] << 3 | bytes[at] >> 5)] += 1;
            steps.0[usize::from(bytes[at].wrapping_sub(bytes[at.checked_sub(size).unwrap_or(at)]))] += 1;
        }
    }
    let bits = |histogram: &Histogram| histogram.estimated_bits() / tops.total().max(1) as f32;
    let [before, after] =
        sides.each_ref().map(|[alone, joint, steps]| bits(joint) + bits(steps) + bits(alone) / 2.0);
    let [zeros_before, zeros_after] = sides.each_ref().map(|[alone, ..]| alone[0]);
    let is_big = match zeros_before.abs_diff(zeros_after) > tops.total() / 4 {
        true => zeros_before > zeros_after,
        false => after < before - BIG_ENDIAN_SAVING,
    };
    let order = if is_big { ByteOrder::Big } else { ByteOrder::Little };
    let is_brain =
        size == 2 && bits(&tops) < 3.2 && tops.0[0x34..0x48].iter().sum::<u32>() > tops.total() / 2;
    if is_brain { Some(SampleType::brain_float(order)) } else { SampleType::float(size, order) }
}

/// In order, and apart.
pub fn runs_of_floats(bytes: &[u8]) -> Vec<(SampleType, Range<usize>)> {
    let tops = find_tops(bytes);
    let types = [2, 4, 8]
        .map(|size| tops.iter().any(|run| run.size == size).then(|| type_of(bytes, &tops, size)).flatten());
    let (mut runs, mut done) = (Vec::new(), 0);
    for Tops { size, first, last } in tops {
        let Some(sample) = types[size.ilog2() as usize - 1] else { continue };
        let below = if sample.byte_order() == ByteOrder::Big { 0 } else { size - 1 };
        let start = (first..).step_by(size).find(|&top| top >= done + below).expect("endless") - below;
        let end = last + size - below;
        let end = if end > bytes.len() { end - size } else { end };
        if end >= start + MIN_RUN {
            runs.push((sample, start..end));
            done = end;
        }
    }
    runs
}
