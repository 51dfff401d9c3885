//! The symbols of an example, their probabilities, and its message.

use std::collections::{BTreeSet, HashMap};

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::alphabet::{Unit, distinct};
use super::list::{self, List};
use super::{Example, MAX_ALPHABET, quoted, refuse};
use crate::error::{Error, Result};
use crate::report::document::{Document, Name, Value, row};
use crate::theory::entropy;

#[derive(Clone)]
pub struct Source {
    pub names: Vec<String>,
    pub weights: Vec<BigUint>,
    /// The sum of the weights.
    pub total: BigUint,
    /// Indices of names. Empty if there is no message.
    pub message: Vec<usize>,
    pub unit: Unit,
}

pub fn ratio(part: &BigUint, whole: &BigUint) -> f64 {
    BigRational::new_raw(part.clone().into(), whole.clone().into()).to_f64().unwrap_or(0.0)
}

impl Source {
    /// With no probabilities given, they are the message's own.
    pub fn of(example: &Example, limit: usize, document: &mut Document) -> Result<Self> {
        Self::named(example, limit, document, default_names)
    }

    /// `names_for` is given the length of a list that has no names, and the symbols of the message.
    pub fn named(
        example: &Example,
        limit: usize,
        document: &mut Document,
        names_for: impl FnOnce(usize, Vec<String>) -> Vec<String>,
    ) -> Result<Self> {
        let (text, unit) = (example.message(limit)?.unwrap_or_default(), example.unit);
        let symbols = unit.split(text);
        let own = distinct(&symbols);
        let (names, weights) = match &example.probs {
            Some(probs) => {
                let List { names, weights, notes, .. } = list::parse("--probs", probs)?;
                notes.into_iter().for_each(|note| document.note(note));
                (names.map_or_else(|| names_for(weights.len(), own), |names| as_in(text, names)), weights)
            }
            None if text.is_empty() => refuse!("give --text MESSAGE, --probs LIST, or both"),
            None => {
                let mut counts: HashMap<&str, u32> = HashMap::new();
                symbols.iter().for_each(|symbol| *counts.entry(symbol).or_default() += 1);
                let weights = own.iter().map(|name| counts[name.as_str()].into()).collect();
                (own, weights)
            }
        };
        let message = read(text, &names, unit, "--probs")?;
        if let Some(&symbol) = message.iter().find(|&&symbol| weights[symbol].is_zero()) {
            refuse!("the message has {}, whose probability is 0", quoted(&names[symbol]));
        }
        Ok(Self { names, total: weights.iter().sum(), weights, message, unit })
    }

    /// Like [`of`](Self::of), but without the symbols that never come, which get no codeword.
    pub fn to_be_coded(example: &Example, limit: usize, document: &mut Document) -> Result<Self> {
        let all = Self::of(example, limit, document)?;
        let impossible = all.names.iter().zip(&all.weights).filter(|(_, weight)| weight.is_zero());
        let names: Vec<String> = impossible.map(|(name, _)| quoted(name)).collect();
        if !names.is_empty() {
            document.note(format!("symbols of probability 0 are left out: {}.", names.join(", ")));
        }
        Ok(all.without_impossible())
    }

    pub fn without_impossible(&self) -> Self {
        let kept: Vec<usize> =
            (0..self.names.len()).filter(|&symbol| !self.weights[symbol].is_zero()).collect();
        Self {
            names: kept.iter().map(|&symbol| self.names[symbol].clone()).collect(),
            weights: kept.iter().map(|&symbol| self.weights[symbol].clone()).collect(),
            message: self.message.iter().map(|symbol| kept.partition_point(|other| other < symbol)).collect(),
            total: self.total.clone(),
            unit: self.unit,
        }
    }

    /// Shows the symbols as they were understood, where no other table does.
    pub fn add_table(&self, name: Name, document: &mut Document) {
        document.table(
            name,
            [Name("symbol", "symbol"), Name("probability", "probability")],
            (0..self.names.len()).map(|symbol| row![self.name(symbol), self.probability(symbol)]),
        );
    }

    /// The same symbols with the probabilities of another list.
    pub fn reweighted(&self, actual: &str, document: &mut Document) -> Result<Self> {
        let List { names, weights: given, notes, .. } = list::parse("--actual", actual)?;
        notes.into_iter().for_each(|note| document.note(note));
        if names.is_none() && given.len() != self.names.len() {
            refuse!(
                "--actual has {} probabilities, and the code has {} symbols",
                given.len(),
                self.names.len()
            );
        }
        let numbers: HashMap<&String, usize> = self.names.iter().zip(0..).collect();
        let mut weights = vec![BigUint::ZERO; self.names.len()];
        for (name, weight) in names.as_ref().unwrap_or(&self.names).iter().zip(given) {
            match numbers.get(name) {
                Some(&symbol) => weights[symbol] = weight,
                None if weight.is_zero() => {}
                None => refuse!("--actual has {}, for which the code has no codeword", quoted(name)),
            }
        }
        let actual = Self { total: weights.iter().sum(), weights, ..self.clone() };
        actual.add_table(Name("actual", "Probabilities of --actual"), document);
        Ok(actual)
    }

