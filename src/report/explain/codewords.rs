//! A set of codewords: whether it can be decoded, and how to make one from lengths.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_rational::Ratio;
use num_traits::One;

use super::codebook::Codebook;
use super::given_code::Code;
use super::source::ratio;
use super::{Example, Radix, refuse, whole_numbers};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::theory::decodability::{SuffixTest, prefix_pairs};

const MAX_WORDS: usize = 1024;
const MAX_LENGTH: usize = 64;

/// Unless it is given, the radix is the number of different digits, and at least two.
pub fn codewords(list: &str, radix: Option<Radix>, example: &Example) -> Result<Document> {
    let Codebook { names, words } = Codebook::typed(list)?;
    let lengths: Vec<usize> = words.iter().map(String::len).collect();
    check_sizes(&lengths)?;
    let used = words.iter().flat_map(|word| word.bytes()).collect::<BTreeSet<_>>().len() as u32;
    let radix = radix.map_or(used.max(2), Radix::get);
    if used > radix {
        refuse!("the codewords use {used} different digits, which is more than --radix {radix}");
    }
    let mut document = example.document();
    let code = Code::new(names, &words, example, &mut document)?;
    code.add_table(&mut document);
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
            readings.iter().map(|reading| [each(reading, &words), each(reading, &code.names)]),
        );
    }
    code.add_use(radix, example, &mut document).map(|()| document)
}

/// Builds the canonical prefix code with these lengths, or says why there is none.
pub fn from_lengths(list: &str, radix: Radix, example: &Example) -> Result<Document> {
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
        if example.coded.is_some() || example.text.is_some() || example.probs.is_some() {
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
    let code = Code::new(None, &words, example, &mut document)?;
    code.add_table(&mut document);
    code.add_use(radix.get(), example, &mut document).map(|()| document)
}

fn check_sizes(lengths: &[usize]) -> Result<()> {
    if !(1..=MAX_WORDS).contains(&lengths.len())
        || lengths.iter().any(|length| !(1..=MAX_LENGTH).contains(length))
    {
        refuse!("give from 1 to {MAX_WORDS} codewords, or --lengths, each of 1 to {MAX_LENGTH} digits");
    }
    Ok(())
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
