//! A pasted table: which way it runs, and which columns hold the symbols and their weights.

use std::collections::HashSet;

use super::grid::{Grid, Layout, Row, transposed};
use super::headings::{Parts, filled, heads_names, heads_weights, is_weight_word, shown};
use super::notations::{in_any, is_total};
use super::weights::{Entry, List};
use crate::error::Result;
use crate::report::escape::symbol_shown_as;
use crate::report::explain::number::{Notation, is_number, respelt};
use crate::report::explain::{quoted, refuse};

/// A table of nothing but numbers could also be a list that wraps. This says how much speaks against that.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    None,
    Some,
    Strong,
    /// It has words in it.
    Certain,
}

pub struct Table {
    pub list: Result<List>,
    pub evidence: Evidence,
}

impl Table {
    pub fn of(option: &str, text: &str) -> Option<Self> {
        let Grid { mut rows, layout } = Grid::of(text).filter(|grid| grid.rows.len() > 1)?;
        let is_only_numbers = rows.iter().flat_map(filled).all(is_number);
        let titles = rows.iter().take_while(|row| filled(row).count() == 1 && !is_number(&row[0])).count();
        let is_turned = runs_across(&rows[titles..]);
        if is_turned {
            rows = transposed(&rows[titles..]);
        }
        let may_have_gaps = layout == Layout::Delimited && rows[0].len() == 2;
        if is_only_numbers
            && (rows[0].len() == 1 || (!may_have_gaps && rows.iter().flatten().any(String::is_empty)))
        {
            return None;
        }
        let list = Parts::of(option, &rows).and_then(|parts| list(option, &parts, is_only_numbers));
        let evidence = match &list {
            _ if !is_only_numbers => Evidence::Certain,
            Ok(list) if list.adds_up() => Evidence::Strong,
            _ => evidence_of_names(&rows, layout, is_turned),
        };
        let first = if is_turned { "row" } else { "column" };
        let note = is_only_numbers.then(|| format!("the first {first} was taken for the symbols"));
        Some(Self { list: list.map(|list| list.noting(note)), evidence })
    }
}

/// Whether the symbols stand side by side, with their weights below them.
fn runs_across(rows: &[Row]) -> bool {
    let [top, below, more @ ..] = rows else { return false };
    let numbers = |row: &[String]| row.iter().filter(|cell| is_number(cell)).count();
    let is_labelled = heads_weights(&below[0]) && (heads_names(&top[0]) || top[0].is_empty());
    if numbers(&below[1..]) + 1 < below.len()
        || below.len() < 2
        || top[1..].iter().any(|cell| is_weight_word(cell))
    {
        false
    } else if !more.is_empty() {
        is_labelled && is_weight_word(&below[0])
    } else if is_number(&below[0]) {
        numbers(top) == 0 || top.len() > 2
    } else {
        top.len() > 2 && (is_labelled || heads_weights(&below[0]) || numbers(top) == 0)
    }
}

fn whole_value(cell: &str) -> Option<i64> {
    let value: f64 = respelt(cell, Notation::Plain)?.parse().ok()?;
    (value.fract() == 0.0).then_some(value as i64)
}

fn evidence_of_names(rows: &[Row], layout: Layout, is_turned: bool) -> Evidence {
    let names = rows.iter().filter(|row| !row[0].is_empty()).map(|row| whole_value(&row[0]));
    let Some(names) = names.collect::<Option<Vec<i64>>>() else { return Evidence::None };
    let follows = |a: &i64, b: &i64| a.checked_add(1) == Some(*b);
    let is_short = names.len() <= 2;
    let counts_up = names.is_sorted_by(follows) && (!is_short || names.first() <= Some(&1));
    let runs_on =
        is_turned && names.last().zip(whole_value(&rows[0][1])).is_some_and(|(a, b)| follows(a, &b));
    let rises = names.is_sorted_by(|a, b| a < b) && !is_short;
    match layout {
        _ if names.iter().collect::<HashSet<_>>().len() < names.len() => Evidence::None,
        _ if (is_turned || rows[0].len() > 2) && !counts_up => Evidence::None,
        _ if rows[0].len() > 2 => Evidence::Some,
        Layout::Delimited => Evidence::Strong,
        _ if runs_on => Evidence::None,
        _ if is_turned => Evidence::Some,
        Layout::OneLine if is_short => Evidence::Some,
        Layout::Loose if rises => Evidence::Strong,
        _ if counts_up => Evidence::Strong,
        _ => Evidence::Some,
    }
}