    /// The source of `size` symbols at a time. A short last group is filled with the first symbol.
    pub fn grouped(&self, size: usize) -> Result<Self> {
        let count = self.names.len();
        if count.checked_pow(size as u32).is_none_or(|groups| groups > MAX_ALPHABET) {
            refuse!("{count} symbols in groups of {size} are too many: the limit is {MAX_ALPHABET} groups");
        }
        let (mut names, mut weights) = (self.names.clone(), self.weights.clone());
        for _ in 1..size {
            names = names
                .iter()
                .flat_map(|stem| {
                    self.names.iter().map(move |name| format!("{stem}{}{name}", self.unit.gap()))
                })
                .collect();
            weights = weights
                .iter()
                .flat_map(|stem| self.weights.iter().map(move |weight| stem * weight))
                .collect();
        }
        let number = |group: &[usize]| {
            (0..size).fold(0, |number, place| number * count + group.get(place).unwrap_or(&0))
        };
        Ok(Self {
            names,
            weights,
            total: self.total.pow(size as u32),
            message: self.message.chunks(size).map(number).collect(),
            unit: self.unit,
        })
    }

    pub fn probability(&self, symbol: usize) -> f64 {
        ratio(&self.weights[symbol], &self.total)
    }

    pub fn probabilities(&self) -> Vec<f64> {
        (0..self.names.len()).map(|symbol| self.probability(symbol)).collect()
    }

    pub fn entropy(&self) -> f64 {
        entropy(&self.probabilities())
    }

    pub fn name(&self, symbol: usize) -> Value {
        Value::symbols(&self.names[symbol])
    }

    pub fn spell(&self, symbols: &[usize]) -> Value {
        self.unit.spell(symbols.iter().map(|&symbol| self.names[symbol].as_str()))
    }
}

/// The names as a message spells them, where a list calls them `P(a)`, or calls a space `space`.
pub fn as_in(message: &str, names: Vec<String>) -> Vec<String> {
    let spelt = |name: &String| {
        let event = name.strip_prefix(['P', 'p']).and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
        let space = (name.eq_ignore_ascii_case("space") && message.contains(' ')).then_some(" ");
        event.or(space).filter(|_| !message.is_empty() && !message.contains(name)).unwrap_or(name).to_string()
    };
    let respelt: Vec<String> = names.iter().map(spelt).collect();
    let are_characters = respelt.iter().all(|name| name.chars().count() == 1);
    if are_characters && BTreeSet::from_iter(&respelt).len() == names.len() { respelt } else { names }
}

/// The message as indices of names, which come from `origin`. Among characters it takes the longest name each
/// time, and skips spaces and commas between names of several letters.
pub fn read(mut text: &str, names: &[String], unit: Unit, origin: &str) -> Result<Vec<usize>> {
    let numbers: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let missing = |symbol: &str| {
        let hint =
            if unit == Unit::Characters && [" ", ","].contains(&symbol) { "; --words skips it" } else { "" };
        Error::invalid_options(format!(
            "the message has {}, which is missing from {origin}{hint}",
            quoted(symbol)
        ))
    };
    if unit == Unit::Words {
        return unit
            .split(text)
            .into_iter()
            .map(|word| numbers.get(word).copied().ok_or_else(|| missing(word)))
            .collect();
    }
    let lengths: BTreeSet<usize> = names.iter().map(String::len).collect();
    let (mut message, has_words) = (Vec::new(), names.iter().any(|name| name.chars().count() > 1));
    while let Some(first) = text.chars().next() {
        match lengths.iter().rev().find_map(|&length| numbers.get(text.get(..length)?)) {
            Some(&symbol) => {
                message.push(symbol);
                text = &text[names[symbol].len()..];
            }
            None if has_words && matches!(first, ' ' | ',') => text = &text[1..],
            None => return Err(missing(&first.to_string())),
        }
    }
    Ok(message)
}

/// Letters or digits in order, whichever the message uses; failing that, its own symbols.
pub fn default_names(count: usize, of_message: Vec<String>) -> Vec<String> {
    let runs = ['A'..='Z', 'a'..='z', '0'..='9', '1'..='9']
        .map(|run| run.take(count).map(String::from).collect::<Vec<_>>());
    let numbered = || (1..=count).map(|number| format!("s{number}")).collect();
    let covering =
        runs.iter().find(|names| names.len() == count && of_message.iter().all(|own| names.contains(own)));
    covering
        .or([&of_message, &runs[0]].into_iter().find(|names| names.len() == count))
        .cloned()
        .unwrap_or_else(numbered)
}
