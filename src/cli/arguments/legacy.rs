//! The command lines of `compress`, `uncompress` and `zcat`, taken when wring is run by those names.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::Result;
use bitwring::Method;
use bitwring::internal::{Format, MaxWidth, Recipe, Settings};
use clap::{CommandFactory, FromArgMatches, Parser};

use super::request::{Request, matches_or_text};
use crate::job::{
    Action, Caution, Check, Destination, Directories, Extent, Job, Manners, Sources, Style, Verbosity,
};
use crate::system::limits::Allowance;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Personality {
    Compress,
    Uncompress,
    Zcat,
}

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

impl Personality {
    pub fn of(program: &OsStr) -> Option<Self> {
        match Path::new(program).file_name()?.to_str()? {
            "compress" => Some(Self::Compress),
            "uncompress" => Some(Self::Uncompress),
            "zcat" => Some(Self::Zcat),
            _ => None,
        }
    }

    pub fn parse(self, words: &[OsString]) -> Result<Request> {
        let flags = match matches_or_text(Flags::command(), words)? {
            Ok(matches) => Flags::from_arg_matches(&matches)?,
            Err(text) => return Ok(text),
        };
        let to_stdout = flags.stdout || self == Self::Zcat;
        let max_width = flags.bits.and_then(|bits| MaxWidth::new(bits.clamp(9, 16)).ok());
        let settings = Settings { method: Some(Method::Lzw), max_width, ..Settings::default() };
        Ok(Request::Files(Box::new(Job {
            action: match self {
                Self::Compress if !flags.decompress => Action::Compress(Check::Trust),
                Self::Zcat if flags.force => Action::Decompress(Extent::WholeOrAsItIs),
                _ => Action::Decompress(Extent::Whole),
            },
            recipe: Recipe { format: Format::DotZ, settings, ..Recipe::default() },
            names: if flags.files.is_empty() { vec!["-".into()] } else { flags.files },
            name_list: None,
            directories: Directories::enter_if(flags.recursive),
            destination: if to_stdout { Destination::StandardOutput } else { Destination::BesideSource },
            sources: if to_stdout || flags.keep { Sources::Keep } else { Sources::Remove },
            caution: Caution::forced_if(flags.force),
            verbosity: if flags.verbose && !flags.quiet { Verbosity::Verbose } else { Verbosity::Normal },
            style: Style::Text,
            manners: Manners::UnixCompress,
            allowance: Allowance::default(),
            flush_timeout: None,
        })))
    }
}
