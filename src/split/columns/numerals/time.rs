//! Dates and times of day, as one number that rises with them.
//!
//! There is no calendar: a month has 32 days and a year 13 months, which costs a step at each month's end.

use super::digits::{self, Affix, POWERS, Printer, digit_count, eight_digits};
use super::notation::{Notation, Numeral, read_affix};
use crate::error::Decoded;
use crate::split::columns::span::{Span, padded};
use crate::split::streams::{Reader, Writer};

const MAX_FIELDS: usize = 6;
/// Years count from here, so that nanoseconds fit for 250 years on either side.
const EPOCH: i64 = 2000;
const DAY: i64 = 86_400;
const YEAR: i64 = 13 * 32 * DAY;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Unit {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    /// With its fraction.
    Second,
    YearOfCentury,
}

const UNITS: [Unit; 7] =
    [Unit::Year, Unit::Month, Unit::Day, Unit::Hour, Unit::Minute, Unit::Second, Unit::YearOfCentury];
/// For each unit, its seconds, and the number that it stays below.
const MEASURES: [(i64, u64); 7] =
    [(YEAR, 10_000), (32 * DAY, 13), (DAY, 32), (3600, 24), (60, 60), (1, 60), (YEAR, 100)];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Field {
    before: Affix,
    unit: Unit,
    /// Zeros on the left fill the digits to this count.
    least: u8,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Time {
    fields: Vec<Field>,
    point: u8,
    suffix: Affix,
}

/// The units of the runs of digits that are a date, if they are one.
fn date_units(value: &[u8], runs: &[(usize, usize)], has_clock: bool) -> Option<&'static [Unit]> {
    use Unit::*;
    let is_year = |index: usize| runs[index].1 - runs[index].0 == 4;
    let exceeds = |index: usize, most: u64| digits::read_short(value, runs[index].0, 2).0 > most;
    let mark = runs.first().and_then(|run| value.get(run.1).copied());
    Some(match runs.len() {
        0 => &[],
        1 if has_clock => &[Day],
        2 if is_year(1) && (has_clock || runs[1].0 - runs[0].1 > 3) => &[Day, Year],
        2 if has_clock => &[Month, Day],
        3 if !matches!(mark, Some(b'-' | b'/' | b'.')) || value.get(runs[1].1).copied() != mark => {
            return None;
        }
        3 if is_year(0) => &[Year, Month, Day],
        3 if is_year(2) && (exceeds(0, 12) || (mark != Some(b'/') && !exceeds(1, 12))) => &[Day, Month, Year],
        3 if is_year(2) => &[Month, Day, Year],
        3 if mark == Some(b'/') && !exceeds(0, 12) => &[Month, Day, YearOfCentury],
        3 if mark == Some(b'/') => &[Day, Month, YearOfCentury],
        3 if has_clock => &[YearOfCentury, Month, Day],
        _ => return None,
    })
}

