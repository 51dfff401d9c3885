//! LZW on bytes or on any alphabet, through the compressor's own dictionaries.

use super::alphabet::{Alphabet, BYTES};
use super::{Direction, Example, MAX_MESSAGE, Unit, add_bits, own_entropy, refuse, whole_numbers, written};
use crate::bits::bit_length;
use crate::bounded::Bounded;
use crate::codec::lzw::{Code256, Expander, MaxWidth, Parser};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};

/// In the compressor's dictionaries, whatever the alphabet.
const OWN_FIRST_ENTRY: u64 = 256;

pub type CodeCount = Bounded<0, 1_000_000>;
pub type CodeWidth = Bounded<1, 32>;

/// How a book numbers its dictionary.
#[derive(Debug, Clone, Copy, Default)]
pub struct Numbering {
    /// Of the first letter.
    pub first_code: Option<CodeCount>,
    /// How many codes between the letters and the first new entry stand for no string.
    pub reserved: Option<CodeCount>,
    pub fixed_width: Option<CodeWidth>,
}

/// Where the letters and the new entries lie among the codes.
struct Codes {
    first_letter: u64,
    letters: u64,
    first_entry: u64,
}

impl Codes {
    fn of_own(&self, own: u64) -> u64 {
        own.checked_sub(OWN_FIRST_ENTRY).map_or(self.first_letter + own, |entry| self.first_entry + entry)
    }

    fn to_own(&self, code: u64) -> Option<u64> {
        let letter = code.checked_sub(self.first_letter).filter(|&letter| letter < self.letters);
        letter.or_else(|| code.checked_sub(self.first_entry)?.checked_add(OWN_FIRST_ENTRY))
    }
}

/// A code, and the numbers of the letters that it stands for.
type Match = (u64, Vec<u8>);

pub fn lzw(numbering: Numbering, example: &Example) -> Result<Document> {
    let direction = example.direction(MAX_MESSAGE)?;
    let is_bytes = example.unit == Unit::Characters
        && example.alphabet.as_ref().map_or(numbering.first_code.is_none(), |typed| typed == BYTES);
    let alphabet = if is_bytes { None } else { Some(Alphabet::of(example, &direction)?) };
    let spell = |string: &[u8]| {
        alphabet.as_ref().map_or_else(|| Value::symbols(string), |alphabet| alphabet.spell(string))
    };
    let [first_letter, reserved] =
        [numbering.first_code, numbering.reserved].map(|count| count.map_or(0, |count| count.get().into()));
    let letters = alphabet.as_ref().map_or(OWN_FIRST_ENTRY, |alphabet| alphabet.letters.len() as u64);
    let codes = Codes { first_letter, letters, first_entry: first_letter + letters + reserved };
    let matches = match (&direction, &alphabet) {
        (Direction::Encode(text), None) => parsed(text.as_bytes(), &codes),
        (Direction::Encode(text), Some(alphabet)) => parsed(&alphabet.numbered(text)?, &codes),
        (Direction::Decode(coded), _) => expanded(&whole_numbers(coded)?, &codes)?,
    };
    let mut document = example.document();
    if alphabet.is_some() {
        document.table(
            Name("alphabet", "The dictionary at the start"),
            [Name("code", "code"), Name("symbol", "symbol")],
            (0..letters).map(|letter| row![first_letter + letter, spell(&[letter as u8])]),
        );
    }
    // The entry that follows a string. The decoder learns it one step after the encoder.
    let entry_after = |step: usize| {
        let next = matches.get(step + 1)?.1[0];
        Some((codes.first_entry + step as u64, spell(&[&matches[step].1[..], &[next]].concat())))
    };
    let step = |(step, (code, string)): (usize, &Match)| {
        let decodes = matches!(direction, Direction::Decode(_));
        let (number, entry) = step.checked_sub(usize::from(decodes)).and_then(entry_after).unzip();
        let is_early = (step > 0 && code + 1 == codes.first_entry + step as u64).then_some(true);
        row![spell(string), *code, number, entry, is_early]
    };
    document.table(
        Name("steps", "Steps"),
        [
            Name("match", "match"),
            Name("code", "code"),
            Name("entry_code", "new code"),
            Name("entry", "new entry"),
            Name("early", "before the decoder has it"),
        ],
        matches.iter().enumerate().map(step),
    );
    let text: Vec<u8> = matches.iter().flat_map(|(_, string)| string).copied().collect();
    document.fact("text", "Message", spell(&text));
    document.fact("codes", "Codes", Value::list(matches.iter().map(|(code, _)| *code)));
    let length = add_lengths(&mut document, &matches, &codes, numbering.fixed_width)?;
    let unit = if is_bytes { "bits a byte" } else { "bits a symbol" };
    document.measure("entropy", "Entropy", own_entropy(&text), unit);
    document.measure("average_length", "Average length", length as f64 / text.len() as f64, unit);
    Ok(document)
}

/// In codes that grow with the dictionary, and in codes of one width. Returns the first.
fn add_lengths(
    document: &mut Document,
    matches: &[Match],
    codes: &Codes,
    fixed: Option<CodeWidth>,
) -> Result<usize> {
    let bits = written(|writer| {
        for ((code, _), largest) in matches.iter().zip(codes.first_entry - 1..) {
            writer.write(*code, bit_length(largest.max(codes.first_entry)));
        }
    });
    let last_entry = codes.first_entry + matches.len() as u64 - 2;
    let width = fixed.map_or(bit_length(last_entry).max(1), CodeWidth::get);
    if let Some((code, _)) = matches.iter().find(|(code, _)| bit_length(*code) > width) {
        refuse!("--width {width} is too narrow for the code {code}");
    }
    let length = bits.len();
    add_bits(document, bits);
    document.measure("fixed_width", "A fixed width", width as usize, "bits a code");
    document.measure("fixed_length", "Total at that width", matches.len() * width as usize, "bits");
    Ok(length)
}

fn parsed(mut text: &[u8], codes: &Codes) -> Vec<Match> {
    let (mut parser, mut matches) = (Parser::new(MaxWidth::MAX, Code256::Entry, usize::MAX), Vec::new());
    while !text.is_empty() {
        let (before, own) = (text, parser.next_code(&mut text));
        matches.push((codes.of_own(own.into()), before[..before.len() - text.len()].to_vec()));
    }
    matches
}

fn expanded(typed: &[u64], codes: &Codes) -> Result<Vec<Match>> {
    let (mut expander, mut matches) = (Expander::new(MaxWidth::MAX, Code256::Entry), Vec::new());
    let mut room = vec![0; 4 * MAX_MESSAGE];
    for (&code, step) in typed.iter().zip(0..) {
        let own = match codes.to_own(code) {
            Some(own) => own.try_into().unwrap_or(usize::MAX),
            None if code < codes.first_letter => refuse!("--decode: {code} is below --first-code"),
            None => refuse!("--decode: {code} is reserved, and stands for no string"),
        };
        match expander.expand_code(own, &mut room) {
            Ok(Some(length)) => matches.push((code, room.drain(..length).collect())),
            Ok(None) => refuse!("the message is too long: the limit is {} symbols", 4 * MAX_MESSAGE),
            Err(_) => refuse!(
                "--decode: {code} is not in the dictionary; at step {} the largest code is {}",
                step + 1,
                codes.first_entry - 1 + step
            ),
        }
    }
    if matches.is_empty() {
        refuse!("--decode is empty");
    }
    Ok(matches)
}
