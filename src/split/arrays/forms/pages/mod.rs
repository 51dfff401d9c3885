//! The pages of an SQLite database, as the columns of its tables and indexes.
//!
//! Leaf pages whose cells have the same *shape* share columns. The cells and their pointers are blanked out, and
//! what remains of all the pages is one stream of bytes.

mod cells;
mod values;

use self::cells::{Cell, HEADER, INDEX_LEAF, TABLE_LEAF, Value, cell_count};
use self::values::{Cursor, Decoding, Values};
use super::form::Form;
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::Texture;

pub const MIN_PAGE: usize = 512;
pub const MAX_PAGE: usize = 1 << 16;
const MAX_SHAPES: usize = 255;
/// There is at most one column for so many bytes.
const BYTES_PER_COLUMN: usize = 128;

/// The cells of one page.
#[derive(Default)]
pub struct Leaf<'a> {
    /// Of each cell in turn, a key first.
    values: Vec<Value<'a>>,
    /// The start and the length of each.
    cells: Vec<(usize, usize)>,
}

impl<'a> Leaf<'a> {
    /// The number of columns, if this is a leaf page whose cells are whole and all have as many.
    pub fn parse(&mut self, page: &'a [u8]) -> Option<usize> {
        let has_key = [INDEX_LEAF, TABLE_LEAF].iter().position(|kind| page.first() == Some(kind))? == 1;
        let pointers = page.get(HEADER..)?.get(..2 * cell_count(page))?;
        let (mut columns, mut used) = (None, HEADER + pointers.len());
        self.values.clear();
        self.cells.clear();
        for &pointer in pointers.as_chunks().0 {
            let (start, before) = (usize::from(u16::from_be_bytes(pointer)), self.values.len());
            let length = cells::parse(page.get(start..)?, has_key, &mut self.values)?;
            let own = self.values.len() - before;
            used += length;
            if start < HEADER + pointers.len() || used > page.len() || *columns.get_or_insert(own) != own {
                return None;
            }
            self.cells.push((start, length));
        }
        columns.filter(|&columns| columns > 0)
    }

    /// Where the last of its cells ends.
    pub fn end(&self) -> usize {
        self.cells.iter().map(|(start, length)| start + length).max().unwrap_or(0)
    }

    /// Which of the first columns hold strings. It tells most tables apart.
    fn signature(&self, columns: usize) -> u64 {
        let strings = self.values.chunks(columns).take(8).flat_map(|row| row.iter().zip(0..u64::BITS));
        strings.fold(0, |signature, (value, column)| {
            signature | u64::from(matches!(value, Value::Text(_) | Value::Blob(_))) << column
        })
    }
}

struct Shape {
    identity: (u8, usize, u64),
    columns: Vec<Values>,
    /// For each cell, the bytes between its end and the start of the one before.
    gaps: Vec<u64>,
}

/// The elements are pages. `write_floats` is given big-endian doubles.
pub fn write(sink: &mut Sink, pages: Column, write_floats: impl Fn(&mut Sink, Column)) {
    let (mut remains, mut numbers, mut shapes) =
        (pages.packed().into_owned(), Vec::new(), Vec::<Shape>::new());
    let (mut leaf, mut spare_columns) = (Leaf::default(), pages.length() / BYTES_PER_COLUMN);
    for (page, remains) in pages.elements().zip(remains.chunks_exact_mut(pages.width)) {
        let index = leaf.parse(page).and_then(|count| {
            let identity = (page[0], count, leaf.signature(count));
            shapes.iter().position(|shape| shape.identity == identity).or_else(|| {
                spare_columns = spare_columns.checked_sub(count).filter(|_| shapes.len() < MAX_SHAPES)?;
                shapes.push(Shape {
                    identity,
                    columns: (0..count).map(|_| Values::default()).collect(),
                    gaps: vec![],
                });
                Some(shapes.len() - 1)
            })
        });
        numbers.push(index.map_or(0, |index| index as u8 + 1));
        let Some(Shape { columns, gaps, .. }) = index.map(|index| &mut shapes[index]) else { continue };
        let count = columns.len();
        for (column, own) in columns.iter_mut().enumerate() {
            leaf.values[column..].iter().step_by(count).for_each(|&value| own.push(value));
        }
        // Cells mostly lie end to end, and are then blanked out together.
        let (mut before, mut blank_end) = (page.len(), page.len());
        for &(start, length) in &leaf.cells {
            gaps.push((before as u64).wrapping_sub((start + length) as u64));
            if start + length != before {
                remains[before..blank_end].fill(0);
                blank_end = start + length;
            }
            before = start;
        }
        remains[before..blank_end].fill(0);
        remains[HEADER..][..2 * leaf.cells.len()].fill(0);
    }
    Form::Pages.write(sink);
    sink.streams.bytes(&remains, Texture::Text);
    sink.streams.bytes(&numbers, Texture::Symbols);
    for shape in shapes {
        sink.streams.count(shape.columns.len());
        shape.columns.into_iter().for_each(|column| column.write(sink, &write_floats));
        sink.guided(shape.gaps, &[]);
    }
}

