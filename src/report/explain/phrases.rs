//! LZ77 and LZ78 in their textbook forms. Both directions show the same steps.

use super::{Direction, Example, MAX_MESSAGE, quoted, refuse, within_limit};
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::{symbol_shown_as, visible};
use crate::theory::phrases::{self, Pair, Triple};

/// How far back a match may start, or how long it may be.
pub type Reach = Bounded<1, { MAX_MESSAGE as u32 }>;

pub fn lz77(window: Reach, longest: Reach, example: &Example) -> Result<Document> {
    let triples = match example.direction(MAX_MESSAGE)? {
        Direction::Encode(text) => {
            phrases::triples(&text.chars().collect::<Vec<_>>(), window.count(), longest.count())
        }
        Direction::Decode(coded) => {
            let triple = |([distance, length], next): ([usize; 2], Option<char>)| match next {
                Some(next) => Ok(Triple { distance, length, next }),
                None => refuse!("--decode: ({distance},{length},) has no symbol"),
            };
            tuples(coded, "(0,0,a) (1,2,b)")?.into_iter().map(triple).collect::<Result<_>>()?
        }
    };
    let (mut text, mut steps, mut tokens) = (Vec::new(), Vec::new(), Vec::new());
    for Triple { distance, length, next } in triples {
        let at = text.len();
        within_limit(length.saturating_add(at + 1), MAX_MESSAGE)?;
        if length > 0 && !(1..=at).contains(&distance) {
            refuse!("--decode: after {at} symbols, a match cannot start {distance} back");
        }
        (at..at + length).for_each(|place| text.push(text[place - distance]));
        tokens.push(tuple(&[distance, length], Some(next)));
        steps.push(row![at, Value::symbols(String::from_iter(&text[at..])), distance, length, next]);
        text.push(next);
    }
    let columns = [
        Name("position", "position"),
        Name("match", "match"),
        Name("distance", "distance"),
        Name("length", "length"),
        Name("next", "next symbol"),
    ];
    Ok(document(columns, steps, String::from_iter(text), tokens))
}

pub fn lz78(example: &Example) -> Result<Document> {
    let pairs = match example.direction(MAX_MESSAGE)? {
        Direction::Encode(text) => phrases::pairs(&text.chars().collect::<Vec<_>>()),
        Direction::Decode(coded) => {
            tuples(coded, "(0,a) (1,b)")?.into_iter().map(|([phrase], next)| Pair { phrase, next }).collect()
        }
    };
    let (mut entries, mut steps, mut tokens, mut length) = (vec![String::new()], Vec::new(), Vec::new(), 0);
    for Pair { phrase, next } in pairs {
        let Some(known) = entries.get(phrase) else {
            refuse!(
                "--decode: entry {phrase} is not in the dictionary; at that step the largest is {}",
                entries.len() - 1
            );
        };
        let entry: String = known.chars().chain(next).collect();
        length += entry.chars().count();
        within_limit(length, MAX_MESSAGE)?;
        tokens.push(tuple(&[phrase], next));
        steps.push(row![
            Value::symbols(known),
            phrase,
            next,
            next.map(|_| entries.len()),
            next.map(|_| Value::symbols(&entry))
        ]);
        entries.push(entry);
    }
    let columns = [
        Name("match", "match"),
        Name("code", "its number"),
        Name("next", "next symbol"),
        Name("entry_code", "new number"),
        Name("entry", "new entry"),
    ];
    Ok(document(columns, steps, entries.concat(), tokens))
}

fn document(columns: [Name; 5], steps: Vec<[Value; 5]>, text: String, tokens: Vec<String>) -> Document {
    let mut document = Document::default();
    document.table(Name("steps", "Steps"), columns, steps);
    document.fact("text", "Message", Value::symbols(text));
    document.fact("output", "Output", tokens.join(" "));
    document
}

fn tuple(numbers: &[usize], next: Option<char>) -> String {
    let numbers: String = numbers.iter().map(|number| format!("{number},")).collect();
    format!("({numbers}{})", visible(String::from_iter(next).as_bytes()))
}

/// Reads what [`tuple`] writes, in round or angle brackets, with any spaces and commas between.
fn tuples<const N: usize>(coded: &str, example: &str) -> Result<Vec<([usize; N], Option<char>)>> {
    let skip = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let first = |text: &str| {
        let close = [('(', ')'), ('<', '>'), ('[', ']')].into_iter().find(|pair| text.starts_with(pair.0))?.1;
        let (mut rest, mut numbers) = (&text[1..], [0; N]);
        for number in &mut numbers {
            let digits;
            (digits, rest) = rest.split_once(',')?;
            *number = digits.trim().parse().ok()?;
        }
        // The symbol may itself be a bracket.
        let ends = rest.match_indices(close).take(2).map(|(end, _)| end);
        let symbol_before =
            |end: usize| symbol_shown_as(rest[..end].trim()).or_else(|| symbol_shown_as(&rest[..end]));
        let with_symbol = ends.clone().find_map(|end| Some((Some(symbol_before(end)?), end)));
        let (next, end) = with_symbol.or_else(|| rest.starts_with(close).then_some((None, 0)))?;
        Some(((numbers, next), text.len() - rest.len() + end + 1))
    };
    let (mut rest, mut tuples) = (coded.trim_start_matches(skip), Vec::new());
    while !rest.is_empty() || tuples.is_empty() {
        let Some((tuple, length)) = first(rest) else {
            refuse!(
                "--decode: cannot read {}; write it as in '{example}'",
                quoted(&rest.chars().take(16).collect::<String>())
            );
        };
        tuples.push(tuple);
        rest = rest[length..].trim_start_matches(skip);
    }
    Ok(tuples)
}
