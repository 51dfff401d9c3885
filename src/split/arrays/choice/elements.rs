//! Chooses the form for elements of any kind, and takes records apart.

use super::nesting::{self, Nest};
use super::{boundaries, numbers, periods, spelt, variety};
use crate::shape::sample::{ByteOrder, Channels, SampleType};
use crate::split::arrays::column::Column;
use crate::split::arrays::ends::Sink;
use crate::split::arrays::forms::digits::{self, Spelling};
use crate::split::arrays::forms::fields::{self, Field};
use crate::split::arrays::forms::series::{Lags, Predictor};
use crate::split::arrays::forms::{distinct, pages, raw, scaled};
use crate::split::streams::Strength;

/// Fewer records do not pay for a stream for each field.
const MIN_RECORDS: usize = 48;
/// Wider records are searched for a pattern, and narrower ones for fields that share values.
const MIN_PATTERNED: usize = 72;
/// Wider records are not cut into numbers.
const MAX_CUT: usize = 1024;
/// Records are looked up whole if at most this share of them is new.
const MAX_NEW_SHARE: f32 = 0.72;
/// Records lie within at most so many other arrays. The forms for numbers add up to four.
const MAX_NESTING: usize = 5;
const MAX_AUDIO_CHANNELS: usize = 8;

/// What elements are taken to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    /// Of which nothing is known but, in a nested row, its length.
    Records(Lags),
    /// The entries of a dictionary of those.
    Entries,
    Numbers(SampleType, Lags),
    /// Floats that are unlike their neighbours.
    Noise(SampleType),
    /// A number for each channel, with the width of the grid if that is known.
    Frames(SampleType, usize),
    Spelt(Spelling),
    Text,
    Pages,
}

pub fn write(sink: &mut Sink, column: Column, nature: Nature) {
    write_at(sink, column, nature, 0);
}

fn write_at(sink: &mut Sink, column: Column, nature: Nature, depth: usize) {
    match nature {
        Nature::Numbers(sample, lags) => numbers::write(sink, column, sample, lags),
        Nature::Noise(sample) => numbers::write_noise(sink, column, sample),
        Nature::Frames(sample, width) => write_frames(sink, column, sample, width),
        Nature::Spelt(spelling) => digits::write(sink, column, spelling),
        Nature::Pages => {
            let doubles = SampleType::float(8, ByteOrder::Big).expect("a type");
            pages::write(sink, column, |sink, floats| numbers::write(sink, floats, doubles, [0; 2]));
        }
        Nature::Text => {
            if !write_looked_up(sink, column, raw::write) {
                raw::write(sink, column);
            }
        }
        Nature::Records(_) | Nature::Entries if column.count < MIN_RECORDS / 4 || depth >= MAX_NESTING => {
            raw::write(sink, column)
        }
        Nature::Entries => write_records(sink, column, [0; 2], depth),
        Nature::Records(lags) => {
            let write_entries =
                |sink: &mut Sink, entries: Column| write_at(sink, entries, Nature::Entries, depth + 1);
            if column.width <= 4 || !write_looked_up(sink, column, write_entries) {
                write_records(sink, column, lags, depth);
            }
        }
    }
}

/// Declines unless many elements come again.
fn write_looked_up(sink: &mut Sink, column: Column, write_entries: impl FnOnce(&mut Sink, Column)) -> bool {
    if !distinct::is_allowed(sink)
        || column.width > variety::MAX_WIDTH
        || !variety::has_repeats(column, f32::MAX, f32::MAX)
    {
        return false;
    }
    let dictionary = variety::dictionary(column);
    let is_worthwhile = dictionary.entries().count as f32 <= MAX_NEW_SHARE * column.count as f32;
    if is_worthwhile {
        distinct::write(sink, dictionary, write_entries);
    }
    is_worthwhile
}

fn write_frames(sink: &mut Sink, frames: Column, sample: SampleType, width: usize) {
    let (size, channels) = (sample.bytes(), frames.width / sample.bytes());
    let step = (channels <= MAX_AUDIO_CHANNELS)
        .then(|| numbers::step_of_samples(frames.field(0, size), sample))
        .flatten();
    if let (Some(step), Ok(count), 0) = (step, Channels::new(channels), width) {
        let all = [Field { width: size, repeat: channels, nature: () }];
        return fields::write(sink, frames, &all, |sink, all, _| {
            scaled::write(sink, all, sample, step, Predictor::Linear(count))
        });
    }
    if frames.count < MIN_RECORDS {
        return raw::write(sink, frames);
    }
    let write_channels = |sink: &mut Sink, frames: Column| {
        let lags = periods::lags(frames.field(0, size), sample, width);
        let each = vec![Field { width: size, repeat: 1, nature: () }; channels];
        fields::write(sink, frames, &each, |sink, channel, _| numbers::write(sink, channel, sample, lags));
    };
    if width > 0 || !write_looked_up(sink, frames, write_channels) {
        write_channels(sink, frames);
    }
}

fn write_records(sink: &mut Sink, records: Column, lags: Lags, depth: usize) {
    let write_fields = |sink: &mut Sink, fields: &[Field<Nature>]| match fields {
        [only] if only.repeat == 1 => write_at(sink, records, only.nature, depth + 1),
        _ => fields::write(sink, records, fields, |sink, field, own| {
            write_at(sink, field, own.nature, depth + 1)
        }),
    };
    let (nested, flat) = cut(records, lags);
    match (nested, flat) {
        (Some(nested), Some(flat)) if sink.effort().strength != Strength::Quick => {
            sink.smallest(&[&nested[..], &flat], write_fields)
        }
        (Some(fields), _) | (None, Some(fields)) => write_fields(sink, &fields),
        (None, None) => raw::write(sink, records),
    }
}

type Fields = Vec<Field<Nature>>;

/// The fields of records with a nested row, if there is one, and without, if that is feasible.
fn cut(records: Column, lags: Lags) -> (Option<Fields>, Option<Fields>) {
    let single = |width, nature| Field { width, repeat: 1, nature };
    let is_feasible = records.count >= MIN_RECORDS;
    if is_feasible && spelt::is_text(records) {
        let fields = spelt::cut(records)
            .into_iter()
            .map(|(width, spelling)| single(width, spelling.map_or(Nature::Text, Nature::Spelt)));
        return (None, Some(fields.collect()));
    }
    let around = |Nest { offset, width, repeat }: Nest| {
        let side = |offset: usize, width: usize| {
            let (nested, flat) =
                if width == 0 { (None, Some(vec![])) } else { cut(records.field(offset, width), lags) };
            nested.or(flat).unwrap_or_else(|| vec![single(width, Nature::Text)])
        };
        let (row, end) =
            (Field { width, repeat, nature: Nature::Records([repeat, 0]) }, offset + width * repeat);
        [side(0, offset), vec![row], side(end, records.width - end)].concat()
    };
    if let Some(nest) = (records.width >= MIN_PATTERNED).then(|| nesting::pattern(records)).flatten() {
        return (Some(around(nest)), None);
    }
    if !is_feasible || records.width > MAX_CUT {
        return (None, None);
    }
    let (types, _) = boundaries::cut(records);
    let starts: Vec<usize> =
        types.iter().scan(0, |end, own| Some(std::mem::replace(end, *end + own.bytes()))).collect();
    let nest = (records.width < MIN_PATTERNED).then(|| nesting::shared_values(records, &starts)).flatten();
    (
        nest.map(around),
        Some(types.into_iter().map(|own| single(own.bytes(), Nature::Numbers(own, lags))).collect()),
    )
}
