//! The parse for stretches where matches are short and many, as in prose and programs.
//!
//! There a plain parser spends its time on branches that nothing can predict. Here every position is first
//! given its candidate, which takes no branch. Then the chunk is walked from match to match, also without one.
//! Each step waits for the one before, so several parts of the chunk, the lanes, are walked by turns.

use std::hint::select_unpredictable;

use super::matching::{Cursor, common_length};
use super::sequence::Sequence;
use super::table::GROUP;
use crate::simd::comparison::{Comparer, Comparing, WIDTH, with_comparer};
use crate::simd::memory::prefetch;

const CHUNK: usize = 16 << 10;
const MIN_CHUNK: usize = 1 << 10;
const LANES: usize = 6;
/// The shortest match that is taken. One from a table is longer, unless its hash deceives.
const SHORTEST: usize = 3;
/// The window in which a step compares starts this far before its position, so that a match can grow backwards.
const BEHIND: usize = 4;
/// How far a step looks for a candidate.
const STRIDE: usize = WIDTH - SHORTEST;
/// No step looks at a byte or a candidate that is this far past its lane.
const OVERRUN: usize = 2 * WIDTH;
/// Stands for no candidate. It is safe to try, and now and then it is right.
const NO_DISTANCE: u32 = 1;
/// A lane adds a sequence for each shortest match at most, and writes one more.
const LANE_ROOM: usize = (CHUNK / LANES + 1 + OVERRUN) / SHORTEST + 2;

/// How much from `start` on can be parsed in this way, if it is enough to pay.
pub fn chunk_length(bytes: &[u8], start: usize) -> Option<usize> {
    let length = (bytes.len() - start).saturating_sub(OVERRUN).min(CHUNK) / GROUP * GROUP;
    (length >= MIN_CHUNK && start > OVERRUN).then_some(length)
}

/// Which candidates a chunk has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Columns {
    First,
    /// The second serves where the first has none.
    Both,
}

#[derive(Default)]
pub struct Dense {
    /// For each position of the chunk, a distance from each table. The first become the chosen ones.
    columns: [Vec<[u32; GROUP]>; 2],
    /// A bit for each position that has a candidate.
    marks: Vec<[u8; GROUP / 8]>,
    /// Room for the sequences of each lane.
    sequences: Vec<Sequence>,
}

impl Dense {
    /// Room for the candidates of a chunk.
    pub fn columns(&mut self, length: usize) -> [&mut [[u32; GROUP]]; 2] {
        self.columns.each_mut().map(|column| {
            column.resize(column.len().max((length + OVERRUN) / GROUP), [0; GROUP]);
            &mut column[..length / GROUP]
        })
    }

    /// Parses the chunk at the cursor. If `TAIL` is zero, a step takes the first candidate. Else it also tries
    /// the candidate so far before the end of its match. Where one byte more than that is hashed, this
    /// is one that goes further.
    pub fn parse<const TAIL: usize>(
        &mut self,
        bytes: &[u8],
        columns: Columns,
        cursor: &mut Cursor,
        sequences: &mut Vec<Sequence>,
    ) {
        let start = cursor.at;
        let length = chunk_length(bytes, start).expect("the chunk has been given candidates");
        self.marks.resize((length + OVERRUN) / GROUP, [0; _]);
        self.sequences.resize(LANES * LANE_ROOM, Sequence::default());
        let last = if cursor.distance + BEHIND <= start { cursor.distance } else { NO_DISTANCE as usize };
        let lanes: [Lane; LANES] = std::array::from_fn(|lane| {
            let [at, end] = [lane, lane + 1].map(|lane| lane * length / LANES);
            Lane { at, end, anchor: at, last, next: lane * LANE_ROOM, ..Lane::default() }
        });
        let walked = with_comparer(Walk::<TAIL> { dense: self, bytes, start, length, columns, lanes });
        for (before, after) in lanes.iter().zip(walked) {
            let own = &self.sequences[before.next..after.next];
            join(own, start + before.anchor, start + after.anchor, cursor, sequences);
        }
        cursor.at = cursor.anchor.max(start + length);
    }
}

