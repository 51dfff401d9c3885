//! Cuts pasted text into rows and cells.

use serde_json::{Map, Value};

use super::inline::{QUOTES, unwrapped};
use crate::report::explain::number::{is_count, is_number};

/// Delimiters that are seldom anything else, the surest first.
const SURE_DELIMITERS: [&str; 5] = ["\t", "|", "│", ";", "&"];
const WIDE_GAP: &str = "  ";
const SHORTEST_RULE: usize = 3;
/// More are no table of probabilities, and would make a long text need much memory.
const MAX_COLUMNS: usize = 300;

pub type Row = Vec<String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Lines, whose cells are cut as a spreadsheet cuts them.
    Delimited,
    /// Lines, cut by commas or spaces, as a list that wraps might be.
    Loose,
    OneLine,
}

/// Every row has the same number of cells. No row or column is empty.
pub struct Grid {
    pub rows: Vec<Row>,
    pub layout: Layout,
}

impl Grid {
    pub fn of(text: &str) -> Option<Self> {
        let lines: Vec<&str> =
            text.split(['\n', '\r']).map(bare_line).filter(|line| !is_furniture(line)).collect();
        if let Some(grid) = Self::of_records(text).or_else(|| Self::of_tuples(text)) {
            return Some(grid);
        }
        match lines[..] {
            [] => None,
            [line] => [";", ", ", " "].into_iter().find_map(|end| {
                let parts = unwrapped(line).split(end).map(str::trim).filter(|part| !part.is_empty());
                Self::of_parts(&parts.collect::<Vec<_>>())
            }),
            _ => {
                let delimiter = delimiter(&lines);
                let layout =
                    if SURE_DELIMITERS.contains(&delimiter) { Layout::Delimited } else { Layout::Loose };
                let mut rows: Vec<Row> = lines.iter().map(|line| cells(line, delimiter)).collect();
                if delimiter == "," && text.contains(char::is_alphabetic) {
                    mend_numbers(&mut rows);
                } else if delimiter == " " {
                    mend_names(&mut rows);
                }
                Some(Self::evened(rows, layout))
            }
        }
    }

    /// JSON with an object for each row. The keys make the header.
    fn of_records(text: &str) -> Option<Self> {
        let records: Vec<Map<String, Value>> = serde_json::from_str(text).ok()?;
        let header: Row = records.first()?.keys().take(MAX_COLUMNS).cloned().collect();
        let row = |record: &Map<String, Value>| {
            let cell = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
            header.iter().map(|key| record.get(key).map(cell).unwrap_or_default()).collect()
        };
        let rows = [header.clone()].into_iter().chain(records.iter().map(row));
        Some(Self::evened(rows.collect(), Layout::Delimited))
    }

    /// As in `[('a', 3), ('b', 1)]`.
    fn of_tuples(text: &str) -> Option<Self> {
        [unwrapped(text), text].into_iter().find_map(|text| {
            let inner =
                text.trim().trim_end_matches(',').strip_prefix(['(', '['])?.strip_suffix([')', ']'])?;
            let parts: Vec<&str> =
                inner.split(['(', '[']).map(|part| part.trim_end_matches(is_between_tuples)).collect();
            let grid = Self::of_parts(&parts)?;
            let has_bracket = |cell: &String| cell.len() > 1 && cell.contains([')', ']']);
            (!grid.rows.iter().flatten().any(has_bracket)).then_some(grid)
        })
    }

    /// Rows on one line count only if all have the same several cells.
    fn of_parts(parts: &[&str]) -> Option<Self> {
        let delimiter = delimiter(parts);
        let rows: Vec<Row> = parts.iter().map(|part| cells(part, delimiter)).collect();
        let is_even = rows.len() > 1 && rows.iter().all(|row| row.len() > 1 && row.len() == rows[0].len());
        is_even.then(|| Self::evened(rows, Layout::OneLine))
    }

    fn evened(mut rows: Vec<Row>, layout: Layout) -> Self {
        rows.retain(|row| row.iter().any(|cell| !cell.is_empty()));
        Self { rows: without_empty_columns(&rows), layout }
    }
}

fn without_empty_columns(rows: &[Row]) -> Vec<Row> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if width > MAX_COLUMNS {
        return Vec::new();
    }
    let is_used =
        |&column: &usize| rows.iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty()));
    let used: Vec<usize> = (0..width).filter(is_used).collect();
    rows.iter()
        .map(|row| used.iter().map(|&column| row.get(column).cloned().unwrap_or_default()).collect())
        .collect()
}

/// In a table of two columns, joins again the numbers that a comma without quotes has cut: `a,1,000` or `a,0,5`.
fn mend_numbers(rows: &mut [Row]) {
    let is_cut = |row: &Row| row.len() > 2 && row[1..].iter().all(|cell| is_count(cell));
    if rows.iter().any(|row| row.len() == 2) && rows.iter().all(|row| row.len() <= 2 || is_cut(row)) {
        for row in rows.iter_mut().filter(|row| is_cut(row)) {
            let number = row.split_off(1).join(",");
            row.push(number);
        }
    }
}

