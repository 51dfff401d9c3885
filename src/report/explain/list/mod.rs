//! Reads a list of probabilities as people type or paste it. Where the text has several readings, the evident
//! one is taken and noted; if none is evident, the error shows two.

mod counts;
mod grid;
mod headings;
mod inline;
mod loosen;
mod notations;
mod table;
#[cfg(test)]
mod tests;
mod weights;

pub use inline::{after_separator, after_sign, is_separator, leading_name, unwrapped};
pub use weights::List;

use self::table::{Evidence, Table};
use self::weights::{Entry, Fit};
use super::number::{Notation, is_count, is_number};
use crate::error::Result;

/// `option` is the flag that messages and notes name.
pub fn parse(option: &str, text: &str) -> Result<List> {
    refuse_ratio_of_two(option, text)?;
    let mut list = read(option, &without_comments(text)).or_else(|error| {
        let loose = loosen::loosened(&without_comments(text));
        let is_readable = |text: &str| {
            let is_even = |entries: Vec<Entry>| {
                entries.iter().all(|entry| entry.name.is_some() == entries[0].name.is_some())
            };
            inline::entries(option, text, Notation::Plain).is_ok_and(is_even)
        };
        match read(option, &loose) {
            _ if is_readable(text) => Err(error),
            Err(_) if !is_readable(&loose) => Err(error),
            outcome => outcome,
        }
    })?;
    list.notes.iter_mut().for_each(|note| *note = format!("{option}: {note}."));
    Ok(list)
}

/// `3:1` is a ratio, or one symbol and its count.
fn refuse_ratio_of_two(option: &str, text: &str) -> Result<()> {
    let entry =
        |name: Option<&str>, number: &str| Entry { name: name.map(Into::into), number: number.into() };
    match text.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        [a, b] if is_count(a) && is_count(b) => {
            Err(notations::two_readings(option, &[entry(None, a), entry(None, b)], &[entry(Some(a), b)]))
        }
        _ => Ok(()),
    }
}

/// `#` may also be a symbol, or head a column, so a comment is words alone, with no delimiter among them.
fn without_comments(text: &str) -> String {
    let is_comment = |line: &&str| {
        let words = ["# ", "// "].iter().find_map(|mark| line.trim_start().strip_prefix(mark));
        words.is_some_and(|words| {
            words.starts_with(char::is_alphabetic)
                && !words.contains([',', ';', '\t', '|'])
                && !words.split_whitespace().any(|word| is_number(word) || headings::is_weight_word(word))
        })
    };
    text.split_inclusive('\n').filter(|line| !is_comment(line)).collect()
}

fn read(option: &str, text: &str) -> Result<List> {
    let is_lines = text.trim().contains(['\n', '\r']);
    let plain = inline::entries(option, text, Notation::Plain).and_then(|entries| {
        if is_lines { notations::without_total(option, entries) } else { List::of(option, entries) }
    });
    match plain {
        Ok(list) if list.fit == Fit::Probabilities => return Ok(list),
        Ok(list) if list.fit == Fit::Counts => {
            let has_words = list.names.iter().flatten().any(|name| !is_count(name));
            let is_grouped =
                list.entries.iter().any(|entry| entry.number.len() > 1 && entry.number.starts_with('0'));
            let is_sure = has_words || (list.names.is_some() && !is_grouped);
            return if is_sure { Ok(list) } else { counts::or_evident_reading(option, text, list) };
        }
        _ => {}
    }
    let running = notations::in_any(option, |notation| inline::entries(option, text, notation));
    match (running, Table::of(option, text)) {
        (Ok(list), _) if list.names.is_some() || list.fit == Fit::Probabilities => Ok(list),
        (Ok(list), Some(Table { evidence: Evidence::None, .. })) => Ok(list),
        (_, Some(Table { list: Ok(list), evidence }))
            if evidence > Evidence::None || list.fit == Fit::Counts =>
        {
            Ok(list)
        }
        (Ok(list), _) => Ok(list),
        (Err(error), table) => alternating(option, text).ok_or_else(|| {
            // Of lines such as `A=.5`, the running list has the better word.
            let table =
                table.filter(|table| is_lines && table.evidence > Evidence::None && !text.contains('='));
            table.and_then(|table| table.list.err()).unwrap_or(error)
        }),
    }
}

/// As in `1 .5 2 .25 3 .25`: whole numbers as names, each before its probability.
fn alternating(option: &str, text: &str) -> Option<List> {
    let entries = inline::entries(option, text, Notation::Plain).ok()?;
    let entry = |pair: &[Entry]| match pair {
        [Entry { name: None, number: name }, Entry { name: None, number }] if is_count(name) => {
            Some(Entry { name: Some(name.clone()), number: number.clone() })
        }
        _ => None,
    };
    let list = List::of(option, entries.chunks(2).map(entry).collect::<Option<_>>()?).ok()?;
    (list.fit == Fit::Probabilities && list.weights.len() > 1)
        .then(|| list.noting(Some("every other number was taken for a symbol")))
}
