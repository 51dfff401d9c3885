//! The command line of `compress`, taken when wring is run by that name, or as `uncompress` or `zcat`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use bitwring::Method;
use bitwring::internal::{Format, MaxWidth, Recipe, Settings};
use clap::{CommandFactory, FromArgMatches, Parser};

use super::environment;
use super::request::{Request, matches_or_text};
use crate::job::{Action, Caution, Check, Directories, Extent, Job, Manners, Verbosity};

/// wring, standing in for Unix compress: FILE is replaced by FILE.Z, or the reverse
#[derive(Parser)]
#[command(name = "wring", version, args_override_self = true)]
struct Flags {
    /// Decompress
    #[arg(short)]
    decompress: bool,
    /// Write to standard output, and change no file
    #[arg(short = 'c')]
    stdout: bool,
    /// Overwrite, and compress even what does not shrink or has other links
    #[arg(short, short_alias = 'F')]
    force: bool,
    /// Keep the source
    #[arg(short)]
    keep: bool,
    /// Report on each file
    #[arg(short)]
    verbose: bool,
    /// Undo -v
    #[arg(short, overrides_with = "verbose")]
    quiet: bool,
    /// Go through directories
    #[arg(short, short_alias = 'R')]
    recursive: bool,
    /// Widest code; taken to the nearest of 9 to 16
    #[arg(short, value_name = "N", allow_negative_numbers = true)]
    bits: Option<i64>,
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// `forced` is what `-df` asks for.
pub fn parse(words: &[OsString], forced: Extent) -> Result<Request> {
    let flags = match matches_or_text(Flags::command(), words)? {
        Ok(matches) => Flags::from_arg_matches(&matches)?,
        Err(text) => return Ok(text),
    };
    let max_width = flags.bits.and_then(|bits| MaxWidth::new(bits.clamp(9, 16)).ok());
    let settings = Settings { method: Some(Method::Lzw), max_width, ..Settings::default() };
    let action = match (flags.decompress, flags.force) {
        (false, _) => Action::Compress(Check::Trust),
        (true, true) => Action::Decompress(forced),
        (true, false) => Action::Decompress(Extent::Whole),
    };
    let job = Job {
        directories: Directories::enter_if(flags.recursive),
        caution: Caution::forced_if(flags.force),
        verbosity: Verbosity::of_flags(false, flags.verbose && !flags.quiet),
        manners: Manners::UnixCompress,
        allowance: environment::allowance(None, None)?,
        ..Job::new(action, Recipe { format: Format::DotZ, settings, ..Recipe::default() }, flags.files)
    };
    Ok(Request::Files(Box::new(job.replacing_sources_unless(flags.stdout, flags.keep))))
}
