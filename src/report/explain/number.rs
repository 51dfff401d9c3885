//! One number as people write it. It is first respelt in ASCII, and then valued exactly.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::Zero;

use super::{quoted, refuse};
use crate::error::Result;

const MAX_DIGITS: usize = 30;
const GROUP_DIGITS: usize = 3;
const SLASHES: [char; 5] = ['/', '⁄', '∕', '／', '÷'];
const MINUS_SIGNS: [char; 4] = ['-', '−', '–', '－'];
const NARROW_SPACES: [char; 4] = ['\u{A0}', '\u{202F}', '\u{2009}', '\u{2007}'];
const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const LOWERED_DIGITS: &str = "₀₁₂₃₄₅₆₇₈₉";
/// Of ASCII, full-width, Arabic, Persian and Devanagari digits.
const ZEROS: [char; 5] = ['0', '０', '٠', '۰', '०'];
const FRACTION_SIGNS: &str = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒";
const FRACTIONS: &str = "1/2 1/3 2/3 1/4 3/4 1/5 2/5 3/5 4/5 1/6 5/6 1/7 1/8 3/8 5/8 7/8 1/9 1/10";

/// What a comma, a point or a space between digits means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// A decimal point; commas and spaces end the number.
    Plain,
    DecimalComma,
    Thousands(Mark),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Comma,
    Point,
    Space,
    NarrowSpace,
}

impl Mark {
    pub const ALL: [Self; 4] = [Self::Comma, Self::Point, Self::NarrowSpace, Self::Space];

    fn is(self, c: char) -> bool {
        match self {
            Self::Comma => c == ',',
            Self::Point => c == '.',
            Self::Space => c == ' ',
            Self::NarrowSpace => NARROW_SPACES.contains(&c),
        }
    }
}

impl Notation {
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Plain, Self::DecimalComma].into_iter().chain(Mark::ALL.map(Self::Thousands))
    }

    pub fn note(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::DecimalComma => Some("commas were read as decimal commas"),
            Self::Thousands(Mark::Comma) => Some("commas were read as marking thousands"),
            Self::Thousands(Mark::Point) => Some("points were read as marking thousands"),
            Self::Thousands(_) => Some("spaces were read as marking thousands"),
        }
    }

    fn is_decimal_mark(self, c: char) -> bool {
        match c {
            ',' => !matches!(self, Self::Plain | Self::Thousands(Mark::Comma)),
            '.' => self != Self::Thousands(Mark::Point),
            _ => matches!(c, '．' | '·' | '٫'),
        }
    }
}

/// Some text respelt, and what follows it.
type Scanned<'a> = (String, &'a str);

fn digit(c: char) -> Option<usize> {
    ZEROS.iter().find_map(|&zero| (c as usize).checked_sub(zero as usize).filter(|&value| value < 10))
}

fn run_of(text: &str, value: impl Fn(char) -> Option<usize>) -> Scanned<'_> {
    let digits = text.chars().map_while(&value).map(|value| char::from(b'0' + value as u8)).collect();
    (digits, text.trim_start_matches(|c| value(c).is_some()))
}

fn digits(text: &str) -> Option<Scanned<'_>> {
    Some(run_of(text, digit)).filter(|(digits, _)| !digits.is_empty())
}

fn digits_among<'a>(text: &'a str, ten: &str) -> Option<Scanned<'a>> {
    Some(run_of(text, |c| ten.chars().position(|known| known == c))).filter(|(digits, _)| !digits.is_empty())
}

fn sign(text: &str) -> (&'static str, &str) {
    text.strip_prefix(MINUS_SIGNS).map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest))
}

fn signed_digits(text: &str) -> Option<Scanned<'_>> {
    let (sign, rest) = sign(text);
    digits(rest).map(|(digits, rest)| (format!("{sign}{digits}"), rest))
}

