//! The Burrows-Wheeler transform, by sorting every rotation.

use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::{VISIBLE_SPACE, word_shown_as};
use crate::report::explain::alphabet::distinct;
use crate::report::explain::{Direction, Example, MAX_TRACED_MESSAGE, refuse, within_limit};

/// Where it comes once, it marks the end and sorts before all else.
const END_MARK: &str = "$";

/// `row` is that of the message among its sorted rotations, from 0.
pub fn bwt(row: Option<usize>, example: &Example) -> Result<Document> {
    let (direction, mut document) = (example.direction(MAX_TRACED_MESSAGE)?, example.document());
    let typed = match direction {
        Direction::Encode(text) => text.into(),
        // As it is printed.
        Direction::Decode(coded) => word_shown_as(&coded.replace(VISIBLE_SPACE, " ")),
    };
    let symbols = example.unit.split(&typed);
    within_limit(symbols.len(), MAX_TRACED_MESSAGE)?;
    let has_end_mark = symbols.iter().filter(|&&symbol| symbol == END_MARK).count() == 1;
    let others: Vec<&str> =
        symbols.iter().copied().filter(|&symbol| !(has_end_mark && symbol == END_MARK)).collect();
    let letters: Vec<String> =
        has_end_mark.then(|| END_MARK.into()).into_iter().chain(distinct(&others)).collect();
    let ranks: Vec<usize> = symbols
        .iter()
        .map(|symbol| letters.iter().position(|letter| letter == symbol).expect("listed"))
        .collect();
    let message = match direction {
        Direction::Encode(_) => ranks,
        Direction::Decode(_) => {
            let marked = ranks.iter().position(|&rank| has_end_mark && rank == 0);
            let Some(row) = row.or(marked) else {
                refuse!("--decode needs --row N, or a transform with one {END_MARK} that marks the end");
            };
            inverse(&ranks, row)?
        }
    };

    let (twice, length) = (message.repeat(2), message.len());
    let (starts, last) = transform(&message);
    let spell = |ranks: &[usize]| example.unit.spell(ranks.iter().map(|&rank| letters[rank].as_str()));
    let onward = successors(&last);
    document.table(
        Name("steps", "Sorted rotations"),
        [
            Name("row", "row"),
            Name("start", "starts at"),
            Name("rotation", "rotation"),
            Name("last", "last"),
            Name("next_row", if example.coded.is_some() { "next row" } else { "" }),
        ],
        starts.iter().enumerate().map(|(row, &start)| {
            row![row, start, spell(&twice[start..start + length]), spell(&last[row..=row]), onward[row]]
        }),
    );
    document.fact("text", "Message", spell(&message));
    document.fact("transform", "Transform", spell(&last));
    document.measure("row", "Row", starts.iter().position(|&start| start == 0), "(counted from 0)");
    let runs = |ranks: &[usize]| Value::from(ranks.chunk_by(PartialEq::eq).count());
    document.fact("runs_before", "Runs before", runs(&message));
    document.fact("runs_after", "Runs after", runs(&last));
    if has_end_mark {
        document.note(format!("{END_MARK} marks the end, and sorts first."));
    }
    if example.coded.is_some() {
        document
            .note("to decode, start at the message's row, read its first symbol, and go on to the next row.");
    }
    Ok(document)
}

/// Where each sorted rotation starts, and its last symbol.
fn transform(message: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let (twice, length) = (message.repeat(2), message.len());
    let mut starts: Vec<usize> = (0..length).collect();
    starts.sort_by_key(|&start| &twice[start..start + length]);
    let last = starts.iter().map(|&start| twice[start + length - 1]).collect();
    (starts, last)
}

/// For each row, the row that starts one symbol later. Like symbols keep their order between the last column and the first.
fn successors(last: &[usize]) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..last.len()).collect();
    rows.sort_by_key(|&row| last[row]);
    rows
}

fn inverse(last: &[usize], mut row: usize) -> Result<Vec<usize>> {
    if row >= last.len() {
        refuse!("--row counts from 0, and must be below the transform's length of {}", last.len());
    }
    let onward = successors(last);
    let step = |_| {
        row = onward[row];
        last[row]
    };
    let message: Vec<usize> = last.iter().map(step).collect();
    if transform(&message).1 != last {
        refuse!("--decode: no message has this transform");
    }
    Ok(message)
}
