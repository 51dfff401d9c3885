//! The leaf pages of an SQLite database, and the cells in them.
//!
//! A page starts with eight bytes and a pointer to each cell. A cell is the length of its record, in a table its
//! key, and the record: a header with the type of each value, then the values.

pub const HEADER: usize = 8;
pub const TABLE_LEAF: u8 = 13;
pub const INDEX_LEAF: u8 = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Value<'a> {
    Null,
    Integer(u64),
    Float([u8; 8]),
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

/// The bytes of the integer types 1 to 6.
const INTEGER_BYTES: [usize; 6] = [1, 2, 3, 4, 6, 8];

impl Value<'_> {
    /// Its type and its length. An integer takes the shortest type that holds it.
    #[inline(always)]
    fn serial_type(self) -> (u64, usize) {
        match self {
            Self::Null => (0, 0),
            Self::Integer(number @ 0..=1) => (8 + number, 0),
            Self::Integer(number) => {
                let bytes = (72 - (number ^ (number >> 63).wrapping_neg()).leading_zeros()) as usize / 8;
                [(1, 1), (1, 1), (2, 2), (3, 3), (4, 4), (5, 6), (5, 6), (6, 8), (6, 8)][bytes]
            }
            Self::Float(_) => (7, 8),
            Self::Text(bytes) => (13 + 2 * bytes.len() as u64, bytes.len()),
            Self::Blob(bytes) => (12 + 2 * bytes.len() as u64, bytes.len()),
        }
    }
}

pub fn cell_count(page: &[u8]) -> usize {
    u16::from_be_bytes([page[3], page[4]]).into()
}

/// Seven bits to a byte, the highest first. Only the shortest form of a number below 2^56 is taken.
#[inline(always)]
fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        number = number << 7 | u64::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(number);
        } else if number == 0 {
            break;
        }
    }
    None
}

#[inline(always)]
fn varint_length(number: u64) -> usize {
    (number | 1).ilog2() as usize / 7 + 1
}

/// Returns the place after it.
#[inline(always)]
fn put_varint(bytes: &mut [u8], at: usize, number: u64) -> usize {
    if number < 0x80 {
        bytes[at] = number as u8;
        return at + 1;
    }
    let length = varint_length(number);
    for (byte, after) in bytes[at..at + length].iter_mut().zip((0..length).rev()) {
        *byte = (number >> (7 * after)) as u8 & 0x7F | u8::from(after > 0) << 7;
    }
    at + length
}

/// The length of a header whose types take `types` bytes: it counts itself.
#[inline(always)]
fn header_length(types: usize) -> usize {
    types + varint_length((types + varint_length(types as u64)) as u64)
}

/// Appends the key, if it has one, and the values of the cell that `bytes` start with, and returns its length.
/// None unless [`Cell`] would write the same bytes.
#[inline(always)]
pub fn parse<'a>(bytes: &'a [u8], has_key: bool, values: &mut Vec<Value<'a>>) -> Option<usize> {
    let mut rest = bytes;
    let length = usize::try_from(take_varint(&mut rest)?).ok()?;
    if has_key {
        values.push(Value::Integer(take_varint(&mut rest)?));
    }
    let record = rest.split_off(..length)?;
    let mut types = record;
    let header = usize::try_from(take_varint(&mut types)?).ok()?;
    let mut body = record.get(header..)?;
    types = types
        .get(..types.len().checked_sub(body.len())?)
        .filter(|types| header_length(types.len()) == header)?;
    while !types.is_empty() {
        let serial = take_varint(&mut types)?;
        let value = match serial {
            0 => Value::Null,
            1..=6 => {
                let own = body.split_off(..INTEGER_BYTES[serial as usize - 1])?;
                Value::Integer(
                    own[1..].iter().fold(own[0] as i8 as u64, |number, &byte| number << 8 | u64::from(byte)),
                )
            }
            7 => Value::Float(*body.split_off(..8)?.first_chunk()?),
            8 | 9 => Value::Integer(serial - 8),
            10 | 11 => return None,
            _ => {
                let own = body.split_off(..usize::try_from((serial - 12) / 2).ok()?)?;
                if serial % 2 == 1 { Value::Text(own) } else { Value::Blob(own) }
            }
        };
        values.push(Some(value).filter(|value| value.serial_type().0 == serial)?);
    }
    body.is_empty().then_some(bytes.len() - rest.len())
}

/// A cell that is measured, and ready to be written.
pub struct Cell<'a> {
    key: Option<u64>,
    values: &'a [Value<'a>],
    header: usize,
    record: usize,
}

impl<'a> Cell<'a> {
    #[inline(always)]
    pub fn new(key: Option<u64>, values: &'a [Value<'a>]) -> Self {
        let (mut types, mut body) = (0, 0);
        for (serial, length) in values.iter().map(|value| value.serial_type()) {
            (types, body) = (types + varint_length(serial), body + length);
        }
        let header = header_length(types);
        Self { key, values, header, record: header + body }
    }

    #[inline(always)]
    pub fn length(&self) -> usize {
        varint_length(self.record as u64) + self.key.map_or(0, varint_length) + self.record
    }

    /// `room` has its length.
    #[inline(always)]
    pub fn write(&self, room: &mut [u8]) {
        let mut at = put_varint(room, 0, self.record as u64);
        at = self.key.map_or(at, |key| put_varint(room, at, key));
        let mut body = at + self.header;
        at = put_varint(room, at, self.header as u64);
        for &value in self.values {
            let (serial, length) = value.serial_type();
            at = put_varint(room, at, serial);
            let own = &mut room[body..body + length];
            match (value, own) {
                (_, []) | (Value::Null, _) => {}
                (Value::Integer(number), [only]) => *only = number as u8,
                (Value::Integer(number), [high, low]) => [*high, *low] = (number as u16).to_be_bytes(),
                (Value::Integer(number), own) => own.copy_from_slice(&number.to_be_bytes()[8 - length..]),
                (Value::Float(bytes), own) => own.copy_from_slice(&bytes),
                (Value::Text(bytes) | Value::Blob(bytes), own) => own.copy_from_slice(bytes),
            }
            body += length;
        }
    }
}
