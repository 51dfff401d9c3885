//! Adaptive Huffman coding, through the compressor's own tree.

use std::collections::BTreeSet;

use super::{
    Direction, Example, MAX_TRACED_MESSAGE, add_bits, digits, own_entropy, packed, quoted, refuse,
    within_limit, written,
};
use crate::bits::BitReader;
use crate::codec::adaptive_huffman::{self as codec, Algorithm, Node, Position};
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::visible;
use crate::report::tree::Tree;

const MAX_LETTERS: usize = 256;
const LOWER_CASE: &str = "a-z";
const BYTES: &str = "bytes";

pub fn adaptive_huffman(algorithm: Algorithm, alphabet: Option<&str>, example: &Example) -> Result<Document> {
    let direction = example.direction(MAX_TRACED_MESSAGE)?;
    let alphabet = alphabet.map_or_else(|| usual_alphabet(&direction), String::from);
    let letters = letters(&alphabet)?;
    let new_tree = || codec::Tree::new(algorithm, letters.len() as u32);
    let message = match direction {
        Direction::Encode(text) => numbered(text, &letters)?,
        Direction::Decode(coded) => decoded(&digits(coded, 2)?, new_tree())?,
    };
    let (mut coder, mut seen) = (new_tree(), BTreeSet::new());
    let (mut steps, mut trees, mut all_bits) = (Vec::new(), Vec::new(), String::new());
    for (&symbol, step) in message.iter().zip(1usize..) {
        let fixed = seen.insert(symbol).then(|| coder.first_codeword(symbol).1 as usize);
        let (letter, bits) = (letters[usize::from(symbol)], written(|writer| coder.encode(symbol, writer)));
        let (path, fixed_code) = bits.split_at(bits.len() - fixed.unwrap_or(0));
        steps.push(row![step, letter, fixed.is_some(), path, fixed.map(|_| fixed_code), bits.as_str()]);
        let mut tree = Tree::new(format!(
            "After step {step}: {} sent as {bits}",
            visible(letter.to_string().as_bytes())
        ));
        copy(&coder, codec::Tree::ROOT, &letters, &mut tree, Tree::ROOT);
        trees.push(tree);
        all_bits += &bits;
    }
    let mut document = Document::default();
    document.fact("algorithm", "Algorithm", algorithm.name());
    document.fact("alphabet", "Alphabet", Value::symbols(alphabet));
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
    document.fact(
        "text",
        "Message",
        Value::symbols(message.iter().map(|&symbol| letters[usize::from(symbol)]).collect::<String>()),
    );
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

/// Letters in order, with ranges such as `a-z` or `a..z`.
fn letters(alphabet: &str) -> Result<Vec<char>> {
    let typed: Vec<char> = if alphabet == BYTES { "\0-\u{FF}" } else { alphabet }.chars().collect();
    let (mut rest, mut letters) = (&typed[..], Vec::new());
    while letters.len() <= MAX_LETTERS {
        rest = match *rest {
            [first, '-', last, ref after @ ..] | [first, '.', '.', last, ref after @ ..] if first < last => {
                letters.extend((first..=last).take(MAX_LETTERS + 1));
                after
            }
            [letter, ref after @ ..] => {
                letters.push(letter);
                after
            }
            [] => break,
        };
    }
    // In `a,b,c` the commas only separate.
    for separator in [',', ' '] {
        if letters.iter().filter(|&&letter| letter == separator).count() > 1 {
            letters.retain(|&letter| letter != separator);
        }
    }
    if !(1..=MAX_LETTERS).contains(&letters.len()) || !rest.is_empty() {
        refuse!("the alphabet must have from 1 to {MAX_LETTERS} letters");
    }
    match (1..letters.len()).find(|&place| letters[..place].contains(&letters[place])) {
        Some(place) => refuse!("--alphabet repeats the symbol {}", quoted(&letters[place].to_string())),
        None => Ok(letters),
    }
}

fn numbered(text: &str, letters: &[char]) -> Result<Vec<u8>> {
    let number = |symbol: char| match letters.iter().position(|&letter| letter == symbol) {
        Some(number) => Ok(number as u8),
        None => refuse!("the message has {}, which is missing from --alphabet", quoted(&symbol.to_string())),
    };
    text.chars().map(number).collect()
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

fn copy(coder: &codec::Tree, position: Position, letters: &[char], tree: &mut Tree, node: usize) {
    tree.nodes[node].detail = coder.weight(position).to_string();
    match coder.node(position) {
        Node::Symbol(symbol) => tree.nodes[node].symbol = Some(letters[usize::from(symbol)].into()),
        Node::Escape => tree.nodes[node].detail = "escape".into(),
        Node::Merged { zero, one } => {
            for (edge, position) in [("0", zero), ("1", one)] {
                let child = tree.child(node, edge);
                copy(coder, position, letters, tree, child);
            }
        }
    }
}
