//! The header of a gzip member.

use std::io::Read;

use crc32fast::Hasher;

use crate::container::Source;
use crate::error::{Error, Result, require};
use crate::plan::Level;

pub const MAGIC: [u8; 2] = [0x1F, 0x8B];
const DEFLATE: u8 = 8;

const HAS_CHECK: u8 = 0x02;
const HAS_EXTRA: u8 = 0x04;
const HAS_NAME: u8 = 0x08;
const HAS_COMMENT: u8 = 0x10;
const RESERVED_FLAGS: u8 = 0xE0;

const SLOWEST: u8 = 2;
const FASTEST: u8 = 4;
const UNIX: u8 = 3;
/// How the extra field starts in every member that bgzip writes: `BC`, and a length of two.
const BGZIP_FIELD: &[u8] = b"BC\x02\0";
/// No system takes a longer path.
const MAX_NAME: usize = 4096;

/// What a gzip file may say of the file that it was made from.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Origin {
    /// Any bytes but zero: it may well be a path that leads elsewhere.
    pub name: Option<Vec<u8>>,
    /// Seconds since 1970, or zero if unknown.
    pub modified: u32,
}

impl Origin {
    /// Consumes the header with which `source` starts.
    pub fn read(source: &mut Source<impl Read>) -> Result<Self> {
        Header::read(source).map(|header| header.origin)
    }

    pub(super) fn header(&self, level: Level) -> Vec<u8> {
        let flags = if self.name.is_some() { HAS_NAME } else { 0 };
        let effort = match level {
            Level::MIN => FASTEST,
            Level::MAX => SLOWEST,
            _ => 0,
        };
        let mut header =
            [&MAGIC[..], &[DEFLATE, flags], &self.modified.to_le_bytes(), &[effort, UNIX]].concat();
        header.extend(self.name.iter().flat_map(|name| name.iter().chain(&[0])));
        header
    }
}

pub struct Header {
    pub origin: Origin,
    pub is_from_bgzip: bool,
}

impl Header {
    pub fn read(source: &mut Source<impl Read>) -> Result<Self> {
        let start = source.position();
        let mut fields = Fields { source, check: Hasher::new() };
        let [first, second, method, flags] = fields.array()?;
        let is_known = [first, second] == MAGIC && method == DEFLATE && flags & RESERVED_FLAGS == 0;
        require(is_known, "the gzip header has an unknown method or flags")
            .map_err(|cause| cause.at(start))?;
        let modified = u32::from_le_bytes(fields.array()?);
        let [_effort, _system] = fields.array()?;
        let extra_length = if flags & HAS_EXTRA != 0 { u16::from_le_bytes(fields.array()?) } else { 0 };
        let is_from_bgzip = fields.take(extra_length.into(), |extra| extra.starts_with(BGZIP_FIELD))?;
        let name = if flags & HAS_NAME != 0 { fields.text()? } else { None };
        if flags & HAS_COMMENT != 0 {
            fields.text()?;
        }
        if flags & HAS_CHECK != 0 {
            let expected = fields.check.clone().finalize() as u16;
            require(u16::from_le_bytes(fields.array()?) == expected, "the gzip header fails its check")
                .map_err(|cause| cause.at(start))?;
        }
        Ok(Self { origin: Origin { name, modified }, is_from_bgzip })
    }
}

struct Fields<'a, R> {
    source: &'a mut Source<R>,
    check: Hasher,
}

impl<R: Read> Fields<'_, R> {
    fn take<T>(&mut self, length: usize, parse: impl FnOnce(&[u8]) -> T) -> Result<T, Error> {
        let Some(field) = self.source.peek(length)?.get(..length) else {
            return Err(self.source.truncated());
        };
        self.check.update(field);
        let parsed = parse(field);
        self.source.advance(length);
        Ok(parsed)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N, |field| field.try_into().expect("the length asked for"))
    }

    /// Consumes up to a zero. Gives none for what is too long to be a name.
    fn text(&mut self) -> Result<Option<Vec<u8>>> {
        let mut text = Some(Vec::new());
        while let [byte @ 1..=u8::MAX] = self.array()? {
            text = text.filter(|text| text.len() < MAX_NAME);
            text.iter_mut().for_each(|text| text.push(byte));
        }
        Ok(text)
    }
}
