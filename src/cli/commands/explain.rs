//! `wring explain`: the table of codes, each with its options.

use std::path::PathBuf;

use anyhow::{Result, bail};
use bitwring::Error;
use bitwring::internal::explain::{
    self, Example, GroupSize, IntegerCode, Radix, Reach, RiceBits, SymbolCode, WordBits,
};
use bitwring::internal::{Divisor, Document};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::console::message::{Usage, print, print_line};
use crate::files::output;
use crate::job::{Caution, is_dash};
use crate::values::{self, number, own};

struct Code {
    name: &'static str,
    shows: &'static str,
    example: &'static str,
    options: fn() -> Vec<Arg>,
    explain: fn(&ArgMatches, &Example) -> Result<Document, Error>,
}

const CODES: &[Code] = &[
    Code {
        name: "entropy",
        shows: "The information in each symbol, or in a Markov chain",
        example: "--probs A=.5,B=.3,C=.2",
        options: || {
            let markov =
                words("markov", "TABLE", "A row of probabilities for each state, as in '.99 .01; .3 .7'");
            vec![text(), probs(), actual(), markov.conflicts_with_all(["text", "probs", "actual"])]
        },
        explain: |matches, example| {
            joined(matches, "markov")
                .map_or_else(|| explain::entropy(example), |table| explain::markov(&table))
        },
    },
    Code {
        name: "huffman",
        shows: "Merges, tree, codewords and their cost",
        example: "--text 'then the hen began to eat'",
        options: || [symbol_options(), vec![radix()]].concat(),
        explain: |matches, example| {
            symbol_code(SymbolCode::Huffman(own(matches, "radix").unwrap_or(Radix::MIN)), matches, example)
        },
    },
    Code {
        name: "shannon",
        shows: "Codewords from cumulative probabilities, beside Huffman's",
        example: "--probs '.5 .25 .125 .125'",
        options: symbol_options,
        explain: |matches, example| symbol_code(SymbolCode::Shannon, matches, example),
    },
    Code {
        name: "shannon-fano",
        shows: "Codewords from halving the list, beside Huffman's",
        example: "--probs 15,7,6,6,5",
        options: symbol_options,
        explain: |matches, example| symbol_code(SymbolCode::ShannonFano, matches, example),
    },
    Code {
        name: "shannon-fano-elias",
        shows: "Codewords from midpoints, beside Huffman's",
        example: "--probs '1/4 1/2 1/8 1/8'",
        options: symbol_options,
        explain: |matches, example| symbol_code(SymbolCode::ShannonFanoElias, matches, example),
    },
    Code {
        name: "adaptive-huffman",
        shows: "The bits sent and the tree after each symbol",
        example: "--algorithm fgk --text aardva",
        options: || {
            let alphabet =
                Arg::new("alphabet").long("alphabet").value_name("LETTERS").allow_hyphen_values(true);
            let alphabet = alphabet.help("Such as abc, a-z0-9 or bytes (default: a-z if that will do)");
            [vec![text(), decode(), values::algorithm(), alphabet], drawings()].concat()
        },
        explain: |matches, example| {
            explain::adaptive_huffman(
                own(matches, "algorithm").unwrap_or_default(),
                own::<String>(matches, "alphabet").as_deref(),
                example,
            )
        },
    },
    Code {
        name: "arithmetic",
        shows: "The interval after each symbol, in exact fractions",
        example: "--probs A=.5,B=.3,C=.2 --text ACBBCAABAA",
        options: || {
            vec![
                text(),
                probs(),
                decode(),
                number::<usize>("length", "How many symbols to decode").long("length").requires("decode"),
            ]
        },
        explain: |matches, example| explain::arithmetic(own(matches, "length"), example),
    },
    Code {
        name: "lzw",
        shows: "Each match, code and new entry",
        example: "--text abcabcabcabc",
        options: || vec![text(), decode()],
        explain: |_, example| explain::lzw(example),
    },
    Code {
        name: "lz77",
        shows: "Each match as distance, length and next symbol",
        example: "--text abracadabra",
        options: || {
            let window =
                number::<Reach>("window", "How far back a match may start (default: any)").long("window");
            vec![
                text(),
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
    Code {
        name: "lz78",
        shows: "Each match, output and new entry",
        example: "--text abracadabra",
        options: || vec![text(), decode()],
        explain: |_, example| explain::lz78(example),
    },
    Code {
        name: "unary",
        shows: "Ones, then a zero",
        example: "0 1 5",
        options: integer_options,
        explain: |matches, example| integers(IntegerCode::Unary, matches, example),
    },
    Code {
        name: "gamma",
        shows: "Elias gamma: the length in unary, then the bits",
        example: "1 2 4 9",
        options: integer_options,
        explain: |matches, example| integers(IntegerCode::Gamma, matches, example),
    },
    Code {
        name: "delta",
        shows: "Elias delta: the length in gamma, then the bits",
        example: "1 2 4 9",
        options: integer_options,
        explain: |matches, example| integers(IntegerCode::Delta, matches, example),
    },
    Code {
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
            (Some(p), divisor) => {
                explain::golomb_for(&p, divisor, &numbers(matches, example), example.coded.as_deref())
            }
            (None, divisor) => integers(IntegerCode::Golomb(divisor.expect("required")), matches, example),
        },
    },
    Code {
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
    Code {
        name: "tunstall",
        shows: "The growing dictionary, the parse and the rate",
        example: "-b 3 --probs A=.6,B=.3,C=.1",
        options: || {
            let bits = number::<WordBits>("bits", "Bits in a codeword, 1 to 12").short('b').required(true);
            [vec![bits, text(), probs(), decode()], drawings()].concat()
        },
        explain: |matches, example| explain::tunstall(own(matches, "bits").expect("required"), example),
    },
    Code {
        name: "code",
        shows: "Whether codewords can be decoded, or a code from lengths",
        example: "0 01 10",
        options: || {
            let codewords = Arg::new("WORD").num_args(0..).help("The codewords");
            let lengths =
                words("lengths", "LIST", "Build a prefix code with these lengths").conflicts_with("WORD");
            // Or the first codeword would be taken for a file.
            let drawings = drawings()
                .into_iter()
                .map(|option| if option.get_id() == "force" { option } else { option.require_equals(true) });
            [codewords, lengths, radix(), decode()].into_iter().chain(drawings).collect()
        },
        explain: |matches, example| match (
            joined(matches, "lengths"),
            own(matches, "radix"),
            example.coded.as_deref(),
        ) {
            (Some(lengths), radix, coded) => {
                explain::from_lengths(&lengths, radix.unwrap_or(Radix::MIN), coded)
            }
            (None, radix, coded) => {
                explain::codewords(&joined(matches, "WORD").unwrap_or_default(), radix, coded)
            }
        },
    },
];

/// An option whose value may be typed as several words.
fn words(id: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(id).long(id).value_name(value).num_args(1..).allow_negative_numbers(true).help(help)
}

fn joined(matches: &ArgMatches, id: &str) -> Option<String> {
    Some(matches.try_get_many::<String>(id).ok()??.map(String::as_str).collect::<Vec<_>>().join(" "))
}

fn text() -> Arg {
    Arg::new("text").long("text").value_name("MESSAGE").allow_hyphen_values(true).help("The message")
}

fn probs() -> Arg {
    words("probs", "LIST", "As in A=.5,B=1/4,C=25%, whole counts, or bare numbers")
}

fn actual() -> Arg {
    words("actual", "LIST", "Price the code for a source with these probabilities")
}

fn decode() -> Arg {
    words("decode", "CODED", "Run the code backwards from these bits or codes")
}

fn radix() -> Arg {
    number::<Radix>("radix", "Digits in the code's alphabet, 2 to 36").long("radix")
}

fn drawings() -> Vec<Arg> {
    let drawing = |id: &'static str, help| {
        Arg::new(id)
            .long(id)
            .value_name("FILE")
            .num_args(0..=1)
            .default_missing_value("-")
            .value_parser(value_parser!(PathBuf))
            .help(help)
    };
    vec![
        drawing("dot", "The tree for Graphviz, in FILE or instead of the text"),
        drawing("svg", "The tree as a picture, in FILE or instead of the text"),
        Arg::new("force").short('f').long("force").action(ArgAction::SetTrue).help("Let those overwrite"),
    ]
}

fn symbol_options() -> Vec<Arg> {
    let group = number::<GroupSize>("group", "One codeword for N symbols").long("group");
    [vec![text(), probs(), actual(), decode(), group], drawings()].concat()
}

fn integer_options() -> Vec<Arg> {
    let numbers = Arg::new("NUMBER").num_args(0..).allow_negative_numbers(true).help("The numbers to code");
    vec![numbers, text().help("The same, as one list").conflicts_with("NUMBER"), decode()]
}

fn symbol_code(code: SymbolCode, matches: &ArgMatches, example: &Example) -> Result<Document, Error> {
    explain::symbol_code(code, own(matches, "group").unwrap_or(GroupSize::MIN), example)
}

fn numbers(matches: &ArgMatches, example: &Example) -> String {
    joined(matches, "NUMBER").or_else(|| example.text.clone()).unwrap_or_default()
}

fn integers(code: IntegerCode, matches: &ArgMatches, example: &Example) -> Result<Document, Error> {
    explain::integers(code, &numbers(matches, example), example.coded.as_deref())
}

pub fn define(command: Command) -> Command {
    let json = Arg::new("json")
        .long("json")
        .global(true)
        .action(ArgAction::SetTrue)
        .display_order(99)
        .help("One JSON object");
    let subcommand = |code: &Code| {
        let example = format!("Example: wring explain {} {}", code.name, code.example);
        Command::new(code.name).about(code.shows).before_help(example).args((code.options)())
    };
    let limits = format!(
        "Limits: {} symbols in a message ({} for arithmetic and adaptive-huffman),\nand {} in an alphabet after grouping.",
        explain::MAX_MESSAGE,
        explain::MAX_TRACED_MESSAGE,
        explain::MAX_ALPHABET
    );
    command
        .before_help("Example: wring explain huffman --text abracadabra")
        .after_help(limits)
        .arg(json)
        .subcommand_value_name("CODE")
        .subcommand_help_heading("Codes")
        .subcommand_required(true)
        .disable_help_subcommand(true)
        .subcommands(CODES.iter().map(subcommand))
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("required");
    let code = CODES.iter().find(|code| code.name == name).expect("a listed code");
    let [probs, actual, coded] = ["probs", "actual", "decode"].map(|id| joined(matches, id));
    let example = Example { text: own(matches, "text"), probs, actual, coded };
    let (wants_json, [dot, svg]) =
        (matches.get_flag("json"), ["dot", "svg"].map(|id| own::<PathBuf>(matches, id)));
    let printed_drawings = [&dot, &svg].into_iter().flatten().filter(|path| is_dash(path)).count();
    if printed_drawings + usize::from(wants_json) > 1 {
        bail!(Usage("only one of --json, --dot and --svg can go to standard output; name a FILE".into()));
    }
    let document = (code.explain)(matches, &example).map_err(|error| Usage(error.to_string()))?;
    let caution = Caution::forced_if(own(matches, "force") == Some(true));
    for (path, draw) in
        [(dot, Document::trees_to_dot as fn(&Document) -> String), (svg, Document::trees_to_svg)]
    {
        match path {
            Some(path) if is_dash(&path) => print(draw(&document).as_bytes())?,
            Some(path) => output::save(draw(&document).as_bytes(), &path, None, caution)?,
            None => {}
        }
    }
    match (wants_json, printed_drawings) {
        (true, _) => print_line(document.to_json()),
        (false, 0) => print(document.to_text().as_bytes()),
        (false, _) => Ok(()),
    }
}
