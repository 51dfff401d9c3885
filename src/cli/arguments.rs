//! The one definition of the command line. Help, completions and the man page come from it.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use bitwring::internal::{
    BlockSamples, Bounded, ByteRange, CAP_VARIABLE, Channels, CodeBits, Divisor, Format, Group,
    InstructionSet, IntervalBlocks, IntervalEnd, Level, MaxWidth, OptionSet, Order, RiceSettings, SampleBits,
    Settings, Width,
};
use bitwring::{Method, Model, SampleType};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint, value_parser};

use crate::analyze::Analyze;
use crate::job::{Job, Verb};
use crate::message::{Escaped, Usage};
use crate::values::{number, own};
use crate::{explain, manual, values};

pub enum Request {
    Files(Box<Job>),
    Analyze(Analyze),
    Explain(ArgMatches),
    Print(Vec<u8>),
}

const EXAMPLES: &str = "\
Examples:
  wring FILE                     make FILE.wr, and keep FILE
  wring -d FILE.wr               get it back; also reads .gz and .Z
  wring -9 -r --rm DIR           smallest, for every file in a tree
  tar c DIR | wring >DIR.tar.wr  in a pipe";

const TEMPLATE: &str = "{about}\n\n{before-help}{usage-heading} {usage}\n{options}{after-help}";

// The options of everything that compresses or decompresses. Each line of help fits 80 columns.
#[derive(Args)]
pub struct Common {
    /// With none, or -, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Decompress
    #[arg(short, long)]
    pub decompress: bool,
    /// Check that files decompress, and write nothing
    #[arg(short, long, conflicts_with = "list")]
    pub test: bool,
    /// List sizes, methods and models; with -v, each block
    #[arg(short, long)]
    pub list: bool,
    /// Write to standard output
    #[arg(short = 'c', long, group = "destination")]
    pub stdout: bool,
    /// Write to FILE
    #[arg(short, long, value_name = "FILE", group = "destination")]
    pub output: Option<PathBuf>,
    /// Write under DIR, mirroring the tree
    #[arg(long, value_name = "DIR", group = "destination", value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,
    /// Take names from FILE (- for standard input)
    #[arg(long, value_name = "FILE")]
    pub files_from: Option<PathBuf>,
    /// Those names end in NUL, not in a newline
    #[arg(long, requires = "files_from")]
    pub null: bool,
    /// Keep the source (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the source once the output is safe on disk
    #[arg(long)]
    pub rm: bool,
    /// Overwrite; with -dc, pass unknown data through
    #[arg(short, long)]
    pub force: bool,
    /// Go through directories
    #[arg(short, long)]
    pub recursive: bool,
    /// No notices and no progress bar
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Report on each file
    #[arg(short, long)]
    pub verbose: bool,
    /// With -l, -v or --benchmark: one JSON object a line
    #[arg(long)]
    pub json: bool,
    /// Threads; 0, the default, is all cores
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<Bounded<0, 4096>>,
    /// Use fewer threads to stay below SIZE
    #[arg(long, value_name = "SIZE", value_parser = values::memory_size)]
    pub memory: Option<usize>,
    /// Original bytes in a block, 1K to 64M
    #[arg(long, value_name = "SIZE", value_parser = values::memory_size)]
    block_size: Option<usize>,
    /// What to expect in the data (see below)
    #[arg(long, value_name = "NAME", value_parser = values::one_of(Model::all(), Model::name))]
    #[arg(hide_possible_values = true)]
    model: Option<Model>,
    /// Earlier bytes that --model ppm looks at, 1 to 16
    #[arg(long, value_name = "N")]
    order: Option<Order>,
    /// Raw samples: u8, i8, u16le, i16be, ... i32be
    #[arg(long, value_name = "TYPE")]
    sample: Option<SampleType>,
    /// Raw samples: interleaved channels, 1 to 256
    #[arg(long, value_name = "N")]
    channels: Option<Channels>,
    /// Raw samples: pixels in a row
    #[arg(long, value_name = "N")]
    width: Option<Width>,
    /// wr (the default), gz, z (lzw) or ccsds (rice)
    #[arg(long, value_name = "NAME", value_parser = values::one_of(Format::ALL, Format::name))]
    #[arg(hide_possible_values = true, ignore_case = true)]
    pub format: Option<Format>,
    /// Decode what was written and compare it
    #[arg(long)]
    pub verify: bool,
    /// With -d: only these bytes, to standard output or -o
    #[arg(long, value_name = "START:LEN", value_parser = values::range, conflicts_with = "recover")]
    pub range: Option<ByteRange>,
    /// With -d: salvage a damaged file
    #[arg(long)]
    pub recover: bool,
    /// Time a checked round trip in memory; write nothing
    #[arg(long, conflicts_with_all = ["test", "list"])]
    pub benchmark: bool,
}

const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

