//! Finds the notation of a column from a sample, and reads its values. It serves only the encoder.

use std::collections::HashMap;

use super::decimal::Decimal;
use super::hexadecimal::Hexadecimal;
use super::notation::{MAX_PLACES, MAX_SCALE, Notation, Numeral};
use super::printing::{Form, Forms, List};
use super::time::Time;
use crate::simd::cpu::accelerated;
use crate::split::columns::limits::MAX_FORMS;
use crate::split::columns::span::Span;
use crate::theory::information::fast_log2;

/// Of the different values in a sample, at least this share must be numerals.
const MIN_NUMERALS: f32 = 0.7;
/// In a regular column, this share has the usual notation.
const REGULAR: f32 = 0.8;
/// If fewer than this share of a sample are different, values come back.
const MOSTLY_NEW: f32 = 0.85;
const MAX_SCALE_FOR_TABLE: usize = 9;
const MAX_NOTATIONS_TRIED: usize = 5;
const BITS_PER_DIGIT: f32 = 3.32;
/// What a value is taken to cost if it does not fit a scale.
const STRAY_BITS: f32 = 120.0;

#[derive(Clone)]
pub struct Parsed {
    pub forms: Forms,
    /// The form of each value, unless there is only one.
    pub choices: Vec<u64>,
    /// A stray repeats the number before it.
    pub numbers: Vec<u64>,
    pub tails: Vec<u64>,
    pub strays: Vec<Span>,
}

/// What a sample says of how a column spells its numbers.
pub struct Spelling(AnyStyle);

enum AnyStyle {
    Decimal(Style<Decimal>),
    Hexadecimal(Style<Hexadecimal>),
    Time(Style<Time>),
}

impl Spelling {
    /// None unless most of the `distinct` values, which are from a sample of `count`, are numerals.
    pub fn of(text: &[u8], distinct: &[Span], count: usize) -> Option<Self> {
        likeliest(text, distinct, (distinct.len() as f32) < MOSTLY_NEW * count as f32).map(Self)
    }

    /// Whether many values of the sample have an unusual notation or a tail, as words with digits in them do.
    pub fn is_irregular(&self) -> bool {
        matches!(&self.0, AnyStyle::Decimal(style) if style.is_irregular)
    }

    pub fn parse(self, text: &[u8], values: &[Span]) -> Parsed {
        match self.0 {
            AnyStyle::Decimal(style) => style.parse(text, values, List::Decimal),
            AnyStyle::Hexadecimal(style) => style.parse(text, values, List::Hexadecimal),
            AnyStyle::Time(style) => style.parse(text, values, List::Time),
        }
    }
}

fn likeliest(text: &[u8], distinct: &[Span], has_repeats: bool) -> Option<AnyStyle> {
    let enough = (MIN_NUMERALS * distinct.len() as f32) as usize + 1;
    let has_digit = |value: &&Span| value.of(text).iter().take(34).any(u8::is_ascii_digit);
    if distinct.iter().filter(has_digit).count() < enough / 2 {
        return None;
    }
    let decimal = Style::<Decimal>::of(text, distinct, enough, has_repeats);
    let found = decimal.as_ref().map_or(0, |style| style.fitting);
    // Every word with a digit is a decimal in some notation, so it is the usual one that counts.
    if found < distinct.len() {
        let better = enough.max(found + 1);
        if let Some(style) =
            Style::<Time>::of(text, distinct, enough, has_repeats).filter(|style| style.fitting >= found)
        {
            return Some(AnyStyle::Time(style));
        }
        if let Some(style) = Style::<Hexadecimal>::of(text, distinct, enough, has_repeats)
            .filter(|style| style.fitting >= better)
        {
            return Some(AnyStyle::Hexadecimal(style));
        }
    }
    decimal.map(AnyStyle::Decimal)
}

struct Style<N> {
    usual: N,
    /// How many of the sample fit that.
    fitting: usize,
    scale: usize,
    /// The fewest places in the sample.
    least: usize,
    is_irregular: bool,
}

/// The digits after a point: the run of them that follows the last `.` or `,`.
fn places_in(value: &[u8]) -> usize {
    let after = value
        .iter()
        .rposition(|byte| matches!(byte, b'.' | b','))
        .map_or(&[][..], |point| &value[point + 1..]);
    after.iter().take_while(|byte| byte.is_ascii_digit()).count().min(MAX_SCALE)
}

