//! Text that reads as bare counts may mean something else: `0,5 0,5`, `1,000 500` or two columns.

use super::inline;
use super::notations::two_readings;
use super::table::{Evidence, Table};
use super::weights::{Entry, Fit, List};
use crate::error::Result;
use crate::report::explain::number::{Mark, Notation, with_thousands_joined};

/// The counts, unless another reading is evident. An error shows both if neither is.
pub fn or_evident_reading(option: &str, text: &str, counts: List) -> Result<List> {
    let doubt = |other: &[Entry]| Err(two_readings(option, &counts.entries, other));
    let other_entries = |notation: Notation| {
        let entries = inline::entries(option, text, notation).ok();
        entries.filter(|entries| entries.len() > 1 && *entries != counts.entries)
    };
    let list_of = |entries: &[Entry], notation: Notation| {
        List::of(option, entries.to_vec()).ok().map(|list| list.noting(notation.note()))
    };
    let thousands = Mark::ALL.into_iter().find_map(|mark| {
        let notation = Notation::Thousands(mark);
        Some((mark, list_of(&other_entries(notation)?, notation).filter(|list| list.fit == Fit::Counts)?))
    });
    let words = || text.split(|c: char| c.is_whitespace() || c == ';').map(|word| word.trim_matches(','));
    let commas_part_numbers = words().any(|word| word.matches(',').count() > 1);
    let decimals = other_entries(Notation::DecimalComma);

    if let Some(list) = decimals.as_ref().and_then(|entries| list_of(entries, Notation::DecimalComma)) {
        match (list.fit, &thousands) {
            (Fit::Probabilities, _)
                if commas_part_numbers && list.entries.iter().all(|entry| entry.number.starts_with("0.")) =>
            {
                return doubt(&list.entries);
            }
            (Fit::Percentages, Some((_, other))) if !other.is_in_proportion_to(&list) => {
                return Err(two_readings(option, &list.entries, &other.entries));
            }
            _ if list.adds_up() && !commas_part_numbers => return Ok(list),
            _ => {}
        }
    }

    let numbers: Vec<&str> = counts.entries.iter().map(|entry| entry.number.as_str()).collect();
    let joined = with_thousands_joined(&numbers);
    let table =
        Table::of(option, text).filter(|table| table.evidence > Evidence::None && counts.names.is_none());
    let table = match table {
        Some(Table { list: Err(flaw), evidence: Evidence::Strong }) if thousands.is_none() => {
            return Err(flaw);
        }
        table => table.and_then(|table| Some((table.list.ok()?, table.evidence))),
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty()).count();
    match (thousands, table) {
        (Some((mark, list)), table) if joined.is_some() || mark == Mark::NarrowSpace => {
            // The marks may be within the second column.
            let is_cut = |other: &List| other.entries.len() < list.entries.len();
            return Ok(table.map(|(table, _)| table).filter(is_cut).unwrap_or(list));
        }
        (Some((_, list)), Some((table, _))) if list.entries.len() == table.entries.len() => {
            return Err(two_readings(option, &table.entries, &list.entries));
        }
        (_, Some((table, Evidence::Some))) => return doubt(&table.entries),
        (_, Some((table, _))) => return Ok(table),
        (Some((Mark::Comma, list)), None) if !commas_part_numbers && !text.contains(", ") => return Ok(list),
        // Long lines of three-digit counts are a list that wraps.
        (Some((_, list)), None) if counts.entries.len() <= 2 * list.entries.len() => {
            return doubt(&list.entries);
        }
        _ => {}
    }
    if counts.names.is_some() {
        return Ok(counts);
    } else if let Some(joined) = joined {
        return doubt(&joined.into_iter().map(|number| Entry { name: None, number }).collect::<Vec<_>>());
    }

    let Some(decimals) = decimals.filter(|_| !commas_part_numbers) else {
        let is_grid = lines > 1 && lines < counts.entries.len();
        return Ok(counts.noting(is_grid.then_some("every number was taken for a count, line by line")));
    };
    let are_all = |test: fn(&str) -> bool| decimals.iter().all(|entry| test(&entry.number));
    let has_other_separators = !text.contains(", ") && !text.contains(",\n") && !text.contains(",\r");
    let is_regular =
        are_all(|number| number.contains('.') && !number.starts_with('.')) || text.contains([';', '\n']);
    if are_all(|number| number.starts_with("0.") || number == "0") || (has_other_separators && is_regular) {
        return doubt(&decimals);
    }
    Ok(counts.noting(Some("commas were read as separating counts")))
}
