//! The spelling of numbers in columns.

use super::streams::Streams;

type Affix = Vec<u8>;

pub enum Notation {
    Decimal {
        affixes: [Affix; 2],
        width: usize,
        least: usize,
        point: u8,
    },
    Hexadecimal {
        affixes: [Affix; 2],
        least: usize,
        has_capitals: bool,
    },
    /// Each field is an affix, a unit and its least digits.
    Time {
        fields: Vec<(Affix, usize, usize)>,
        point: u8,
        last: Affix,
    },
}

fn filled(digits: String, least: usize) -> Vec<u8> {
    format!("{:0>least$}", digits.trim_start_matches('0')).into_bytes()
}

fn pointed(point: u8, mut digits: Vec<u8>, places: usize) -> Vec<u8> {
    while digits.len() > places && digits.ends_with(b"0") {
        digits.pop();
    }
    if digits.is_empty() { digits } else { [vec![point], digits].concat() }
}

impl Notation {
    pub fn read(streams: &mut Streams, system: usize) -> Self {
        if system == 2 {
            let fields =
                (0..streams.count()).map(|_| (streams.label(), streams.count(), streams.count())).collect();
            return Self::Time { fields, point: streams.byte(), last: streams.label() };
        }
        let affixes = [streams.label(), streams.label()];
        if system == 0 {
            Self::Decimal { affixes, width: streams.count(), least: streams.count(), point: streams.byte() }
        } else {
            Self::Hexadecimal { affixes, least: streams.count(), has_capitals: streams.count() == 1 }
        }
    }

    pub fn spell(&self, number: i64, scale: usize, places: usize, tail: Option<i64>) -> Vec<u8> {
        let unit = 10i64.pow(scale as u32);
        match self {
            Self::Decimal { affixes: [before, after], width, least, point } => {
                let size = number.unsigned_abs().wrapping_sub(tail.is_some_and(i64::is_negative).into());
                let unit = unit.unsigned_abs();
                let mut fraction = filled((size % unit).to_string(), scale);
                if let Some(tail) = tail {
                    let power = 10u64.pow((places - scale) as u32);
                    let tail = if tail < 0 { power.wrapping_add_signed(tail) } else { tail.unsigned_abs() };
                    fraction.extend(filled((tail % power).to_string(), places - scale));
                }
                let sign = if number < 0 { vec![b'-'] } else { Vec::new() };
                let own =
                    [sign, filled((size / unit).to_string(), *least), pointed(*point, fraction, places)]
                        .concat();
                [before.clone(), vec![b' '; width.saturating_sub(own.len())], own, after.clone()].concat()
            }
            Self::Hexadecimal { affixes: [before, after], least, has_capitals } => {
                let digits = if *has_capitals { format!("{number:X}") } else { format!("{number:x}") };
                [before.clone(), filled(digits, *least), after.clone()].concat()
            }
            Self::Time { fields, point, last } => {
                let (seconds, year) = (number.div_euclid(unit), 13 * 32 * 86_400);
                let (years, within) =
                    ((seconds.div_euclid(year) + 2000).rem_euclid(10_000), seconds.rem_euclid(year));
                let units = [
                    years,
                    within / (32 * 86_400),
                    within / 86_400 % 32,
                    within / 3600 % 24,
                    within / 60 % 60,
                    within % 60,
                    years % 100,
                ];
                let fraction = pointed(*point, filled(number.rem_euclid(unit).to_string(), scale), places);
                let spell = |(before, unit, least): &(Affix, usize, usize)| {
                    let after = if *unit == 5 { fraction.clone() } else { Vec::new() };
                    [before.clone(), filled(units[*unit].to_string(), *least), after].concat()
                };
                fields.iter().flat_map(spell).chain(last.clone()).collect()
            }
        }
    }
}