impl<N: Notation> Style<N> {
    fn of(text: &[u8], sample: &[Span], enough: usize, has_repeats: bool) -> Option<Self> {
        let read = |notation: &N, value: Span| {
            notation.parse(text, value, 0).or_else(|| notation.parse(text, value, places_in(value.of(text))))
        };
        let (mut tried, mut failures): (Vec<(N, usize)>, _) = (Vec::new(), 0);
        for &value in sample {
            if tried.iter().any(|(notation, _)| read(notation, value).is_some()) {
                continue;
            }
            match N::suggested_by(value.of(text)).filter(|notation| read(notation, value).is_some()) {
                Some(notation) if tried.len() < MAX_NOTATIONS_TRIED => {
                    let fitting = sample.iter().filter(|&&value| read(&notation, value).is_some()).count();
                    tried.push((notation, fitting));
                    if fitting == sample.len() {
                        break;
                    }
                }
                Some(_) => {}
                None if failures + enough < sample.len() => failures += 1,
                None => return None,
            }
        }
        let (usual, fitting) = tried.into_iter().rev().max_by_key(|&(_, fitting)| fitting)?;
        let mut scales: Vec<usize> = sample
            .iter()
            .filter_map(|&value| read(&usual, value))
            .map(|numeral| numeral.places.min(MAX_SCALE))
            .collect();
        scales.sort_unstable();
        scales.dedup();
        let cost =
            |scale: usize| if scales.len() == 1 { 0 } else { cost_at(&usual, text, sample, scale) as u32 };
        // Values that come back are best kept whole, where a table can find them.
        let widest = scales.last().copied().filter(|&scale| has_repeats && scale <= MAX_SCALE_FOR_TABLE);
        let scale = widest.or_else(|| scales.iter().copied().min_by_key(|&scale| cost(scale)))?;
        let is_irregular =
            scale < scales[scales.len() - 1] || (fitting as f32) < REGULAR * sample.len() as f32;
        // A notation that fits little is a word's digits, not a number with a unit.
        (MAX_NOTATIONS_TRIED * fitting >= sample.len()).then_some(Self {
            usual,
            fitting,
            scale,
            least: scales[0],
            is_irregular,
        })
    }

    fn parse(self, text: &[u8], values: &[Span], list: fn(Vec<Form<N>>) -> List) -> Parsed {
        let mut registry = Registry {
            forms: Vec::new(),
            notations: Vec::new(),
            numbers: HashMap::new(),
            stray: None,
            latest: 0,
        };
        registry.number_of(self.usual.clone());
        let (mut choices, mut numbers, mut tails, mut strays) =
            (Vec::new(), vec![0; values.len()], Vec::new(), Vec::new());
        accelerated(
            #[inline(always)]
            || {
                let (mut previous, mut index, has_short_form) = (0, 0, self.usual.has_short_form(self.scale));
                loop {
                    if has_short_form && let Some(choice) = registry.notations[0].1[self.least].checked_sub(1)
                    {
                        let run =
                            index..index + self.parse_run(text, &values[index..], &mut numbers[index..]);
                        if !run.is_empty() {
                            (previous, index) = (numbers[run.end - 1], run.end);
                        }
                        if choice > 0 {
                            choices[run].fill(choice.into());
                        }
                    }
                    let Some(&value) = values.get(index) else { break };
                    let (notation, numeral) = match self.usual.parse(text, value, self.scale) {
                        Some(numeral) => (0, Some(numeral)),
                        None => registry.parse_unusual(text, value, self.scale),
                    };
                    let found = numeral.and_then(|numeral| {
                        Some((registry.form(notation, self.places_of(numeral))?, numeral))
                    });
                    let choice = match found {
                        Some((choice, numeral)) => {
                            previous = numeral.number;
                            if numeral.places > self.scale {
                                tails.push(numeral.tail);
                            }
                            choice
                        }
                        None => {
                            strays.push(value);
                            registry.stray_form()
                        }
                    };
                    numbers[index] = previous;
                    if choice > 0 {
                        choices.resize(values.len(), 0);
                        choices[index] = choice.into();
                    }
                    index += 1;
                }
            },
        );
        // Strays at the start take the first number, which is nearer to the rest than zero is.
        let leading =
            choices.iter().take_while(|&&choice| Some(choice) == registry.stray.map(u64::from)).count();
        let first = numbers.get(leading).copied().unwrap_or(0);
        numbers[..leading].fill(first);
        Parsed {
            forms: Forms { list: list(registry.forms), scale: self.scale },
            choices,
            numbers,
            tails,
            strays,
        }
    }

