//! Tables whose fields a separator parts, and the rows of SQL's `INSERT`.

use super::builder::{Builder, ByHash, Cut, ROWS_BEFORE_RESERVING};
use super::scanning::find;
use crate::model::mixing::scramble;
use crate::simd::cpu::accelerated;
use crate::simd::masks::{WINDOW, Window};
use crate::split::columns::dictionary::hash_of;
use crate::split::columns::limits::NO_COLUMN;
use crate::split::columns::span::Span;

/// Later fields of a row share a column.
const MAX_FIELDS: usize = 256;
/// After so many lines that are no rows, a new table starts.
const GAP_BETWEEN_TABLES: usize = 3;
const MAX_QUOTED: usize = 1 << 16;
const MAX_SHAPES: usize = 4096;
/// `INSERT INTO`, with the names of its columns, is at most this long.
const MAX_LEAD: usize = 2048;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Separator(u8),
    Insert,
}

/// Finds the fields of one row after another.
pub struct Rows<'a> {
    text: &'a [u8],
    separator: u8,
    quote: u8,
    /// A bit for each separator and line feed not yet passed, of the 64 bytes from `base`.
    marks: u64,
    base: usize,
    /// Quotes before this have been found to close nothing.
    unquoted_until: usize,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub fn new(text: &'a [u8], syntax: Syntax) -> Self {
        let (separator, quote) =
            if let Syntax::Separator(separator) = syntax { (separator, b'"') } else { (b',', b'\'') };
        let mut rows = Self { text, separator, quote, marks: 0, base: 0, unquoted_until: 0 };
        rows.seek(0);
        rows
    }

    #[inline(always)]
    fn seek(&mut self, at: usize) {
        let half = |at| {
            u64::from(
                Window::at(self.text, at).equal(self.separator) | Window::at(self.text, at).equal(b'\n'),
            )
        };
        (self.base, self.marks) = (at, half(at) | half(at + WINDOW) << WINDOW);
    }

    /// Where the field at `start` ends.
    #[inline(always)]
    fn field_end<const SQL: bool>(&mut self, start: usize) -> usize {
        let opening = start + usize::from(SQL && self.text.get(start) == Some(&b' '));
        if self.text.get(opening) == Some(&self.quote) && opening >= self.unquoted_until {
            match self.closing_quote::<SQL>(opening) {
                Ok(closing) if closing - self.base < 64 => self.marks &= u64::MAX << (closing - self.base),
                Ok(closing) => self.seek(closing),
                Err(reached) => self.unquoted_until = reached,
            }
        }
        while self.marks == 0 {
            if self.base + 2 * WINDOW >= self.text.len() {
                return self.text.len();
            }
            self.seek(self.base + 2 * WINDOW);
        }
        let end = self.base + self.marks.trailing_zeros() as usize;
        self.marks &= self.marks - 1;
        end
    }

    /// A quote closes a field only if the field ends there. Otherwise it tells how far it looked.
    #[inline(always)]
    fn closing_quote<const SQL: bool>(&self, opening: usize) -> Result<usize, usize> {
        let (text, mut at) = (&self.text[..self.text.len().min(opening + MAX_QUOTED)], opening + 1);
        loop {
            at = find(text, at, |window| window.equal(self.quote));
            match text.get(at + 1) {
                None => return if at < text.len() { Ok(at) } else { Err(at) },
                Some(&next) if next == self.quote => at += 2,
                Some(_) if text[at - 1] == b'\\' && text[at - 2] != b'\\' => at += 1,
                Some(&next)
                    if next == self.separator || matches!(next, b'\n' | b'\r') || (SQL && next == b')') =>
                {
                    return Ok(at);
                }
                Some(_) => return Err(at),
            }
        }
    }

    /// Reads the row whose first field starts at `start`, and returns where the next row starts.
    #[inline(always)]
    pub fn read<const SQL: bool>(&mut self, mut start: usize, fields: &mut Vec<Span>) -> usize {
        fields.clear();
        loop {
            let mut end = self.field_end::<SQL>(start);
            let next = self.text.len().min(end + 1);
            let ends_tuple = SQL
                && end > start
                && self.text[end - 1] == b')'
                && matches!(self.text.get(next), Some(b'(' | b'\n' | b'\r'));
            if self.text.get(end) == Some(&self.separator) && !ends_tuple {
                fields.push(Span::new(start, end));
                start = next;
                continue;
            }
            for &last in if SQL { &b"\r;)"[..] } else { b"\r" } {
                end -= usize::from(end > start && self.text[end - 1] == last);
            }
            fields.push(Span::new(start, end));
            return next;
        }
    }
}

