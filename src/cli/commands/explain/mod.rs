//! `wring explain`: a subcommand for each code and model, and where its output goes.

mod codes;
mod models;
mod options;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, bail};
use bitwring::Error;
use bitwring::internal::Document;
use bitwring::internal::explain::{self, Example, Unit};
use clap::{Arg, ArgMatches, Command};

use self::options::{flag, is_set, joined};
use crate::console::message::{Usage, print, print_line};
use crate::files::output;
use crate::job::{Caution, is_dash};
use crate::values::own;

/// Options in whose value a space counts.
const VERBATIM: [&str; 2] = ["--text", "--alphabet"];

struct Topic {
    name: &'static str,
    shows: &'static str,
    example: &'static str,
    options: fn() -> Vec<Arg>,
    explain: fn(&ArgMatches, &Example) -> Result<Document, Error>,
}

fn topics() -> impl Iterator<Item = &'static Topic> {
    codes::CODES.iter().chain(models::MODELS)
}

pub fn define(command: Command) -> Command {
    let json = flag("json", "One JSON object").global(true).display_order(99);
    let subcommand = |topic: &Topic| {
        let example = format!("Example: wring explain {} {}", topic.name, topic.example);
        Command::new(topic.name).about(topic.shows).before_help(example).args((topic.options)())
    };
    let limits = format!(
        "Limits: {} symbols in a message ({} for arithmetic, adaptive-huffman,\nbwt, mtf, ppm and dmc), and {} in an alphabet after grouping.",
        explain::MAX_MESSAGE,
        explain::MAX_TRACED_MESSAGE,
        explain::MAX_ALPHABET
    );
    command
        .before_help("Example: wring explain huffman --text abracadabra")
        .after_help(limits)
        .arg(json)
        .subcommand_value_name("CODE")
        .subcommand_help_heading("Codes and models")
        .subcommand_required(true)
        .disable_help_subcommand(true)
        .subcommands(topics().map(subcommand))
}

/// A list such as `-1,0,1` would be taken for flags. A space in front changes nothing else about it.
pub fn with_lists_shielded(words: &[OsString]) -> Vec<OsString> {
    let is_list = |word: &str| {
        word.strip_prefix('-').is_some_and(|rest| {
            !rest.is_empty()
                && word != "--"
                && !rest.strip_prefix('-').unwrap_or(rest).starts_with(char::is_alphabetic)
        })
    };
    // Its `--decode` takes a transform, where a space counts too.
    let is_bwt = words.iter().skip(2).find(|word| *word != "--json").is_some_and(|name| name == "bwt");
    let mut words = words.to_vec();
    for at in 1..words.len() {
        let is_verbatim = VERBATIM.iter().any(|option| words[at - 1] == *option) || is_bwt;
        if let Some(list) =
            words[at].to_str().filter(|word| !is_verbatim && is_list(word) && word.parse::<f64>().is_err())
        {
            words[at] = format!(" {list}").into();
        }
    }
    words
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("required");
    let topic = topics().find(|topic| topic.name == name).expect("a listed code");
    let [probs, actual, coded] = ["probs", "actual", "decode"].map(|id| joined(matches, id));
    let [text, alphabet] = ["text", "alphabet"].map(|id| own(matches, id));
    let unit = if is_set(matches, "words") { Unit::Words } else { Unit::Characters };
    let example = Example { text, probs, actual, coded, alphabet, unit };
    let (wants_json, [dot, svg]) =
        (matches.get_flag("json"), ["dot", "svg"].map(|id| own::<PathBuf>(matches, id)));
    let printed_drawings = [&dot, &svg].into_iter().flatten().filter(|path| is_dash(path)).count();
    if printed_drawings + usize::from(wants_json) > 1 {
        bail!(Usage("only one of --json, --dot and --svg can go to standard output; name a FILE".into()));
    }
    let document = (topic.explain)(matches, &example).map_err(|error| Usage(error.to_string()))?;
    let caution = Caution::forced_if(is_set(matches, "force"));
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
