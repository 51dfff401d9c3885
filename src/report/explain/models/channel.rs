//! Exact arithmetic coding for a model whose probabilities change, so that one loop runs it in both directions.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::error::Result;
use crate::report::document::Document;
use crate::report::explain::interval::{Coded, Interval, Tag};
use crate::report::explain::{MAX_TRACED_MESSAGE, add_bits, refuse, within_limit};

enum Input {
    Message(Vec<u8>),
    Tag(Tag),
}

pub struct Channel {
    input: Input,
    interval: Interval,
    /// Of the message, in symbols.
    pub length: usize,
}

impl Channel {
    pub fn encoding(message: Vec<u8>) -> Self {
        Self { length: message.len(), input: Input::Message(message), interval: Interval::unit() }
    }

    pub fn decoding(coded: &str, length: Option<usize>) -> Result<Self> {
        let Some(length @ 1..) = length else {
            refuse!("bits do not say where the message ends; give --length N");
        };
        within_limit(length, MAX_TRACED_MESSAGE)?;
        Ok(Self { input: Input::Tag(Coded::typed(coded)?.tag()?), interval: Interval::unit(), length })
    }

    /// Codes one of some choices with these weights, and returns which. `choice_for` says which it is for the
    /// symbol at `position`, where that is known.
    pub fn code(&mut self, position: usize, weights: &[u32], choice_for: impl FnOnce(u8) -> usize) -> usize {
        let before = |choice: usize| weights[..choice].iter().sum::<u32>();
        let total = BigUint::from(before(weights.len()));
        let choice = match &self.input {
            Input::Message(message) => choice_for(message[position]),
            Input::Tag(tag) => {
                let part = self.interval.part_with(tag, &total).to_u32().expect("below the total");
                (0..weights.len()).find(|&choice| before(choice + 1) > part).expect("below the total")
            }
        };
        self.interval = self.interval.narrowed(&before(choice).into(), &weights[choice].into(), &total);
        choice
    }

    /// `cost` is the information in the message under the model.
    pub fn add_totals(&self, document: &mut Document, cost: f64) {
        document.measure("information", "Total cost", cost, "bits");
        document.measure("average_length", "Average cost", cost / self.length as f64, "bits a symbol");
        add_bits(document, self.interval.code());
    }
}
