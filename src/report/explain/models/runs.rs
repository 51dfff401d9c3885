//! Run-length coding and, for bits, Golomb's code for the runs of the commoner one.

use crate::bits::Unary;
use crate::bits::integer::TruncatedBinary;
use crate::bounded::Bounded;
use crate::codec::golomb::Divisor;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::{symbol_shown_as, visible, word_shown_as};
use crate::report::explain::integers::add_convention;
use crate::report::explain::number::is_count;
use crate::report::explain::{
    Direction, Example, IntegerCode, MAX_MESSAGE, Unit, add_bits, digits, items, own_entropy, quoted, refuse,
    within_limit,
};

pub type Bit = Bounded<0, 1>;

const BITS: [&str; 2] = ["0", "1"];

/// How the runs of a message of bits are coded. What is left out is chosen.
#[derive(Debug, Clone, Copy)]
pub struct Gaps {
    /// The bit whose runs are counted. The other ends each.
    pub counted: Option<Bit>,
    /// With this, what is decoded is Golomb codewords.
    pub divisor: Option<Divisor>,
    pub unary: Unary,
    /// How many bits to decode.
    pub length: Option<usize>,
}

pub fn runs(mut gaps: Gaps, example: &Example) -> Result<Document> {
    let unit = example.unit;
    let typed;
    let message: Vec<&str> = match (example.direction(MAX_MESSAGE)?, gaps.divisor) {
        // Bits may be typed in groups.
        (Direction::Encode(text), _) if digits(text, 2).is_ok() && unit == Unit::Characters => {
            unit.split(text).into_iter().filter(|symbol| BITS.contains(symbol)).collect()
        }
        (Direction::Encode(text), _) => unit.split(text),
        (Direction::Decode(coded), Some(divisor)) => {
            let counted = *gaps.counted.get_or_insert(Bit::MIN);
            let lengths = IntegerCode::Golomb(divisor).decode(gaps.unary, &digits(coded, 2)?)?;
            bits_of(&lengths, counted, gaps.length)?
        }
        (Direction::Decode(coded), None) => {
            typed = typed_runs(coded, unit)?;
            within_limit(typed.iter().fold(0, |sum, (length, _)| length.saturating_add(sum)), MAX_MESSAGE)?;
            typed.iter().flat_map(|(length, symbol)| vec![symbol.as_str(); *length]).collect()
        }
    };
    if message.is_empty() {
        refuse!("--decode holds no symbols");
    }
    let runs: Vec<&[&str]> = message.chunk_by(PartialEq::eq).collect();
    let mut document = example.document();
    document.table(
        Name("steps", "Runs"),
        [Name("symbol", "symbol"), Name("length", "length")],
        runs.iter().map(|run| row![Value::symbols(run[0]), run.len()]),
    );
    let are_letters =
        unit == Unit::Characters && message.iter().all(|symbol| symbol.starts_with(char::is_alphabetic));
    let (times, gap) = if are_letters { ("", "") } else { ("×", " ") };
    let output: Vec<String> =
        runs.iter().map(|run| format!("{}{times}{}", run.len(), visible(run[0].as_bytes()))).collect();
    document.fact("text", "Message", unit.spell(message.iter().copied()));
    document.fact("output", "Output", output.join(gap));
    document.fact("lengths", "", Value::list(runs.iter().map(|run| run.len())));
    document.measure("entropy", "Entropy", own_entropy(&message), "bits a symbol");
    if message.iter().all(|symbol| BITS.contains(symbol)) {
        add_golomb_code(&mut document, &message, gaps)?;
    } else if gaps.divisor.is_some() || gaps.counted.is_some() || gaps.unary == Unary::Zeros {
        refuse!("-m, --of and --zeros-first are for a message of bits");
    }
    Ok(document)
}

