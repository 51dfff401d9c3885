//! Dynamic Markov coding of bits: a machine that starts with one state, and grows by cloning.

use super::channel::Channel;
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::explain::{
    Direction, Example, MAX_TRACED_MESSAGE, items, own_entropy, quoted, refuse, within_limit,
};

pub type Threshold = Bounded<1, { MAX_TRACED_MESSAGE as u32 }>;

/// The coder takes probabilities in whole parts of this.
const PARTS: u32 = 1 << 16;
/// Added to both counts, so that no bit is impossible.
const PRIOR: f64 = 1.0;

/// A state is cloned for an edge into it once both counts are reached.
#[derive(Debug, Clone, Copy)]
pub struct Cloning {
    /// How often that edge has been taken.
    pub by_edge: Threshold,
    /// How often the state has been passed through otherwise.
    pub by_others: Threshold,
}

#[derive(Clone, Copy, Default)]
struct State {
    counts: [f64; 2],
    next: [usize; 2],
}

impl State {
    fn probability(&self, bit: usize) -> f64 {
        (self.counts[bit] + PRIOR) / (self.counts[0] + self.counts[1] + 2.0 * PRIOR)
    }
}

/// Gives the edge its own copy of the state that it leads to, if that is due, with the edge's share of the
/// counts. Returns the state that was copied.
fn clone_if_due(states: &mut Vec<State>, from: usize, bit: usize, cloning: Cloning) -> Option<usize> {
    let (taken, target) = (states[from].counts[bit], states[from].next[bit]);
    let State { counts, next } = states[target];
    let visits = counts[0] + counts[1];
    if taken < cloning.by_edge.get().into() || visits - taken < cloning.by_others.get().into() {
        return None;
    }
    let moved = counts.map(|count| count * taken / visits);
    states[target].counts = [counts[0] - moved[0], counts[1] - moved[1]];
    states[from].next[bit] = states.len();
    states.push(State { counts: moved, next });
    Some(target)
}

fn bits(text: &str) -> Result<Vec<u8>> {
    let bit = |digit: char| match digit.to_digit(2) {
        Some(bit) => Ok(bit as u8),
        None => refuse!("dmc codes bits, and {} is not one", quoted(&digit.to_string())),
    };
    let bits = items(text).flat_map(str::chars).map(bit).collect::<Result<Vec<_>>>()?;
    if bits.is_empty() {
        refuse!("--text is empty");
    }
    within_limit(bits.len(), MAX_TRACED_MESSAGE).map(|()| bits)
}

/// `length` is how many bits to decode.
pub fn dmc(cloning: Cloning, length: Option<usize>, example: &Example) -> Result<Document> {
    let mut channel = match example.direction(usize::MAX)? {
        Direction::Encode(text) => Channel::encoding(bits(text)?),
        Direction::Decode(coded) => Channel::decoding(coded, length)?,
    };
    let (mut states, mut current) = (vec![State::default()], 0);
    let (mut steps, mut message, mut total) = (Vec::new(), String::new(), 0.0);
    let counts_of = |state: &State| Value::list(state.counts.map(|count| Value::Real(count, 2)));
    for position in 0..channel.length {
        let state = states[current];
        let zero = ((state.probability(0) * f64::from(PARTS)).round() as u32).clamp(1, PARTS - 1);
        let bit = channel.code(position, &[zero, PARTS - zero], usize::from);
        let cloned = clone_if_due(&mut states, current, bit, cloning);
        states[current].counts[bit] += 1.0;
        let (next, probability) = (states[current].next[bit], state.probability(bit));
        steps.push(row![
            position + 1,
            bit,
            current,
            counts_of(&state),
            probability,
            -probability.log2(),
            next,
            cloned
        ]);
        message += &bit.to_string();
        (current, total) = (next, total - probability.log2());
    }
    let mut document = Document::default();
    document.table(
        Name("steps", "Steps"),
        [
            Name("step", "step"),
            Name("bit", "bit"),
            Name("state", "state"),
            Name("counts", "its counts"),
            Name("probability", "probability"),
            Name("cost", "bits"),
            Name("next", "next state"),
            Name("cloned", "a clone of"),
        ],
        steps,
    );
    document.table(
        Name("states", "The states at the end"),
        [Name("state", "state"), Name("counts", "counts of 0 and 1"), Name("next", "next after 0 and 1")],
        states
            .iter()
            .enumerate()
            .map(|(number, state)| row![number, counts_of(state), Value::list(state.next)]),
    );
    document.fact("text", "Message", message.as_str());
    document.measure("entropy", "Entropy at order 0", own_entropy(message.as_bytes()), "bits a symbol");
    channel.add_totals(&mut document, total);
    document.note(format!(
        "a bit's probability is (its count + 1) / (both counts + 2). A state is cloned when the edge into it has a count of {}, and its own counts are {} above that.",
        cloning.by_edge, cloning.by_others
    ));
    Ok(document)
}
