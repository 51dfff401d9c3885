//! A list that runs on: numbers, each perhaps with a name before it.

use super::weights::Entry;
use crate::error::Result;
use crate::report::escape::symbol_shown_as;
use crate::report::explain::number::{self, Mark, Notation};
use crate::report::explain::{quoted, refuse};

pub const QUOTES: [(char, char); 5] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”'), ('`', '`')];
const BRACKETS: [(char, char); 3] = [('[', ']'), ('{', '}'), ('(', ')')];

pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '\u{FEFF}')
}

/// A comma or a space before `=` is a symbol, from which a shell has taken the quotes.
pub fn after_separator(text: &str) -> Option<&str> {
    text.strip_prefix(is_separator).filter(|after| !after.starts_with('=') || after.starts_with("=="))
}

/// Without the brackets around all of it, unless the first is a symbol.
pub fn unwrapped(text: &str) -> &str {
    let inner = |(open, close): (char, char)| {
        text.trim().strip_prefix(open)?.strip_suffix(close).filter(|inner| after_sign(inner).is_none())
    };
    BRACKETS.into_iter().find_map(inner).unwrap_or(text)
}

pub fn entries(option: &str, text: &str, notation: Notation) -> Result<Vec<Entry>> {
    let mut rest = unwrapped(text);
    // In `0 .8, 1 .2` the digits are names.
    let is_pair =
        |part: &str| matches!(part.split_whitespace().collect::<Vec<_>>()[..], [name, _] if name.len() == 1);
    let is_in_pairs = notation != Notation::Thousands(Mark::Space)
        && rest.contains(',')
        && rest.split_terminator(',').all(is_pair);
    let mut entries = Vec::new();
    loop {
        let mut follows_number = !entries.is_empty();
        while let Some(after) = after_separator(rest) {
            // The comma of `,5` belongs to the number.
            if !follows_number
                && notation == Notation::DecimalComma
                && leading_number(rest, notation).is_some()
            {
                break;
            }
            (rest, follows_number) = (after, false);
        }
        if rest.is_empty() {
            return Ok(entries);
        }
        let (name, after_name) = leading_name(rest);
        let is_number =
            [notation, Notation::Plain].iter().any(|&notation| leading_number(rest, notation).is_some());
        let is_bare = !is_in_pairs && is_number && after_sign(after_name).is_none();
        let value = if is_bare { rest } else { value_after(after_name, notation) };
        let Some((number, after)) = leading_number(value, notation) else {
            let entry = rest[..rest.len() - value.trim_start_matches(|c| !is_separator(c)).len()].trim_end();
            refuse!(
                "{option}: {} has no probability; write it as in A=0.5, A=1/3, A=22% or A=7",
                quoted(entry)
            );
        };
        entries.push(Entry { name: (!is_bare).then_some(name), number });
        rest = after;
    }
}

fn value_after(name_end: &str, notation: Notation) -> &str {
    // In `A,1,500` no comma marks thousands.
    let after_comma =
        || name_end.strip_prefix([',', ';']).filter(|_| notation != Notation::Thousands(Mark::Comma));
    after_sign(name_end).or_else(after_comma).unwrap_or(name_end).trim_start()
}

pub fn after_sign(text: &str) -> Option<&str> {
    text.trim_start().strip_prefix(['=', ':'])
}

/// A name has at least one character, whatever that is.
pub fn leading_name(text: &str) -> (String, &str) {
    let first = text.chars().next().map_or(0, char::len_utf8);
    let in_quotes = QUOTES.into_iter().find_map(|(open, close)| {
        let inner = text.strip_prefix(open).filter(|inner| {
            after_sign(inner)
                .is_none_or(|value| leading_number(value.trim_start(), Notation::Plain).is_none())
        })?;
        let (length, _) = inner.char_indices().skip(1).find(|&(_, c)| c == close)?;
        Some((&inner[..length], &inner[length + close.len_utf8()..]))
    });
    let (name, rest) = in_quotes.unwrap_or_else(|| {
        text.split_at(
            text[first..]
                .find(|c| is_separator(c) || c == '=' || c == ':')
                .map_or(text.len(), |length| first + length),
        )
    });
    (symbol_shown_as(name).map_or_else(|| name.into(), String::from), rest)
}

/// The number that `text` starts with, if a separator follows that.
fn leading_number(text: &str, notation: Notation) -> Option<(String, &str)> {
    let (number, rest) = number::leading(text, notation)?;
    // Spaces cannot both mark thousands and part numbers.
    let runs_on = notation == Notation::Thousands(Mark::Space)
        && rest.strip_prefix(' ').is_some_and(|next| next.starts_with(|c: char| c.is_ascii_digit()));
    (rest.chars().next().is_none_or(is_separator) && !runs_on).then_some((number, rest))
}
