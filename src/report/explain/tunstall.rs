//! Tunstall coding: the growing dictionary, and a message cut into its words.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::source::Source;
use super::{Example, MAX_MESSAGE, add_bits, digits, refuse, within_limit};
use crate::bounded::Bounded;
use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::tree::Tree;
use crate::theory::shannon::falling;
use crate::theory::tunstall::{split_count, splits};

pub type WordBits = Bounded<1, 12>;

/// Words are compared by their information in whole units of this, so that the same symbols in
/// another order tie exactly.
const UNITS_A_BIT: f64 = (1u64 << 40) as f64;

type Word = Vec<usize>;

pub fn tunstall(bits: WordBits, example: &Example) -> Result<Document> {
    let mut document = example.document();
    let source = Source::to_be_coded(example, MAX_MESSAGE, &mut document)?;
    let (symbols, room) = (source.names.len(), 1 << bits.get());
    if !(2..=room).contains(&symbols) {
        refuse!("-b {bits} takes from 2 to {room} symbols, and the source has {symbols}");
    }
    source.add_table(Name("source", "Symbols"), &mut document);
    let probabilities = source.probabilities();
    let probability = |word: &Word| word.iter().map(|&symbol| probabilities[symbol]).product::<f64>();
    let stems = stems(&source, room);
    let longer =
        |stem: &Word| (0..symbols).map(|symbol| [&stem[..], &[symbol]].concat()).collect::<Vec<Word>>();
    let spelt = |words: &[Word]| Value::list(words.iter().map(|word| source.spell(word)));
    document.table(
        Name("splits", "The growing dictionary"),
        [
            Name("word", "split"),
            Name("probability", "probability"),
            Name("into", "into"),
            Name("words", "words"),
        ],
        stems.iter().zip(1..).map(|(stem, count)| {
            row![source.spell(stem), probability(stem), spelt(&longer(stem)), 1 + count * (symbols - 1)]
        }),
    );
    let is_split: HashSet<&Word> = stems.iter().collect();
    let mut words: Vec<Word> =
        stems.iter().flat_map(longer).filter(|word| !is_split.contains(word)).collect();
    document.fact("dictionary", "Dictionary", spelt(&words));
    words.sort();
    let codeword = |number: usize| format!("{number:00$b}", bits.count());

    let (mut tree, mut word_at) = (Tree::new("Tree"), HashMap::new());
    for (number, word) in words.iter().enumerate() {
        let leaf = word.iter().fold(Tree::ROOT, |node, &symbol| tree.child(node, &source.names[symbol]));
        tree.nodes[leaf].detail = codeword(number);
        word_at.insert(leaf, number);
    }
    let message = match &example.coded {
        Some(coded) => decoded(&digits(coded, 2)?, bits, &words)?,
        None => parsed(&source.message, &tree, &word_at, &mut document),
    };
    document.trees(vec![tree]);
    document.table(
        Name("symbols", "Code"),
        [Name("symbol", "word"), Name("probability", "probability"), Name("codeword", "codeword")],
        words
            .iter()
            .enumerate()
            .map(|(number, word)| row![source.spell(word), probability(word), codeword(number)]),
    );
    let word_length: f64 = stems.iter().map(probability).sum();
    document.measure("entropy", "Entropy", source.entropy(), "bits a symbol");
    document.measure("average_word_length", "Average word", word_length, "symbols");
    document.measure("average_length", "Rate", f64::from(bits.get()) / word_length, "bits a symbol");
    if !message.is_empty() {
        document.table(
            Name("steps", "Parse"),
            [Name("symbol", "word"), Name("bits", "codeword")],
            message.iter().map(|&number| row![source.spell(&words[number]), codeword(number)]),
        );
        let whole: Word = message.iter().flat_map(|&number| &words[number]).copied().collect();
        document.fact(
            "text",
            "Message",
            source.spell(if example.coded.is_some() { &whole } else { &source.message }),
        );
        add_bits(&mut document, message.into_iter().map(codeword).collect());
    }
    Ok(document)
}

/// The words that are split, in order, from the empty one on.
fn stems(source: &Source, room: usize) -> Vec<Word> {
    let information: Vec<u64> =
        source.probabilities().iter().map(|p| (-p.log2() * UNITS_A_BIT).round() as u64).collect();
    let extend = |word: &Reverse<u64>, symbol: usize| Reverse(word.0 + information[symbol]);
    let mut stems: Vec<Word> = Vec::new();
    for split in splits(Reverse(0), &falling(&source.weights), split_count(information.len(), room), extend) {
        stems.push(
            split.origin.map_or_else(Vec::new, |(stem, symbol)| [&stems[stem][..], &[symbol]].concat()),
        );
    }
    stems
}

fn parsed(
    message: &[usize],
    tree: &Tree,
    word_at: &HashMap<usize, usize>,
    document: &mut Document,
) -> Vec<usize> {
    let (mut symbols, mut numbers) = (message.iter(), Vec::new());
    let mut is_filled = false;
    while symbols.len() > 0 {
        let mut node = Tree::ROOT;
        while !word_at.contains_key(&node) {
            is_filled = symbols.len() == 0;
            node = tree.nodes[node].children[symbols.next().copied().unwrap_or(0)];
        }
        numbers.push(word_at[&node]);
    }
    if is_filled {
        document.note("the message ends inside a word, which is filled with the first symbol; a decoder needs the length to cut it.");
    }
    numbers
}

fn decoded(digits: &str, bits: WordBits, words: &[Word]) -> Result<Vec<usize>> {
    if !digits.len().is_multiple_of(bits.count()) {
        refuse!("--decode: {} bits are not a whole number of codewords of {bits} bits", digits.len());
    }
    let (mut numbers, mut length) = (Vec::new(), 0);
    for start in (0..digits.len()).step_by(bits.count()) {
        let codeword = &digits[start..start + bits.count()];
        let number = usize::from_str_radix(codeword, 2).expect("binary digits");
        let Some(word) = words.get(number) else { refuse!("--decode: no word has the codeword {codeword}") };
        length += word.len();
        within_limit(length, MAX_MESSAGE)?;
        numbers.push(number);
    }
    Ok(numbers)
}
