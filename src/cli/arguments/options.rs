//! The options of everything that compresses or decompresses.

use std::ffi::OsString;
use std::path::PathBuf;

use bitwring::internal::{
    Bounded, ByteRange, Channels, CodeBits, Cuts, Divisor, EvenBlockSamples, Format, Group, IntervalBlocks,
    IntervalEnd, Level, Long, MaxWidth, OptionSet, Order, RiceSettings, SampleBits, Settings, Width,
};
use bitwring::{Method, Model, SampleType};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, ValueHint};

use super::environment::Threads;
use crate::values::{self, number, own};

const HELP_COLUMNS: usize = 80;
const TEMPLATE: &str = "{about}\n\n{before-help}{usage-heading} {usage}\n{options}{after-help}";

// Each line of help fits 80 columns. Help has to fit a screen too, so it only names the hidden options.
#[derive(Args)]
pub struct Common {
    /// With none, or -, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Compress, even after -d or as unwring
    #[arg(short = 'z', long, overrides_with = "decompress", hide = true)]
    pub compress: bool,
    /// Check that files decompress, and write nothing
    #[arg(short, long, conflicts_with = "list")]
    pub test: bool,
    /// List sizes, methods and models; with -v, each block
    #[arg(short, long)]
    pub list: bool,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", group = "destination")]
    pub stdout: bool,
    /// Write to FILE
    #[arg(short, long, value_name = "FILE", group = "destination")]
    pub output: Option<PathBuf>,
    /// Write under DIR, mirroring the tree
    #[arg(long, value_name = "DIR", group = "destination", value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,
    /// Write under DIR, mirroring absolute paths too
    #[arg(long, value_name = "DIR", group = "destination", value_hint = ValueHint::DirPath, hide = true)]
    pub output_dir_mirror: Option<PathBuf>,
    /// Name archives with SUFFIX, and know them by it
    #[arg(short = 'S', long, allow_hyphen_values = true, hide = true)]
    #[arg(value_parser = OsStringValueParser::new().try_map(values::suffix))]
    pub suffix: Option<OsString>,
    /// Store the name and time in a gzip file; with -d, restore them
    #[arg(short = 'N', long, hide = true)]
    pub name: bool,
    /// Undo -N (the default)
    #[arg(short, long, overrides_with = "name", hide = true)]
    pub no_name: bool,
    /// Pass over a file whose output exists, and count that as success
    #[arg(long, conflicts_with = "force", hide = true)]
    pub skip_existing: bool,
    /// With -d: write zeros out, and leave no holes
    #[arg(long, hide = true)]
    pub no_sparse: bool,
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
    /// Overwrite; in a pipe, -d passes unknown data on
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
    pub threads: Option<Threads>,
    /// Use fewer threads to stay below SIZE
    #[arg(long, value_name = "SIZE", value_parser = values::memory_size)]
    pub memory: Option<usize>,
    /// Original bytes in a block, 1K to 64M
    #[arg(long, value_name = "SIZE", value_parser = values::memory_size)]
    block_size: Option<usize>,
    /// Find repeats up to SIZE back (default 64M); with -d, accept such a window
    #[arg(long, value_name = "SIZE", value_parser = values::size, require_equals = true, hide = true)]
    #[arg(overrides_with = "no_long")]
    long: Option<Option<u64>>,
    /// Find repeats only within each block, so that damage stays there
    #[arg(long, hide = true)]
    no_long: bool,
    /// Cut blocks by content, so that rsync sends little after a change
    #[arg(long, hide = true)]
    rsyncable: bool,
    /// What to expect in the data (see below)
    #[arg(long, value_name = "NAME", value_parser = values::one_of(Model::all(), Model::name))]
    #[arg(hide_possible_values = true)]
    model: Option<Model>,
    /// Earlier bytes that --model ppm looks at, 1 to 16
    #[arg(long, hide = true, value_name = "N")]
    order: Option<Order>,
    /// Raw samples: u8, i16le, u64be, f32le, bf16le, ...
    #[arg(long, value_name = "TYPE")]
    sample: Option<SampleType>,
    /// Raw samples: interleaved channels, 1 to 256
    #[arg(long, value_name = "N")]
    channels: Option<Channels>,
    /// Raw samples: pixels in a row
    #[arg(long, value_name = "N")]
    width: Option<Width>,
    /// wr (the default), gz, z (lzw) or ccsds (rice)
    #[arg(long, value_name = "NAME", value_parser = values::format())]
    #[arg(hide_possible_values = true, ignore_case = true)]
    pub format: Option<Format>,
    /// Decode what was written and compare it
    #[arg(long)]
    pub verify: bool,
    /// Write what has arrived within MS milliseconds
    #[arg(long, value_name = "MS", hide = true)]
    pub flush_timeout: Option<Bounded<1, { u32::MAX }>>,
    /// With -d: only these bytes, to standard output or -o
    #[arg(long, value_name = "START:LEN", value_parser = values::range, conflicts_with = "recover")]
    #[arg(allow_hyphen_values = true)]
    pub range: Option<ByteRange>,
    /// With -d: salvage a damaged file
    #[arg(long)]
    pub recover: bool,
    /// Time a checked round trip in memory; write nothing
    #[arg(long, conflicts_with_all = ["test", "list"])]
    pub benchmark: bool,
}