/// The digits before any decimal mark. None if a mark of thousands stands where it cannot.
fn whole_part(text: &str, notation: Notation) -> Option<Scanned<'_>> {
    let is_mark = |c: char| "'’_".contains(c) || matches!(notation, Notation::Thousands(mark) if mark.is(c));
    let (first, mut rest) = run_of(text, digit);
    let mut groups = vec![first];
    while let Some((group, after)) = rest.strip_prefix(is_mark).and_then(digits) {
        groups.push(group);
        rest = after;
    }
    if let [first, middle @ .., last] = &groups[..] {
        // In India the groups before the last have two digits.
        let is_indian = notation == Notation::Thousands(Mark::Comma) && first.len() < GROUP_DIGITS;
        let are_all = |length: usize| middle.iter().all(|group| group.len() == length);
        let is_regular = (1..=GROUP_DIGITS).contains(&first.len())
            && !first.starts_with('0')
            && (are_all(GROUP_DIGITS) || (is_indian && are_all(GROUP_DIGITS - 1)))
            && last.len() == GROUP_DIGITS;
        is_regular.then_some(())?;
    }
    Some((groups.concat(), rest))
}

/// As in `^-3`, `^(-3)`, `**-3` or `⁻³`.
fn power(text: &str) -> Option<Scanned<'_>> {
    let Some(rest) = text.strip_prefix('^').or_else(|| text.strip_prefix("**")) else {
        let (sign, rest) = text.strip_prefix('⁻').map_or(("", text), |rest| ("-", rest));
        return digits_among(rest, RAISED_DIGITS).map(|(digits, rest)| (format!("{sign}{digits}"), rest));
    };
    let Some(inner) = rest.strip_prefix(['(', '{']) else { return signed_digits(rest) };
    signed_digits(inner).and_then(|(digits, rest)| Some((digits, rest.strip_prefix([')', '}'])?)))
}

/// As in `e-3` or `×10^-3`.
fn exponent_of_ten(text: &str) -> Option<Scanned<'_>> {
    match after_spaces(text).strip_prefix(['×', 'x', '*']) {
        Some(rest) => power(after_spaces(rest).strip_prefix("10")?),
        None => signed_digits(text.strip_prefix(['e', 'E'])?),
    }
}

fn decimal(text: &str, notation: Notation) -> Option<Scanned<'_>> {
    let (sign, rest) = sign(text);
    let (mut number, mut rest) = whole_part(rest, notation)?;
    let mut is_mark: &dyn Fn(char) -> bool = &|c| notation.is_decimal_mark(c);
    while let Some((places, after)) = rest.strip_prefix(is_mark).and_then(digits) {
        (number, rest) = (format!("{number}.{places}"), after);
        // A second point stays in, to be refused by name.
        is_mark = &|c| c == '.';
    }
    if number.is_empty() {
        return None;
    }
    rest = rest.trim_start_matches(['.', '…']);
    if let Some((exponent, after)) = exponent_of_ten(rest) {
        (number, rest) = (format!("{number}e{exponent}"), after);
    } else if let Some((exponent, after)) = power(rest) {
        (number, rest) = (format!("{number}^{exponent}"), after);
    }
    Some((format!("{sign}{number}"), rest))
}

fn after_spaces(text: &str) -> &str {
    text.trim_start_matches(|c| c == ' ' || NARROW_SPACES.contains(&c))
}

/// As in `¼`, `¹⁄₁₆` or `\frac{1}{4}`.
fn typeset_fraction(text: &str) -> Option<Scanned<'_>> {
    if let Some((sign, fraction)) =
        FRACTION_SIGNS.chars().zip(FRACTIONS.split(' ')).find(|(sign, _)| text.starts_with(*sign))
    {
        return Some((fraction.into(), &text[sign.len_utf8()..]));
    }
    if let Some((above, rest)) = digits_among(text, RAISED_DIGITS) {
        let (below, rest) = digits_among(rest.strip_prefix(SLASHES)?, LOWERED_DIGITS)?;
        return Some((format!("{above}/{below}"), rest));
    }
    let rest = ["\\frac{", "\\dfrac{", "\\tfrac{"].iter().find_map(|command| text.strip_prefix(command))?;
    let (above, rest) = decimal(rest, Notation::Plain)?;
    let (below, rest) = decimal(rest.strip_prefix("}{")?, Notation::Plain)?;
    Some((format!("{above}/{below}"), rest.strip_prefix('}')?))
}