pub fn read(
    source: &mut Source,
    room: &mut Room,
    mut read_floats: impl FnMut(&mut Source, &mut Room) -> Decoded,
) -> Decoded {
    require((MIN_PAGE..=MAX_PAGE).contains(&room.width), "a page size is out of range")?;
    room.fill_packed(|pages| source.streams.bytes(pages))?;
    let (numbers, mut allowance) = (source.bytes(room.count)?, room.length());
    let (mut spare_columns, mut spare_values) = (allowance / BYTES_PER_COLUMN, allowance);
    for shape in 1..=numbers.iter().copied().max().unwrap_or(0) {
        let own: Vec<usize> = memchr::memchr_iter(shape, &numbers).collect();
        let cells: usize = own.iter().map(|&page| cell_count(room.element(page))).sum();
        let count = source.streams.count(spare_columns.min(spare_values / cells.max(1)))?;
        require(count > 0, "a shape has no columns")?;
        (spare_columns, spare_values) = (spare_columns - count, spare_values - count * cells);
        let columns = (0..count).map(|_| Decoding::read(source, cells, &mut allowance, &mut read_floats));
        let (columns, gaps) = (columns.collect::<Decoded<Vec<_>>>()?, source.guided(cells)?);
        let (mut cursors, mut gaps) = (columns.iter().map(Decoding::cursor).collect::<Vec<_>>(), &gaps[..]);
        for page in own {
            let page = room.element(page);
            if cell_count(page) == 0 {
                continue;
            }
            let gaps = gaps.split_off(..cell_count(page)).expect("counted");
            accelerated(
                #[inline(always)]
                || fill_page(page, &mut cursors, gaps),
            )?;
        }
    }
    Ok(())
}

#[inline(always)]
fn fill_page(page: &mut [u8], cursors: &mut [Cursor], gaps: &[u64]) -> Decoded {
    const MISPLACED: Corrupt = Corrupt("a cell is outside its page");
    let (mut row, mut before, floor) =
        (vec![Value::Null; cursors.len()], page.len(), HEADER + 2 * gaps.len());
    for (index, &gap) in gaps.iter().enumerate() {
        for (value, cursor) in row.iter_mut().zip(&mut *cursors) {
            *value = cursor.next().ok_or(Cursor::MISSING)?;
        }
        let cell = match (page[0], &row[..]) {
            (TABLE_LEAF, [Value::Integer(key), values @ ..]) => Cell::new(Some(*key), values),
            (TABLE_LEAF, _) => return Err(Cursor::MISSING),
            (_, values) => Cell::new(None, values),
        };
        let end = usize::try_from((before as u64).wrapping_sub(gap)).ok().filter(|&end| end <= page.len());
        before = end
            .and_then(|end| end.checked_sub(cell.length()))
            .filter(|&start| start >= floor)
            .ok_or(MISPLACED)?;
        cell.write(&mut page[before..][..cell.length()]);
        page[HEADER + 2 * index..][..2].copy_from_slice(&(before as u16).to_be_bytes());
    }
    Ok(())
}