const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

pub fn level_flags() -> impl Iterator<Item = Arg> {
    LEVELS.into_iter().zip('1'..).map(|(id, digit)| {
        let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue).overrides_with_all(LEVELS);
        match digit {
            '1' => flag.long("fast").help("Fastest; the levels go from -1 to -9, default -3"),
            '9' => flag.long("best").help("Smallest"),
            _ => flag.hide(true),
        }
    })
}

pub fn level(matches: &ArgMatches) -> Option<Level> {
    LEVELS.into_iter().find(|id| own(matches, id) == Some(true)).and_then(|id| id.parse().ok())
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

pub fn settings(common: &Common, method: Option<Method>, matches: &ArgMatches) -> Settings {
    let is_set = |id| own(matches, id) == Some(true);
    Settings {
        level: level(matches),
        method,
        model: common.model,
        block_size: common.block_size,
        cuts: if common.rsyncable { Cuts::ByContent } else { Cuts::Even },
        long: common
            .long
            .map(|size| size.map_or(Long::USUAL, Long::Window))
            .or(common.no_long.then_some(Long::Off)),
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
            block: own(matches, "block").and_then(EvenBlockSamples::standard),
            interval: own(matches, "rsi"),
            options: if is_set("restricted") { OptionSet::Restricted } else { OptionSet::Basic },
            interval_end: if is_set("pad-rsi") { IntervalEnd::Padded } else { IntervalEnd::Packed },
        },
    }
}

pub fn method_named(name: &str) -> Option<Method> {
    Method::all().find(|method| method.name() == name)
}

pub fn with_file_options(command: Command) -> Command {
    let method = method_named(command.get_name());
    let models = Model::all().filter(|model| method.is_none_or(|method| model.works_with(method)));
    let models = wrapped("Models:", models.map(Model::name));
    let command = command.args(method.map(own_options).unwrap_or_default()).args(level_flags());
    let command = Common::augment_args(command);
    let rare = command.get_arguments().filter(|option| option.is_hide_set()).filter_map(|option| {
        Some(option.get_short().map_or(format!("--{}", option.get_long()?), |letter| format!("-{letter}")))
    });
    let rare = wrapped("More in `wring manual`:", rare);
    command.args_override_self(true).help_template(TEMPLATE).after_help(format!("{models}\n{rare}"))
}

fn wrapped(title: &str, names: impl Iterator<Item = impl AsRef<str>>) -> String {
    names.fold(title.into(), |text: String, name| {
        let (last_line, name) = (text.lines().last().unwrap_or_default(), name.as_ref());
        format!("{text}{}{name}", if last_line.len() + name.len() < HELP_COLUMNS { " " } else { "\n  " })
    })
}

/// For the man page and the completions.
pub fn with_rare_options_shown(mut command: Command) -> Command {
    fn show(command: Command) -> Command {
        let shown = |option: Arg| if option.get_long().is_some() { option.hide(false) } else { option };
        command.mut_args(shown).mut_subcommands(show)
    }
    command.build();
    show(command)
}
