//! What the words at the top of a table say.

use super::grid::Row;
use crate::error::Result;
use crate::report::explain::number::is_number;
use crate::report::explain::{quoted, refuse};

/// How headings of probabilities or counts begin, in the commoner languages.
const WEIGHT_STEMS: [&str; 16] = [
    "prob",
    "freq",
    "fréq",
    "frec",
    "count",
    "weight",
    "occur",
    "percent",
    "share",
    "wahrsch",
    "häufig",
    "anzahl",
    "effectif",
    "вероятн",
    "частот",
    "概率",
];
const WEIGHT_LETTERS: [&str; 8] = ["p", "pr", "pi", "p_i", "px", "f", "n", "%"];
const NAME_STEMS: [&str; 12] = [
    "sym",
    "sím",
    "letter",
    "lettre",
    "char",
    "name",
    "word",
    "outcome",
    "event",
    "zeichen",
    "buchstabe",
    "символ",
];
const MISSING: [&str; 11] = ["nan", "n/a", "na", "null", "none", "inf", "-inf", "infinity", "-", "–", "?"];

fn has_stem(cell: &str, stems: &[&str]) -> bool {
    let cell = cell.to_lowercase();
    let mut words = cell.split(|c: char| !c.is_alphabetic()).filter(|&word| word != "country");
    words.any(|word| stems.iter().any(|stem| word.starts_with(stem)))
}

/// A word for weights, which unlike a letter is hardly a symbol.
pub fn is_weight_word(cell: &str) -> bool {
    has_stem(cell, &WEIGHT_STEMS) && !has_stem(cell, &["cum", "kum"])
}

pub fn heads_weights(cell: &str) -> bool {
    let letters = cell.split('(').next().unwrap_or_default().trim().to_lowercase();
    is_weight_word(cell) || WEIGHT_LETTERS.contains(&letters.as_str())
}

pub fn heads_names(cell: &str) -> bool {
    (has_stem(cell, &NAME_STEMS) && !is_weight_word(cell)) || cell.eq_ignore_ascii_case("x")
}

/// What stands where a number should: an empty result, a spreadsheet's error, or a number with a slip in it.
fn is_spoilt_number(cell: &str) -> bool {
    MISSING.contains(&cell.to_lowercase().as_str())
        || (cell.starts_with('#') && cell.len() > 1)
        || cell.contains(|c: char| c.is_ascii_digit())
}

pub fn filled(row: &Row) -> impl Iterator<Item = &str> {
    row.iter().map(String::as_str).filter(|cell| !cell.is_empty())
}

pub fn shown(row: &Row) -> String {
    format!(
        "'{}'",
        filled(row).map(|cell| quoted(cell).trim_matches('\'').to_string()).collect::<Vec<_>>().join(" ")
    )
}

/// A table cut below its titles and its header.
pub struct Parts<'a> {
    pub header: Option<&'a Row>,
    /// The header too.
    pub above: &'a [Row],
    pub body: &'a [Row],
}

impl<'a> Parts<'a> {
    /// Refuses rather than take a row whose number is missing for a heading.
    pub fn of(option: &str, rows: &'a [Row]) -> Result<Self> {
        let has_number = |row: &Row| filled(row).any(is_number);
        let width = rows.last().map_or(0, |row| filled(row).count()).min(2);
        let is_wide = |row: &Row| filled(row).count() >= width;
        let has_both_words =
            |row: &Row| !has_number(row) && filled(row).any(is_weight_word) && filled(row).any(heads_names);
        let top = rows.iter().position(|row| is_wide(row) && has_both_words(row)).unwrap_or(0);
        let start = rows[top..].iter().position(has_number).map_or(rows.len(), |start| top + start);
        let (above, body) = rows.split_at(start);
        let is_known = |row: &Row| {
            is_wide(row)
                && (filled(row).any(is_weight_word) || filled(row).skip(width / 2).any(heads_weights))
        };
        let header = above.iter().rposition(is_known).or_else(|| above.iter().position(is_wide));
        let is_units = |row: &Row| filled(row).all(|cell| cell.starts_with(['(', '[']) && cell.len() > 1);
        let stray = match header {
            Some(at) if !is_known(&above[at]) && filled(&above[at]).skip(width / 2).any(is_spoilt_number) => {
                Some(&above[at])
            }
            Some(at) => above[at + 1..].iter().find(|row| !is_units(row)),
            None => {
                above.iter().find(|row| filled(row).all(|cell| !cell.contains(' ') && !is_weight_word(cell)))
            }
        };
        if let Some(row) = stray {
            refuse!("{option}: the row {} has no probability", shown(row));
        } else if body.is_empty() {
            refuse!("{option}: the table has no probabilities");
        }
        Ok(Self { header: header.map(|at| &above[at]), above, body })
    }
}
