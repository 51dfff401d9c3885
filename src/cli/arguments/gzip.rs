//! The command line of `gzip`, taken when wring is run by that name or as `gunzip`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use bitwring::internal::{Cuts, Format, Level, Recipe, Settings};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{CommandFactory, FromArgMatches, Parser};

use super::environment;
use super::options::{level, level_flags};
use super::request::{Request, matches_or_text};
use crate::job::{Action, Caution, Check, Directories, Extent, Job, Manners, Origins, Verbosity};
use crate::values;

const DEFAULT_LEVEL: Level = Level::of::<6>();

/// wring, standing in for gzip: FILE is replaced by FILE.gz, or the reverse
#[derive(Parser)]
#[command(name = "wring", version, args_override_self = true, infer_long_args = true)]
struct Flags {
    /// Write to standard output, and change no file
    #[arg(short = 'c', long, alias = "to-stdout")]
    stdout: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Overwrite, take links, and in a pipe pass unknown data through
    #[arg(short, long)]
    force: bool,
    /// Keep the source
    #[arg(short, long)]
    keep: bool,
    /// List sizes and names
    #[arg(short, long)]
    list: bool,
    /// Neither store nor restore the name and time
    #[arg(short, long, overrides_with = "name")]
    no_name: bool,
    /// Store or restore the name and time; the default is only to store them
    #[arg(short = 'N', long)]
    name: bool,
    /// No warnings
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    quiet: bool,
    /// Go through directories
    #[arg(short, long)]
    recursive: bool,
    /// Cut by content, so that rsync sends little after a change
    #[arg(long)]
    rsyncable: bool,
    /// Use SUFFIX for .gz
    #[arg(short = 'S', long, allow_hyphen_values = true, value_parser = OsStringValueParser::new().try_map(values::suffix))]
    suffix: Option<OsString>,
    /// Sync the output before the source is removed, as is always done
    #[arg(long)]
    synchronous: bool,
    /// Check that files decompress, and write nothing
    #[arg(short, long)]
    test: bool,
    /// Report on each file
    #[arg(short, long)]
    verbose: bool,
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn parse(words: &[OsString]) -> Result<Request> {
    let command = Flags::command()
        .args(level_flags())
        .mut_arg("1", |flag| flag.help("Fastest; the levels go from -1 to -9, default -6"));
    let matches = match matches_or_text(command, words)? {
        Ok(matches) => matches,
        Err(text) => return Ok(text),
    };
    let flags = Flags::from_arg_matches(&matches)?;
    let action = if flags.list {
        Action::List
    } else if flags.test {
        Action::Test
    } else if flags.decompress {
        Action::Decompress(if flags.force { Extent::WholeOrAsItIs } else { Extent::Whole })
    } else {
        Action::Compress(Check::Trust)
    };
    let cuts = if flags.rsyncable { Cuts::ByContent } else { Cuts::Even };
    let settings = Settings { cuts, ..Settings::at_level(level(&matches).unwrap_or(DEFAULT_LEVEL)) };
    let recipe = Recipe { format: Format::Gzip, settings, ..Recipe::default() };
    let stores_origin = matches!(action, Action::Compress(_)) && !flags.no_name;
    let job = Job {
        directories: Directories::enter_if(flags.recursive),
        suffix: flags.suffix,
        origins: Origins::keep_if(flags.name || stores_origin),
        caution: Caution::forced_if(flags.force),
        verbosity: Verbosity::of_flags(flags.quiet, flags.verbose),
        manners: Manners::Gzip,
        allowance: environment::allowance(None, None)?,
        ..Job::new(action, recipe, flags.files)
    };
    Ok(Request::Files(Box::new(job.replacing_sources_unless(flags.stdout, flags.keep))))
}
