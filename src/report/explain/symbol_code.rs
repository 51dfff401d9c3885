//! Codes that give each symbol a codeword: Huffman's, and those of Shannon, Fano and Elias.

use num_bigint::BigUint;

use super::codewords::{add_steps, split};
use super::entropy::add_divergence;
use super::source::{Source, ratio};
use super::{Example, MAX_MESSAGE, bit_string, digits, refuse};
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::tree::Tree;
use crate::theory::huffman::HuffmanTree;
use crate::theory::information::divergence;
use crate::theory::shannon;

pub type GroupSize = Bounded<1, 14>;
pub type Radix = Bounded<2, 36>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SymbolCode {
    Huffman(Radix),
    Shannon,
    ShannonFano,
    ShannonFanoElias,
}

pub fn symbol_code(code: SymbolCode, group: GroupSize, example: &Example) -> Result<Document> {
    let mut document = Document::default();
    let single = Source::to_be_coded(example, MAX_MESSAGE, &mut document)?;
    let source = single.grouped(group.count())?;
    let radix = if let SymbolCode::Huffman(radix) = code { radix } else { Radix::MIN };
    let huffman = Huffman::new(&source, radix);
    let binary = |construct: fn(&[BigUint]) -> Vec<_>| {
        construct(&source.weights).iter().map(|word: &bitvec::vec::BitVec| bit_string(word)).collect()
    };
    let codewords: Vec<String> = match code {
        SymbolCode::Huffman(_) => huffman.codewords.clone(),
        SymbolCode::Shannon => binary(shannon::shannon),
        SymbolCode::ShannonFano => binary(shannon::shannon_fano),
        SymbolCode::ShannonFanoElias => binary(shannon::shannon_fano_elias),
    };
    let rival = (code != SymbolCode::Huffman(radix)).then_some(&huffman.codewords);
    if rival.is_none() {
        huffman.add_merges(&source, &mut document);
    }
    document.trees(vec![tree(&source, &codewords)]);
    let probabilities = source.probabilities();
    document.table(
        Name("symbols", "Code"),
        [
            Name("symbol", "symbol"),
            Name("probability", "probability"),
            Name("codeword", "codeword"),
            Name("length", "length"),
            Name("huffman_length", "Huffman's"),
        ],
        codewords.iter().enumerate().map(|(symbol, word)| {
            row![
                source.name(symbol),
                probabilities[symbol],
                word.clone(),
                word.len(),
                rival.map(|words| words[symbol].len())
            ]
        }),
    );

    let (size, entropy) = (f64::from(group.get()), single.entropy());
    let [unit, unit_a_symbol, unit_a_group] = if radix == Radix::MIN {
        ["bits", "bits a symbol", "bits a group"]
    } else {
        ["digits", "digits a symbol", "digits a group"]
    };
    let mean = mean_length(&probabilities, &codewords);
    let variance: f64 =
        probabilities.iter().zip(&codewords).map(|(p, word)| p * (word.len() as f64 - mean).powi(2)).sum();
    document.measure("entropy", "Entropy", entropy, "bits a symbol");
    document.measure("average_length", "Average length", mean / size, unit_a_symbol);
    if group > GroupSize::MIN {
        document.measure("average_group_length", "Average codeword", mean, unit_a_group);
    }
    if let Some(words) = rival {
        document.measure(
            "huffman_average_length",
            "Huffman's average length",
            mean_length(&probabilities, words) / size,
            unit_a_symbol,
        );
    }
    document.fact("variance", "Variance of the lengths", variance);
    document.measure(
        "redundancy",
        "Redundancy",
        (mean / size - entropy / f64::from(radix.get()).log2()).max(0.0),
        unit_a_symbol,
    );
    if let Some(actual) = &example.actual {
        let actual = single.reweighted(actual)?;
        let cost = mean_length(&actual.grouped(group.count())?.probabilities(), &codewords) / size;
        document.measure("actual_average_length", "Average length for --actual", cost, unit_a_symbol);
        add_divergence(
            &mut document,
            actual.entropy(),
            divergence(&actual.probabilities(), &single.probabilities()),
        );
    }

    let message = match &example.coded {
        Some(_) if codewords[0].is_empty() => {
            refuse!("a lone symbol takes no bits, so there is nothing to decode")
        }
        Some(coded) => split(&digits(coded, radix.get())?, &codewords)?,
        None => source.message.clone(),
    };
    if codewords[0].is_empty() {
        document.note("a lone symbol needs no bits.");
    }
    if example.coded.is_none() && !single.message.len().is_multiple_of(group.count()) {
        document.note("the message ends inside a group, which is filled with the first symbol.");
    }
    if !message.is_empty() {
        add_steps(&mut document, &message, &source.names, &codewords, unit);
    }
    Ok(document)
}

fn mean_length(probabilities: &[f64], codewords: &[String]) -> f64 {
    probabilities.iter().zip(codewords).map(|(p, word)| p * word.len() as f64).sum()
}

fn tree(source: &Source, codewords: &[String]) -> Tree {
    let (mut tree, ends) = Tree::of_codewords(codewords);
    let mut weights = vec![0.0; tree.nodes.len()];
    for (symbol, end) in ends.into_iter().enumerate() {
        (tree.nodes[end].symbol, weights[end]) =
            (Some(source.names[symbol].clone()), source.probability(symbol));
    }
    for (number, node) in tree.nodes.iter_mut().enumerate().rev() {
        weights[number] += node.children.iter().map(|&child| weights[child]).sum::<f64>();
        node.detail = format!("{:.4}", weights[number]).trim_end_matches('0').trim_end_matches('.').into();
    }
    tree
}

struct Huffman {
    tree: HuffmanTree<BigUint>,
    codewords: Vec<String>,
}

impl Huffman {
    /// Of equal symbols the later is merged first. The heaviest node of a merge gets the digit 0.
    fn new(source: &Source, radix: Radix) -> Self {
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

    fn add_merges(&self, source: &Source, document: &mut Document) {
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
