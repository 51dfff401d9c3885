//! LZW on bytes, through the compressor's own dictionaries.

use super::{Direction, Example, MAX_MESSAGE, add_bits, own_entropy, refuse, whole_numbers, written};
use crate::bits::bit_length;
use crate::codec::lzw::{Code256, Expander, MaxWidth, Parser};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};

const FIRST_ENTRY: u64 = 256;

pub fn lzw(example: &Example) -> Result<Document> {
    let direction = example.direction(MAX_MESSAGE)?;
    let strings = match direction {
        Direction::Encode(text) => parsed(text.as_bytes()),
        Direction::Decode(coded) => expanded(&whole_numbers(coded)?)?,
    };
    // The entry that follows a string. The decoder learns it one step after the encoder.
    let entry_after = |step: usize| {
        let next = strings.get(step + 1)?.1[0];
        Some((FIRST_ENTRY + step as u64, Value::symbols([&strings[step].1[..], &[next]].concat())))
    };
    let step = |(step, (code, string)): (usize, &(u64, Vec<u8>))| {
        let decodes = matches!(direction, Direction::Decode(_));
        let (number, entry) = step.checked_sub(usize::from(decodes)).and_then(entry_after).unzip();
        let is_early = (step > 0 && code + 1 == FIRST_ENTRY + step as u64).then_some(true);
        row![Value::symbols(string), *code, number, entry, is_early]
    };
    let mut document = Document::default();
    document.table(
        Name("steps", "Steps"),
        [
            Name("match", "match"),
            Name("code", "code"),
            Name("entry_code", "new code"),
            Name("entry", "new entry"),
            Name("early", "before the decoder has it"),
        ],
        strings.iter().enumerate().map(step),
    );
    let text: Vec<u8> = strings.iter().flat_map(|(_, string)| string).copied().collect();
    let bits = written(|writer| {
        strings
            .iter()
            .zip(FIRST_ENTRY - 1..)
            .for_each(|((code, _), largest)| writer.write(*code, bit_length(largest).max(9)));
    });
    let (average, entropy) = (bits.len() as f64 / text.len() as f64, own_entropy(&text));
    document.fact("text", "Message", Value::Symbols(text));
    document.fact("codes", "Codes", Value::list(strings.iter().map(|(code, _)| *code)));
    add_bits(&mut document, bits);
    document.measure("entropy", "Entropy", entropy, "bits a byte");
    document.measure("average_length", "Average length", average, "bits a byte");
    Ok(document)
}

/// Each code and its string.
fn parsed(mut text: &[u8]) -> Vec<(u64, Vec<u8>)> {
    let (mut parser, mut strings) = (Parser::new(MaxWidth::MAX, Code256::Entry, usize::MAX), Vec::new());
    while !text.is_empty() {
        let (before, code) = (text, parser.next_code(&mut text));
        strings.push((code.into(), before[..before.len() - text.len()].to_vec()));
    }
    strings
}

fn expanded(codes: &[u64]) -> Result<Vec<(u64, Vec<u8>)>> {
    let (mut expander, mut strings) = (Expander::new(MaxWidth::MAX, Code256::Entry), Vec::new());
    let mut room = vec![0; 4 * MAX_MESSAGE];
    for (&code, step) in codes.iter().zip(0..) {
        match expander.expand_code(code.try_into().unwrap_or(usize::MAX), &mut room) {
            Ok(Some(length)) => strings.push((code, room.drain(..length).collect())),
            Ok(None) => refuse!("the message is too long: the limit is {} bytes", 4 * MAX_MESSAGE),
            Err(_) => refuse!(
                "--decode: {code} is not in the dictionary; at step {} the largest code is {}",
                step + 1,
                FIRST_ENTRY - 1 + step
            ),
        }
    }
    if strings.is_empty() {
        refuse!("--decode is empty");
    }
    Ok(strings)
}
