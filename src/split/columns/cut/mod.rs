//! The tokenisers, which cut text into records. They serve only the encoder, and are free to change.

mod builder;
mod delimited;
mod dialect;
mod fixed;
mod json;
mod scanning;
mod walker;
mod words;
mod xml;

pub use builder::Cut;
pub use dialect::Dialect;

use super::span::{Span, spread};

/// None if the records would pass a limit.
pub fn records(text: &[u8], dialect: Dialect) -> Option<Cut> {
    match dialect {
        Dialect::Delimited(syntax) => delimited::cut(text, syntax),
        Dialect::FixedWidth => fixed::cut(text),
        Dialect::Sequences => fixed::cut_sequences(text),
        Dialect::Json => walker::cut_text::<json::Json>(text),
        Dialect::Xml => walker::cut_text::<xml::Xml>(text),
        Dialect::Words => walker::cut_text::<words::Words>(text),
    }
}

/// One record for each value, if a few templates cover them.
pub fn values(text: &[u8], values: &[Span]) -> Option<Cut> {
    const SAMPLE: usize = 8;
    /// Longer values with spaces or settings in them are cut at words first.
    const MIN_PHRASE: usize = 20;
    let sample = spread(values, SAMPLE);
    let count = |holds: &dyn Fn(&[u8]) -> bool| sample.iter().filter(|value| holds(value.of(text))).count();
    let has = |value: &[u8], wanted: &dyn Fn(u8) -> bool| value.iter().take(256).any(|&byte| wanted(byte));
    if 2 * count(&|value| has(value, &|byte| byte.is_ascii_digit() || byte == b'=')) < sample.len() {
        return None;
    }
    let is_phrase =
        2 * count(&|value| value.len() >= MIN_PHRASE && has(value, &|byte| b" =;&".contains(&byte)))
            > sample.len();
    if is_phrase {
        walker::cut_values::<words::Words>(text, values)
    } else {
        walker::cut_values::<words::Digits>(text, values)
    }
}
