//! XML. The values are those of attributes, and the text between tags; a column is named by its tag and attribute.

use super::scanning::find;
use super::walker::{Grammar, Place, Value};
use crate::model::mixing::scramble;

pub struct Xml;

impl Grammar for Xml {
    fn glue(text: &[u8], mut at: usize, before: Place) -> (usize, Place) {
        let (mut tag, mut word, mut closed) = (before.memory, 0u64, 0);
        let (mut is_in_tag, mut is_in_name) = (matches!(before.value, Value::Until(b'"' | b'\'')), false);
        at += usize::from(is_in_tag);
        let value = loop {
            let Some(&byte) = text.get(at) else { break Value::None };
            match byte {
                b'<' => (tag, word, is_in_tag, is_in_name) = (0, 0, true, true),
                b'>' if is_in_tag => (word, is_in_tag) = (0, false),
                b'"' | b'\'' if is_in_tag => {
                    at += 1;
                    break Value::Until(byte);
                }
                ..=b' ' => is_in_name = false,
                _ if !is_in_tag => break Value::Until(b'<'),
                _ => {
                    closed += usize::from(byte == b'/');
                    let hash = if is_in_name { &mut tag } else { &mut word };
                    *hash = hash.wrapping_mul(31).wrapping_add(byte.into());
                }
            }
            at += 1;
        };
        let starts_record =
            closed > usize::from(before.value == Value::Until(b'<')) && value != Value::Until(b'<');
        (at, Place { name: scramble(tag) ^ word, memory: tag, value, starts_record })
    }

    #[inline(always)]
    fn value_end(text: &[u8], at: usize, value: Value) -> Option<usize> {
        let Value::Until(end) = value else { return None };
        let is_there = end != b'<' || text.get(at).is_some_and(|&first| first > b' ' && first != b'<');
        is_there.then(|| find(text, at, |window| window.equal(end) | window.equal(b'<')))
    }
}
