//! A stream of indexes into a dictionary whose entries are in the order of their first use.
//!
//! An index is the one that was expected, or the next new one, or is named: by itself, or by how far back it
//! last came.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::effort::{Effort, Strength};
use super::latest::Latest;
use super::reader::Reader;
use super::writer::Writer;
use super::{residuals, sampling};
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;
use crate::theory::information::fast_log2;

const EXPECTED: u64 = 0;
const NEW: u64 = 1;
const FIRST_NAMED: u64 = 2;

/// A way to code must take less than this share of a simpler one, and save this many bits for each index.
const CLEAR_GAIN: f32 = 0.95;
const MIN_SAVING: f32 = 0.03;
/// Below this many bits for each index, no guide is tried.
const CHEAP_ENOUGH: f32 = 0.08;

#[derive(Debug, Clone, Copy)]
enum Expectation<'a> {
    Nothing,
    /// What last came with the same number of a guide, which is so far back.
    Keyed(usize, &'a [u64]),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Naming {
    Index,
    Age,
}

impl Expectation<'_> {
    /// Goes through some places of a stream. `settle` turns the index that is expected at each into the one that came.
    #[inline(always)]
    fn follow(self, places: Range<usize>, mut settle: impl FnMut(usize, u64) -> u64) {
        let Self::Keyed(_, keys) = self else {
            for at in places {
                settle(at, u64::MAX);
            }
            return;
        };
        let (mut latest, mut previous) = (Latest::new(places.len()), 0);
        for at in places {
            let expected = latest.visit(keys[at], previous);
            previous = settle(at, *expected);
            *expected = previous;
        }
    }
}

/// Each index must be at most one more than any before it, and all of the `entries` must come.
pub fn write_indexes(writer: &mut Writer, indexes: &[u64], entries: usize, earlier: &[&[u64]]) {
    if entries <= 1 || entries == indexes.len() {
        return;
    }
    let (expectation, naming, codes) = accelerated(
        #[inline(always)]
        || {
            let (expectation, naming) = choose(indexes, entries, earlier, writer.effort);
            (expectation, naming, codes(indexes, entries, expectation, naming))
        },
    );
    match expectation {
        Expectation::Nothing => writer.byte(naming as u8),
        Expectation::Keyed(back, _) => {
            writer.byte(2 + naming as u8);
            writer.count(back);
        }
    }
    residuals::write(writer, &codes, 0, earlier);
}

#[inline(always)]
fn codes(indexes: &[u64], entries: usize, expectation: Expectation, naming: Naming) -> Vec<u64> {
    let (mut codes, mut next) = (vec![0; indexes.len()], 0);
    let (mut last_at, own) =
        (vec![0; if naming == Naming::Age { entries } else { 0 }], &mut codes[..indexes.len()]);
    expectation.follow(
        0..indexes.len(),
        #[inline(always)]
        move |at, expected| {
            let index = indexes[at];
            let name = match last_at.get_mut(index as usize) {
                None => index,
                Some(last) => u64::from((at as u32 - std::mem::replace(last, at as u32)).wrapping_sub(1)),
            };
            let known = select_unpredictable(index == expected, EXPECTED, FIRST_NAMED + name);
            own[at] = select_unpredictable(index == next, NEW, known);
            next += u64::from(index == next);
            index
        },
    );
    codes
}

#[inline(always)]
fn choose<'a>(
    indexes: &[u64],
    entries: usize,
    earlier: &[&'a [u64]],
    effort: Effort,
) -> (Expectation<'a>, Naming) {
    let (share, most) = if effort.strength == Strength::Quick { (8, 1024) } else { (1, 16 << 10) };
    let length = (indexes.len() / share).clamp(64, most).min(indexes.len());
    let start = (indexes.len() - length) / 2;
    let (naming, names) = name_costs(indexes, start..start + length, entries);
    let plain = names.iter().sum::<f32>() / length as f32;
    let cost = |expectation: Expectation| {
        let (mut misses, mut bits) = (0, 0.0);
        expectation.follow(start..start + length, |at, expected| {
            misses += u32::from(indexes[at] != expected);
            bits += names[at - start] * f32::from(u8::from(indexes[at] != expected));
            indexes[at]
        });
        let share = (misses as f32 + 0.3) / (length as f32 + 0.6);
        bits / length as f32 - share * fast_log2(share) - (1.0 - share) * fast_log2(1.0 - share)
    };
    let mut best = (Expectation::Nothing, plain);
    for (back, keys) in sampling::guides(earlier, indexes.len(), effort) {
        let expectation = Expectation::Keyed(back, keys);
        if best.1 >= CHEAP_ENOUGH {
            let cost = cost(expectation);
            if cost < CLEAR_GAIN * best.1 - MIN_SAVING {
                best = (expectation, cost);
            }
        }
    }
    (best.0, naming)
}

