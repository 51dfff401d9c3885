//! Cuts records of text without delimiters, as in dBase, into numbers and strings.

use super::probe::scattered;
use crate::split::arrays::column::Column;
use crate::split::arrays::forms::digits::{MAX_DIGITS, MAX_WIDTH, Spelling};

const ROWS: usize = 32;
/// So many of the rows may be something other than a number.
const MAX_STRAYS: usize = 2;

fn sample<'a>(records: Column<'a>) -> [&'a [u8]; ROWS] {
    std::array::from_fn(|row| records.element(scattered(row, ROWS, records.count)))
}

pub fn is_text(records: Column) -> bool {
    const MIN_WIDTH: usize = 6;
    let bytes = || sample(records).into_iter().flat_map(|row| &row[..row.len().min(256)]);
    let count = |is: fn(&u8) -> bool| bytes().filter(|byte| is(byte)).count();
    // Strings are padded with spaces or zeros.
    let (printable, zeros, all) =
        (count(|byte| (32..127).contains(byte)), count(|&byte| byte == 0), bytes().count());
    records.width >= MIN_WIDTH && 16 * (printable + zeros) > 15 * all && 3 * printable > all
}

/// The width of each field, and how it is spelt if it is a number.
pub fn cut(records: Column) -> Vec<(usize, Option<Spelling>)> {
    let rows = sample(records);
    let count = |at: usize, is: fn(u8) -> bool| rows.iter().filter(|row| is(row[at])).count();
    let is_padding = |byte: u8| byte == b' ' || byte == 0;
    let columns: Vec<Tally> = (0..records.width)
        .map(|at| Tally {
            digits: count(at, |byte| byte.is_ascii_digit()),
            spaces: count(at, |byte| byte == b' ' || byte == b'-'),
            padding: count(at, is_padding),
            points: count(at, |byte| byte == b'.'),
            is_constant: rows.iter().all(|row| row[at] == rows[0][at]),
        })
        .collect();
    let (mut fields, mut offset) = (Vec::<(usize, Option<Spelling>)>::new(), 0);
    while offset < records.width {
        let number = number_at(&columns[offset..]).filter(|&(width, spelling)| {
            let fields = rows.iter().map(|row| &row[offset..offset + width]);
            fields
                .filter(|field| spelling.parse(field).is_none() && !field.iter().all(|&byte| byte == b' '))
                .count()
                <= MAX_STRAYS
        });
        // A string starts where the padding of the one before ends.
        let is_start = offset > 0
            && columns[offset - 1].padding >= ROWS - MAX_STRAYS
            && columns[offset].padding <= ROWS / 2;
        match (number, fields.last_mut()) {
            (Some((width, spelling)), _) => fields.push((width, Some(spelling))),
            (None, Some((width, None))) if !is_start => *width += 1,
            (None, _) => fields.push((1, None)),
        }
        offset += number.map_or(1, |(width, _)| width);
    }
    fields
}

/// What the rows have at one place.
struct Tally {
    digits: usize,
    /// With minus signs.
    spaces: usize,
    padding: usize,
    points: usize,
    is_constant: bool,
}

/// Spaces give way to digits, and the field ends where they come back, or where a constant follows.
fn number_at(columns: &[Tally]) -> Option<(usize, Spelling)> {
    let (mut width, mut digits, mut point, mut before, mut has_varied) = (0, 0, None, 0, false);
    for column in columns.iter().take(MAX_WIDTH) {
        if column.points + MAX_STRAYS >= before && column.points > MAX_STRAYS && before > 0 && point.is_none()
        {
            point = Some(width);
        } else {
            let is_numeric = column.digits + column.spaces + MAX_STRAYS >= ROWS && column.digits >= before;
            if !is_numeric
                || (has_varied && column.is_constant)
                || (digits == MAX_DIGITS && column.digits > 0)
            {
                break;
            }
            (digits, before) = (digits + usize::from(column.digits > 0), column.digits);
            has_varied |= !column.is_constant;
        }
        width += 1;
    }
    if point.is_some_and(|point| point + 1 == width) {
        (width, point) = (width - 1, None);
    }
    let decimals = point.map_or(0, |point| width - point - 1);
    let always = columns[..width].iter().filter(|column| column.digits == before).count();
    // With no spaces in front, zeros may stand there.
    let least_digits = if columns[0].digits == before { always } else { decimals + 1 };
    (before > 0 && has_varied && (width > 1 || columns.len() == 1))
        .then_some((width, Spelling { decimals, least_digits }))
}
