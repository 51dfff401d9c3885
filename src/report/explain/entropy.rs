//! The information in each symbol, for a source without memory and for a Markov chain.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::list::{self, List};
use super::source::{Source, default_names, ratio};
use super::{Example, MAX_MESSAGE, quoted, refuse};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::theory;
use crate::theory::information::divergence;

const MAX_STATES: usize = 256;

pub fn entropy(example: &Example) -> Result<Document> {
    let mut document = example.document();
    let source = Source::of(example, MAX_MESSAGE, &mut document)?;
    let probabilities = source.probabilities();
    let information = |symbol: usize| Some(probabilities[symbol]).filter(|&p| p > 0.0).map(|p| -p.log2());
    document.table(
        Name("symbols", "Symbols"),
        [
            Name("symbol", "symbol"),
            Name("probability", "probability"),
            Name("information", "information"),
            Name("share", "share of the entropy"),
        ],
        probabilities.iter().enumerate().map(|(symbol, &p)| {
            row![source.name(symbol), p, information(symbol), p * information(symbol).unwrap_or(0.0)]
        }),
    );
    document.measure("entropy", "Entropy", source.entropy(), "bits a symbol");
    document.measure(
        "maximum_entropy",
        "If all were equally likely",
        (probabilities.len() as f64).log2(),
        "bits a symbol",
    );
    if !source.message.is_empty() {
        let total: f64 = source.message.iter().filter_map(|&symbol| information(symbol)).sum();
        document.measure("information", "Information in the message", total, "bits");
    }
    if let Some(actual) = &example.actual {
        let actual = source.reweighted(actual, &mut document)?;
        let lost = divergence(&actual.probabilities(), &probabilities);
        if lost.is_infinite() {
            refuse!("--actual has a symbol whose probability is 0 in --probs, so the divergence is infinite");
        }
        add_divergence(&mut document, actual.entropy(), lost);
    }
    Ok(document)
}

pub(super) fn add_divergence(document: &mut Document, actual_entropy: f64, divergence: f64) {
    document.measure("actual_entropy", "Entropy of --actual", actual_entropy, "bits a symbol");
    document.measure("divergence", "Divergence", divergence, "bits a symbol");
}

/// `table` has a list for each state, separated by `;` or line ends.
pub fn markov(table: &str) -> Result<Document> {
    let mut document = Document::default();
    let (names, rows) = transitions(table, &mut document)?;
    let Some(shares) = theory::markov::stationary(&rows) else {
        refuse!(
            "--markov: no state can be reached from all others, so there is no single stationary distribution"
        );
    };
    document.table(
        Name("states", "States"),
        [
            Name("symbol", "state"),
            Name("transitions", "to each state"),
            Name("stationary", "stationary"),
            Name("entropy", "entropy of the next"),
        ],
        names.iter().zip(&rows).zip(&shares).map(|((name, row), &share)| {
            row![Value::symbols(name), Value::list(row.iter().copied()), share, theory::entropy(row)]
        }),
    );
    let rate: f64 = rows.iter().zip(&shares).map(|(row, share)| share * theory::entropy(row)).sum();
    document.measure(
        "entropy",
        "Entropy, symbols taken as independent",
        theory::entropy(&shares),
        "bits a symbol",
    );
    document.measure("entropy_rate", "Entropy rate of the chain", rate, "bits a symbol");
    Ok(document)
}

/// Takes off a label such as the first `w` of `w: w=.99, b=.01`.
fn labelled(line: &str) -> (Option<&str>, Result<List>) {
    let split =
        line.split_once("->").or_else(|| line.split_once(':').filter(|(_, rest)| !rest.contains(':')));
    split.map_or_else(
        || (None, list::parse("--markov", line)),
        |(label, rest)| (Some(label.trim()), list::parse("--markov", rest)),
    )
}

fn transitions(table: &str, document: &mut Document) -> Result<(Vec<String>, Vec<Vec<f64>>)> {
    let table = table.replace("],", ";").replace(['[', ']'], "");
    let parts = |text: &str, ends: &[char]| text.split(ends).filter(|part| !part.trim().is_empty()).count();
    // In a square of lines, as a spreadsheet saves it, semicolons part the cells.
    let line_count = parts(&table, &['\n']);
    let is_square = line_count > 1 && parts(&table, &['\n', ';']) == line_count * line_count;
    let ends: &[char] = if is_square { &['\n'] } else { &[';', '\n', '|'] };
    let lines: Vec<_> = table.split(ends).filter(|line| !line.trim().is_empty()).map(labelled).collect();
    if !(1..=MAX_STATES).contains(&lines.len()) {
        refuse!("--markov needs from 1 to {MAX_STATES} rows, as in '.99 .01; .3 .7'");
    }
    let labels: Option<Vec<String>> = lines.iter().map(|(label, _)| label.map(String::from)).collect();
    let lists = lines.into_iter().map(|(_, list)| list).collect::<Result<Vec<_>>>()?;
    let names =
        labels.or_else(|| lists[0].names.clone()).unwrap_or_else(|| default_names(lists.len(), Vec::new()));
    BTreeSet::from_iter(lists.iter().flat_map(|list| &list.notes))
        .into_iter()
        .for_each(|note| document.note(note));
    let mut rows = Vec::new();
    for (number, List { names: own, weights, .. }) in lists.iter().enumerate() {
        if names.len() != lists.len() || (own.is_none() && weights.len() != lists.len()) {
            refuse!(
                "--markov: row {} has {} probabilities, but there are {} rows; end each row with ;",
                number + 1,
                weights.len(),
                lists.len()
            );
        } else if names[..number].contains(&names[number]) {
            refuse!("--markov repeats the state {}", quoted(&names[number]));
        }
        let (mut row, total) = (vec![0.0; names.len()], weights.iter().sum::<BigUint>());
        for (name, weight) in own.as_ref().unwrap_or(&names).iter().zip(weights) {
            let Some(to) = names.iter().position(|state| state == name) else {
                refuse!("--markov has no row for the state {}", quoted(name));
            };
            row[to] = ratio(weight, &total);
        }
        rows.push(row);
    }
    Ok((names, rows))
}