/// The number that `text` starts with, respelt, and what follows it.
pub fn leading(text: &str, notation: Notation) -> Option<Scanned<'_>> {
    let (mut number, mut rest) = typeset_fraction(text).or_else(|| decimal(text, notation))?;
    let below = after_spaces(rest).strip_prefix(SLASHES).map(after_spaces);
    if let Some((below, after)) = below.and_then(|below| decimal(below, notation)) {
        (number, rest) = (format!("{number}/{below}"), after);
    }
    // In `a=1 %=2` the sign is the next symbol.
    if let Some(after) = after_spaces(rest).strip_prefix(['%', '％']).filter(|after| !after.starts_with('='))
    {
        (number, rest) = (number + "%", after);
    }
    Some((number, rest))
}

/// All of `text`, respelt, if it is one number.
pub fn respelt(text: &str, notation: Notation) -> Option<String> {
    leading(text.trim(), notation).filter(|(_, rest)| rest.is_empty()).map(|(number, _)| number)
}

/// In any notation.
pub fn is_number(text: &str) -> bool {
    Notation::all().any(|notation| respelt(text, notation).is_some())
}

pub struct Number {
    pub value: BigRational,
    /// The decimal places that were written. None for a fraction or a power, which is exact.
    pub places: Option<i32>,
}

pub fn power_of_ten(exponent: i32) -> BigRational {
    BigRational::from_integer(BigInt::from(10)).pow(exponent)
}

impl Number {
    /// A number that stands alone, so that a comma in it can only be decimal.
    pub fn typed(option: &str, text: &str) -> Result<Self> {
        Self::of(option, &respelt(text, Notation::DecimalComma).unwrap_or_else(|| text.into()))
    }

    /// The value of a respelt number.
    pub fn of(option: &str, text: &str) -> Result<Self> {
        let (share, shift) = text.strip_suffix('%').map_or((text, 0), |percent| (percent, 2));
        let number = match share.split_once('/') {
            None => Self::of_term(share),
            Some((above, below)) => Self::of_term(above)
                .zip(Self::of_term(below).filter(|below| !below.value.is_zero()))
                .map(|(above, below)| Self { value: above.value / below.value, places: None }),
        };
        match number {
            _ if text.starts_with('-') => refuse!("{option}: {} is negative", quoted(text)),
            Some(Self { value, places }) => {
                Ok(Self { value: value / power_of_ten(shift), places: places.map(|places| places + shift) })
            }
            None => refuse!("{option}: {} is not a number of at most {MAX_DIGITS} digits", quoted(text)),
        }
    }

    fn of_term(text: &str) -> Option<Self> {
        let (digits, exponent) = text.split_once(['e', '^']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let (exponent, places) = (i32::from(exponent.parse::<i8>().ok()?), fraction.len() as i32);
        let digits =
            (digits.len() <= MAX_DIGITS).then(|| [whole, fraction].concat().parse::<BigUint>().ok())??;
        let value = BigRational::from_integer(digits.into()) / power_of_ten(places);
        if text.contains('^') {
            (!value.is_zero()).then(|| Self { value: value.pow(exponent), places: None })
        } else {
            Some(Self { value: value * power_of_ten(exponent), places: Some(places - exponent) })
        }
    }
}

/// Whether a respelt number is nothing but digits.
pub fn is_count(number: &str) -> bool {
    !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// The numbers with each group such as the `000` of `1,000` joined to the one before it. None if there is no
/// such group, or all are padded to one width.
pub fn with_thousands_joined(numbers: &[&str]) -> Option<Vec<String>> {
    let mut joined: Vec<String> = Vec::new();
    for number in numbers {
        match joined.last_mut() {
            Some(last) if number.len() == GROUP_DIGITS && number.starts_with('0') && last != "0" => {
                *last += number
            }
            _ => joined.push(number.to_string()),
        }
    }
    let is_padded = numbers.iter().all(|number| number.len() == GROUP_DIGITS) && !numbers.contains(&"000");
    (joined.len() < numbers.len() && !is_padded).then_some(joined)
}