fn list(option: &str, parts: &Parts, is_only_numbers: bool) -> Result<List> {
    let Parts { header, above, body } = *parts;
    let used: Vec<usize> =
        (0..body[0].len()).filter(|&at| body.iter().any(|row| !row[at].is_empty())).collect();
    // A header that spaces cut into more words than there are columns cannot be matched to them.
    let header = header.filter(|header| filled(header).count() <= used.len());
    let is_headed = |at: usize, test: fn(&str) -> bool| header.is_some_and(|header| test(&header[at]));
    let is_numeric = |&at: &usize| 2 * body.iter().filter(|row| is_number(&row[at])).count() >= body.len();
    let is_distinct =
        |&at: &usize| body.iter().map(|row| &row[at]).collect::<HashSet<_>>().len() == body.len();

    let (numeric, wordy): (Vec<usize>, Vec<usize>) = used.iter().copied().partition(is_numeric);
    let headed = numeric.iter().copied().filter(|&at| is_headed(at, heads_weights));
    let headed = headed.min_by_key(|&at| !is_headed(at, is_weight_word));
    let others = || used.iter().copied().filter(|&at| Some(at) != headed);
    let names = others()
        .find(|&at| is_headed(at, heads_names))
        .or_else(|| wordy.iter().copied().find(is_distinct))
        .or_else(|| others().next().filter(|&at| numeric.len() > 1 || wordy.contains(&at)));
    let read = |weights: usize| in_any(option, |notation| entries(option, body, names, weights, notation));
    let candidates: Vec<usize> = numeric.iter().copied().filter(|&at| Some(at) != names).collect();
    let adding_up: Vec<usize> =
        candidates.iter().copied().filter(|&at| read(at).is_ok_and(|list| list.adds_up())).collect();
    let agree = |a, b| matches!((read(a), read(b)), (Ok(a), Ok(b)) if a.is_in_proportion_to(&b));
    let weights = match (headed, &candidates[..], &adding_up[..]) {
        (Some(at), ..) | (_, &[at], _) | (_, _, &[at]) => at,
        (_, &[at, ..], _) if is_only_numbers || candidates.iter().all(|&other| agree(at, other)) => at,
        (_, [], _) => refuse!("{option}: no column of the table holds probabilities"),
        _ => refuse!(
            "{option}: the table has {} columns of numbers; leave one, or head it 'probability' or 'count'",
            candidates.len()
        ),
    };
    let which = header.map_or_else(|| (weights + 1).to_string(), |header| quoted(&header[weights]));
    let chosen = (candidates.len() > 1).then(|| format!("the probabilities come from column {which}"));
    let skipped: Vec<String> = above.iter().map(shown).collect();
    let skipped = (!above.is_empty()).then(|| format!("taken for headings: {}", skipped.join(", ")));
    Ok(read(weights)?.noting(chosen).noting(skipped))
}

fn entries(
    option: &str,
    body: &[Row],
    names: Option<usize>,
    weights: usize,
    notation: Notation,
) -> Result<Vec<Entry>> {
    let entry = |(number, row): (usize, &Row)| {
        let name = names
            .map(|at| &row[at])
            .map(|name| symbol_shown_as(name).map_or_else(|| name.clone(), String::from));
        let is_last = number + 1 == body.len();
        match respelt(&row[weights], notation) {
            _ if name.as_deref() == Some("") && !is_last => {
                refuse!("{option}: the row {} has no symbol", shown(row))
            }
            Some(number) => Ok(Entry { name, number }),
            None => refuse!("{option}: the row {} has no probability", shown(row)),
        }
    };
    // A row of totals may have none in this column.
    let is_bare_total = |row: &&Row| filled(row).any(is_total) && row[weights].is_empty();
    let body = &body[..body.len() - usize::from(body.last().filter(is_bare_total).is_some())];
    body.iter().enumerate().map(entry).collect()
}
