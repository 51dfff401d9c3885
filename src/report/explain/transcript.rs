//! A message and its codewords, in either direction.

use std::collections::{BTreeSet, HashMap};

use super::{MAX_MESSAGE, Unit, refuse, within_limit};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};

/// One way to cut `digits` into codewords. The code need not be a prefix code.
pub fn split(digits: &str, words: &[String]) -> Result<Vec<usize>> {
    let numbers: HashMap<&str, usize> = words.iter().map(String::as_str).zip(0..).collect();
    let lengths: BTreeSet<usize> = words.iter().map(String::len).collect();
    // For each place that whole codewords can reach, the last of them.
    let (mut arrivals, mut furthest) = (vec![None; digits.len() + 1], 0);
    for start in 0..=digits.len() {
        if start == 0 || arrivals[start].is_some() {
            furthest = start;
            for &word in lengths.iter().filter_map(|length| numbers.get(digits.get(start..start + length)?)) {
                arrivals[start + words[word].len()].get_or_insert(word);
            }
        }
    }
    if furthest < digits.len() {
        let is_cut = words.iter().any(|word| word.starts_with(&digits[furthest..]));
        let cause = if is_cut { "the rest is only the start of a codeword" } else { "no codeword fits" };
        refuse!("--decode: after {furthest} digits, {cause}");
    }
    let mut message = Vec::new();
    while let Some(word) = arrivals[furthest] {
        message.push(word);
        furthest -= words[word].len();
    }
    message.reverse();
    within_limit(message.len(), MAX_MESSAGE).map(|()| message)
}

/// A message beside its codewords, which shows either direction.
pub fn add_steps(
    document: &mut Document,
    message: &[usize],
    names: &[String],
    words: &[String],
    symbols: Unit,
    unit: &'static str,
) {
    document.table(
        Name("steps", "Message"),
        [Name("symbol", "symbol"), Name("bits", "codeword")],
        message.iter().map(|&symbol| row![Value::symbols(&names[symbol]), words[symbol].clone()]),
    );
    let bits: String = message.iter().map(|&symbol| words[symbol].as_str()).collect();
    let length = bits.len();
    document.fact("text", "Message", symbols.spell(message.iter().map(|&symbol| names[symbol].as_str())));
    document.fact("bits", "Coded", bits);
    document.measure("total_length", "Total length", length, unit);
}