    /// Reads short values of the usual form, and returns how many came before another.
    #[inline(always)]
    fn parse_run(&self, text: &[u8], values: &[Span], numbers: &mut [u64]) -> usize {
        if self.scale == 0 {
            self.parse_run_at(0, text, values, numbers)
        } else {
            self.parse_run_at(self.scale, text, values, numbers)
        }
    }

    #[inline(always)]
    fn parse_run_at(&self, scale: usize, text: &[u8], values: &[Span], numbers: &mut [u64]) -> usize {
        for (index, (&value, number)) in values.iter().zip(numbers).enumerate() {
            match self.usual.parse_short(text, value, scale) {
                Some(numeral) if scale == 0 || self.places_of(numeral) == self.least => {
                    *number = numeral.number
                }
                _ => return index,
            }
        }
        values.len()
    }

    /// The usual places if they give this numeral, and otherwise its own.
    #[inline(always)]
    fn places_of(&self, numeral: Numeral) -> usize {
        let has_more = (self.least + 1..=self.scale).contains(&numeral.places);
        if has_more & !numeral.ends_in_zero { self.least } else { numeral.places }
    }
}

/// About the bits that a sample takes at a scale: digits that are not there cost as much as those that are.
fn cost_at<N: Notation>(notation: &N, text: &[u8], sample: &[Span], scale: usize) -> f32 {
    let (mut bits, mut forms) = (0.0, [0.0; MAX_PLACES + 1]);
    for &value in sample {
        let Some(numeral) = notation.parse(text, value, scale) else {
            bits += STRAY_BITS;
            continue;
        };
        bits += BITS_PER_DIGIT * scale as f32;
        forms[numeral.places.max(scale)] += 1.0;
        if numeral.places > scale {
            bits += 2.5 + fast_log2((numeral.tail as i64).unsigned_abs() as f32 + 1.0);
        }
    }
    bits + forms.iter().map(|&count| count * (fast_log2(sample.len() as f32) - fast_log2(count))).sum::<f32>()
}

/// Numbers the forms in the order of their first use.
struct Registry<N> {
    forms: Vec<Form<N>>,
    /// Each with, for each count of places, its form's number plus one.
    notations: Vec<(N, [u8; MAX_PLACES + 1])>,
    numbers: HashMap<N, usize>,
    stray: Option<u8>,
    latest: usize,
}

impl<N: Notation> Registry<N> {
    fn number_of(&mut self, notation: N) -> Option<usize> {
        if self.notations.len() < MAX_FORMS && !self.numbers.contains_key(&notation) {
            self.numbers.insert(notation.clone(), self.notations.len());
            self.notations.push((notation.clone(), [0; MAX_PLACES + 1]));
        }
        self.numbers.get(&notation).copied()
    }

    #[inline(never)]
    fn parse_unusual(&mut self, text: &[u8], value: Span, scale: usize) -> (usize, Option<Numeral>) {
        let mut numeral = self.notations[self.latest].0.parse(text, value, scale);
        if numeral.is_none()
            && let Some(notation) = N::suggested_by(value.of(text))
            && let Some(found) = notation.parse(text, value, scale)
            && let Some(number) = self.number_of(notation)
        {
            (self.latest, numeral) = (number, Some(found));
        }
        (self.latest, numeral)
    }

    /// None if only the place of the strays' form is left.
    #[inline(always)]
    fn form(&mut self, notation: usize, places: usize) -> Option<u8> {
        let (notation, known) = &mut self.notations[notation];
        if known[places] == 0 && self.forms.len() < MAX_FORMS - 1 {
            self.forms.push(Some((notation.clone(), places)));
            known[places] = self.forms.len() as u8;
        }
        known[places].checked_sub(1)
    }

    fn stray_form(&mut self) -> u8 {
        *self.stray.get_or_insert_with(|| {
            self.forms.push(None);
            self.forms.len() as u8 - 1
        })
    }
}
