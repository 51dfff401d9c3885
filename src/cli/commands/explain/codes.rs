//! The table of codes, each with its options.

use bitwring::Error;
use bitwring::internal::explain::{
    self, CodeCount, CodeWidth, Example, GroupSize, IntegerCode, Numbering, Radix, Reach, RiceBits,
    SymbolCode, WordBits,
};
use bitwring::internal::{Divisor, Document};
use clap::{Arg, ArgMatches};

use super::Topic;
use super::options::*;
use crate::values::{self, number, own};

pub const CODES: &[Topic] = &[
    Topic {
        name: "entropy",
        shows: "The information in each symbol, or in a Markov chain",
        example: "--probs A=.5,B=.3,C=.2",
        options: || {
            let markov =
                several("markov", "TABLE", "A row of probabilities for each state, as in '.99 .01; .3 .7'");
            vec![text(), words(), probs(), actual(), markov.conflicts_with_all(["text", "probs", "actual"])]
        },
        explain: |matches, example| {
            joined(matches, "markov")
                .map_or_else(|| explain::entropy(example), |table| explain::markov(&table))
        },
    },
    Topic {
        name: "huffman",
        shows: "Merges, tree, codewords and their cost",
        example: "--text 'then the hen began to eat'",
        options: || [symbol_options(), vec![radix()]].concat(),
        explain: |matches, example| {
            symbol_code(SymbolCode::Huffman(own(matches, "radix").unwrap_or(Radix::MIN)), matches, example)
        },
    },
    Topic {
        name: "shannon",
        shows: "Codewords from cumulative probabilities, beside Huffman's",
        example: "--probs '.5 .25 .125 .125'",
        options: symbol_options,
        explain: |matches, example| symbol_code(SymbolCode::Shannon, matches, example),
    },
    Topic {
        name: "shannon-fano",
        shows: "Codewords from halving the list, beside Huffman's",
        example: "--probs 15,7,6,6,5",
        options: symbol_options,
        explain: |matches, example| symbol_code(SymbolCode::ShannonFano, matches, example),
    },
    Topic {
        name: "shannon-fano-elias",
        shows: "Codewords from midpoints, beside Huffman's",
        example: "--probs '1/4 1/2 1/8 1/8'",
        options: symbol_options,
        explain: |matches, example| symbol_code(SymbolCode::ShannonFanoElias, matches, example),
    },
    Topic {
        name: "adaptive-huffman",
        shows: "The bits sent and the tree after each symbol",
        example: "--algorithm fgk --text aardva",
        options: || {
            let alphabet = alphabet("Such as abc, a-z0-9 or bytes (default: a-z if that will do)");
            [vec![text(), words(), decode(), values::algorithm(), alphabet], drawings()].concat()
        },
        explain: |matches, example| {
            explain::adaptive_huffman(own(matches, "algorithm").unwrap_or_default(), example)
        },
    },
    Topic {
        name: "arithmetic",
        shows: "The interval after each symbol, in exact fractions",
        example: "--probs A=.5,B=.3,C=.2 --text ACBBCAABAA",
        options: || {
            vec![
                text(),
                words(),
                probs(),
                decode().help("Run the code backwards from bits, or from a tag such as 0.5 or 3/8"),
                length(),
            ]
        },
        explain: |matches, example| explain::arithmetic(own(matches, "length"), example),
    },
    Topic {
        name: "lzw",
        shows: "Each match, code and new entry",
        example: "--text abcabcabcabc",
        options: || {
            vec![
                text(),
                words(),
                decode(),
                alphabet("The first entries, such as abc or a-z (default: the 256 bytes)"),
                first_code("The code of the first letter (default: 0)"),
                number::<CodeCount>("reserve", "Keep N codes free after the letters; GIF keeps 2")
                    .long("reserve"),
                number::<CodeWidth>("width", "Bits in a code, for the total at a fixed width")
                    .long("width")
                    .short('b'),
            ]
        },
        explain: |matches, example| {
            let numbering = Numbering {
                first_code: own(matches, "first-code"),
                reserved: own(matches, "reserve"),
                fixed_width: own(matches, "width"),
            };
            explain::lzw(numbering, example)
        },
    },
    Topic {
        name: "lz77",
        shows: "Each match as distance, length and next symbol",
        example: "--text abracadabra",
        options: || {
            let window =
                number::<Reach>("window", "How far back a match may start (default: any)").long("window");
            vec![
                text(),
                words(),
                decode(),
                window,
                number::<Reach>("longest", "The longest match (default: any)").long("longest"),
            ]
        },
        explain: |matches, example| {
            let [window, longest] = ["window", "longest"].map(|id| own(matches, id).unwrap_or(Reach::MAX));
            explain::lz77(window, longest, example)
        },
    },
    Topic {
        name: "lz78",
        shows: "Each match, output and new entry",
        example: "--text abracadabra",
        options: || vec![text(), words(), decode()],
        explain: |_, example| explain::lz78(example),
    },
    Topic {
        name: "unary",
        shows: "As many ones, then a zero, or the other way round",
        example: "0 1 5",
        options: integer_options,
        explain: |matches, example| integers(IntegerCode::Unary, matches, example),
    },
    Topic {
        name: "gamma",
        shows: "Elias gamma: the length in unary, then the bits",
        example: "1 2 4 9",
        options: integer_options,
        explain: |matches, example| integers(IntegerCode::Gamma, matches, example),
    },
    Topic {
        name: "delta",
        shows: "Elias delta: the length in gamma, then the bits",
        example: "1 2 4 9",
        options: integer_options,
        explain: |matches, example| integers(IntegerCode::Delta, matches, example),
    },
    Topic {
        name: "golomb",
        shows: "Quotient and remainder by any m, and the best m",
        example: "-m 5 0 3 21",
        options: || {
            let p = Arg::new("p")
                .long("p")
                .short('p')
                .value_name("P")
                .help("Find the best m for P(n) in proportion to P^n");
            [
                integer_options(),
                vec![number::<Divisor>("divisor", "The divisor").short('m').required_unless_present("p"), p],
            ]
            .concat()
        },
        explain: |matches, example| match (own::<String>(matches, "p"), own(matches, "divisor")) {
            (Some(p), divisor) => explain::golomb_for(
                &p,
                divisor,
                unary(matches),
                &numbers(matches, example),
                example.coded.as_deref(),
            ),
            (None, divisor) => integers(IntegerCode::Golomb(divisor.expect("required")), matches, example),
        },
    },
    Topic {
        name: "rice",
        shows: "Quotient and remainder by a power of two",
        example: "-k 2 0 3 21",
        options: || {
            [integer_options(), vec![number::<RiceBits>("k", "Low bits, 0 to 30").short('k').required(true)]]
                .concat()
        },
        explain: |matches, example| {
            integers(IntegerCode::rice(own(matches, "k").expect("required")), matches, example)
        },
    },
    Topic {
        name: "tunstall",
        shows: "The growing dictionary, the parse and the rate",
        example: "-b 3 --probs A=.6,B=.3,C=.1",
        options: || {
            let bits = number::<WordBits>("bits", "Bits in a codeword, 1 to 12").short('b').required(true);
            [vec![bits, text(), words(), probs(), decode()], drawings()].concat()
        },
        explain: |matches, example| explain::tunstall(own(matches, "bits").expect("required"), example),
    },
    Topic {
        name: "code",
        shows: "Test, price or use your own code, or build one from lengths",
        example: "0 01 10",
        options: || {
            let codewords =
                Arg::new("WORD").num_args(0..).help("The codewords, as in 0 10 11 or x=0 y=10 z=11");
            let lengths =
                several("lengths", "LIST", "Build a prefix code with these lengths").conflicts_with("WORD");
            // Or the first codeword would be taken for a file.
            let drawings = drawings()
                .into_iter()
                .map(|option| if option.get_id() == "force" { option } else { option.require_equals(true) });
            [codewords, lengths, radix(), text(), words(), probs(), decode()]
                .into_iter()
                .chain(drawings)
                .collect()
        },
        explain: given_code,
    },
];

