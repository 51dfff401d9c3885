//! Rewrites the spellings of prose, formulas and programs as a plain list. Every sign involved could also be a
//! symbol, so this is for text that cannot be read as it stands.

use super::headings::{heads_names, heads_weights};
use super::inline::unwrapped;
use crate::report::explain::number::is_number;

const RESPELLINGS: [(&str, &str); 27] = [
    // A shell leaves these as they are.
    ("\\r", ""),
    ("\\n", "\n"),
    ("\\t", "\t"),
    ("\",\"", "; "),
    ("\"", ""),
    ("“", ""),
    ("”", ""),
    ("$", ""),
    ("\\%", "%"),
    ("\\{", "{"),
    ("\\}", "}"),
    ("\\left", ""),
    ("\\right", ""),
    ("\u{200B}", ""),
    ("，", ", "),
    ("、", ", "),
    ("،", ", "),
    ("；", ";"),
    ("：", ":"),
    ("＝", "="),
    ("->", "="),
    ("=>", "="),
    ("→", "="),
    (" - ", "="),
    (" – ", "="),
    (" and ", " "),
    ("≈", "="),
];

pub fn loosened(text: &str) -> String {
    let text = RESPELLINGS.iter().fold(text.to_string(), |text, (from, to)| text.replace(from, to));
    let text = unchained(&without_events(without_label(text.trim().trim_end_matches('.'))));
    if text.contains(['\n', '\r']) {
        return text;
    }
    // As in `2:1:1` or `50/25/25`.
    let is_ratio = |&sign: &char| text.matches(sign).count() > 1 && text.split(sign).all(is_number);
    match [':', '/'].into_iter().find(is_ratio) {
        Some(sign) => text.replace(sign, " "),
        None => unwrapped(without_header(&text)).replace(['|', '&', '(', ')', '\''], " "),
    }
}

/// The list in `p = [.5, .5]`, `c(.5, .5)` or `Counter({'a': 1})`.
fn without_label(text: &str) -> &str {
    let label = |end: usize| {
        let (label, list) = text.split_at(end);
        let inner = unwrapped(list);
        let is_one_bracket =
            inner.len() < list.len() && inner.find(')').is_none_or(|close| inner[..close].contains('('));
        (is_one_bracket
            && label.starts_with(char::is_alphabetic)
            && !label.contains(|c: char| c.is_ascii_digit()))
        .then_some(inner)
    };
    text.match_indices(['(', '[', '{']).take(2).find_map(|(end, _)| label(end)).unwrap_or(text)
}

/// `P(a)` and `P(X = a)` become `a`.
fn without_events(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, event, after)) = ["P(", "p(", "Pr("].iter().find_map(|open| {
        let (before, rest) = text.split_once(open)?;
        let (event, after) = rest.split_once(')')?;
        after.trim_start().starts_with('=').then_some((before, event, after))
    }) {
        plain += before;
        plain += event.rsplit('=').next().unwrap_or(event).trim();
        text = after;
    }
    plain + text
}

/// `a = b = 1/4` becomes `a=1/4 b=1/4`.
fn unchained(text: &str) -> String {
    let tight = text.replace(" =", "=").replace("= ", "=");
    let is_chain = |word: &str| word.matches('=').count() > 1 && !word.split('=').any(str::is_empty);
    let unchain = |word: &str| match word.rsplit_once('=') {
        Some((names, value)) if is_chain(word) && !names.contains([',', ';']) => {
            names.split('=').map(|name| format!("{name}={value} ")).collect()
        }
        _ => word.to_string(),
    };
    let words = || tight.split_inclusive(char::is_whitespace);
    if words().any(is_chain) { words().map(unchain).collect() } else { text.into() }
}

/// A shell makes one line of a table that is not in quotes.
fn without_header(line: &str) -> &str {
    match line.splitn(3, ' ').collect::<Vec<_>>()[..] {
        [names, weights, rest] if heads_names(names) && heads_weights(weights) => rest,
        _ => line,
    }
}