fn level_flags() -> impl Iterator<Item = Arg> {
    LEVELS.into_iter().zip('1'..).map(|(id, digit)| {
        let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue).overrides_with_all(LEVELS);
        match digit {
            '1' => flag.long("fast").help("Fastest; the levels go from -1 to -9, default -3"),
            '9' => flag.long("best").help("Smallest"),
            _ => flag.hide(true),
        }
    })
}

fn own_options(method: Method) -> Vec<Arg> {
    let flag = |id: &'static str, help| Arg::new(id).long(id).action(ArgAction::SetTrue).help(help);
    match method {
        Method::Huffman => vec![number::<Group>("group", "One codeword for N symbols, 1 to 8").long("group")],
        Method::AdaptiveHuffman => vec![values::algorithm()],
        Method::Lzw => {
            vec![number::<MaxWidth>("max-width", "Widest code, 9 to 16 bits (default 16)").short('b')]
        }
        Method::Golomb => {
            vec![number::<Divisor>("divisor", "Divisor (default: best for each stretch)").short('m')]
        }
        Method::Rice => vec![
            Arg::new("block")
                .short('j')
                .value_name("N")
                .value_parser(values::block_samples)
                .help("Samples in a block: 8, 16, 32 or 64"),
            number::<IntervalBlocks>("rsi", "Blocks between reference samples, 1 to 4096").long("rsi"),
            number::<SampleBits>("bits", "Bits in a sample, 1 to 32").long("bits"),
            flag("restricted", "The restricted set of options, for up to 4 bits"),
            flag("pad-rsi", "Fill each interval to a byte boundary"),
            number::<u64>("count", "With --format ccsds: samples in the stream").long("count"),
        ],
        Method::Tunstall => {
            vec![number::<CodeBits>("code-bits", "Code length, 8 to 16 bits (default: best)").short('b')]
        }
        _ => Vec::new(),
    }
}

fn settings(common: &Common, method: Option<Method>, matches: &ArgMatches) -> Settings {
    let is_set = |id| own(matches, id) == Some(true);
    Settings {
        level: LEVELS.into_iter().find(|id| is_set(id)).and_then(|id| id.parse::<Level>().ok()),
        method,
        model: common.model,
        block_size: common.block_size,
        sample: common.sample,
        channels: common.channels,
        width: common.width,
        order: common.order,
        group: own(matches, "group"),
        algorithm: own(matches, "algorithm"),
        max_width: own(matches, "max-width"),
        divisor: own(matches, "divisor"),
        code_bits: own(matches, "code-bits"),
        rice: RiceSettings {
            bits: own(matches, "bits"),
            block: own::<BlockSamples>(matches, "block"),
            interval: own(matches, "rsi"),
            options: if is_set("restricted") { OptionSet::Restricted } else { OptionSet::Basic },
            interval_end: if is_set("pad-rsi") { IntervalEnd::Padded } else { IntervalEnd::Packed },
        },
    }
}

fn method_named(name: &str) -> Option<Method> {
    Method::all().find(|method| method.name() == name)
}

fn with_file_options(command: Command) -> Command {
    let method = method_named(command.get_name());
    let models = Model::all().filter(|model| method.is_none_or(|method| model.works_with(method)));
    let models = format!("Models: {}", models.map(Model::name).collect::<Vec<_>>().join(" "));
    let command = command.args(method.map(own_options).unwrap_or_default()).args(level_flags());
    Common::augment_args(command).args_override_self(true).help_template(TEMPLATE).after_help(models)
}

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

/// Parses with `command`. A request for help or the version comes back as the text to print.
pub fn matches_or_text(command: Command, words: &[OsString]) -> Result<Result<ArgMatches, Request>> {
    match command.try_get_matches_from(words) {
        Ok(matches) => Ok(Ok(matches)),
        Err(help) if !help.use_stderr() => Ok(Err(Request::Print(help.to_string().into_bytes()))),
        Err(error) => bail!(Usage(error.to_string().trim_start_matches("error: ").trim_end().into())),
    }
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
    let command = command();
    if let Some(name) = words.get(1).and_then(|first| mistyped_subcommand(first, &command)) {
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
    let root = match matches_or_text(command, words)? {
        Ok(matches) => matches,
        Err(text) => return Ok(text),
    };
    let (name, matches) = root.subcommand().unwrap_or(("compress", &root));
    let verb = match name {
        "completions" => {
            return Ok(Request::Print(manual::completions(own(matches, "SHELL").expect("required"))));
        }
        "manual" => return Ok(Request::Print(manual::man_page()?)),
        "analyze" => return Ok(Request::Analyze(Analyze::from_arg_matches(matches)?)),
        "explain" => return Ok(Request::Explain(matches.clone())),
        "decompress" => Verb::Decompress,
        _ => Verb::Compress,
    };
    let common = Common::from_arg_matches(matches)?;
    let settings = settings(&common, method_named(name), matches);
    Ok(Request::Files(Box::new(Job::new(verb, common, settings, own(matches, "count"))?)))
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
