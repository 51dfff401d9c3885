//! JSON in any layout. A column is named by its key and its depth, and in an array by the position too.

use super::scanning::find;
use super::walker::{Grammar, Place, Value};
use crate::model::mixing::scramble;
use crate::split::columns::dictionary::hash_of;
use crate::split::columns::span::Span;

/// Later elements of an array share a column.
const MAX_POSITION: u8 = 24;
const MAX_DEPTH: u8 = 40;

/// A key's list of strings is one value: its length varies, and its strings are alike whatever their position.
const LIST: Value = Value::Until(b']');

pub struct Json;

fn starts_with_string(list: &[u8]) -> bool {
    const MAX_INDENT: usize = 64;
    list.iter().take(MAX_INDENT).find(|&&byte| byte > b' ') == Some(&b'"')
}

/// The closing bracket, or the start of something nested.
#[inline(always)]
fn list_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at = find(text, at, |window| {
            window.equal(b']') | window.equal(b'[') | window.equal(b'{') | window.equal(b'"')
        });
        if text.get(at) != Some(&b'"') {
            return at;
        }
        at = string_end(text, at + 1) + 1;
    }
}

/// The closing quote, or the end of the line if that comes first.
#[inline(always)]
fn string_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at = find(text, at, |window| window.equal(b'"') | window.equal(b'\\') | window.equal(b'\n'));
        if text.get(at) != Some(&b'\\') {
            return at;
        }
        at += 2;
    }
}

fn is_structure(byte: u8) -> bool {
    matches!(byte, 0..=b' ' | b',' | b':' | b'[' | b']' | b'{' | b'}' | b'"')
}

impl Grammar for Json {
    fn glue(text: &[u8], mut at: usize, before: Place) -> (usize, Place) {
        let (mut depth, mut position, mut key) =
            (before.memory as u8, (before.memory >> 8) as u8, before.memory >> 16);
        let (mut starts_record, mut follows_key) = (false, false);
        at += usize::from(before.value == Value::Until(b'"') && text[at] == b'"');
        let value = loop {
            let Some(&byte) = text.get(at) else { break Value::None };
            match byte {
                b'[' if follows_key && starts_with_string(&text[at + 1..]) => {
                    at += 1;
                    (depth, position) = ((depth + 1).min(MAX_DEPTH), 0);
                    break LIST;
                }
                b'{' | b'[' => (depth, position) = ((depth + 1).min(MAX_DEPTH), 0),
                b'}' | b']' => {
                    (depth, starts_record) = (depth.saturating_sub(1), starts_record || byte == b'}')
                }
                b',' => position = (position + 1).min(MAX_POSITION),
                b'"' => {
                    let end = string_end(text, at + 1);
                    if text.get(end) != Some(&b'"')
                        || text[end + 1..].iter().take(8).find(|&&byte| byte != b' ') != Some(&b':')
                    {
                        at += 1;
                        break Value::Until(b'"');
                    }
                    (key, position) = (hash_of(text, Span::new(at, end), 0) >> 16, 0);
                    at = end;
                }
                _ if is_structure(byte) => {}
                _ => break Value::Bare,
            }
            follows_key = byte == b':' || (follows_key && byte <= b' ');
            at += 1;
        };
        let memory = key << 16 | u64::from(position) << 8 | u64::from(depth);
        (at, Place { name: scramble(memory), memory, value, starts_record })
    }

    #[inline(always)]
    fn value_end(text: &[u8], at: usize, value: Value) -> Option<usize> {
        if value == LIST {
            return starts_with_string(&text[at..]).then(|| list_end(text, at));
        }
        if value != Value::Bare {
            // A string that a colon follows is a key.
            return Some(string_end(text, at))
                .filter(|&end| text.get(end + 1) != Some(&b':') || text[end] != b'"');
        }
        let class = |window: crate::simd::masks::Window| {
            window.within(0, b' ')
                | window.equal(b',')
                | window.equal(b']')
                | window.equal(b'}')
                | window.equal(b'"')
        };
        let end = (!is_structure(*text.get(at)?)).then(|| find(text, at, class))?;
        // A quote here closes a string that began before the text did.
        Some(end + usize::from(text.get(end) == Some(&b'"')))
    }
}