/// Rows that differ only in their values, and the first of them.
struct Shape {
    record: Span,
    values: Vec<(Span, u32)>,
}

struct Cutter<'a> {
    builder: Builder<'a>,
    shapes: Vec<Shape>,
    known: ByHash<u64>,
    /// The columns of the table that the rows are in, and its name.
    table: Vec<u32>,
    name: u64,
}

pub fn cut(text: &[u8], syntax: Syntax) -> Option<Cut> {
    let mut cutter = Cutter {
        builder: Builder::new(text),
        shapes: Vec::new(),
        known: ByHash::default(),
        table: Vec::new(),
        name: 1,
    };
    accelerated(
        #[inline(always)]
        || {
            if syntax == Syntax::Insert {
                cutter.read_rows::<true>(syntax)
            } else {
                cutter.read_rows::<false>(syntax)
            }
        },
    )?;
    let Cutter { mut builder, shapes, .. } = cutter;
    let wrappings: Vec<_> = builder.cut.columns.iter_mut().map(|values| unwrap(text, values)).collect();
    for (number, Shape { record, values }) in (0..).zip(shapes) {
        let unwrapped = |(value, column): (Span, u32)| {
            let (lead, trail) = wrappings[column as usize];
            (Span::new(value.start() + lead, value.end() - trail), column)
        };
        // Shapes differ, and so do their templates.
        (builder.template_around(record, values.into_iter().map(unwrapped)) == number).then_some(())?;
    }
    builder.finish()
}

