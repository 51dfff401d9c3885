//! The two parsings of Ziv and Lempel, as textbooks give them.

use std::collections::HashMap;
use std::hash::Hash;

/// A copy of earlier symbols, then one more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Triple<T> {
    pub distance: usize,
    pub length: usize,
    pub next: T,
}

/// LZ77: the longest match that starts within `window`, and of those the nearest.
pub fn triples<T: Copy + Eq>(message: &[T], window: usize, longest: usize) -> Vec<Triple<T>> {
    let (mut triples, mut at) = (Vec::new(), 0);
    while at < message.len() {
        let ahead = &message[at..message.len() - 1];
        let mut best = (0, 0);
        for distance in 1..=window.min(at) {
            let length =
                ahead.iter().zip(&message[at - distance..]).take(longest).take_while(|(a, b)| a == b).count();
            if length > best.1 {
                best = (distance, length);
            }
        }
        triples.push(Triple { distance: best.0, length: best.1, next: message[at + best.1] });
        at += best.1 + 1;
    }
    triples
}

/// An earlier phrase, then one more symbol. Phrases count from one, and zero is the empty one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pair<T> {
    pub phrase: usize,
    /// None if the message ends first.
    pub next: Option<T>,
}

/// LZ78.
pub fn pairs<T: Copy + Eq + Hash>(message: &[T]) -> Vec<Pair<T>> {
    let (mut pairs, mut longer, mut phrase) = (Vec::new(), HashMap::new(), 0);
    for &symbol in message {
        if let Some(&known) = longer.get(&(phrase, symbol)) {
            phrase = known;
        } else {
            pairs.push(Pair { phrase, next: Some(symbol) });
            longer.insert((std::mem::take(&mut phrase), symbol), pairs.len());
        }
    }
    pairs.extend((phrase > 0).then_some(Pair { phrase, next: None }));
    pairs
}