/// The cheaper way to name indexes, and about the bits that each in `span` then takes.
#[inline(always)]
fn name_costs(indexes: &[u64], span: Range<usize>, entries: usize) -> (Naming, Vec<f32>) {
    /// In a smaller dictionary, each index has a cheap symbol.
    const MIN_FOR_AGES: usize = 24;
    /// So many symbols, and plain bits for the rest of a name.
    const CLASSES: usize = 256;
    let costs = |names: &[u64], direct_bits: u32| -> Vec<f32> {
        let class = |name: u64| {
            let plain = (name | 1 << direct_bits).ilog2() - direct_bits;
            ((((plain as usize) << direct_bits) + (name >> plain) as usize).min(CLASSES - 1), plain)
        };
        let mut counts = [0u32; CLASSES];
        names.iter().for_each(|&name| counts[class(name).0] += 1);
        let all = fast_log2(names.len() as f32);
        let cost = |(class, plain): (usize, u32)| plain as f32 + all - fast_log2(counts[class] as f32 - 0.4);
        names.iter().map(|&name| cost(class(name))).collect()
    };
    if entries < MIN_FOR_AGES {
        return (Naming::Index, costs(&indexes[span], 5));
    }
    let (mut last_at, mut named) = (vec![0u32; entries], [Vec::new(), Vec::new()]);
    indexes[..span.start].iter().zip(1..).for_each(|(&index, at)| last_at[index as usize] = at);
    for at in span {
        let last = std::mem::replace(&mut last_at[indexes[at] as usize], at as u32 + 1);
        named[0].push(if last == 0 { NEW } else { FIRST_NAMED + indexes[at] });
        named[1].push(if last == 0 { NEW } else { FIRST_NAMED + at as u64 - u64::from(last) });
    }
    let (by_index, by_age) = (costs(&named[0], if entries < CLASSES { 7 } else { 4 }), costs(&named[1], 3));
    let is_age_better = by_age.iter().sum::<f32>() < CLEAR_GAIN * by_index.iter().sum::<f32>();
    if is_age_better { (Naming::Age, by_age) } else { (Naming::Index, by_index) }
}

/// Every index that it gives is below `entries`.
pub fn read_indexes(
    reader: &mut Reader,
    length: usize,
    entries: usize,
    earlier: &[&[u64]],
) -> Decoded<Vec<u64>> {
    const UNKNOWN: &str = "an index is not in its dictionary";
    require(entries <= length && (entries > 0 || length == 0), UNKNOWN)?;
    if entries <= 1 || entries == length {
        return Ok((0..length as u64).map(|index| if entries == 1 { 0 } else { index }).collect());
    }
    let kind = reader.byte()?;
    let expectation = match kind / 2 {
        0 => Expectation::Nothing,
        1 => Expectation::Keyed(0, reader.guide(earlier, length)?),
        _ => return Err(Corrupt("a stream has an unknown prediction")),
    };
    let mut indexes = residuals::read(reader, length, earlier)?;
    let is_sound = accelerated(
        #[inline(always)]
        || {
            let (indexes, mut next, mut highest) = (&mut indexes[..length], 0, 0);
            let mut settle = |code: u64, expected: u64, named: u64| {
                let known = select_unpredictable(code == EXPECTED, expected, named);
                let index = select_unpredictable(code == NEW, next, known);
                next += u64::from(code == NEW);
                // The top bit is set by an index that has not come yet.
                highest |= index | next.wrapping_sub(1).wrapping_sub(index);
                index
            };
            if kind % 2 == Naming::Index as u8 {
                expectation.follow(
                    0..length,
                    #[inline(always)]
                    |at, expected| {
                        indexes[at] = settle(indexes[at], expected, indexes[at].wrapping_sub(FIRST_NAMED));
                        indexes[at]
                    },
                );
            } else {
                expectation.follow(
                    0..length,
                    #[inline(always)]
                    |at, expected| {
                        let back = indexes[at].max(FIRST_NAMED) - 1;
                        let named = if back <= at as u64 { indexes[at - back as usize] } else { u64::MAX };
                        indexes[at] = settle(indexes[at], expected, named);
                        indexes[at]
                    },
                );
            }
            highest >> 63 == 0 && next == entries as u64
        },
    );
    require(is_sound, UNKNOWN).map(|()| indexes)
}
