//! Which notation a list is written in.

use super::weights::{Entry, Fit, List, rounds_to, shown};
use crate::error::{Error, Result};
use crate::report::explain::number::{Notation, Number, power_of_ten};

const TOTALS: [&str; 17] = [
    "all",
    "overall",
    "insgesamt",
    "合计",
    "合計",
    "total",
    "totals",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "suma",
    "totale",
    "итого",
    "σ",
    "∑",
];

pub fn is_total(name: &str) -> bool {
    TOTALS.contains(&name.trim_matches([':', '*']).to_lowercase().as_str())
}

pub fn two_readings(option: &str, one: &[Entry], other: &[Entry]) -> Error {
    let flaw = List::of(option, other.to_vec()).err().map(|error| {
        format!(" (where {})", error.to_string().trim_start_matches(option).trim_start_matches([':', ' ']))
    });
    Error::invalid_options(format!(
        "{option} can be read two ways: as {}, or as {}{}; type the one that you mean",
        shown(one),
        shown(other),
        flaw.unwrap_or_default()
    ))
}

/// Like [`List::of`], but leaves out a last row that only adds up the others.
pub fn without_total(option: &str, mut entries: Vec<Entry>) -> Result<List> {
    let adds_up = || {
        let (last, others) = entries.split_last().filter(|(_, others)| others.len() > 1)?;
        last.name.as_ref().filter(|name| name.is_empty() || is_total(name))?;
        let total = Number::of(option, &last.number).ok()?.value;
        let numbers: Vec<Number> =
            others.iter().map(|entry| Number::of(option, &entry.number).ok()).collect::<Option<_>>()?;
        // A common denominator within bounds keeps the sum quick.
        List::of(option, others.to_vec()).ok()?;
        let sum = numbers.iter().map(|number| &number.value).sum();
        let is_rounded =
            |exponent: i32| total == power_of_ten(exponent) && rounds_to(exponent, &sum, &numbers);
        Some(sum == total || is_rounded(0) || is_rounded(2))
    };
    let total = adds_up().filter(|&adds_up| adds_up).and_then(|_| entries.pop());
    Ok(List::of(option, entries)?.noting(total.map(|_| "the last row was taken for the total")))
}

/// The list in the notation that makes a distribution of it. `entries` fails where a notation cannot read it.
pub fn in_any(option: &str, entries: impl Fn(Notation) -> Result<Vec<Entry>>) -> Result<List> {
    let (mut lists, mut flaws, mut unread): (Vec<List>, Vec<(usize, Error)>, _) =
        (Vec::new(), Vec::new(), None);
    for notation in Notation::all() {
        match entries(notation) {
            // Nobody means `a 500 500` for one symbol with a count of 500500.
            Ok(entries) if entries.len() == 1 && matches!(notation, Notation::Thousands(_)) => {}
            Ok(entries) => {
                let length = entries.len();
                match without_total(option, entries) {
                    Ok(list) => lists.push(list.noting(notation.note())),
                    Err(flaw) => flaws.push((length, flaw)),
                }
            }
            Err(error) => drop(unread.get_or_insert(error)),
        }
    }
    // A wrong notation cuts numbers in two.
    lists.sort_by_key(|list| (list.fit == Fit::WholeValues).then_some(list.entries.len()));
    let Some(best) = lists.first() else {
        let flaw = flaws.into_iter().min_by_key(|(length, _)| *length).map(|(_, flaw)| flaw);
        return Err(flaw.or(unread).expect("there are notations"));
    };
    let differs = |other: &&List| other.fit != Fit::WholeValues && !other.is_in_proportion_to(best);
    match lists.iter().find(differs).filter(|_| best.fit == Fit::Percentages) {
        Some(other) if other.entries.len() == best.entries.len() => {
            Err(two_readings(option, &best.entries, &other.entries))
        }
        _ => Ok(lists.swap_remove(0)),
    }
}
