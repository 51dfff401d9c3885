//! A stream of 64-bit integers. All arithmetic wraps, so any bits come back.

use super::effort::{Effort, Strength};
use super::latest::Latest;
use super::prediction::{self, Prediction, Scale};
use super::reader::Reader;
use super::table::Table;
use super::writer::Writer;
use super::{residuals, sampling};
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;

/// The bits of a stream's first byte.
const HAS_BASELINE: u8 = 1;
const HAS_KEYS: u8 = 2;
const HAS_DIVISOR: u8 = 4;
const LAG_COUNT_SHIFT: u32 = 3;
const IS_TABLE: u8 = 32;

/// `lags` are distances at which the caller expects the values to be alike, such as the width of a grid.
pub fn write_integers(writer: &mut Writer, values: &[u64], earlier: &[&[u64]], lags: &[usize]) {
    if values.is_empty() {
        return;
    }
    let direct = prediction::choose(values, earlier, lags, writer.effort);
    let Some(table) = Table::of(values, direct.cost, writer.effort) else {
        return write_predicted(writer, values, &direct, earlier);
    };
    let (of_entries, of_ranks) = table.predictions(earlier, lags, writer.effort);
    let write_table = |writer: &mut Writer| {
        writer.byte(IS_TABLE);
        writer.count(table.entries.len());
        write_predicted(writer, &table.entries, &of_entries, &[]);
        write_predicted(writer, &table.ranks, &of_ranks, earlier);
    };
    let write_direct = |writer: &mut Writer| write_predicted(writer, values, &direct, earlier);
    if writer.effort.strength == Strength::Quick {
        let is_cheaper = table.cost(&of_entries, &of_ranks) < direct.cost;
        return if is_cheaper { write_table(writer) } else { write_direct(writer) };
    }
    let (effort, ways) = (writer.effort.for_trials(), [&write_direct as &dyn Fn(&mut Writer), &write_table]);
    let tried = ways.map(|write| {
        let mut trial = Writer::new(effort);
        write(&mut trial);
        (trial, write)
    });
    let (best, write) = tried.into_iter().min_by_key(|(trial, _)| trial.size()).expect("two ways");
    if effort == writer.effort { writer.append(best) } else { write(writer) }
}

/// About the bits for each value, from a sample and without a table.
pub fn estimate_integers(values: &[u64], earlier: &[&[u64]], lags: &[usize], effort: Effort) -> f32 {
    if values.is_empty() { 0.0 } else { prediction::choose(values, earlier, lags, effort).cost }
}

fn write_predicted(writer: &mut Writer, values: &[u64], prediction: &Prediction, earlier: &[&[u64]]) {
    let guide = |back: usize| earlier[earlier.len() - back];
    let (scale, residuals) = accelerated(
        #[inline(always)]
        || {
            let mut rest: Vec<u64> = match prediction.baseline.map(guide) {
                Some(baseline) => {
                    values.iter().zip(baseline).map(|(value, base)| value.wrapping_sub(*base)).collect()
                }
                None => values.to_vec(),
            };
            let scale = Scale::take_out_of(&mut rest);
            if let Some(keys) = prediction.keys.map(guide) {
                let (mut latest, mut previous) = (Latest::new(rest.len()), 0);
                for (value, &key) in rest.iter_mut().zip(keys) {
                    let expected = std::mem::replace(latest.visit(key, previous), *value);
                    (previous, *value) = (*value, value.wrapping_sub(expected));
                }
            }
            prediction.lags().for_each(|lag| subtract_lagged(&mut rest, lag));
            (scale, rest)
        },
    );
    let flags = [(prediction.baseline, HAS_BASELINE), (prediction.keys, HAS_KEYS)];
    let has = flags.iter().filter_map(|&(guide, flag)| guide.map(|_| flag)).sum::<u8>();
    let has_divisor = if scale.divisor == 1 { 0 } else { HAS_DIVISOR };
    writer.byte(has | has_divisor | (prediction.lags().count() as u8) << LAG_COUNT_SHIFT);
    flags.iter().filter_map(|&(guide, _)| guide).for_each(|back| writer.count(back));
    if scale.divisor != 1 {
        writer.number(scale.divisor);
    }
    prediction.lags().for_each(|lag| writer.count(lag));
    writer.number(scale.origin);
    residuals::write(writer, &residuals, sampling::middle(&residuals), earlier);
}

