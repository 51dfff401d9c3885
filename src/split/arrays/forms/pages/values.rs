//! The values of one column of a database, as a stream for each kind.

use std::rc::Rc;

use super::cells::Value;
use crate::error::{Corrupt, Decoded, require};
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::Texture;

const NULL: u8 = 0;
const INTEGER: u8 = 1;
const FLOAT: u8 = 2;
/// A zero byte follows it.
const ENDED_TEXT: u8 = 3;
const COUNTED_TEXT: u8 = 4;
const BLOB: u8 = 5;

#[derive(Default)]
pub struct Values {
    kinds: Vec<u8>,
    integers: Vec<u64>,
    floats: Vec<u8>,
    lengths: Vec<u64>,
    strings: Vec<u8>,
}

impl Values {
    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        let kind = match value {
            Value::Null => NULL,
            Value::Integer(number) => {
                self.integers.push(number);
                INTEGER
            }
            Value::Float(bytes) => {
                self.floats.extend(bytes);
                FLOAT
            }
            Value::Text(bytes) if !bytes.contains(&0) => {
                self.strings.extend(bytes);
                self.strings.push(0);
                ENDED_TEXT
            }
            Value::Text(bytes) | Value::Blob(bytes) => {
                self.strings.extend(bytes);
                self.lengths.push(bytes.len() as u64);
                if let Value::Text(_) = value { COUNTED_TEXT } else { BLOB }
            }
        };
        self.kinds.push(kind);
    }

    pub fn write(self, sink: &mut Sink, write_floats: &impl Fn(&mut Sink, Column)) {
        sink.streams.bytes(&self.kinds, Texture::Symbols);
        if !self.integers.is_empty() {
            sink.guided(self.integers, &[]);
        }
        if !self.floats.is_empty() {
            write_floats(sink, Column::new(&self.floats, 8));
        }
        sink.integers(&self.lengths);
        sink.streams.count(self.strings.len());
        sink.streams.bytes(&self.strings, Texture::Text);
    }
}

/// A column that has been read.
pub struct Decoding {
    values: Values,
    integers: Rc<Vec<u64>>,
}

impl Decoding {
    /// Its strings take from `allowance`.
    pub fn read(
        source: &mut Source,
        count: usize,
        allowance: &mut usize,
        read_floats: &mut impl FnMut(&mut Source, &mut Room) -> Decoded,
    ) -> Decoded<Self> {
        let kinds = source.bytes(count)?;
        let of = |kind: u8| memchr::memchr_iter(kind, &kinds).count();
        let integers = if of(INTEGER) > 0 { source.guided(of(INTEGER))? } else { Rc::default() };
        let mut spend = |bytes: usize| {
            require(bytes <= *allowance, "cells do not fit their pages")?;
            *allowance -= bytes;
            Ok(bytes)
        };
        let mut floats = vec![0; spend(8 * of(FLOAT))?];
        if !floats.is_empty() {
            read_floats(source, &mut Room::new(&mut floats, 8))?;
        }
        let lengths = source.integers(of(COUNTED_TEXT) + of(BLOB))?;
        let length = spend(source.streams.count(usize::MAX)?)?;
        let strings = source.bytes(length)?;
        Ok(Self { values: Values { kinds, floats, lengths, strings, integers: Vec::new() }, integers })
    }

    pub fn cursor(&self) -> Cursor<'_> {
        let Values { kinds, floats, lengths, strings, .. } = &self.values;
        Cursor { kinds, integers: &self.integers, floats: floats.as_chunks().0, lengths, strings }
    }
}

pub struct Cursor<'a> {
    kinds: &'a [u8],
    integers: &'a [u64],
    floats: &'a [[u8; 8]],
    lengths: &'a [u64],
    strings: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub const MISSING: Corrupt = Corrupt("a column of a database lacks a value");

    #[inline(always)]
    pub fn next(&mut self) -> Option<Value<'a>> {
        Some(match *self.kinds.split_off_first()? {
            INTEGER => Value::Integer(*self.integers.split_off_first()?),
            NULL => Value::Null,
            FLOAT => Value::Float(*self.floats.split_off_first()?),
            ENDED_TEXT => {
                let end = memchr::memchr(0, self.strings)?;
                Value::Text(&self.strings.split_off(..=end)?[..end])
            }
            kind @ (COUNTED_TEXT | BLOB) => {
                let bytes =
                    self.strings.split_off(..usize::try_from(*self.lengths.split_off_first()?).ok()?)?;
                if kind == BLOB { Value::Blob(bytes) } else { Value::Text(bytes) }
            }
            _ => return None,
        })
    }
}