fn add_golomb_code(document: &mut Document, message: &[&str], gaps: Gaps) -> Result<()> {
    let ones = message.iter().filter(|&&bit| bit == BITS[1]).count();
    let counted = gaps.counted.map_or(usize::from(2 * ones > message.len()), Bit::count);
    let (counted, ending) = (BITS[counted], BITS[1 - counted]);
    let runs: Vec<&[&str]> = message.split_inclusive(|&bit| bit == ending).collect();
    let lengths: Vec<u64> =
        runs.iter().map(|run| run.iter().filter(|&&bit| bit == counted).count() as u64).collect();
    // Past the longest run, a greater m only adds bits.
    let divisors = (1..=lengths.iter().max().map_or(1, |longest| longest + 1)).flat_map(Divisor::new);
    let best = divisors.min_by_key(|&divisor| total_length(&lengths, divisor)).expect("at least m = 1");
    let divisor = gaps.divisor.unwrap_or(best);
    let codeword = |&length: &u64| Ok(IntegerCode::Golomb(divisor).codeword(gaps.unary, length)?.0);
    let codewords = lengths.iter().map(codeword).collect::<Result<Vec<String>>>()?;
    document.table(
        Name("gaps", if counted == BITS[0] { "Zeros before each one" } else { "Ones before each zero" }),
        [Name("length", "length"), Name("bits", "Golomb codeword")],
        lengths.iter().zip(&codewords).map(|(&length, bits)| row![length, bits.as_str()]),
    );
    let bits = codewords.concat();
    let average = bits.len() as f64 / message.len() as f64;
    document.fact("counted_bit", "", counted);
    document.fact("best_m", "Best m for these runs", best.count());
    document.fact("m", if divisor == best { "" } else { "Given m" }, divisor.count());
    add_bits(document, bits);
    document.measure("average_length", "Average length", average, "bits a symbol");
    add_convention(document, gaps.unary);
    if message.last() == Some(&counted) {
        document.note(format!(
            "the last run is coded as if a {ending} ended it; a decoder needs --length to cut that off."
        ));
    }
    Ok(())
}

fn total_length(lengths: &[u64], divisor: Divisor) -> u64 {
    let (code, divisor) = (TruncatedBinary::new(divisor.get()), u64::from(divisor.get()));
    lengths
        .iter()
        .map(|length| length / divisor + 1 + u64::from(code.codeword((length % divisor) as u32).1))
        .sum()
}

fn bits_of(lengths: &[u64], counted: Bit, wanted: Option<usize>) -> Result<Vec<&'static str>> {
    let mut bits = Vec::new();
    for &length in lengths {
        let end = bits.len().saturating_add(length.try_into().unwrap_or(usize::MAX));
        within_limit(end, MAX_MESSAGE)?;
        bits.resize(end, BITS[counted.count()]);
        bits.push(BITS[1 - counted.count()]);
    }
    if let Some(wanted) = wanted.filter(|&wanted| wanted > bits.len()) {
        refuse!("--length is {wanted}, but the codewords hold only {} bits", bits.len());
    }
    bits.truncate(wanted.unwrap_or(usize::MAX));
    Ok(bits)
}

/// Each length and its symbol, from `3×w 2×b`, `3w2b`, `w3b2` or `(w,3)(b,2)`.
fn typed_runs(coded: &str, unit: Unit) -> Result<Vec<(usize, String)>> {
    let symbol = |shown: &str| match unit {
        Unit::Characters => symbol_shown_as(shown).map(String::from),
        Unit::Words => Some(word_shown_as(shown)).filter(|word| !word.is_empty()),
    };
    let run = |length: &str, shown: &str| length.parse::<usize>().ok().zip(symbol(shown));
    let with_signs = || -> Option<Vec<_>> {
        coded
            .split_whitespace()
            .map(|word| word.split_once(['×', '*']).and_then(|(length, shown)| run(length, shown)))
            .collect()
    };
    let in_pairs = || -> Option<Vec<_>> {
        let cells: Vec<&str> = items(coded).flat_map(cut_at_digits).collect();
        let pair = |pair: &[&str]| match *pair {
            [length, shown] | [shown, length] if is_count(length) && !is_count(shown) => run(length, shown),
            _ => None,
        };
        cells.chunks(2).map(pair).collect()
    };
    match with_signs().or_else(in_pairs) {
        Some(runs) => Ok(runs),
        None => refuse!(
            "--decode: cannot read {}; write runs as in '3w2b' or '3*0 2*1', or give -m N for Golomb codewords",
            quoted(coded)
        ),
    }
}

/// The stretches of digits, and those between them.
fn cut_at_digits(text: &str) -> impl Iterator<Item = &str> {
    let stretches = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    stretches.map(|stretch| str::from_utf8(stretch).expect("cut beside ASCII"))
}