impl Cutter<'_> {
    #[inline(always)]
    fn read_rows<const SQL: bool>(&mut self, syntax: Syntax) -> Option<()> {
        let (text, mut fields, mut start, mut gap) = (self.builder.text, Vec::new(), 0, 0);
        let (mut rows, mut latest, mut latest_key, mut shape) = (Rows::new(text, syntax), None, None, 0);
        while start < text.len() {
            let first = if SQL { self.statement_lead(start) } else { Some(start) };
            let mut next = 0;
            if let Some(first) = first {
                if SQL {
                    rows.seek(first);
                }
                next = rows.read::<SQL>(first, &mut fields);
            }
            // The first line is a header, or the rest of a row. Spreadsheets save empty rows as separators.
            let is_row = first.is_some()
                && (SQL
                    || (fields.len() > 1
                        && start > 0
                        && text[start] != b'#'
                        && next - start > fields.len() + 1));
            if is_row {
                if gap >= GAP_BETWEEN_TABLES && !SQL {
                    self.enter_table(scramble(self.name));
                }
                gap = 0;
            } else {
                let feed = if first.is_some() {
                    next - usize::from(text[next - 1] == b'\n')
                } else {
                    find(text, start, |window| window.equal(b'\n'))
                };
                gap += usize::from(feed > start + fields.len() + 1);
                next = text.len().min(feed + 1);
                fields.clear();
                fields.push(Span::new(start, feed));
            }
            let (lead, trail) =
                (Span::new(start, fields[0].start()), Span::new(fields[fields.len() - 1].end(), next));
            let table = if is_row { self.name } else { 0 };
            // Most rows end as the one before did, in a byte or two.
            let look = (table, fields.len(), trail.len(), text[next - 1], text[trail.start().min(next - 1)]);
            if SQL || trail.len() > 2 || latest != Some(look) {
                let key = hash_of(
                    text,
                    trail,
                    if SQL { hash_of(text, lead, table) } else { table } ^ (fields.len() as u64) << 32,
                );
                if latest_key != Some(key) {
                    shape = self.shape_of(key, Span::new(start, next), &fields, is_row)?;
                }
                (latest, latest_key) = (Some(look), Some(key));
                let Shape { record, values } = &self.shapes[shape as usize];
                let (own_lead, own_trail) = (
                    Span::new(record.start(), values[0].0.start()),
                    Span::new(values[values.len() - 1].0.end(), record.end()),
                );
                // Keys are only hashes.
                if values.len() != fields.len()
                    || !same(text, own_lead, lead)
                    || !same(text, own_trail, trail)
                {
                    return None;
                }
            }
            if self.builder.cut.sequence.len() == ROWS_BEFORE_RESERVING {
                self.builder.reserve_after(start);
            }
            for (&field, &(_, column)) in fields.iter().zip(&self.shapes[shape as usize].values) {
                self.builder.cut.columns[column as usize].push(field);
            }
            self.builder.cut.sequence.push(shape);
            start = next;
        }
        Some(())
    }

    /// Where the values start, if the line at `start` has some. `INSERT` names their table.
    fn statement_lead(&mut self, start: usize) -> Option<usize> {
        let rest = &self.builder.text[start..self.builder.text.len().min(start + MAX_LEAD)];
        let indent = rest.iter().position(|byte| !matches!(byte, b' ' | b'\t'))?;
        if rest[indent] == b'(' {
            return Some(start + indent + 1);
        }
        let line = &rest[..find(rest, 0, |window| window.equal(b'\n'))];
        line.get(..6).filter(|word| word.eq_ignore_ascii_case(b"INSERT"))?;
        let values = memchr::memchr2_iter(b'V', b'v', line)
            .find(|&at| line.get(at..at + 6).is_some_and(|word| word.eq_ignore_ascii_case(b"VALUES")))?;
        self.enter_table(hash_of(line, Span::new(0, values), 0) | 1);
        line[values..].iter().position(|&byte| byte == b'(').map(|open| start + values + open + 1)
    }

    fn enter_table(&mut self, name: u64) {
        if name != self.name {
            self.name = name;
            self.table.clear();
        }
    }

    #[inline(never)]
    fn shape_of(&mut self, key: u64, record: Span, fields: &[Span], is_row: bool) -> Option<u64> {
        if let Some(&shape) = self.known.get(&key) {
            return Some(shape);
        }
        while is_row && self.table.len() < fields.len().min(MAX_FIELDS) {
            self.table.push(self.builder.column(self.name.wrapping_add(self.table.len() as u64)));
        }
        let other = if is_row { NO_COLUMN } else { self.builder.column(0) };
        let column = |index: usize| if is_row { self.table[index.min(MAX_FIELDS - 1)] } else { other };
        self.shapes.push(Shape {
            record,
            values: fields.iter().enumerate().map(|(index, &field)| (field, column(index))).collect(),
        });
        self.known.insert(key, self.shapes.len() as u64 - 1);
        (self.shapes.len() <= MAX_SHAPES).then_some(self.shapes.len() as u64 - 1)
    }
}

#[inline(always)]
fn same(text: &[u8], a: Span, b: Span) -> bool {
    a.len() == b.len() && (a.len() == 0 || super::scanning::repeats(text, a.start(), b.start(), a.len()))
}

/// Takes off the space and the quotes that all values have, and returns how many bytes that is at each end.
fn unwrap(text: &[u8], values: &mut [Span]) -> (usize, usize) {
    let mut wrapping = (0, 0);
    for (first, last) in [(b" ", &b""[..]), (b"\"", b"\""), (b"'", b"'")] {
        let is_wrapped = |value: &Span| {
            value.len() > last.len()
                && text[value.start()] == first[0]
                && last.iter().all(|&last| text[value.end() - 1] == last)
        };
        if values.iter().all(is_wrapped) {
            values
                .iter_mut()
                .for_each(|value| *value = Span::new(value.start() + 1, value.end() - last.len()));
            wrapping = (wrapping.0 + 1, wrapping.1 + last.len());
        }
    }
    wrapping
}
