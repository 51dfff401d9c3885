//! The options of everything that compresses or decompresses.

use std::path::PathBuf;

use bitwring::internal::{
    BlockSamples, Bounded, ByteRange, Channels, CodeBits, Divisor, Format, Group, IntervalBlocks,
    IntervalEnd, Level, MaxWidth, OptionSet, Order, RiceSettings, SampleBits, Settings, Width,
};
use bitwring::{Method, Model, SampleType};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, ValueHint};

use crate::values::{self, number, own};

const TEMPLATE: &str = "{about}\n\n{before-help}{usage-heading} {usage}\n{options}{after-help}";

// Each line of help fits 80 columns.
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
    /// Write what has arrived within MS milliseconds
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<Bounded<1, { u32::MAX }>>,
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

pub fn settings(common: &Common, method: Option<Method>, matches: &ArgMatches) -> Settings {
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

pub fn method_named(name: &str) -> Option<Method> {
    Method::all().find(|method| method.name() == name)
}

pub fn with_file_options(command: Command) -> Command {
    let method = method_named(command.get_name());
    let models = Model::all().filter(|model| method.is_none_or(|method| model.works_with(method)));
    let models = format!("Models: {}", models.map(Model::name).collect::<Vec<_>>().join(" "));
    let command = command.args(method.map(own_options).unwrap_or_default()).args(level_flags());
    Common::augment_args(command).args_override_self(true).help_template(TEMPLATE).after_help(models)
}
