//! The dictionary that a set of frequencies and a code length define.
//!
//! The word made by split `s` and the `r`th byte of the alphabet has the code `s * alphabet + r`, less
//! the number of words before it that were split in turn.

use std::cmp::Reverse;

use super::CodeBits;
use crate::codec::frequencies::{Frequencies, PRECISION};
use crate::theory::tunstall::{Split, split_count, splits};

/// Probability one. A frequency times this still fits 64 bits.
const CERTAIN: u64 = 1 << 48;
/// A longer code must save this much to make up for a dictionary twice the size.
const WORTHWHILE_RATIO: f64 = 0.975;
/// About. With few symbols, a long code would take more time to build than to use.
const MAX_SPLITS_TRIED: usize = 1024;
/// Longer codes are tried only if one of the last two up to this is the best so far, as it seldom is.
const USUAL_WIDEST: CodeBits = CodeBits::of::<14>();

pub struct Dictionary {
    pub bits: CodeBits,
    /// The bytes that occur, in rising order. Symbols in `splits` are indices into it.
    pub alphabet: Vec<u8>,
    pub splits: Vec<Split<u64>>,
}

impl Dictionary {
    pub fn new(frequencies: &Frequencies, bits: CodeBits) -> Self {
        let alphabet: Vec<u8> = (0..=255).filter(|&byte| frequencies.0[usize::from(byte)] > 0).collect();
        let frequency = |symbol: usize| u64::from(frequencies.0[usize::from(alphabet[symbol])]);
        let mut falling: Vec<usize> = (0..alphabet.len()).collect();
        falling.sort_by_key(|&symbol| Reverse(frequency(symbol)));
        let count = if alphabet.len() > 1 { split_count(alphabet.len(), 1 << bits.get()) } else { 1 };
        let splits = splits(CERTAIN, &falling, count, |word, symbol| (word * frequency(symbol)) >> PRECISION);
        Self { bits, alphabet, splits }
    }

    pub fn best(frequencies: &Frequencies, widest: CodeBits) -> Self {
        let symbols = frequencies.0.iter().filter(|&&frequency| frequency > 0).count();
        let widest =
            CodeBits::new((symbols * MAX_SPLITS_TRIED).ilog2()).map_or(widest, |bits| bits.min(widest));
        let usual = Self::best_up_to(frequencies, widest.min(USUAL_WIDEST));
        if widest > USUAL_WIDEST && usual.bits.get() + 1 >= USUAL_WIDEST.get() {
            return Self::best_up_to(frequencies, widest);
        }
        usual
    }

    /// A smaller dictionary is the start of a larger one, and a word's expected length is the sum of
    /// the probabilities of all splits. So one construction prices every code length.
    fn best_up_to(frequencies: &Frequencies, widest: CodeBits) -> Self {
        let mut dictionary = Self::new(frequencies, widest);
        if dictionary.lone_symbol().is_some() {
            return dictionary;
        }
        let count = |bits: u32| split_count(dictionary.alphabet.len(), 1 << bits);
        let (mut best, mut rate_to_beat) = (CodeBits::MIN.get(), f64::INFINITY);
        for bits in CodeBits::MIN.get()..=widest.get() {
            let length: f64 =
                dictionary.splits[..count(bits)].iter().map(|split| split.probability as f64).sum();
            let rate = f64::from(bits) / length;
            if rate < rate_to_beat {
                (best, rate_to_beat) = (bits, rate);
            }
            rate_to_beat *= WORTHWHILE_RATIO;
        }
        dictionary.splits.truncate(count(best));
        dictionary.bits = CodeBits::new(best).expect("within the range searched");
        dictionary
    }

    pub fn lone_symbol(&self) -> Option<u8> {
        (self.alphabet.len() == 1).then(|| self.alphabet[0])
    }

    /// For each split and symbol in turn: the later split of that word, or zero if it has a code.
    pub fn children(&self) -> Vec<u32> {
        let mut children = vec![0; self.splits.len() * self.alphabet.len()];
        for (split, index) in self.splits.iter().zip(0..) {
            if let Some((parent, symbol)) = split.origin {
                children[parent * self.alphabet.len() + symbol] = index;
            }
        }
        children
    }
}