/// Joins again the names that spaces have cut, as in `New York 2`, if the rows are uneven and each has one
/// number, at its end.
fn mend_names(rows: &mut [Row]) {
    let is_named = |row: &Row| {
        row.iter().position(|cell| is_number(cell)).is_some_and(|at| at > 0 && at + 1 == row.len())
    };
    if rows.iter().all(is_named) && rows.iter().any(|row| row.len() != rows[0].len()) {
        for row in rows {
            let name = Vec::from_iter(row.drain(..row.len() - 1)).join(" ");
            row.insert(0, name);
        }
    }
}

pub fn transposed(rows: &[Row]) -> Vec<Row> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect()
}

fn is_between_tuples(c: char) -> bool {
    c.is_whitespace() || ",;)]".contains(c)
}

/// Without a byte order mark, or what ends a row in LaTeX.
fn bare_line(line: &str) -> &str {
    let line = line.trim_start_matches('\u{FEFF}').trim_start_matches("\\hline").trim_end_matches(' ');
    let line = line.trim_end_matches("\\hline").trim_end_matches(' ');
    line.strip_suffix("\\\\").filter(|row| row.contains('&')).unwrap_or(line)
}

/// Blank lines, rules, code fences, and Excel's hint at the delimiter.
fn is_furniture(line: &str) -> bool {
    let line = line.trim();
    let is_rule = line.len() >= SHORTEST_RULE
        && line.chars().all(|c| "-=+|: \t".contains(c) || ('─'..='╿').contains(&c));
    line.is_empty()
        || is_rule
        || ["```", "~~~", "\\begin{", "\\end{"].iter().any(|start| line.starts_with(start))
        || line.strip_prefix("sep=").is_some_and(|rest| rest.len() <= 1 && rest.parse::<u8>().is_err())
}

fn delimiter(lines: &[&str]) -> &'static str {
    let cuts = |line: &str, delimiter: &str| {
        cells(line, delimiter).iter().filter(|cell| !cell.is_empty()).count() > 1
    };
    let cuts_most =
        |delimiter: &&str| 2 * lines.iter().filter(|line| cuts(line, delimiter)).count() > lines.len();
    // Between digits a comma may be part of a number. A header, or nothing else to cut at, says that it is not.
    let is_outside_number = |line: &&str| {
        line.match_indices(',').any(|(at, _)| {
            !(line[..at].ends_with(|c: char| c.is_ascii_digit())
                && line[at + 1..].starts_with(|c: char| c.is_ascii_digit()))
        })
    };
    let is_only_numbers =
        |line: &&str| !line.trim().contains(|c: char| c.is_alphabetic() || c.is_whitespace());
    let comma = (lines.iter().any(is_outside_number) || lines.iter().all(is_only_numbers)).then_some(",");
    let wide_gap = lines.iter().all(|line| line.trim().contains(WIDE_GAP)).then_some(WIDE_GAP);
    // With none of these there is one column, which no line break cuts.
    SURE_DELIMITERS
        .into_iter()
        .chain(comma)
        .chain([":"])
        .chain(wide_gap)
        .chain([" ", "\u{A0}"])
        .find(cuts_most)
        .unwrap_or("\n")
}

fn cells(line: &str, delimiter: &str) -> Row {
    let (mut rest, mut cells) = (line, Vec::new());
    let is_gap = delimiter.starts_with(' ');
    loop {
        if is_gap {
            rest = rest.trim_matches([' ', '\t']);
        }
        let (cell, after) = in_quotes(rest.trim_start_matches(' '), delimiter).unwrap_or_else(|| {
            let (cell, after) = rest.split_at(rest.find(delimiter).unwrap_or(rest.len()));
            // A lone space at the start of a line is the symbol itself.
            let is_space = cell == " " && cells.is_empty();
            (if is_space { cell } else { cell.trim() }.into(), after)
        });
        cells.push(cell);
        match after.strip_prefix(delimiter) {
            Some(after) => rest = after,
            None => return cells,
        }
    }
}

/// The cell in quotes that `text` starts with, and the rest from the next delimiter on.
fn in_quotes<'a>(text: &'a str, delimiter: &str) -> Option<(String, &'a str)> {
    let (open, close) = QUOTES.into_iter().find(|(open, _)| text.starts_with(*open))?;
    let inner = &text[open.len_utf8()..];
    let mut closes = inner.match_indices(close).map(|(at, _)| at);
    let mut end = closes.next()?;
    // A doubled quote stands for one, and so does the middle of three.
    while inner[end + close.len_utf8()..].starts_with(close) {
        let second = closes.next()?;
        end = closes.next().unwrap_or(second);
    }
    let after = &inner[end + close.len_utf8()..];
    let after = if after.starts_with(delimiter) { after } else { after.trim_start_matches(' ') };
    let cell = inner[..end].replace(&String::from_iter([close; 2]), &close.to_string());
    (after.is_empty() || after.starts_with(delimiter)).then_some((cell, after))
}
