//! The pages of an SQLite database.

use super::arrays::Source;

/// A serial type, and the bytes that go with it.
type Value = (u64, Vec<u8>);

fn varint(number: u64) -> Vec<u8> {
    let groups = number.max(1).ilog2() / 7 + 1;
    (0..groups)
        .rev()
        .map(|group| (number >> (7 * group)) as u8 % 128 + if group > 0 { 128 } else { 0 })
        .collect()
}

fn integer(number: i64) -> Value {
    let holds = |&(_, size): &(u64, usize)| super::media::wrap(number, 8 * size) == number;
    match (1..).zip([1, 2, 3, 4, 6, 8]).find(holds).unwrap() {
        _ if matches!(number, 0 | 1) => (8 + number as u64, Vec::new()),
        (serial, size) => (serial, number.to_be_bytes()[8 - size..].to_vec()),
    }
}

/// Each value, with its number if it is an integer.
fn column(source: &mut Source, cells: usize) -> Vec<(Value, Option<i64>)> {
    let kinds = source.streams.bytes(cells);
    let count = |wanted: &[u8]| kinds.iter().filter(|kind| wanted.contains(kind)).count();
    let mut integers = if count(&[1]) > 0 { source.guided(count(&[1])) } else { Vec::new() }.into_iter();
    let mut floats = if count(&[2]) > 0 { source.array(count(&[2]), 8) } else { Vec::new() }.into_iter();
    let (mut lengths, length) = (source.sizes(count(&[4, 5])).into_iter(), source.streams.count());
    let mut strings = source.streams.bytes(length).into_iter();
    let value = |&kind: &u8| {
        let string: Vec<u8> = match kind {
            0 => return ((0, Vec::new()), None),
            1 => return integers.next().map(|number| (integer(number), Some(number))).unwrap(),
            2 => return ((7, floats.by_ref().take(8).collect()), None),
            3 => strings.by_ref().take_while(|&byte| byte != 0).collect(),
            _ => strings.by_ref().take(lengths.next().unwrap()).collect(),
        };
        ((2 * string.len() as u64 + if kind == 5 { 12 } else { 13 }, string), None)
    };
    kinds.iter().map(value).collect()
}

fn cell(key: Option<i64>, values: Vec<Value>) -> Vec<u8> {
    let types: Vec<u8> = values.iter().flat_map(|value| varint(value.0)).collect();
    let header =
        (1..).map(|own| (own, varint((own + types.len()) as u64))).find(|(own, length)| length.len() == *own);
    let record = [header.unwrap().1, types, values.into_iter().flat_map(|value| value.1).collect()].concat();
    [varint(record.len() as u64), key.map(|key| varint(key as u64)).unwrap_or_default(), record].concat()
}

pub fn decode(source: &mut Source, count: usize, width: usize) -> Vec<u8> {
    let (mut bytes, shapes) = (source.streams.bytes(count * width), source.streams.bytes(count));
    let cells_of = |page: &[u8]| usize::from(u16::from_be_bytes([page[3], page[4]]));
    for shape in 1..=*shapes.iter().max().unwrap() {
        let pages: Vec<_> = bytes.chunks_mut(width).zip(&shapes).filter(|(_, own)| **own == shape).collect();
        let cells = pages.iter().map(|(page, _)| cells_of(page)).sum();
        let mut columns: Vec<_> =
            (0..source.streams.count()).map(|_| column(source, cells).into_iter()).collect();
        let mut gaps = source.guided(cells).into_iter();
        for (page, _) in pages {
            let mut start = width;
            for index in 0..cells_of(page) {
                let mut values = columns.iter_mut().map(|column| column.next().unwrap());
                let key = (page[0] == 13).then(|| values.next().unwrap().1.unwrap());
                let cell = cell(key, values.map(|(value, _)| value).collect());
                start = (start as i64 - gaps.next().unwrap()) as usize - cell.len();
                page[start..][..cell.len()].copy_from_slice(&cell);
                page[8 + 2 * index..][..2].copy_from_slice(&(start as u16).to_be_bytes());
            }
        }
    }
    bytes
}
