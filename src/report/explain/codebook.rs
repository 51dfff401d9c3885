//! Reads codewords as people type them, with or without their symbols.

use std::collections::HashSet;

use super::list::{after_separator, after_sign, is_separator, leading_name, unwrapped};
use super::{items, quoted, refuse};
use crate::error::Result;

const ARROWS: [&str; 3] = ["->", "=>", "→"];
const QUOTES: [char; 2] = ['\'', '"'];

pub struct Codebook {
    /// Either every codeword has a symbol, or none has.
    pub names: Option<Vec<String>>,
    pub words: Vec<String>,
}

impl Codebook {
    pub fn typed(list: &str) -> Result<Self> {
        let list = ARROWS.iter().fold(list.to_string(), |list, arrow| list.replace(arrow, "="));
        let book = if list.contains(['=', ':']) { Self::with_signs(&list)? } else { Self::bare(&list) };
        let is_codeword = |word: &&String| word.bytes().all(|digit| digit.is_ascii_alphanumeric());
        let mut seen = HashSet::new();
        if let Some(other) = book.words.iter().find(|word| !is_codeword(word)) {
            refuse!("{} is not a codeword: those are made of digits or letters", quoted(other));
        } else if let Some(repeated) = book.names.iter().flatten().find(|name| !seen.insert(*name)) {
            refuse!("the code repeats the symbol {}", quoted(repeated));
        }
        Ok(book)
    }

    /// As in `x=0 y=10`.
    fn with_signs(list: &str) -> Result<Self> {
        let (mut rest, mut names, mut words) = (unwrapped(list), Vec::new(), Vec::new());
        loop {
            while let Some(after) = after_separator(rest) {
                rest = after;
            }
            if rest.is_empty() {
                return Ok(Self { names: Some(names), words });
            }
            let (name, after_name) = leading_name(rest);
            let value = after_sign(after_name).unwrap_or_default().trim_start();
            let (word, after) = value.split_at(value.find(is_separator).unwrap_or(value.len()));
            if word.is_empty() {
                refuse!("{} has no codeword; name all, as in x=0 y=10, or none", quoted(&name));
            }
            names.push(name);
            words.push(word.trim_matches(QUOTES).into());
            rest = after;
        }
    }

    /// Codewords alone, or two columns with perhaps a header.
    fn bare(list: &str) -> Self {
        let cells: Vec<&str> =
            items(list).filter(|&cell| cell != "|").map(|cell| cell.trim_matches(QUOTES)).collect();
        let is_digits = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        let rows: Vec<[&str; 2]> = cells.as_chunks().0.into();
        let has_header = rows.len() > 1 && rows[0][1].to_lowercase().contains("code");
        let rows = &rows[usize::from(has_header)..];
        let lines = || list.lines().filter(|line| !line.trim().is_empty());
        let is_tabbed =
            lines().count() > 1 && lines().all(|line| line.contains('\t') && items(line).count() == 2);
        let has_symbols =
            rows.len() > 1 && rows.iter().all(|[name, word]| !is_digits(name) && is_digits(word));
        if cells.len().is_multiple_of(2) && (has_header || is_tabbed || has_symbols) {
            let (names, words) =
                rows.iter().map(|&[name, word]| (name.to_string(), word.to_string())).unzip();
            return Self { names: Some(names), words };
        }
        Self { names: None, words: cells.into_iter().map(String::from).collect() }
    }
}