/// Adds the sequences of a lane, which go from `at` to `end`, less what earlier lanes have covered.
fn join(mut own: &[Sequence], mut at: usize, end: usize, cursor: &mut Cursor, sequences: &mut Vec<Sequence>) {
    while let Some(first) = own.split_off_first() {
        let start = (at + first.literals as usize).max(cursor.anchor);
        at += (first.literals + first.length) as usize;
        if at > start + SHORTEST {
            let literals = (start - cursor.anchor) as u32;
            sequences.push(Sequence { literals, length: (at - start) as u32, ..*first });
            sequences.extend(own);
            (cursor.anchor, cursor.distance) = (end, own.last().unwrap_or(first).distance as usize);
            return;
        }
    }
}

/// Positions count from the start of the chunk.
#[derive(Clone, Copy, Default)]
struct Lane {
    /// Where its next match may start, the distance to try next, and at which place of the window.
    at: usize,
    candidate: usize,
    pivot: usize,
    best: Trial,
    /// The end of its last match, and the distance.
    anchor: usize,
    last: usize,
    /// The place of its next sequence.
    next: usize,
    end: usize,
}

/// A match, as far as it lies within the window of a step.
#[derive(Clone, Copy, Default)]
struct Trial {
    distance: usize,
    start: u32,
    end: u32,
    /// About the bits that it saves, plus a constant.
    gain: i32,
}

impl Trial {
    #[inline(always)]
    fn or_better(self, other: Self) -> Self {
        let wins = other.gain > self.gain;
        Self {
            distance: select_unpredictable(wins, other.distance, self.distance),
            start: select_unpredictable(wins, other.start, self.start),
            end: select_unpredictable(wins, other.end, self.end),
            gain: select_unpredictable(wins, other.gain, self.gain),
        }
    }
}

struct Walk<'a, const TAIL: usize> {
    dense: &'a mut Dense,
    bytes: &'a [u8],
    start: usize,
    length: usize,
    columns: Columns,
    lanes: [Lane; LANES],
}

impl<const TAIL: usize> Walk<'_, TAIL> {
    /// Leaves a distance for each position that is safe to try from any window that holds the position.
    #[inline(always)]
    fn choose(&mut self, comparer: impl Comparer) {
        let (groups, Dense { columns: [chosen, others], marks, .. }) =
            (self.length / GROUP, &mut *self.dense);
        let each = chosen[..groups].iter_mut().zip(&*others).zip(&mut *marks);
        for (((chosen, others), marks), at) in each.zip((self.start..).step_by(GROUP)) {
            for ((chosen, others), marks) in
                chosen.as_chunks_mut().0.iter_mut().zip(others.as_chunks().0).zip(marks)
            {
                let others = (self.columns == Columns::Both).then_some(others);
                *marks = comparer.first_within(chosen, others, (at - WIDTH) as u32);
            }
        }
        chosen[groups..][..OVERRUN / GROUP].fill([NO_DISTANCE; GROUP]);
        marks[groups..].fill([0; _]);
    }
}

impl<const TAIL: usize> Comparing for Walk<'_, TAIL> {
    type Output = [Lane; LANES];

    #[inline(always)]
    fn run(mut self, comparer: impl Comparer) -> Self::Output {
        self.choose(comparer);
        let (Self { dense, bytes, start, mut lanes, .. }, mut live) = (self, LANES);
        let (distances, marks) = (dense.columns[0].as_flattened(), dense.marks.as_flattened());
        let chunk = Chunk::<_, TAIL> {
            comparer,
            bytes,
            start,
            first: bytes.as_ptr().wrapping_add(start),
            distances,
            marks,
        };
        let room = &mut dense.sequences[..];
        while live > 0 {
            let mut all_go_on = true;
            // SAFETY: the live lanes are within the chunk, and have room for a sequence for each shortest match.
            unsafe {
                for lane in &mut lanes[..live] {
                    chunk.look_ahead(lane);
                }
                if TAIL > 0 {
                    for lane in &mut lanes[..live] {
                        lane.best = chunk.trial(lane, lane.candidate, BEHIND);
                        chunk.look_at_tail(lane);
                    }
                }
                for lane in &mut lanes[..live] {
                    let best = if TAIL > 0 {
                        lane.best.or_better(chunk.trial(lane, lane.candidate, lane.pivot))
                    } else {
                        chunk.trial(lane, lane.candidate, BEHIND)
                    };
                    chunk.take(best, lane, room);
                    all_go_on &= lane.at < lane.end;
                }
            }
            for index in (0..if all_go_on { 0 } else { live }).rev() {
                if lanes[index].at >= lanes[index].end {
                    live -= 1;
                    lanes.swap(index, live);
                }
            }
        }
        lanes.sort_unstable_by_key(|lane| lane.end);
        lanes
    }
}

