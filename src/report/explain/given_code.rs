//! A code that the user has given: what it costs for a source, and a message in it.

use std::collections::HashMap;

use num_bigint::BigUint;
use num_traits::Zero;

use super::alphabet::distinct;
use super::huffman::{Huffman, Radix, mean_length, units};
use super::source::{Source, as_in, default_names, read};
use super::transcript::{add_steps, split};
use super::{Example, MAX_MESSAGE, items, quoted, refuse};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::tree::Tree;

pub struct Code<'a> {
    pub names: Vec<String>,
    words: &'a [String],
    /// With a symbol for each codeword, in the same order.
    source: Option<Source>,
}

impl<'a> Code<'a> {
    /// Symbols are matched by name where both the code and the probabilities have names, and otherwise in order.
    pub fn new(
        names: Option<Vec<String>>,
        words: &'a [String],
        example: &Example,
        document: &mut Document,
    ) -> Result<Self> {
        let (text, unit) = (example.message(MAX_MESSAGE)?.unwrap_or_default(), example.unit);
        let names = names.map(|names| as_in(text, names));
        let miscounted = |count: usize| {
            refuse!("--probs has {count} probabilities, and the code has {} codewords", words.len())
        };
        if example.probs.is_none() {
            let names = names.unwrap_or_else(|| default_names(words.len(), distinct(&unit.split(text))));
            let (message, mut weights) =
                (read(text, &names, unit, "the code")?, vec![BigUint::ZERO; names.len()]);
            message.iter().for_each(|&symbol| weights[symbol] += 1u32);
            let source = (!message.is_empty()).then(|| Source {
                names: names.clone(),
                weights,
                total: message.len().into(),
                message,
                unit,
            });
            return Ok(Self { names, words, source });
        }
        let mut unnamed = None;
        let given = Source::named(example, MAX_MESSAGE, document, |count, own| {
            unnamed = Some(count);
            names.clone().filter(|names| names.len() == count).unwrap_or_else(|| default_names(count, own))
        });
        if let Some(count) = unnamed.filter(|&count| count != words.len()) {
            return miscounted(count);
        }
        let given = given?;
        let names = names.unwrap_or_else(|| given.names.clone());
        if names.len() != words.len() {
            return miscounted(names.len());
        }
        let numbers: HashMap<&String, usize> = names.iter().zip(0..).collect();
        let mut weights = vec![BigUint::ZERO; names.len()];
        for (name, weight) in given.names.iter().zip(&given.weights).filter(|(_, weight)| !weight.is_zero()) {
            let Some(&symbol) = numbers.get(name) else {
                refuse!("--probs has {}, for which the code has no codeword", quoted(name));
            };
            weights[symbol] = weight.clone();
        }
        let message = given.message.iter().map(|&symbol| numbers[&given.names[symbol]]).collect();
        let source = Source { names: names.clone(), weights, message, ..given };
        Ok(Self { names, words, source: Some(source) })
    }

    pub fn add_table(&self, document: &mut Document) {
        let (mut tree, ends) = Tree::of_codewords(self.words);
        for ((name, word), end) in self.names.iter().zip(self.words).zip(ends) {
            (tree.nodes[end].symbol, tree.nodes[end].detail) = (Some(name.clone()), word.clone());
        }
        document.table(
            Name("symbols", "Code"),
            [
                Name("symbol", "symbol"),
                Name("probability", "probability"),
                Name("codeword", "codeword"),
                Name("length", "length"),
            ],
            self.names.iter().zip(self.words).enumerate().map(|(symbol, (name, word))| {
                let probability = self.source.as_ref().map(|source| source.probability(symbol));
                row![Value::symbols(name), probability, word.clone(), word.len()]
            }),
        );
        document.trees(vec![tree]);
    }

    /// Its cost beside the entropy and Huffman's, and the message in either direction.
    pub fn add_use(&self, radix: u32, example: &Example, document: &mut Document) -> Result<()> {
        let [unit, unit_a_symbol, _] = units(radix);
        if let Some(source) = &self.source {
            let (probabilities, entropy) = (source.probabilities(), source.entropy());
            let mean = mean_length(&probabilities, self.words);
            let used = source.without_impossible();
            let best = Radix::new(radix)
                .ok()
                .map(|radix| mean_length(&used.probabilities(), &Huffman::new(&used, radix).codewords));
            document.measure("entropy", "Entropy", entropy, "bits a symbol");
            document.measure("average_length", "Average length", mean, unit_a_symbol);
            document.measure("huffman_average_length", "Huffman's average length", best, unit_a_symbol);
            document.measure(
                "redundancy",
                "Redundancy",
                mean - entropy / f64::from(radix).log2(),
                unit_a_symbol,
            );
        }
        let message = match (&example.coded, &self.source) {
            (Some(coded), _) => split(&items(coded).collect::<String>(), self.words)?,
            (None, Some(source)) if !source.message.is_empty() => source.message.clone(),
            _ => return Ok(()),
        };
        add_steps(document, &message, &self.names, self.words, example.unit, unit);
        Ok(())
    }
}