#[inline(always)]
fn subtract_lagged(values: &mut [u64], lag: usize) {
    const PIECE: usize = 16;
    // From the back and through a copy, so that each piece is a few vector operations.
    let mut end = values.len();
    while end >= lag + PIECE {
        let before: [u64; PIECE] = *values[end - PIECE - lag..].first_chunk().expect("within the values");
        values[end - PIECE..end]
            .iter_mut()
            .zip(before)
            .for_each(|(value, before)| *value = value.wrapping_sub(before));
        end -= PIECE;
    }
    (lag..end).rev().for_each(|at| values[at] = values[at].wrapping_sub(values[at - lag]));
}

#[inline(always)]
fn add_lagged(values: &mut [u64], lag: usize) {
    /// From here on a row at a time is quicker than a value at a time.
    const WIDE: usize = 16;
    match lag {
        1 => {
            let mut sum = 0u64;
            for value in values {
                sum = sum.wrapping_add(*value);
                *value = sum;
            }
        }
        ..WIDE => (lag..values.len()).for_each(|at| values[at] = values[at].wrapping_add(values[at - lag])),
        _ => drop(values.chunks_mut(lag).reduce(|above, row| {
            row.iter_mut().zip(&*above).for_each(|(value, above)| *value = value.wrapping_add(*above));
            row
        })),
    }
}

pub fn read_integers(reader: &mut Reader, length: usize, earlier: &[&[u64]]) -> Decoded<Vec<u64>> {
    if length == 0 {
        return Ok(Vec::new());
    }
    let flags = reader.byte()?;
    if flags != IS_TABLE {
        return read_predicted(reader, flags, length, earlier);
    }
    let (count, flags) = (reader.count(length)?, reader.byte()?);
    let entries = read_predicted(reader, flags, count, &[])?;
    let flags = reader.byte()?;
    let mut values = read_predicted(reader, flags, length, earlier)?;
    for value in &mut values {
        let entry = usize::try_from(*value).ok().and_then(|rank| entries.get(rank));
        *value = *entry.ok_or(Corrupt("a rank is not in the table"))?;
    }
    Ok(values)
}

fn read_predicted(reader: &mut Reader, flags: u8, length: usize, earlier: &[&[u64]]) -> Decoded<Vec<u64>> {
    require(flags >> LAG_COUNT_SHIFT <= 2, "a stream has an unknown prediction")?;
    let mut guide_if = |flag| (flags & flag != 0).then(|| reader.guide(earlier, length)).transpose();
    let (baseline, keys) = (guide_if(HAS_BASELINE)?, guide_if(HAS_KEYS)?);
    let divisor = if flags & HAS_DIVISOR == 0 { 1 } else { reader.number()? };
    let lags = (0..flags >> LAG_COUNT_SHIFT).map(|_| reader.count(length)).collect::<Decoded<Vec<_>>>()?;
    require(!lags.contains(&0), "a lag is zero")?;
    let origin = reader.number()?;
    let mut values = residuals::read(reader, length, earlier)?;
    accelerated(
        #[inline(always)]
        || {
            lags.iter().for_each(|&lag| add_lagged(&mut values, lag));
            if let Some(keys) = keys {
                let (mut latest, mut previous) = (Latest::new(length), 0);
                for (value, &key) in values.iter_mut().zip(keys) {
                    let expected = latest.visit(key, previous);
                    previous = expected.wrapping_add(*value);
                    (*expected, *value) = (previous, previous);
                }
            }
            if divisor != 1 {
                values.iter_mut().for_each(|value| *value = value.wrapping_mul(divisor));
            }
            values.iter_mut().for_each(|value| *value = value.wrapping_add(origin));
            for (value, base) in values.iter_mut().zip(baseline.unwrap_or_default()) {
                *value = value.wrapping_add(*base);
            }
        },
    );
    Ok(values)
}
