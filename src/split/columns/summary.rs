//! What a coded block holds, for listings: its kind, its columns, and what each costs.

use super::kinds::Genre;
use super::numerals::System;
use super::part::Part;
use super::reader::Column;
use crate::bits::bytes::ByteReader;
use crate::error::Decoded;
use crate::model::general::lz77::{self, Search};
use crate::shape::contents::{Contents, Field};
use crate::split::streams::{Family, Reader};

/// A name is at most this long.
const MAX_NAME: usize = 40;

/// Decodes the block. Short streams share their tables, so what each costs is an estimate.
pub fn summarise(family: Family, coded: &[u8], mut length: usize) -> Decoded<Contents> {
    let (mut reader, mut contents, mut headings) = (ByteReader::new(coded), Contents::default(), Vec::new());
    while length > 0 {
        let part = Part::read(&mut reader, length, family)?;
        let (mut text, mut done, mut fields) = (vec![0; part.text_length], 0, Vec::new());
        let (mut pooled, mut pool_cost, mut weights) = (0, 0, Vec::new());
        let mut observe = |column: Option<&Column>, values: usize, before: &[u8], streams: &Reader| {
            let bytes = streams.progress() - std::mem::replace(&mut done, streams.progress());
            let (text, mut alone) = (streams.pooled_text().0, Vec::new());
            lz77::encode(&text[std::mem::replace(&mut pooled, text.len())..], Search::TwoTables, &mut alone);
            weights.push(alone.len() as u64);
            pool_cost = streams.pooled_text().1 as u64;
            let (name, kind) =
                column.map_or(("templates".into(), "records"), |column| (name_in(before), kind_of(column)));
            fields.push(Field { name, kind: kind.into(), values, bytes });
        };
        part.decode_text(&mut text, &mut observe)?;
        // Text shares its coded bytes as it would take them alone.
        let total = weights.iter().sum::<u64>().max(1);
        fields
            .iter_mut()
            .zip(weights)
            .for_each(|(field, weight)| field.bytes += (pool_cost * weight / total) as usize);
        if part.genre == Genre::Table as u8 && fields.len() > 2 {
            // After the templates come the lines that are no rows, since the first line is never taken for one.
            fields[1].name = "other lines".into();
            if contents.kind.is_empty() {
                headings = headings_in(&text, fields.len() - 2).unwrap_or_default();
            }
            fields[2..].iter_mut().zip(&headings).for_each(|(field, heading)| field.name.clone_from(heading));
        }
        for (field, number) in fields.iter_mut().filter(|field| field.name.is_empty()).zip(1..) {
            field.name = format!("column {number}");
        }
        if contents.kind.is_empty() {
            let encoding = if part.order.is_some() { " in UTF-16" } else { "" };
            contents.kind = format!("{}{encoding}", Genre::name_of(part.genre));
        }
        contents.add(fields);
        length -= part.length;
    }
    Ok(contents)
}

/// From the first of the first lines that has `count` words between separators.
fn headings_in(text: &[u8], count: usize) -> Option<Vec<String>> {
    const LINES: usize = 4;
    let is_word = |name: &String| !name.starts_with(|first: char| first.is_ascii_digit() || first == '-');
    let heading = |field: &[u8]| {
        let name = String::from_utf8_lossy(&field[..field.len().min(MAX_NAME)]);
        name.trim_matches(['"', ' ', '\r', '#', '\u{FEFF}']).to_string()
    };
    let lines = text.split(|&byte| byte == b'\n').take(LINES);
    lines
        .flat_map(|line| b",\t;|".map(|separator| line.split(move |&byte| byte == separator)))
        .filter(|fields| fields.clone().count() == count)
        .map(|fields| fields.map(heading).collect::<Vec<_>>())
        .next()
        .filter(|names| names.iter().all(is_word))
}

fn kind_of(column: &Column) -> &'static str {
    match column {
        Column::Text(_) => "text",
        Column::Joined(_) => "text with numbers",
        Column::Constant(..) => "constant",
        Column::Dictionary { .. } => "dictionary",
        Column::Numerals { forms, .. } => match forms.system() {
            System::Decimal if forms.scale() == 0 => "integers",
            System::Decimal => "decimals",
            System::Hexadecimal => "hexadecimal",
            System::Time => "times",
        },
    }
}

/// The words at the end of the glue before a column: a key, a tag, or part of a message.
fn name_in(glue: &[u8]) -> String {
    let glue = String::from_utf8_lossy(&glue[glue.len().saturating_sub(MAX_NAME)..]);
    let glue = glue.trim_end_matches(|letter: char| !letter.is_alphanumeric());
    let last = glue.rsplit(['"', '<', '\n', ',', '{', '[', '(']).next().unwrap_or_default();
    last.trim_start_matches(|letter: char| !letter.is_alphanumeric()).into()
}
