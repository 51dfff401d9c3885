//! A set of codewords: whether it can be decoded, how to make one from lengths, and reading with one.

use std::collections::{BTreeSet, HashMap};

use num_bigint::BigUint;
use num_rational::Ratio;
use num_traits::One;

use super::source::{default_names, ratio};
use super::{MAX_MESSAGE, Radix, items, quoted, refuse, whole_numbers, within_limit};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::tree::Tree;
use crate::theory::decodability::{SuffixTest, prefix_pairs};

const MAX_WORDS: usize = 1024;
const MAX_LENGTH: usize = 64;

/// Unless it is given, the radix is the number of different digits, and at least two.
pub fn codewords(list: &str, radix: Option<Radix>, coded: Option<&str>) -> Result<Document> {
    let words: Vec<String> = items(list).map(String::from).collect();
    if let Some(other) = words.iter().find(|word| !word.bytes().all(|digit| digit.is_ascii_alphanumeric())) {
        refuse!("{} is not a codeword: those are made of digits or letters", quoted(other));
    }
    let lengths: Vec<usize> = words.iter().map(String::len).collect();
    check_sizes(&lengths)?;
    let used = words.iter().flat_map(|word| word.bytes()).collect::<BTreeSet<_>>().len() as u32;
    let radix = radix.map_or(used.max(2), Radix::get);
    if used > radix {
        refuse!("the codewords use {used} different digits, which is more than --radix {radix}");
    }
    let mut document = Document::default();
    let names = add_code(&mut document, &words);
    add_kraft_sum(&mut document, &lengths, radix);
    let bytes: Vec<&[u8]> = words.iter().map(String::as_bytes).collect();
    let (clash, test) = (prefix_pairs(&bytes).next(), SuffixTest::run(&bytes));
    document.fact("prefix", "Prefix code", clash.is_none());
    document.fact(
        "prefix_pair",
        "One begins another",
        clash.map(|(short, long)| Value::list([short, long].map(|word| words[word].clone()))),
    );
    let listed = |suffixes: Vec<&&[u8]>| Value::list(suffixes.into_iter().map(Value::symbols));
    document.table(
        Name("rounds", "Sardinas-Patterson rounds"),
        [
            Name("round", "round"),
            Name("suffixes", "new dangling suffixes"),
            Name("codewords", "of them, codewords"),
        ],
        test.rounds.iter().zip(1usize..).map(|(suffixes, round)| {
            row![
                round,
                listed(suffixes.iter().collect()),
                listed(suffixes.iter().filter(|suffix| bytes.contains(suffix)).collect())
            ]
        }),
    );
    document.fact("uniquely_decodable", "Uniquely decodable", test.ambiguity.is_none());
    if let Some(readings) = &test.ambiguity {
        document.fact(
            "ambiguous",
            "Reads two ways",
            readings[0].iter().map(|&word| words[word].as_str()).collect::<String>(),
        );
        let each =
            |reading: &[usize], all: &[String]| Value::list(reading.iter().map(|&word| all[word].clone()));
        document.table(
            Name("readings", "Its readings"),
            [Name("codewords", "codewords"), Name("symbols", "symbols")],
            readings.iter().map(|reading| [each(reading, &words), each(reading, &names)]),
        );
    }
    add_decoding(&mut document, coded, &names, &words).map(|()| document)
}

/// Builds the canonical prefix code with these lengths, or says why there is none.
pub fn from_lengths(list: &str, radix: Radix, coded: Option<&str>) -> Result<Document> {
    let lengths: Vec<usize> =
        whole_numbers(list)?.into_iter().map(|length| length.try_into().unwrap_or(usize::MAX)).collect();
    check_sizes(&lengths)?;
    let mut document = Document::default();
    let exists = add_kraft_sum(&mut document, &lengths, radix.get());
    document.fact("prefix", "A prefix code exists", exists);
    document.fact("uniquely_decodable", "", exists);
    if !exists {
        const WHY: &str =
            "the Kraft sum is above 1, so no prefix code, and no uniquely decodable code, has these lengths";
        if coded.is_some() {
            refuse!("{WHY}");
        }
        document.note(format!("{WHY}."));
        return Ok(document);
    }
    let mut order: Vec<usize> = (0..lengths.len()).collect();
    order.sort_by_key(|&word| lengths[word]);
    let (mut words, mut next, mut length) = (vec![String::new(); lengths.len()], BigUint::ZERO, 0);
    for word in order {
        next *= BigUint::from(radix.get()).pow((lengths[word] - length) as u32);
        length = lengths[word];
        words[word] = format!("{:0>length$}", next.to_str_radix(radix.get()));
        next += 1u32;
    }
    let names = add_code(&mut document, &words);
    add_decoding(&mut document, coded, &names, &words).map(|()| document)
}

fn check_sizes(lengths: &[usize]) -> Result<()> {
    if !(1..=MAX_WORDS).contains(&lengths.len())
        || lengths.iter().any(|length| !(1..=MAX_LENGTH).contains(length))
    {
        refuse!("give from 1 to {MAX_WORDS} codewords, or --lengths, each of 1 to {MAX_LENGTH} digits");
    }
    Ok(())
}

/// Returns the names that the codewords are given.
fn add_code(document: &mut Document, words: &[String]) -> Vec<String> {
    let (names, (mut tree, ends)) = (default_names(words.len(), Vec::new()), Tree::of_codewords(words));
    for ((name, word), end) in names.iter().zip(words).zip(ends) {
        (tree.nodes[end].symbol, tree.nodes[end].detail) = (Some(name.clone()), word.clone());
    }
    document.table(
        Name("symbols", "Code"),
        [Name("symbol", "symbol"), Name("codeword", "codeword"), Name("length", "length")],
        names.iter().zip(words).map(|(name, word)| row![name.clone(), word.clone(), word.len()]),
    );
    document.trees(vec![tree]);
    names
}

/// Returns whether it is at most one.
fn add_kraft_sum(document: &mut Document, lengths: &[usize], radix: u32) -> bool {
    let sum: Ratio<BigUint> = lengths
        .iter()
        .map(|&length| Ratio::new(BigUint::one(), BigUint::from(radix).pow(length as u32)))
        .sum();
    document.fact("kraft_sum", "Kraft sum", ratio(sum.numer(), sum.denom()));
    document.fact("kraft_fraction", "Exactly", sum.to_string());
    sum <= Ratio::one()
}

fn add_decoding(
    document: &mut Document,
    coded: Option<&str>,
    names: &[String],
    words: &[String],
) -> Result<()> {
    if let Some(coded) = coded {
        add_steps(document, &split(&items(coded).collect::<String>(), words)?, names, words, "digits");
    }
    Ok(())
}

/// One way to cut `digits` into codewords. The code need not be a prefix code.
pub(super) fn split(digits: &str, words: &[String]) -> Result<Vec<usize>> {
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
pub(super) fn add_steps(
    document: &mut Document,
    message: &[usize],
    names: &[String],
    words: &[String],
    unit: &'static str,
) {
    document.table(
        Name("steps", "Message"),
        [Name("symbol", "symbol"), Name("bits", "codeword")],
        message.iter().map(|&symbol| row![Value::symbols(&names[symbol]), words[symbol].clone()]),
    );
    let [text, bits] =
        [names, words].map(|all| message.iter().map(|&symbol| all[symbol].as_str()).collect::<String>());
    let length = bits.len();
    document.fact("text", "Message", Value::symbols(text));
    document.fact("bits", "Coded", bits);
    document.measure("total_length", "Length", length, unit);
}
