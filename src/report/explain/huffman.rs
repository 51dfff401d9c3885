//! Huffman's code for a source, which is also what other codes are measured against.

use num_bigint::BigUint;

use super::source::{Source, ratio};
use crate::bounded::Bounded;
use crate::report::document::{Document, Name, Value, row};
use crate::theory::huffman::HuffmanTree;
use crate::theory::shannon;

pub type Radix = Bounded<2, 36>;

/// What lengths are counted in: alone, for each symbol, and for each group.
pub fn units(radix: u32) -> [&'static str; 3] {
    if radix == 2 {
        ["bits", "bits a symbol", "bits a group"]
    } else {
        ["digits", "digits a symbol", "digits a group"]
    }
}

pub fn mean_length(probabilities: &[f64], codewords: &[String]) -> f64 {
    probabilities.iter().zip(codewords).map(|(p, word)| p * word.len() as f64).sum()
}

pub struct Huffman {
    tree: HuffmanTree<BigUint>,
    pub codewords: Vec<String>,
}

impl Huffman {
    /// Of equal symbols the later is merged first. The heaviest node of a merge gets the digit 0.
    pub fn new(source: &Source, radix: Radix) -> Self {
        let mut rising = shannon::falling(&source.weights);
        rising.reverse();
        let tree = HuffmanTree::new(source.weights.clone(), &rising, radix.count());
        let mut codewords = vec![String::new(); tree.weights.len()];
        for children in tree.merges().rev() {
            for (&child, digit) in children.iter().rev().zip(('0'..='9').chain('a'..='z')) {
                codewords[child] = format!("{}{digit}", codewords[tree.parents[child]]);
            }
        }
        codewords.truncate(source.names.len());
        Self { tree, codewords }
    }

    pub fn add_merges(&self, source: &Source, document: &mut Document) {
        let symbols = source.names.len();
        let name = |node: usize| {
            if node < symbols { source.name(node) } else { format!("#{}", node + 1 - symbols).into() }
        };
        let weight = |node: usize| ratio(&self.tree.weights[node], &source.total);
        let merge = |(children, node): (&[usize], usize)| {
            row![
                name(node),
                Value::list(children.iter().copied().map(name)),
                Value::list(children.iter().copied().map(weight)),
                weight(node)
            ]
        };
        document.table(
            Name("merges", "Merges, lightest first"),
            [
                Name("node", "node"),
                Name("children", "joins"),
                Name("weights", "of weights"),
                Name("weight", "sum"),
            ],
            self.tree.merges().zip(symbols..).map(merge),
        );
    }
}
