//! The bytes that say what a column is, and what a part was taken for.

use crate::error::Decoded;
use crate::split::streams::Reader;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Each value, then a line feed.
    Lines,
    /// The lengths, then the values.
    Counted,
    Dictionary,
    Numerals,
    Records,
}

impl Kind {
    pub fn read(reader: &mut Reader) -> Decoded<Self> {
        use Kind::*;
        const ALL: [Kind; 5] = [Lines, Counted, Dictionary, Numerals, Records];
        Ok(ALL[reader.count(ALL.len() - 1)?])
    }
}

/// Only listings heed this, so a tokeniser can be added without a new identifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Genre {
    Text,
    Table,
    FixedWidth,
    Json,
    Xml,
    Log,
    Sql,
    Sequences,
}

impl Genre {
    pub fn name_of(byte: u8) -> &'static str {
        let names = ["text", "table", "fixed-width table", "JSON", "XML", "log", "SQL dump", "sequences"];
        names.get(usize::from(byte)).unwrap_or(&"records")
    }
}
