//! Prediction by partial matching.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::channel::Channel;
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::explain::alphabet::Alphabet;
use crate::report::explain::{Direction, Example, MAX_TRACED_MESSAGE, own_entropy, refuse};

pub type ContextOrder = Bounded<0, 16>;

/// How much weight a context keeps for symbols that are new to it. The letters are the literature's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Escape {
    /// One.
    A,
    /// One for each symbol that it has.
    #[default]
    C,
    /// A half for each, taken from that symbol's own count.
    D,
}

impl Escape {
    pub const ALL: [Self; 3] = [Self::A, Self::C, Self::D];

    pub fn name(self) -> &'static str {
        match self {
            Self::A => "a",
            Self::C => "c",
            Self::D => "d",
        }
    }

    fn own_weight(self, counts: &Counts) -> u32 {
        if self == Self::A { 1 } else { counts.len() as u32 }
    }

    fn weight_of(self, count: u32) -> u32 {
        if self == Self::D { 2 * count - 1 } else { count }
    }
}

/// Whether the symbols of a context that was escaped from are ruled out in the shorter ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exclusion {
    On,
    Off,
}

#[derive(Debug, Clone, Copy)]
pub struct Ppm {
    pub order: ContextOrder,
    pub escape: Escape,
    pub exclusion: Exclusion,
}

/// How often each symbol has followed a context.
type Counts = BTreeMap<u8, u32>;

/// One context's part in coding a symbol.
struct Attempt {
    /// None for order -1, where all symbols are alike.
    context: Option<Vec<u8>>,
    counts: Counts,
    excluded: Vec<u8>,
    /// None for an escape.
    found: Option<u8>,
    weight: u32,
    total: u32,
}

impl Attempt {
    fn order(&self) -> i64 {
        self.context.as_ref().map_or(-1, |context| context.len() as i64)
    }

    fn cost(&self) -> f64 {
        (f64::from(self.total) / f64::from(self.weight)).log2()
    }

    fn fraction(&self) -> String {
        format!("{}/{}", self.weight, self.total)
    }
}

struct Model {
    rules: Ppm,
    letters: usize,
    contexts: BTreeMap<Vec<u8>, Counts>,
    message: Vec<u8>,
}

impl Model {
    /// The contexts of the next symbol, the longest first.
    fn recent(&self) -> Vec<Vec<u8>> {
        let end = self.message.len();
        (end.saturating_sub(self.rules.order.count())..=end)
            .map(|start| self.message[start..].to_vec())
            .collect()
    }

    /// Codes and learns the next symbol. A context that has never come is passed at no cost.
    fn code(&mut self, channel: &mut Channel) -> Result<Vec<Attempt>> {
        let (Ppm { escape, exclusion, .. }, position) = (self.rules, self.message.len());
        let seen = self
            .recent()
            .into_iter()
            .filter_map(|context| Some((self.contexts.get(&context)?.clone(), Some(context))));
        let all_alike = (0..=u8::MAX).take(self.letters).map(|letter| (letter, 1)).collect();
        let (mut attempts, mut ruled_out) = (Vec::new(), BTreeSet::new());
        for (counts, context) in Vec::from_iter(seen.chain([(all_alike, None)])) {
            let (excluded, open): (Vec<u8>, Vec<u8>) =
                counts.keys().partition(|symbol| ruled_out.contains(*symbol));
            let mut weights: Vec<u32> = open.iter().map(|symbol| escape.weight_of(counts[symbol])).collect();
            weights.extend(context.is_some().then(|| escape.own_weight(&counts)));
            if weights.is_empty() {
                refuse!("--decode: after {position} symbols, an escape rules out the whole alphabet");
            }
            let place_of = |symbol: u8| open.iter().position(|&other| other == symbol).unwrap_or(open.len());
            let choice = channel.code(position, &weights, place_of);
            let (found, weight, total) = (open.get(choice).copied(), weights[choice], weights.iter().sum());
            attempts.push(Attempt { context, counts, excluded, found, weight, total });
            if let Some(symbol) = found {
                self.learn(symbol);
                break;
            } else if exclusion == Exclusion::On {
                ruled_out.extend(open);
            }
        }
        Ok(attempts)
    }

    fn learn(&mut self, symbol: u8) {
        for context in self.recent() {
            *self.contexts.entry(context).or_default().entry(symbol).or_default() += 1;
        }
        self.message.push(symbol);
    }
}

