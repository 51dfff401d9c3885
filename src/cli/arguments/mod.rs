//! The one definition of the command line. Help, completions and the man page come from it.

mod legacy;
mod manual;
mod meaning;
mod options;
mod request;

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, bail};
use bitwring::Method;
use bitwring::internal::{CAP_VARIABLE, InstructionSet};
use clap::{Arg, Args, Command, FromArgMatches, value_parser};

use crate::commands::analyze::Analyze;
use crate::commands::explain;
use crate::console::message::{Escaped, Usage};
use crate::values::own;
pub use legacy::Personality;
use meaning::Verb;
use options::{Common, method_named, settings, with_file_options};
pub use request::Request;
use request::matches_or_text;

const EXAMPLES: &str = "\
Examples:
  wring FILE                     make FILE.wr, and keep FILE
  wring -d FILE.wr               get it back; also reads .gz and .Z
  wring -9 -r --rm DIR           smallest, for every file in a tree
  tar c DIR | wring >DIR.tar.wr  in a pipe";

/// Subcommands are filled in only when they are used, which keeps start-up short.
pub fn command() -> Command {
    let for_files = |name, about: &'static str, example: &str| {
        Command::new(name).about(about).before_help(format!("Example: {example}")).defer(with_file_options)
    };
    let root = with_file_options(Command::new("wring"))
        .about("Lossless compression that also understands audio, images and sensor data")
        .version(format!("{} ({})", env!("CARGO_PKG_VERSION"), InstructionSet::active().name()))
        .before_help(EXAMPLES)
        .override_usage("wring [COMMAND] [OPTIONS] [FILE]...")
        .args_conflicts_with_subcommands(true)
        .disable_help_subcommand(true)
        .max_term_width(100)
        .subcommands(Method::all().map(|method| for_files(method.name(), method.help().0, method.help().1)))
        .subcommand(for_files("compress", "Compress, choosing method and model", "wring compress -6 FILE"))
        .subcommand(for_files("decompress", "Decompress .wr, .gz and .Z files", "wring decompress FILE.wr"))
        .subcommand(
            Command::new("analyze")
                .about("Say how small a file could get, and with what")
                .before_help("Example: wring analyze --svg chart.svg FILE")
                .defer(Analyze::augment_args),
        )
        .subcommand(
            Command::new("explain").about("Show a code at work on a short example").defer(explain::define),
        )
        .subcommand(
            Command::new("completions")
                .about("Print the completions for a shell")
                .before_help("Example: source <(wring completions bash)")
                .arg(Arg::new("SHELL").required(true).value_parser(value_parser!(clap_complete::Shell))),
        )
        .subcommand(
            Command::new("manual")
                .about("Print the man page")
                .before_help("Example: wring manual | man -l -"),
        );
    let names = |methods: bool| {
        let names = root.get_subcommands().map(Command::get_name);
        names.filter(|name| method_named(name).is_some() == methods).collect::<Vec<_>>().join(" ")
    };
    let models = root.get_after_help().map(ToString::to_string).unwrap_or_default();
    let lists = format!("Commands: {}\nMethods: {}\n{models}", names(false), names(true));
    root.after_help(lists)
}

pub fn parse(words: &[OsString]) -> Result<Request> {
    if let Some(cap) = std::env::var_os(CAP_VARIABLE).filter(|cap| !cap.is_empty())
        && cap.to_str().and_then(InstructionSet::from_name).is_none()
    {
        bail!(Usage(format!("{CAP_VARIABLE} must be portable, avx2 or avx512")));
    }
    if words.len() <= 1 && io::stdin().is_terminal() {
        bail!(Usage(format!(
            "name a file, or pipe data in\n\n{EXAMPLES}\n\n`wring --help` lists the options."
        )));
    }
    let definition = command();
    if let Some(name) = words.get(1).and_then(|first| mistyped_subcommand(first, &definition)) {
        bail!(Usage(format!(
            "{}: no such file or command; did you mean `wring {name}`?",
            Escaped::new(&words[1])
        )));
    }
    let takes_levels = words.get(1).is_none_or(|first| first != "explain");
    let mut options = words.iter().take_while(|word| *word != "--").zip(words.iter().skip(1));
    // After an option that takes a number, it is that number, and has its own message.
    if takes_levels && options.any(|(before, word)| is_long_level(word) && before != "-m" && before != "-b") {
        bail!(Usage("the levels go from -1 to -9".into()));
    }
    let root = match matches_or_text(definition, words)? {
        Ok(matches) => matches,
        Err(text) => return Ok(text),
    };
    let (name, matches) = root.subcommand().unwrap_or(("compress", &root));
    let verb = match name {
        "completions" => {
            return Ok(Request::Print(manual::completions(
                command(),
                own(matches, "SHELL").expect("required"),
            )));
        }
        "manual" => return Ok(Request::Print(manual::man_page(command())?)),
        "analyze" => return Ok(Request::Analyze(Analyze::from_arg_matches(matches)?)),
        "explain" => return Ok(Request::Explain(matches.clone())),
        "decompress" => Verb::Decompress,
        _ => Verb::Compress,
    };
    let common = Common::from_arg_matches(matches)?;
    let settings = settings(&common, method_named(name), matches);
    Ok(Request::Files(Box::new(meaning::job(verb, common, settings, own(matches, "count"))?)))
}

/// `-12` would otherwise be read as `-1 -2`.
fn is_long_level(word: &OsStr) -> bool {
    matches!(word.as_encoded_bytes(), [b'-', first, second, ..] if first.is_ascii_digit() && second.is_ascii_digit())
}

fn mistyped_subcommand(word: &OsStr, command: &Command) -> Option<String> {
    let word = word
        .to_str()
        .filter(|word| word.len() > 2 && !word.starts_with('-') && !word.contains(['.', '/']))?;
    if command.find_subcommand(word).is_some() || Path::new(word).symlink_metadata().is_ok() {
        return None;
    }
    if matches!(word, "help" | "version") {
        return Some(format!("--{word}"));
    }
    let distance = |name: &str| strsim::damerau_levenshtein(&word.to_lowercase(), name);
    let names = command.get_subcommands().map(Command::get_name);
    names
        .filter(|name| distance(name) <= 1 + name.len() / 6)
        .min_by_key(|name| distance(name))
        .map(Into::into)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        super::command().debug_assert();
    }
}
