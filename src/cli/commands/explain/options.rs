//! The options that several codes and models share.

use std::path::PathBuf;

use bitwring::internal::explain::{CodeCount, Example, Radix, Unary};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use crate::values::{number, own};

/// An option whose value may be typed as several words.
pub fn several(id: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(id).long(id).value_name(value).num_args(1..).allow_negative_numbers(true).help(help)
}

pub fn joined(matches: &ArgMatches, id: &str) -> Option<String> {
    Some(matches.try_get_many::<String>(id).ok()??.map(String::as_str).collect::<Vec<_>>().join(" "))
}

pub fn text() -> Arg {
    Arg::new("text").long("text").value_name("MESSAGE").allow_hyphen_values(true).help("The message")
}

pub fn probs() -> Arg {
    several("probs", "LIST", "As in A=.5,B=1/4,C=25%, counts, or a pasted table")
}

pub fn actual() -> Arg {
    several("actual", "LIST", "Price the code for a source with these probabilities")
}

pub fn decode() -> Arg {
    several("decode", "CODED", "Run the code backwards from these bits or codes")
}

pub fn radix() -> Arg {
    number::<Radix>("radix", "Digits in the code's alphabet, 2 to 36").long("radix")
}

pub fn drawings() -> Vec<Arg> {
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
        flag("force", "Let those overwrite").short('f'),
    ]
}

pub fn flag(id: &'static str, help: &'static str) -> Arg {
    Arg::new(id).long(id).action(ArgAction::SetTrue).help(help)
}

pub fn is_set(matches: &ArgMatches, id: &str) -> bool {
    own(matches, id) == Some(true)
}

pub fn words() -> Arg {
    flag("words", "Take words or numbers for symbols, not characters")
}

pub fn alphabet(help: &'static str) -> Arg {
    Arg::new("alphabet").long("alphabet").value_name("LETTERS").allow_hyphen_values(true).help(help)
}

pub fn first_code(help: &'static str) -> Arg {
    number::<CodeCount>("first-code", help).long("first-code")
}

pub fn length() -> Arg {
    number::<usize>("length", "How many symbols to decode").long("length").requires("decode")
}

pub fn zeros_first() -> Arg {
    flag("zeros-first", "Unary is zeros, then a one (default: ones, then a zero)")
}

pub fn unary(matches: &ArgMatches) -> Unary {
    if is_set(matches, "zeros-first") { Unary::Zeros } else { Unary::Ones }
}

/// For what takes numbers. They are words already, so `--words` asks for nothing more.
pub fn number_options() -> Vec<Arg> {
    let numbers = Arg::new("NUMBER").num_args(0..).allow_negative_numbers(true).help("The numbers to code");
    vec![numbers, text().help("The same, as one list").conflicts_with("NUMBER"), words().hide(true), decode()]
}

pub fn numbers(matches: &ArgMatches, example: &Example) -> String {
    joined(matches, "NUMBER").or_else(|| example.text.clone()).unwrap_or_default()
}
