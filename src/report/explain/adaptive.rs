//! Adaptive Huffman coding, through the compressor's own tree.

use std::collections::BTreeSet;

use super::alphabet::{Alphabet, BYTES};
use super::{
    Direction, Example, MAX_TRACED_MESSAGE, Unit, add_bits, digits, own_entropy, packed, refuse,
    within_limit, written,
};
use crate::bits::BitReader;
use crate::codec::adaptive_huffman::{self as codec, Algorithm, Node, Position};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::visible;
use crate::report::tree::Tree;

const LOWER_CASE: &str = "a-z";

pub fn adaptive_huffman(algorithm: Algorithm, example: &Example) -> Result<Document> {
    let direction = example.direction(MAX_TRACED_MESSAGE)?;
    let typed = example
        .alphabet
        .clone()
        .or_else(|| (example.unit == Unit::Characters).then(|| usual_alphabet(&direction)));
    let alphabet = match &typed {
        Some(typed) => Alphabet::typed(typed, example)?,
        None => Alphabet::of(example, &direction)?,
    };
    let new_tree = || codec::Tree::new(algorithm, alphabet.letters.len() as u32);
    let message = match direction {
        Direction::Encode(text) => alphabet.numbered(text)?,
        Direction::Decode(coded) => decoded(&digits(coded, 2)?, new_tree())?,
    };
    let (mut coder, mut seen) = (new_tree(), BTreeSet::new());
    let (mut steps, mut trees, mut all_bits) = (Vec::new(), Vec::new(), String::new());
    for (&symbol, step) in message.iter().zip(1usize..) {
        let fixed = seen.insert(symbol).then(|| coder.first_codeword(symbol).1 as usize);
        let (letter, bits) = (alphabet.letter(symbol), written(|writer| coder.encode(symbol, writer)));
        let (path, fixed_code) = bits.split_at(bits.len() - fixed.unwrap_or(0));
        steps.push(row![
            step,
            Value::symbols(letter),
            fixed.is_some(),
            path,
            fixed.map(|_| fixed_code),
            bits.as_str()
        ]);
        let mut tree = Tree::new(format!("After step {step}: {} sent as {bits}", visible(letter.as_bytes())));
        copy(&coder, codec::Tree::ROOT, &alphabet, &mut tree, Tree::ROOT);
        trees.push(tree);
        all_bits += &bits;
    }
    let mut document = example.document();
    document.fact("algorithm", "Algorithm", algorithm.name());
    document.fact("alphabet", "Alphabet", typed.map_or_else(|| alphabet.spelt(), Value::symbols));
    document.trees(trees);
    document.table(
        Name("steps", "Steps"),
        [
            Name("step", "step"),
            Name("symbol", "symbol"),
            Name("new", "new"),
            Name("path", "path in the tree"),
            Name("fixed_code", "fixed code"),
            Name("bits", ""),
        ],
        steps,
    );
    document.fact("text", "Message", alphabet.spell(&message));
    let length = all_bits.len();
    add_bits(&mut document, all_bits);
    document.measure("entropy", "Entropy", own_entropy(&message), "bits a symbol");
    document.measure(
        "average_length",
        "Average length",
        length as f64 / message.len() as f64,
        "bits a symbol",
    );
    Ok(document)
}

fn usual_alphabet(direction: &Direction) -> String {
    match direction {
        Direction::Encode(text) if !text.is_ascii() => {
            // Dashes and dots would be read as ranges anywhere but at the start.
            let (signs, others): (String, String) =
                text.chars().collect::<BTreeSet<_>>().into_iter().partition(|c| "-.".contains(*c));
            signs + &others
        }
        Direction::Encode(text) if !text.bytes().all(|letter| letter.is_ascii_lowercase()) => BYTES.into(),
        _ => LOWER_CASE.into(),
    }
}

fn decoded(bits: &str, mut tree: codec::Tree) -> Result<Vec<u8>> {
    let (bytes, mut message) = (packed(bits), Vec::new());
    let mut reader = BitReader::new(&bytes);
    while reader.position() < bits.len() {
        let start = reader.position();
        match tree.decode(&mut reader) {
            _ if reader.position() > bits.len() => {
                refuse!("--decode: after {start} bits, the rest is only the start of a codeword")
            }
            Ok(symbol) => message.push(symbol),
            Err(cause) => refuse!("--decode: after {start} bits, {}; is --alphabet right?", cause.0),
        }
        within_limit(message.len(), MAX_TRACED_MESSAGE)?;
    }
    Ok(message)
}

fn copy(coder: &codec::Tree, position: Position, alphabet: &Alphabet, tree: &mut Tree, node: usize) {
    tree.nodes[node].detail = coder.weight(position).to_string();
    match coder.node(position) {
        Node::Symbol(symbol) => tree.nodes[node].symbol = Some(alphabet.letter(symbol).into()),
        Node::Escape => tree.nodes[node].detail = "escape".into(),
        Node::Merged { zero, one } => {
            for (edge, position) in [("0", zero), ("1", one)] {
                let child = tree.child(node, edge);
                copy(coder, position, alphabet, tree, child);
            }
        }
    }
}
