//! Gathers what the searches find into arrays of a handy size.

use std::ops::Range;

use super::{database, floats, strides};
use crate::model::media::Margins;
use crate::shape::sample::{Layout, SampleType, Width};
use crate::split::arrays::choice::{Arrangement, Nature, arrangement, holds_only, lone_number};
use crate::split::arrays::column::Column;
use crate::split::arrays::regions::{self, Array, MAX_ARRAY};
use crate::split::streams::{Effort, Family, Strength};

/// The bytes in an array of weights, and in one of a series. Their streams then stay in the cache, and the
/// exponents of weights are many enough to be counted from a sample.
const NOISE_SLAB: usize = 1 << 20;
const SERIES_SLAB: usize = 512 << 10;
/// An array of a grid holds at least so many of its planes.
const PLANES_IN_SLAB: usize = 48;
/// Shorter runs of floats join their neighbours.
const MIN_ALONE: usize = 24 << 10;
const MIN_FLOATS: usize = 512;
const MAX_DISGUISED_RECORD: usize = 128;

/// What a block is expected to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    /// As the user or a header says.
    Stated(Layout, Margins),
    Floats,
    /// With their size, or one if that is not known. Only those who cut the block up need it.
    Records(usize),
}

pub struct Found {
    pub array: Array,
    pub nature: Nature,
}

pub fn survey(bytes: &[u8], expected: Expected, effort: Effort) -> Vec<Found> {
    let mut survey = Survey { bytes, effort, found: Vec::new() };
    match expected {
        Expected::Stated(layout, Margins { lead, trail }) => {
            survey.add_stated(layout, lead..bytes.len() - trail)
        }
        Expected::Floats => {
            let runs = floats::runs_of_floats(bytes);
            if runs.iter().any(|(sample, run)| sample.bytes() == 2 && are_records(bytes, run.clone())) {
                return self::survey(bytes, Expected::Records(1), effort);
            }
            survey.add_floats(runs);
            survey.find_records();
        }
        Expected::Records(_) => {
            if let Some((start, size)) = database::page_size(bytes) {
                let pages = whole(start..bytes.len(), size);
                survey.add(&Array { width: size, runs: vec![pages] }, Nature::Pages, MAX_ARRAY);
            }
            survey.find_records();
            survey.find_floats();
        }
    }
    survey.found
}

fn whole(span: Range<usize>, width: usize) -> Range<usize> {
    span.start..span.end - span.len() % width
}

/// Short records of wider floats have top bytes at every other place, and so pass for floats of 16 bits.
fn are_records(bytes: &[u8], run: Range<usize>) -> bool {
    run.len() >= MIN_ALONE.max(bytes.len() / 16)
        && strides::usual_stride(&bytes[run]).is_some_and(|(stride, _)| stride <= MAX_DISGUISED_RECORD)
}

struct Survey<'a> {
    bytes: &'a [u8],
    effort: Effort,
    found: Vec<Found>,
}