fn symbol_options() -> Vec<Arg> {
    let group = number::<GroupSize>("group", "One codeword for N symbols").long("group");
    [vec![text(), words(), probs(), actual(), decode(), group], drawings()].concat()
}

fn integer_options() -> Vec<Arg> {
    [number_options(), vec![zeros_first()]].concat()
}

fn symbol_code(code: SymbolCode, matches: &ArgMatches, example: &Example) -> Result<Document, Error> {
    explain::symbol_code(code, own(matches, "group").unwrap_or(GroupSize::MIN), example)
}

fn integers(code: IntegerCode, matches: &ArgMatches, example: &Example) -> Result<Document, Error> {
    explain::integers(code, unary(matches), &numbers(matches, example), example.coded.as_deref())
}

fn given_code(matches: &ArgMatches, example: &Example) -> Result<Document, Error> {
    let radix = own(matches, "radix");
    let probs: Vec<&str> =
        matches.get_many::<String>("probs").into_iter().flatten().map(String::as_str).collect();
    match (joined(matches, "lengths"), joined(matches, "WORD"), &probs[..]) {
        (Some(lengths), ..) => explain::from_lengths(&lengths, radix.unwrap_or(Radix::MIN), example),
        // In `--probs '.5 .5' 0 1` the option has taken the codewords too.
        (None, None, [list, words @ ..]) if list.contains([' ', ',', ';', '\n']) => explain::codewords(
            &words.join(" "),
            radix,
            &Example { probs: Some(list.to_string()), ..example.clone() },
        ),
        (None, words, _) => explain::codewords(&words.unwrap_or_default(), radix, example),
    }
}
