//! Move-to-front coding.

use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::explain::alphabet::Alphabet;
use crate::report::explain::{
    CodeCount, Direction, Example, MAX_TRACED_MESSAGE, own_entropy, refuse, whole_numbers, within_limit,
};

/// `first_code` is the code of the front of the list.
pub fn mtf(first_code: CodeCount, example: &Example) -> Result<Document> {
    let direction = example.direction(MAX_TRACED_MESSAGE)?;
    let (alphabet, first) = (Alphabet::of(example, &direction)?, u64::from(first_code.get()));
    let mut list: Vec<u8> = (0..=u8::MAX).take(alphabet.letters.len()).collect();
    let (mut message, mut codes, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    let mut bring_forward = |list: &mut [u8], place: usize| {
        list[..=place].rotate_right(1);
        message.push(list[0]);
        codes.push(first + place as u64);
        steps.push(row![alphabet.spell(&list[..1]), first + place as u64, alphabet.spell(list)]);
    };
    match direction {
        Direction::Encode(text) => {
            for symbol in alphabet.numbered(text)? {
                let place = list.iter().position(|&listed| listed == symbol).expect("every letter is listed");
                bring_forward(&mut list, place);
            }
        }
        Direction::Decode(coded) => {
            let (typed, last) = (whole_numbers(coded)?, first + list.len() as u64 - 1);
            within_limit(typed.len(), MAX_TRACED_MESSAGE)?;
            for code in typed {
                if !(first..=last).contains(&code) {
                    refuse!("--decode: {code} is no place in the list, which runs from {first} to {last}");
                }
                bring_forward(&mut list, (code - first) as usize);
            }
        }
    }
    if message.is_empty() {
        refuse!("--decode is empty");
    }
    let mut document = example.document();
    document.fact("alphabet", "The list at the start", alphabet.spelt());
    document.table(
        Name("steps", "Steps"),
        [Name("symbol", "symbol"), Name("code", "code"), Name("list", "the list after it")],
        steps,
    );
    document.fact("text", "Message", alphabet.spell(&message));
    document.fact("codes", "Codes", Value::list(codes.iter().copied()));
    document.measure("entropy", "Entropy before", own_entropy(&message), "bits a symbol");
    document.measure("entropy_after", "Entropy after", own_entropy(&codes), "bits a symbol");
    Ok(document)
}
