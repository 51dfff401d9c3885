//! LZ77 and LZ78 in their textbook forms. Both directions show the same steps.

use super::{Direction, Example, MAX_MESSAGE, Unit, quoted, refuse, within_limit};
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::{symbol_shown_as, visible, word_shown_as};
use crate::theory::phrases::{self, Pair, Triple};

/// How far back a match may start, or how long it may be.
pub type Reach = Bounded<1, { MAX_MESSAGE as u32 }>;

pub fn lz77(window: Reach, longest: Reach, example: &Example) -> Result<Document> {
    let unit = example.unit;
    let typed;
    let triples = match example.direction(MAX_MESSAGE)? {
        Direction::Encode(text) => phrases::triples(&unit.split(text), window.count(), longest.count()),
        Direction::Decode(coded) => {
            typed = tuples(coded, unit, "(0,0,a) (1,2,b)")?;
            let mut triples = Vec::new();
            for &([distance, length], ref next) in &typed {
                let Some(next) = next else { refuse!("--decode: ({distance},{length},) has no symbol") };
                triples.push(Triple { distance, length, next: next.as_str() });
            }
            triples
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
        steps.push(row![at, unit.spell(text[at..].iter().copied()), distance, length, Value::symbols(next)]);
        text.push(next);
    }
    let columns = [
        Name("position", "position"),
        Name("match", "match"),
        Name("distance", "distance"),
        Name("length", "length"),
        Name("next", "next symbol"),
    ];
    Ok(document(example, columns, steps, text, tokens))
}

pub fn lz78(example: &Example) -> Result<Document> {
    let unit = example.unit;
    let typed;
    let pairs = match example.direction(MAX_MESSAGE)? {
        Direction::Encode(text) => phrases::pairs(&unit.split(text)),
        Direction::Decode(coded) => {
            typed = tuples(coded, unit, "(0,a) (1,b)")?;
            typed.iter().map(|([phrase], next)| Pair { phrase: *phrase, next: next.as_deref() }).collect()
        }
    };
    let (mut entries, mut steps, mut tokens, mut length) = (vec![Vec::new()], Vec::new(), Vec::new(), 0);
    for Pair { phrase, next } in pairs {
        let Some(known) = entries.get(phrase) else {
            refuse!(
                "--decode: entry {phrase} is not in the dictionary; at that step the largest is {}",
                entries.len() - 1
            );
        };
        let entry: Vec<&str> = known.iter().copied().chain(next).collect();
        length += entry.len();
        within_limit(length, MAX_MESSAGE)?;
        tokens.push(tuple(&[phrase], next));
        steps.push(row![
            unit.spell(known.iter().copied()),
            phrase,
            next.map(Value::symbols),
            next.map(|_| entries.len()),
            next.map(|_| unit.spell(entry.iter().copied()))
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
    Ok(document(example, columns, steps, entries.concat(), tokens))
}

fn document(
    example: &Example,
    columns: [Name; 5],
    steps: Vec<[Value; 5]>,
    text: Vec<&str>,
    tokens: Vec<String>,
) -> Document {
    let mut document = example.document();
    document.table(Name("steps", "Steps"), columns, steps);
    document.fact("text", "Message", example.unit.spell(text));
    document.fact("output", "Output", tokens.join(" "));
    document
}

fn tuple(numbers: &[usize], next: Option<&str>) -> String {
    let numbers: String = numbers.iter().map(|number| format!("{number},")).collect();
    format!("({numbers}{})", visible(next.unwrap_or_default().as_bytes()))
}

/// Reads what [`tuple`] writes, in round or angle brackets, with any spaces and commas between.
fn tuples<const N: usize>(
    coded: &str,
    unit: Unit,
    example: &str,
) -> Result<Vec<([usize; N], Option<String>)>> {
    let skip = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let first = |text: &str| {
        let close = [('(', ')'), ('<', '>'), ('[', ']')].into_iter().find(|pair| text.starts_with(pair.0))?.1;
        let (mut rest, mut numbers) = (&text[1..], [0; N]);
        for number in &mut numbers {
            let digits;
            (digits, rest) = rest.split_once(',')?;
            *number = digits.trim().parse().ok()?;
        }
        // The symbol may itself be a bracket, and a word may end in one.
        let mut ends = rest.match_indices(close).map(|(end, _)| end);
        let with_symbol = match unit {
            Unit::Characters => ends.take(2).find_map(|end| {
                let symbol = symbol_shown_as(rest[..end].trim()).or_else(|| symbol_shown_as(&rest[..end]))?;
                Some((Some(symbol.into()), end))
            }),
            Unit::Words => ends
                .find(|&end| rest[end + 1..].chars().next().is_none_or(|c| skip(c) || text.starts_with(c)))
                .map(|end| (Some(word_shown_as(rest[..end].trim())).filter(|word| !word.is_empty()), end)),
        };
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
