//! Tunstall's construction: keep splitting the likeliest word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A word that was split into one longer word for each symbol.
#[derive(Debug, Clone)]
pub struct Split<P> {
    /// The split that made this word, and the symbol it added. The empty word has none.
    pub origin: Option<(usize, usize)>,
    pub probability: P,
}

/// How many splits, the empty word's included, fit in `words` words over at least two symbols.
pub fn split_count(symbols: usize, words: usize) -> usize {
    (words - 1) / (symbols - 1)
}

/// The first `count` splits, in order. On a tie the word from the earlier split goes first.
///
/// `falling` lists the symbols from the likeliest down, and `extend` gives the probability of a word
/// with a symbol added. A split's words are then split in that order, so only its next one is queued.
pub fn splits<P: Ord + Clone>(
    certain: P,
    falling: &[usize],
    count: usize,
    extend: impl Fn(&P, usize) -> P,
) -> Vec<Split<P>> {
    let mut queue = BinaryHeap::from([(extend(&certain, falling[0]), Reverse(0), 0)]);
    let mut splits = vec![Split { origin: None, probability: certain }];
    while splits.len() < count {
        let mut likeliest = queue.peek_mut().expect("each split queues a word");
        let first_word = (extend(&likeliest.0, falling[0]), Reverse(splits.len()), 0);
        let (probability, Reverse(parent), rank) = std::mem::replace(&mut *likeliest, first_word);
        drop(likeliest);
        if let Some(&next) = falling.get(rank + 1) {
            queue.push((extend(&splits[parent].probability, next), Reverse(parent), rank + 1));
        }
        splits.push(Split { origin: Some((parent, falling[rank])), probability });
    }
    splits
}