impl Notation for Time {
    fn suggested_by(value: &[u8]) -> Option<Self> {
        const MAX_LENGTH: usize = 64;
        let (value, mut runs, mut at) = ((value.len() <= MAX_LENGTH).then_some(value)?, Vec::new(), 0);
        for run in value.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            runs.extend(run[0].is_ascii_digit().then_some((at, at + run.len())));
            at += run.len();
        }
        let follows = |index: usize, marks: &[u8]| {
            runs.get(index)
                .is_some_and(|run| run.0 == runs[index - 1].1 + 1 && marks.contains(&value[run.0 - 1]))
        };
        let clock =
            (0..runs.len()).find(|&index| runs[index].1 - runs[index].0 <= 2 && follows(index + 1, b":"));
        let (mut units, mut point) =
            (date_units(value, &runs[..clock.unwrap_or(runs.len())], clock.is_some())?.to_vec(), b'.');
        if let Some(hour) = clock {
            units.extend(
                &[Unit::Hour, Unit::Minute, Unit::Second][..2 + usize::from(follows(hour + 2, b":"))],
            );
            if units.ends_with(&[Unit::Second]) && follows(hour + 3, b".,") {
                point = value[runs[hour + 2].1];
                runs[hour + 2].1 = runs.remove(hour + 3).1;
            }
            if hour == 0 {
                units.extend(date_units(value, &runs[units.len()..], false).unwrap_or_default());
            }
        }
        let (mut fields, mut done) = (Vec::new(), 0);
        for (&unit, &(start, end)) in units.iter().zip(&runs) {
            let count = if unit == Unit::Second { 2 } else { (end - start).min(4) };
            fields.push(Field { before: Affix::new(&value[done..start])?, unit, least: count as u8 });
            done = end;
        }
        (fields.len() > 1).then_some(Self { fields, point, suffix: Affix::new(&value[done..])? })
    }

    #[inline(always)]
    fn parse(&self, text: &[u8], value: Span, scale: usize) -> Option<Numeral> {
        let (mut at, end, mut is_sound) = (value.start(), value.end(), true);
        let (mut seconds, mut fraction, mut places) = (0, 0, 0);
        for field in &self.fields {
            is_sound &= field.before.is_at(text, at);
            at += field.before.len();
            let (number, count) = digits::read_short(text, at, end.checked_sub(at)?.min(4));
            let (weight, limit) = MEASURES[field.unit as usize];
            is_sound &= (number < limit) & (count == digit_count(number).max(field.least.into()));
            seconds += (number as i64 - if field.unit == Unit::Year { EPOCH } else { 0 }) * weight;
            at += count;
            if field.unit == Unit::Second
                && at + self.suffix.len() < end
                && padded::<1>(text, at) == [self.point]
            {
                (fraction, places) = digits::read(text, at + 1, (end - at - 1).min(scale));
                at += places + usize::from(places > 0);
            }
        }
        let number = seconds
            .checked_mul(POWERS[scale] as i64)?
            .checked_add((fraction * POWERS[scale - places]) as i64)?;
        is_sound &= at + self.suffix.len() == end && self.suffix.is_at(text, at);
        is_sound.then_some(Numeral {
            number: number as u64,
            places,
            tail: 0,
            ends_in_zero: fraction.is_multiple_of(10),
        })
    }

    #[inline(always)]
    fn print(&self, Numeral { number, places, .. }: Numeral, scale: usize, printer: &mut Printer) {
        let (number, unit) = (number as i64, POWERS[scale] as i64);
        let (seconds, fraction) =
            if scale == 0 { (number, 0) } else { (number.div_euclid(unit), number.rem_euclid(unit)) };
        let (years, within) = (seconds.div_euclid(YEAR), seconds.rem_euclid(YEAR) as u32);
        let (days, clock, year) =
            (within / DAY as u32, within % DAY as u32, (years + EPOCH).rem_euclid(10_000) as u32);
        let numbers = [year, days / 32, days % 32, clock / 3600, clock / 60 % 60, clock % 60, year % 100];
        for field in &self.fields {
            let number = numbers[field.unit as usize];
            printer.affix(field.before);
            if field.least == 2 && number < 100 {
                let tens = (number * 103) >> 10;
                printer.put([b'0' + tens as u8, b'0' + (number - 10 * tens) as u8], 2);
            } else {
                let count = digit_count(number.into()).max(field.least.into());
                printer.digits_of(eight_digits(number.into()), 8 - count, count);
            }
            if field.unit == Unit::Second && scale > 0 {
                printer.fraction(self.point, fraction as u64, scale, places.min(scale));
            }
        }
        printer.affix(self.suffix);
    }

    fn write(&self, writer: &mut Writer) {
        writer.count(self.fields.len());
        for field in &self.fields {
            writer.label(&field.before.to_vec());
            writer.byte(field.unit as u8);
            writer.byte(field.least);
        }
        writer.byte(self.point);
        writer.label(&self.suffix.to_vec());
    }

    fn read(reader: &mut Reader) -> Decoded<Self> {
        let count = reader.count(MAX_FIELDS)?;
        let field = |_| {
            let (before, unit) = (read_affix(reader)?, UNITS[reader.count(UNITS.len() - 1)?]);
            Ok(Field { before, unit, least: reader.count(4)? as u8 })
        };
        let fields = (0..count).map(field).collect::<Decoded<_>>()?;
        Ok(Self { fields, point: reader.byte()?, suffix: read_affix(reader)? })
    }
}
