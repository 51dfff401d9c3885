//! Finds a part of a record that is itself a row of smaller elements: the readings in a packet, or the corners of a triangle.

use super::probe::scattered;
use super::variety;
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::Column;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nest {
    pub offset: usize,
    pub width: usize,
    pub repeat: usize,
}

const PAIRS: usize = 32;

/// For each byte of two or more records, how much it changes from one to the next: from 0 to 96.
pub fn liveliness(records: Column) -> Vec<u8> {
    let mut levels = vec![0u8; records.width];
    for row in (0..PAIRS).map(|pair| scattered(pair, PAIRS, records.count - 1)) {
        let pairs = records.element(row).iter().zip(records.element(row + 1));
        accelerated(
            #[inline(always)]
            || {
                for (level, (a, b)) in levels.iter_mut().zip(pairs) {
                    let size = a.wrapping_sub(*b).min(b.wrapping_sub(*a));
                    *level += u8::from(size > 0) + u8::from(size > 3) + u8::from(size > 31);
                }
            },
        );
    }
    levels
}

/// A long stretch in which the bytes change in a pattern that keeps coming back.
pub fn pattern(records: Column) -> Option<Nest> {
    const MIN_REPEAT: usize = 8;
    const MAX_PERIOD: usize = 2048;
    const SHORTLIST: usize = 8;
    /// Bytes whose levels differ by less count for a period, and others against it.
    const ALIKE: i32 = 16;
    /// A part of the best period is taken if it scores this share.
    const AS_GOOD: f32 = 0.93;
    let levels = liveliness(records);
    let longest = (levels.len() / MIN_REPEAT).min(MAX_PERIOD);
    let unlikeness = |period: usize| {
        let pairs = levels[..levels.len() - longest].iter().zip(&levels[period..]);
        accelerated(
            #[inline(always)]
            || pairs.map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>(),
        )
    };
    let mut periods: Vec<(u32, usize)> = (1..=longest).map(|period| (unlikeness(period), period)).collect();
    periods.sort_unstable();
    // The stretch whose bytes are most like those a period later, with its score for all the bytes that it covers.
    let stretch = |period: usize| {
        let (mut best, mut start, mut score) = ((0, 0, 0), 0, 0);
        for (at, (a, b)) in levels.iter().zip(&levels[period..]).enumerate() {
            score += ALIKE - i32::from(a.abs_diff(*b));
            if score <= 0 {
                (start, score) = (at + 1, 0);
            } else if score > best.0 {
                best = (score, start, at + 1);
            }
        }
        let (score, start, length) = (best.0 as f32, best.1, best.2 - best.1);
        (score * (length + period) as f32 / length.max(1) as f32, start, length + period, period)
    };
    let best = periods
        .iter()
        .take(SHORTLIST)
        .map(|&(_, period)| stretch(period))
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut parts = (1..best.3).filter(|&part| best.3.is_multiple_of(part)).map(stretch);
    let (_, start, length, width) = parts.find(|part| part.0 > AS_GOOD * best.0).unwrap_or(best);
    // A little-endian number starts where a lively byte follows a quiet one.
    let rise = |start: usize| {
        let places = (start + width..start + length.min(levels.len() - start)).step_by(width);
        places.map(|at| i32::from(levels[at]) - i32::from(levels[at - 1])).sum::<i32>()
            / (length / width) as i32
    };
    let near = (start.saturating_sub(3)..start + 4).filter(|&offset| offset < levels.len() && length > width);
    let offset = near.max_by_key(|&offset| rise(offset) - 4 * offset.abs_diff(start) as i32)?;
    let repeat = ((length + width / 2) / width).min((levels.len() - offset) / width);
    (repeat >= MIN_REPEAT && 2 * repeat * width >= levels.len()).then_some(Nest { offset, width, repeat })
}

/// A few neighbouring elements that take their values from each other. `starts` are those of the record's fields.
pub fn shared_values(records: Column, starts: &[usize]) -> Option<Nest> {
    const ROWS: usize = 48;
    /// Of the different values in the rows, the share that the elements before must have too; and
    /// what all must have beyond that.
    const MIN_SHARED: f32 = 0.06;
    const MIN_GAIN: f32 = 0.2;
    const MAX_REPEAT: usize = 8;
    const MIN_DIFFERENT: usize = 12;
    let rows = ROWS.min(records.count / 2);
    let firsts = [1, 3].map(|quarters| (records.count - rows) * quarters / 4);
    let values = |offset: usize, width: usize| {
        let field = records.field(offset, width);
        let mut hashes: Vec<u64> = firsts
            .iter()
            .flat_map(|&first| first..first + rows)
            .map(|row| variety::hash(&field, row))
            .collect();
        hashes.sort_unstable();
        hashes.dedup();
        hashes
    };
    let (mut best, mut best_score) = (None, 0.0);
    for width in [12, 24, 8, 4, 2] {
        let is_start = |offset: usize| starts.contains(&offset) && offset + width <= records.width;
        for &offset in
            starts.iter().filter(|&&offset| is_start(offset + width) && offset + width <= records.width)
        {
            let (mut known, mut repeat, mut score) = (values(offset, width), 1, 0.0);
            while known.len() >= MIN_DIFFERENT && is_start(offset + repeat * width) && repeat < MAX_REPEAT {
                let next = values(offset + repeat * width, width);
                let share = next.iter().filter(|value| known.binary_search(value).is_ok()).count() as f32
                    / next.len() as f32;
                if next.len() < MIN_DIFFERENT || (share == 0.0 && repeat > 1) {
                    break;
                }
                (repeat, score) = (repeat + 1, score + (share - MIN_SHARED) * width as f32);
                if score > best_score && score > MIN_GAIN * width as f32 {
                    (best, best_score) = (Some(Nest { offset, width, repeat }), score);
                }
                known.extend(next);
                known.sort_unstable();
            }
        }
    }
    best
}
