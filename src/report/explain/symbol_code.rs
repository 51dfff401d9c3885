//! Codes that give each symbol a codeword: Huffman's, and those of Shannon, Fano and Elias.

use num_bigint::BigUint;

use super::entropy::add_divergence;
use super::huffman::{Huffman, Radix, mean_length, units};
use super::source::Source;
use super::transcript::{add_steps, split};
use super::{Example, MAX_MESSAGE, bit_string, digits, refuse};
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, row};
use crate::report::tree::Tree;
use crate::theory::information::divergence;
use crate::theory::shannon;

pub type GroupSize = Bounded<1, 14>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SymbolCode {
    Huffman(Radix),
    Shannon,
    ShannonFano,
    ShannonFanoElias,
}

pub fn symbol_code(code: SymbolCode, group: GroupSize, example: &Example) -> Result<Document> {
    let mut document = example.document();
    let single = Source::to_be_coded(example, MAX_MESSAGE, &mut document)?;
    let source = single.grouped(group.count())?;
    if group > GroupSize::MIN {
        single.add_table(Name("source", "Symbols"), &mut document);
    }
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
    let [unit, unit_a_symbol, unit_a_group] = units(radix.get());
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
        let actual = single.reweighted(actual, &mut document)?;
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
        add_steps(&mut document, &message, &source.names, &codewords, example.unit, unit);
        let width = (0..).find(|&width| u64::from(radix.get()).pow(width) >= single.names.len() as u64);
        let symbols =
            if example.coded.is_some() { message.len() * group.count() } else { single.message.len() };
        document.measure(
            "fixed_length",
            "At a fixed width",
            width.map(|width| symbols * width as usize),
            unit,
        );
    }
    Ok(document)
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