/// `length` is how many symbols to decode.
pub fn ppm(rules: Ppm, length: Option<usize>, example: &Example) -> Result<Document> {
    let direction = example.direction(MAX_TRACED_MESSAGE)?;
    let alphabet = Alphabet::of(example, &direction)?;
    let mut channel = match direction {
        Direction::Encode(text) => Channel::encoding(alphabet.numbered(text)?),
        Direction::Decode(coded) => Channel::decoding(coded, length)?,
    };
    let mut model =
        Model { rules, letters: alphabet.letters.len(), contexts: BTreeMap::new(), message: Vec::new() };
    let steps = (0..channel.length).map(|_| model.code(&mut channel)).collect::<Result<Vec<_>>>()?;

    let mut document = example.document();
    let typed = example.alphabet.as_ref().map(Value::symbols);
    document.fact("alphabet", "Alphabet", typed.unwrap_or_else(|| alphabet.spelt()));
    document.fact("order", "Order", rules.order.count());
    document.fact("escape", "Escape method", rules.escape.name().to_uppercase());
    document.fact("exclusion", "Exclusion", rules.exclusion == Exclusion::On);
    add_tables(&mut document, &model, &steps, &alphabet);
    document.fact("text", "Message", alphabet.spell(&model.message));
    document.measure("entropy", "Entropy at order 0", own_entropy(&model.message), "bits a symbol");
    channel.add_totals(&mut document, steps.iter().flatten().map(Attempt::cost).sum());
    Ok(document)
}

fn add_tables(document: &mut Document, model: &Model, steps: &[Vec<Attempt>], alphabet: &Alphabet) {
    let listed = |counts: &Counts| {
        Value::list(
            counts
                .iter()
                .map(|(&symbol, count)| Value::symbols(format!("{}:{count}", alphabet.letter(symbol)))),
        )
    };
    let numbered = || steps.iter().zip(&model.message).zip(1usize..);
    document.table(
        Name("attempts", "The contexts tried"),
        [
            Name("step", "step"),
            Name("symbol", "symbol"),
            Name("order", "order"),
            Name("context", "context"),
            Name("counts", "counts"),
            Name("excluded", "excluded"),
            Name("sent", "sends"),
            Name("probability", "probability"),
        ],
        numbered().flat_map(|((attempts, &symbol), step)| {
            attempts.iter().map(move |attempt| {
                row![
                    step,
                    alphabet.spell(&[symbol]),
                    attempt.order(),
                    attempt.context.as_ref().map(|context| alphabet.spell(context)),
                    attempt.context.as_ref().map(|_| listed(&attempt.counts)),
                    (!attempt.excluded.is_empty()).then(|| alphabet.spell(&attempt.excluded)),
                    if attempt.found.is_some() { "symbol" } else { "escape" },
                    attempt.fraction()
                ]
            })
        }),
    );
    document.table(
        Name("steps", "The cost of each symbol"),
        [
            Name("step", "step"),
            Name("symbol", "symbol"),
            Name("context", "after"),
            Name("escapes", "escapes"),
            Name("order", "found at order"),
            Name("excluded", ""),
            Name("fractions", "probabilities"),
            Name("probability", ""),
            Name("cost", "bits"),
        ],
        numbered().map(|((attempts, &symbol), step)| {
            let (last, escapes) = attempts.split_last().expect("some context has it");
            let (before, cost) =
                (&model.message[..step - 1], attempts.iter().map(Attempt::cost).sum::<f64>());
            row![
                step,
                alphabet.spell(&[symbol]),
                alphabet.spell(&before[before.len().saturating_sub(model.rules.order.count())..]),
                escapes.len(),
                last.order(),
                alphabet.spell(&last.excluded),
                Value::list(attempts.iter().map(Attempt::fraction)),
                (-cost).exp2(),
                cost
            ]
        }),
    );
    let mut contexts = Vec::from_iter(&model.contexts);
    contexts.sort_by_key(|(context, _)| Reverse(context.len()));
    document.table(
        Name("contexts", "The contexts at the end"),
        [Name("order", "order"), Name("context", "context"), Name("counts", "counts")],
        contexts
            .into_iter()
            .map(|(context, counts)| row![context.len(), alphabet.spell(context), listed(counts)]),
    );
}
