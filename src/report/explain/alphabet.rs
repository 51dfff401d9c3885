//! What counts as one symbol of a message, and the list of all that may come.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::list::unwrapped;
use super::{Direction, Example, quoted, refuse};
use crate::error::Result;
use crate::report::document::Value;
use crate::report::escape::VISIBLE_SPACE;

pub const MAX_LETTERS: usize = 256;
pub const BYTES: &str = "bytes";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Unit {
    #[default]
    Characters,
    /// Whatever stands between spaces, commas and semicolons.
    Words,
}

pub fn parts_words(c: char) -> bool {
    c.is_whitespace() || c == ',' || c == ';'
}

impl Unit {
    pub(super) fn split(self, text: &str) -> Vec<&str> {
        match self {
            Self::Characters => text.split_inclusive(|_| true).collect(),
            Self::Words => {
                // As a program prints a list.
                let list = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
                let text = list.filter(|inner| !inner.contains(['[', ']'])).unwrap_or(text);
                text.split(parts_words).filter(|word| !word.is_empty()).collect()
            }
        }
    }

    pub(super) fn gap(self) -> &'static str {
        if self == Self::Words { " " } else { "" }
    }

    pub(super) fn spell<'a>(self, symbols: impl IntoIterator<Item = &'a str>) -> Value {
        Value::symbols(Vec::from_iter(symbols).join(self.gap()))
    }
}

/// Each symbol once: by value if all are numbers, and otherwise by code point.
pub fn distinct(symbols: &[&str]) -> Vec<String> {
    let mut sorted = Vec::from_iter(BTreeSet::from_iter(symbols.iter().copied()));
    let value = |symbol: &str| symbol.parse::<f64>().ok().filter(|value| value.is_finite());
    if sorted.iter().all(|symbol| value(symbol).is_some()) {
        sorted.sort_by(|a, b| value(a).partial_cmp(&value(b)).expect("finite"));
    }
    sorted.into_iter().map(String::from).collect()
}

/// At most [`MAX_LETTERS`] symbols, each known by its place.
pub struct Alphabet {
    pub letters: Vec<String>,
    pub unit: Unit,
}

impl Alphabet {
    /// The one that was given, or else the message's own symbols.
    pub fn of(example: &Example, direction: &Direction) -> Result<Self> {
        match (&example.alphabet, direction) {
            (Some(typed), _) => Self::typed(typed, example),
            (None, Direction::Encode(text)) => Self::new(distinct(&example.unit.split(text)), example.unit),
            (None, Direction::Decode(_)) => {
                refuse!("--decode needs the --alphabet that the message was coded with")
            }
        }
    }

    /// Symbols in order, with ranges such as `a-z` or `0..15`.
    pub fn typed(typed: &str, example: &Example) -> Result<Self> {
        let is_set = typed.chars().count() > 4 && typed.contains(',') && typed.starts_with(['{', '[']);
        let typed = if is_set { unwrapped(typed) } else { typed };
        let letters = match example.unit {
            Unit::Characters => characters(typed, example.text.as_deref().unwrap_or_default()),
            Unit::Words if typed == BYTES => (0..=u8::MAX).map(|byte| byte.to_string()).collect(),
            Unit::Words => {
                Unit::Words.split(typed).into_iter().flat_map(numbers).take(MAX_LETTERS + 1).collect()
            }
        };
        Self::new(letters, example.unit)
    }

    fn new(letters: Vec<String>, unit: Unit) -> Result<Self> {
        let mut seen = HashSet::new();
        if !(1..=MAX_LETTERS).contains(&letters.len()) {
            refuse!("the alphabet must have from 1 to {MAX_LETTERS} letters");
        } else if let Some(repeated) = letters.iter().find(|letter| !seen.insert(*letter)) {
            refuse!(
                "--alphabet repeats the symbol {}; list each once, in the order of their codes",
                quoted(repeated)
            );
        }
        Ok(Self { letters, unit })
    }

    pub fn numbered(&self, text: &str) -> Result<Vec<u8>> {
        let numbers: HashMap<&str, u8> = self.letters.iter().map(String::as_str).zip(0..=u8::MAX).collect();
        let number = |symbol: &str| match numbers.get(symbol) {
            Some(&number) => Ok(number),
            None => refuse!("the message has {}, which is missing from --alphabet", quoted(symbol)),
        };
        self.unit.split(text).into_iter().map(number).collect()
    }

    pub fn letter(&self, number: u8) -> &str {
        &self.letters[usize::from(number)]
    }

    pub fn spell(&self, numbers: &[u8]) -> Value {
        self.unit.spell(numbers.iter().map(|&number| self.letter(number)))
    }

    pub fn spelt(&self) -> Value {
        self.unit.spell(self.letters.iter().map(String::as_str))
    }
}

/// The numbers of a range, or else the word itself.
fn numbers(word: &str) -> Vec<String> {
    let ends = word.split_once("..").or_else(|| word.split_once('-'));
    match ends.and_then(|(first, last)| Some(first.parse::<i64>().ok()?..=last.parse().ok()?)) {
        Some(range) if !range.is_empty() => {
            range.take(MAX_LETTERS + 1).map(|number| number.to_string()).collect()
        }
        _ => vec![word.into()],
    }
}

fn characters(typed: &str, message: &str) -> Vec<String> {
    let typed: Vec<char> = if typed == BYTES { "\0-\u{FF}" } else { typed }.chars().collect();
    let (mut rest, mut letters) = (&typed[..], Vec::new());
    // Room for a comma and a space after each.
    while letters.len() <= 3 * MAX_LETTERS {
        rest = match *rest {
            [first, '-', last, ref after @ ..] | [first, '.', '.', last, ref after @ ..] if first < last => {
                letters.extend((first..=last).take(MAX_LETTERS + 1));
                after
            }
            [letter, ref after @ ..] => {
                letters.push(letter);
                after
            }
            [] => break,
        };
    }
    // In `a,b,c` the commas only separate, and so does that of `a,b` unless the message has one.
    let is_pair = matches!(letters[..], [_, ',' | ' ', _] | [_, ',', ' ', _]);
    for separator in [',', ' '] {
        let count = letters.iter().filter(|&&letter| letter == separator).count();
        if count > 1 || (is_pair && !message.contains(separator)) {
            letters.retain(|&letter| letter != separator);
        }
    }
    let is_space = |letter| letter == VISIBLE_SPACE && !message.contains(letter);
    letters.into_iter().map(|letter| if is_space(letter) { ' ' } else { letter }.into()).collect()
}
