//! The one definition of the command line. Help, completions and the man page come from it.

mod compress;
mod environment;
mod gzip;
mod manual;
mod meaning;
mod options;
mod request;

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, bail};
use bitwring::Method;
use bitwring::internal::{CAP_VARIABLE, InstructionSet, Recipe};
use clap::{Arg, Args, Command, FromArgMatches, value_parser};

use crate::commands::analyze::Analyze;
use crate::commands::explain;
use crate::console::message::{self, Escaped, Usage};
use crate::job::{Destination, Extent, Status, Style, Verbosity};
use crate::values::own;
use meaning::Verb;
use options::{Common, method_named, settings, with_file_options, with_rare_options_shown};
pub use request::Request;
use request::matches_or_text;

const TAKE_DASHED_VALUES: [&str; 5] = ["-m", "-b", "-S", "--suffix", "--range"];
/// Beside the methods.
const COMMANDS: [&str; 6] = ["compress", "decompress", "analyze", "explain", "completions", "manual"];

const EXAMPLES: &str = "\
Examples:
  wring FILE                     make FILE.wr, and keep FILE
  wring -d FILE.wr               get it back; also reads .gz and .Z
  wring -9 -r --rm DIR           smallest, for every file in a tree
  tar c DIR | wring >DIR.tar.wr  in a pipe";

/// The command that wring is, by the name through which it was run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Personality {
    Wring,
    Unwring,
    Wringcat,
    Compress,
    Uncompress,
    Zcat,
    Gzip,
    Gunzip,
}

impl Personality {
    pub fn of(program: &OsStr) -> Self {
        match Path::new(program).file_name().and_then(OsStr::to_str).unwrap_or_default() {
            "unwring" => Self::Unwring,
            "wringcat" => Self::Wringcat,
            "compress" => Self::Compress,
            "uncompress" => Self::Uncompress,
            "zcat" => Self::Zcat,
            "gzip" => Self::Gzip,
            "gunzip" => Self::Gunzip,
            _ => Self::Wring,
        }
    }

    pub fn parse(self, mut words: Vec<OsString>) -> Result<Request> {
        match self {
            Self::Unwring | Self::Uncompress | Self::Gunzip => words.insert(1, "-d".into()),
            Self::Wringcat | Self::Zcat => words.insert(1, "-dc".into()),
            Self::Wring | Self::Compress | Self::Gzip => {}
        }
        match self {
            Self::Wring | Self::Unwring | Self::Wringcat => {
                let request = parse(&words);
                mention_shadowed_file(&words, &request);
                request
            }
            Self::Compress | Self::Uncompress => compress::parse(&words, Extent::Whole),
            Self::Zcat => compress::parse(&words, Extent::WholeOrAsItIs),
            Self::Gzip | Self::Gunzip => gzip::parse(&words),
        }
    }

    pub fn status_of_wrong_usage(self) -> Status {
        if matches!(self, Self::Wring | Self::Unwring | Self::Wringcat) {
            Status::WrongUsage
        } else {
            Status::Failure
        }
    }
}

/// `wring *` can put a file in the place of the subcommand.
fn mention_shadowed_file(words: &[OsString], request: &Result<Request>) {
    let Some(first) = words.get(1).and_then(|first| first.to_str()) else { return };
    let is_unwanted = matches!(request, Ok(Request::Files(job)) if job.verbosity == Verbosity::Quiet
        || (job.style == Style::Json && job.destination == Destination::StandardOutput)
        || job.names.iter().any(|name| name.strip_prefix(".").unwrap_or(name) == Path::new(first)));
    let is_command = method_named(first).is_some() || COMMANDS.contains(&first);
    if is_command && !is_unwanted && Path::new(first).symlink_metadata().is_ok() {
        message::notice(format_args!("wring: {first}: taken as a command; write ./{first} for the file"));
    }
}

/// Subcommands are filled in only when they are used, which keeps start-up short.
pub fn command() -> Command {
    let for_files = |name, about: &'static str, example: &str| {
        Command::new(name).about(about).before_help(format!("Example: {example}")).defer(with_file_options)
    };
    let root = with_file_options(Command::new("wring"))
        .about("Lossless compression that understands tables, logs, floats and media")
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
    let methods = Method::all().map(Method::name).collect::<Vec<_>>().join(" ");
    let others = root.get_after_help().map(ToString::to_string).unwrap_or_default();
    let lists = format!("Commands: {}\nMethods: {methods}\n{others}", COMMANDS.join(" "));
    root.after_help(lists)
}

fn parse(words: &[OsString]) -> Result<Request> {
    if let Some(cap) = std::env::var_os(CAP_VARIABLE).filter(|cap| !cap.is_empty())
        && cap.to_str().and_then(InstructionSet::from_name).is_none()
    {
        bail!(Usage(format!("{CAP_VARIABLE} must be portable, neon, avx2 or avx512")));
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
    // After an option that takes such a value, it is that value.
    if takes_levels
        && options.any(|(before, word)| {
            is_long_level(word) && !TAKE_DASHED_VALUES.iter().any(|option| before == option)
        })
    {
        bail!(Usage("the levels go from -1 to -9".into()));
    }
    let words = if takes_levels { words } else { &explain::with_lists_shielded(words) };
    let root = match matches_or_text(definition, words)? {
        Ok(matches) => matches,
        Err(text) => return Ok(text),
    };
    let (name, matches) = root.subcommand().unwrap_or(("compress", &root));
    let verb = match name {
        "completions" => {
            return Ok(Request::Print(manual::completions(
                with_rare_options_shown(command()),
                own(matches, "SHELL").expect("required"),
            )));
        }
        "manual" => return Ok(Request::Print(manual::man_page(with_rare_options_shown(command()))?)),
        "analyze" => return Ok(Request::Analyze(Analyze::from_arg_matches(matches)?)),
        "explain" => return Ok(Request::Explain(matches.clone())),
        "decompress" => Verb::Decompress,
        _ => Verb::Compress,
    };
    let common = Common::from_arg_matches(matches)?;
    let settings = settings(&common, method_named(name), matches);
    let other_block = own(matches, "block").filter(|_| settings.rice.block.is_none());
    let recipe = Recipe { settings, other_block, sample_count: own(matches, "count"), ..Recipe::default() };
    Ok(Request::Files(Box::new(meaning::job(verb, common, recipe)?)))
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
        let command = super::command();
        let names = command.get_subcommands().map(|subcommand| subcommand.get_name());
        assert!(names.filter(|name| super::method_named(name).is_none()).eq(super::COMMANDS));
        command.debug_assert();
    }
}