impl Survey<'_> {
    fn gaps(&self) -> Vec<Range<usize>> {
        regions::between(self.found.iter().map(|found| &found.array), self.bytes.len())
    }

    /// Cuts it into arrays of at most about `slab` bytes.
    fn add(&mut self, array: &Array, nature: Nature, slab: usize) {
        let slab = if self.effort.family() == Family::Strong { MAX_ARRAY } else { slab.min(MAX_ARRAY) };
        let (count, most) = (array.length() / array.width, slab / array.width);
        let (length, mut room) = (count.div_ceil(count.div_ceil(most).max(1)) * array.width, 0);
        for mut run in array.runs.iter().cloned() {
            while !run.is_empty() {
                if room == 0 {
                    self.found.push(Found { array: Array { width: array.width, runs: Vec::new() }, nature });
                    room = length;
                }
                let taken = run.len().min(room);
                self.found.last_mut().expect("pushed").array.runs.push(run.start..run.start + taken);
                (run.start, room) = (run.start + taken, room - taken);
            }
        }
    }

    fn add_stated(&mut self, layout: Layout, span: Range<usize>) {
        let (sample, width) = (layout.sample, layout.width.map_or(0, Width::count));
        let array = Array { width: layout.frame_bytes(), runs: vec![whole(span, layout.frame_bytes())] };
        if array.length() == 0 {
        } else if layout.channels.count() > 1 {
            self.add(&array, Nature::Frames(sample, width), MAX_ARRAY);
        } else {
            self.add_numbers(array, sample, width);
        }
    }

    /// `width` is that of the grid, or zero if it is not known.
    fn add_numbers(&mut self, array: Array, sample: SampleType, width: usize) {
        let longest = array.runs.iter().max_by_key(|run| run.len()).cloned().unwrap_or_default();
        let is_typical = longest.len() > array.length() / 2;
        let bytes = if is_typical { self.bytes[longest].into() } else { array.gathered(self.bytes) };
        match arrangement(Column::new(&bytes, sample.bytes()), sample, width) {
            Arrangement::Noise if self.effort.strength == Strength::Quick => {
                self.add(&array, Nature::Noise(sample), NOISE_SLAB)
            }
            Arrangement::Noise => self.add(&array, Nature::Numbers(sample, [width, 0]), NOISE_SLAB),
            Arrangement::Series(lags) => {
                let planes = PLANES_IN_SLAB.saturating_mul(lags[0].max(lags[1]) * sample.bytes());
                self.add(&array, Nature::Numbers(sample, lags), planes.max(SERIES_SLAB));
            }
            Arrangement::Channels(channels) => {
                let width = channels * sample.bytes();
                let runs = array.runs.into_iter().map(|run| whole(run, width)).filter(|run| !run.is_empty());
                let array = Array { width, runs: runs.collect() };
                let is_uniform = holds_only(Column::new(&bytes, width), sample);
                self.add(
                    &array,
                    if is_uniform { Nature::Frames(sample, 0) } else { Nature::Records([0; 2]) },
                    MAX_ARRAY,
                );
            }
        }
    }

    fn find_floats(&mut self) {
        let in_gap = |gap: Range<usize>| {
            let runs = floats::runs_of_floats(&self.bytes[gap.clone()]).into_iter();
            runs.map(move |(sample, run)| (sample, gap.start + run.start..gap.start + run.end))
        };
        self.add_floats(self.gaps().into_iter().flat_map(in_gap).collect());
    }

    fn add_floats(&mut self, runs: Vec<(SampleType, Range<usize>)>) {
        let mut groups: Vec<(SampleType, Array)> = Vec::new();
        for (sample, run) in runs {
            // The fields of a grid are as long as each other, and long runs that differ are other things.
            let is_akin = |last: &Range<usize>| {
                last.len().min(run.len()) < MIN_ALONE || last.len().abs_diff(run.len()) < run.len() / 64
            };
            let latest = groups.iter_mut().rev().find(|(own, _)| *own == sample);
            match latest.filter(|(_, array)| array.runs.last().is_some_and(is_akin)) {
                Some((_, array)) => array.runs.push(run),
                None => groups.push((sample, Array { width: sample.bytes(), runs: vec![run] })),
            }
        }
        for (sample, array) in groups.into_iter().filter(|(_, array)| array.length() >= MIN_FLOATS) {
            self.add_numbers(array, sample, 0);
        }
    }

    fn find_records(&mut self) {
        for gap in
            self.gaps().into_iter().filter(|gap| gap.len() >= strides::MIN_RUN.max(self.bytes.len() / 128))
        {
            for (width, run) in strides::runs_of_records(&self.bytes[gap.clone()]) {
                let run = gap.start + run.start..gap.start + run.end;
                match lone_number(Column::new(&self.bytes[run.clone()], width)) {
                    Some(sample) => self.add_numbers(Array { width, runs: vec![run] }, sample, 0),
                    None => self.add(&Array { width, runs: vec![run] }, Nature::Records([0; 2]), MAX_ARRAY),
                }
            }
        }
    }
}
