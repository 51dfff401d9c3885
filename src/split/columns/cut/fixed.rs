//! Lines of a few kinds, each cut at fixed positions: tables in aligned columns, and sequences with their headers.

use super::builder::{Builder, ByHash, Cut, ROWS_BEFORE_RESERVING};
use super::scanning::lines;
use crate::split::columns::span::Span;

/// Positions further right are not cut at.
const MAX_WIDTH: usize = 512;
const SAMPLES: usize = 8;
const SAMPLE_BYTES: usize = 6 << 10;
/// Lines are told apart by their first bytes if at most so many kinds cover this share of them.
const MAX_KINDS: usize = 5;
const KINDS_COVER: f32 = 0.9;
const MIN_KIND_SHARE: f32 = 0.03;
/// A number ends at a position if this share of the lines with anything there have a digit before it, and this share a space after it.
const MIN_DIGITS_BEFORE: f32 = 0.85;
const MIN_SPACES_AFTER: f32 = 0.15;
/// A gutter is blank in this share of the lines.
const MIN_BLANK: f32 = 0.97;

/// The first two bytes, with all digits alike.
fn start_of(line: &[u8]) -> [u8; 2] {
    [0, 1].map(|at| line.get(at).map_or(0, |&byte| if byte.is_ascii_digit() { b'0' } else { byte }))
}

/// Where the fields of these lines end.
fn field_ends(sample: &[&[u8]]) -> Vec<usize> {
    let width = sample.iter().map(|line| line.len()).max().unwrap_or(0).min(MAX_WIDTH);
    // For each position: the lines with something other than a space there, with a digit, and with a digit that ends a word.
    let (mut filled, mut digits, mut last_digits) =
        (vec![0u16; width + 1], vec![0u16; width], vec![0u16; width]);
    for line in sample {
        for (at, &byte) in line.iter().enumerate().take(width) {
            filled[at] += u16::from(byte != b' ');
            digits[at] += u16::from(byte.is_ascii_digit());
            last_digits[at] +=
                u16::from(byte.is_ascii_digit() && line.get(at + 1).is_none_or(|&next| next == b' '));
        }
    }
    let is_end = |&end: &usize| {
        let (before, after) = (f32::from(filled[end - 1]), f32::from(filled[end]));
        let is_blank = |filled: f32| filled <= (1.0 - MIN_BLANK) * sample.len() as f32;
        let ends_number = f32::from(digits[end - 1]) >= MIN_DIGITS_BEFORE * before
            && f32::from(last_digits[end - 1]) >= MIN_SPACES_AFTER * before
            && before >= after;
        !is_blank(before) && (is_blank(after) || ends_number)
    };
    (1..width).filter(is_end).collect()
}

pub fn cut(text: &[u8]) -> Option<Cut> {
    let excerpts = text
        .chunks(text.len().div_ceil(SAMPLES).max(1))
        .map(|part| &part[part.len().saturating_sub(SAMPLE_BYTES) / 2..][..part.len().min(SAMPLE_BYTES)]);
    let sample: Vec<&[u8]> = excerpts
        .flat_map(|part| {
            lines(part).skip(1).filter(|line| line.2 < part.len()).map(|(start, end, _)| &part[start..end])
        })
        .collect();
    let mut starts: Vec<[u8; 2]> = sample.iter().map(|line| start_of(line)).collect();
    starts.sort_unstable();
    let mut kinds: Vec<&[[u8; 2]]> = starts
        .chunk_by(|a, b| a == b)
        .filter(|kind| kind.len() as f32 >= MIN_KIND_SHARE * sample.len() as f32)
        .collect();
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.len()));
    kinds.truncate(MAX_KINDS);
    // Right-aligned numbers start in several ways, and are still one kind.
    let is_numeric = kinds.iter().all(|kind| kind[0].iter().all(|byte| b" 0-.".contains(byte)));
    if is_numeric
        || (kinds.iter().map(|kind| kind.len()).sum::<usize>() as f32) < KINDS_COVER * sample.len() as f32
    {
        return cut_lines(text, &[field_ends(&sample)], |_| 0);
    }
    let own = |kind: &&[[u8; 2]]| {
        sample.iter().copied().filter(|line| start_of(line) == kind[0]).collect::<Vec<_>>()
    };
    let ends: Vec<_> = kinds.iter().map(|kind| field_ends(&own(kind))).chain([Vec::new()]).collect();
    cut_lines(text, &ends, |line| {
        kinds.iter().position(|kind| kind[0] == start_of(line)).unwrap_or(kinds.len())
    })
}

/// FASTA and FASTQ: headers, letters, the plus line, and the qualities that follow that.
pub fn cut_sequences(text: &[u8]) -> Option<Cut> {
    let mut kind = 0;
    cut_lines(text, &[const { Vec::new() }; 4], |line| {
        kind = match (kind, line.first()) {
            (2, _) => 3,
            (1, Some(b'+')) => 2,
            (_, Some(b'>' | b'@')) => 0,
            _ => 1,
        };
        kind
    })
}

/// Every line has a value, perhaps empty, for each field of its kind, so that those columns stay in step.
fn cut_lines(text: &[u8], ends: &[Vec<usize>], mut kind_of: impl FnMut(&[u8]) -> usize) -> Option<Cut> {
    let (mut builder, mut templates) = (Builder::new(text), ByHash::default());
    let mut columns: Vec<Vec<u32>> = vec![Vec::new(); ends.len()];
    for (start, end, next) in lines(text) {
        // A short line would make many empty values of few bytes.
        let kind = kind_of(&text[start..end]);
        let count = if end - start > ends[kind].len() { ends[kind].len() + 1 } else { 1 };
        if columns[kind].is_empty() {
            columns[kind] = (0..=ends[kind].len())
                .map(|field| builder.column((kind * MAX_WIDTH + field) as u64))
                .collect();
        }
        let edge = |field: usize| if field + 1 < count { end.min(start + ends[kind][field]) } else { end };
        let values = (0..count).map(|field| {
            (Span::new(field.checked_sub(1).map_or(start, edge), edge(field)), columns[kind][field])
        });
        values.clone().for_each(|(value, column)| builder.cut.columns[column as usize].push(value));
        let key = crate::model::mixing::scramble(
            (((kind * MAX_WIDTH + count) * 3 + next - end) * 2 + usize::from(text[next - 1] == b'\n')) as u64,
        );
        let template =
            *templates.entry(key).or_insert_with(|| builder.template_around(Span::new(start, next), values));
        builder.cut.sequence.push(template);
        if builder.cut.sequence.len() == ROWS_BEFORE_RESERVING {
            builder.reserve_after(next);
        }
    }
    builder.finish()
}