/// Bytes, distances and marks go on for [`OVERRUN`] positions after the chunk. No distance reaches before the
/// bytes from a window that holds its position, or from a later one.
///
/// The unsafe methods are the parts of a step, in order. Each needs a lane that was within the chunk when
/// the step began.
struct Chunk<'a, C, const TAIL: usize> {
    comparer: C,
    bytes: &'a [u8],
    start: usize,
    first: *const u8,
    distances: &'a [u32],
    marks: &'a [u8],
}

impl<C: Comparer, const TAIL: usize> Chunk<'_, C, TAIL> {
    /// Moves on to the next position with a candidate, or at which the last distance matches again.
    #[inline(always)]
    unsafe fn look_ahead(&self, lane: &mut Lane) {
        // SAFETY: all lies within a stride of the lane.
        unsafe {
            let here = self.first.add(lane.at);
            let same = !self.comparer.differences(&*here.cast(), &*here.sub(lane.last).cast());
            let repeats = same & same >> 1 & same >> 2;
            let marks =
                self.marks.as_ptr().add(lane.at / 8).cast::<u64>().read_unaligned().to_le() >> (lane.at % 8);
            let skipped = (marks as u32 | repeats | 1 << STRIDE).trailing_zeros();
            lane.at += skipped as usize;
            let own = *self.distances.get_unchecked(lane.at) as usize;
            lane.candidate = select_unpredictable(repeats >> skipped & 1 != 0, lane.last, own);
            self.fetch(lane, own);
        }
    }

    #[inline(always)]
    fn fetch(&self, lane: &Lane, distance: usize) {
        prefetch(self.bytes, (self.start + lane.at + BEHIND).wrapping_sub(distance));
    }

    /// The match through the place `pivot` of the window.
    #[inline(always)]
    unsafe fn trial(&self, lane: &Lane, distance: usize, pivot: usize) -> Trial {
        // SAFETY: the window ends within the overrun, and the distance is safe from it.
        let differences = unsafe {
            let window = self.first.add(lane.at).sub(BEHIND);
            self.comparer.differences(&*window.cast(), &*window.sub(distance).cast())
        };
        // What the last match has covered counts as different.
        let taken = ((1u64 << BEHIND) - 1) >> (lane.at - lane.anchor).min(BEHIND);
        let before = (1 << pivot) - 1;
        let start = u32::BITS - (differences & before | taken as u32).leading_zeros();
        let end = (differences & !before).trailing_zeros();
        let cheapness =
            select_unpredictable(distance == lane.last, u32::BITS + 1, (distance as u32).leading_zeros());
        Trial { distance, start, end, gain: (4 * end + cheapness) as i32 - 6 * start as i32 }
    }

    #[inline(always)]
    unsafe fn look_at_tail(&self, lane: &mut Lane) {
        lane.pivot = (lane.best.end as usize).max(BEHIND + TAIL + 1) - TAIL;
        // SAFETY: the place is within the window, and not before the lane.
        lane.candidate = unsafe { *self.distances.get_unchecked(lane.at + lane.pivot - BEHIND) } as usize;
        self.fetch(lane, lane.candidate);
    }

    #[inline(always)]
    unsafe fn take(&self, best: Trial, lane: &mut Lane, room: &mut [Sequence]) {
        let [start, mut end] = [best.start, best.end].map(|place| lane.at + place as usize - BEHIND);
        if best.end as usize == WIDTH {
            end += self.length_from(end, best.distance);
        }
        if end < start + SHORTEST || end <= lane.at {
            return pass_over(lane);
        }
        let (literals, length) = ((start - lane.anchor) as u32, (end - start) as u32);
        // SAFETY: the lane has room for every match that is this long.
        *unsafe { room.get_unchecked_mut(lane.next) } =
            Sequence { literals, length, distance: best.distance as u32 };
        (lane.at, lane.anchor, lane.last, lane.next) = (end, end, best.distance, lane.next + 1);
    }

    #[inline(always)]
    fn length_from(&self, at: usize, distance: usize) -> usize {
        rarely();
        common_length(self.bytes, self.start + at - distance, self.start + at)
    }
}

#[inline(always)]
fn pass_over(lane: &mut Lane) {
    rarely();
    lane.at += 1;
}

/// Marks the branch that it is called in as unlikely.
#[cold]
fn rarely() {}
