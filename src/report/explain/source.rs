//! The symbols of an example, their probabilities, and its message.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::list::{self, List};
use super::{Example, MAX_ALPHABET, quoted, refuse};
use crate::error::Result;
use crate::report::document::{Document, Value};
use crate::theory::entropy;

#[derive(Clone)]
pub struct Source {
    pub names: Vec<String>,
    pub weights: Vec<BigUint>,
    /// The sum of the weights.
    pub total: BigUint,
    /// Indices of names. Empty if there is no message.
    pub message: Vec<usize>,
}

pub fn ratio(part: &BigUint, whole: &BigUint) -> f64 {
    BigRational::new_raw(part.clone().into(), whole.clone().into()).to_f64().unwrap_or(0.0)
}

impl Source {
    /// With no probabilities given, they are the message's own.
    pub fn of(example: &Example, limit: usize) -> Result<Self> {
        let text = example.message(limit)?.unwrap_or_default();
        let mut counts: BTreeMap<char, u32> = BTreeMap::new();
        text.chars().for_each(|symbol| *counts.entry(symbol).or_default() += 1);
        let own: Vec<String> = counts.keys().map(char::to_string).collect();
        let (names, weights) = match &example.probs {
            Some(probs) => {
                let List { names, weights } = list::parse("--probs", probs)?;
                (names.unwrap_or_else(|| default_names(weights.len(), own)), weights)
            }
            None if text.is_empty() => refuse!("give --text MESSAGE, --probs LIST, or both"),
            None => (own, counts.into_values().map(BigUint::from).collect()),
        };
        let mut source = Self { names, total: weights.iter().sum(), weights, message: Vec::new() };
        source.message = source.read(text)?;
        Ok(source)
    }

    /// Like [`of`](Self::of), but without the symbols that never come, which get no codeword.
    pub fn to_be_coded(example: &Example, limit: usize, document: &mut Document) -> Result<Self> {
        let all = Self::of(example, limit)?;
        let kept: Vec<usize> =
            (0..all.names.len()).filter(|&symbol| !all.weights[symbol].is_zero()).collect();
        if kept.len() < all.names.len() {
            document.note("symbols of probability 0 are left out.");
        }
        Ok(Self {
            names: kept.iter().map(|&symbol| all.names[symbol].clone()).collect(),
            weights: kept.iter().map(|&symbol| all.weights[symbol].clone()).collect(),
            message: all.message.iter().map(|symbol| kept.partition_point(|other| other < symbol)).collect(),
            total: all.total,
        })
    }

    /// Takes the longest name each time. Between names of several letters, spaces and commas are skipped.
    fn read(&self, mut text: &str) -> Result<Vec<usize>> {
        let numbers: HashMap<&str, usize> = self.names.iter().map(String::as_str).zip(0..).collect();
        let lengths: BTreeSet<usize> = self.names.iter().map(String::len).collect();
        let (mut message, has_words) = (Vec::new(), self.has_words());
        while let Some(first) = text.chars().next() {
            match lengths.iter().rev().find_map(|&length| numbers.get(text.get(..length)?)) {
                Some(&symbol) if self.weights[symbol].is_zero() => {
                    refuse!("the message has {}, whose probability is 0", quoted(&self.names[symbol]))
                }
                Some(&symbol) => {
                    message.push(symbol);
                    text = &text[self.names[symbol].len()..];
                }
                None if has_words && matches!(first, ' ' | ',') => text = &text[1..],
                None => {
                    refuse!("the message has {}, which is missing from --probs", quoted(&first.to_string()))
                }
            }
        }
        Ok(message)
    }

    fn has_words(&self) -> bool {
        self.names.iter().any(|name| name.chars().count() > 1)
    }

    /// The same symbols with the probabilities of another list.
    pub fn reweighted(&self, actual: &str) -> Result<Self> {
        let List { names, weights: given } = list::parse("--actual", actual)?;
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
        Ok(Self { total: weights.iter().sum(), weights, ..self.clone() })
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
                .flat_map(|stem| self.names.iter().map(move |name| format!("{stem}{name}")))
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
        Value::symbols(symbols.iter().map(|&symbol| self.names[symbol].as_str()).collect::<String>())
    }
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
