//! What is to be done to files, and how it ended.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bitwring::internal::{ByteRange, Recipe};

use crate::system::limits::Allowance;

/// How a run ended. Of several outcomes the greatest is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    /// Only as `compress` and `gzip`, whose scripts tell it from a failure.
    Warning,
    Failure,
    WrongUsage,
}

/// Why a file is left alone where nothing is wrong with it. For `gzip` these are only warnings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Declined {
    #[error("already exists; use -f to overwrite it")]
    Exists,
    #[error("is a directory; use -r")]
    Directory,
    #[error("is not a regular file")]
    NotRegular,
    #[error("it has other hard links; use -f")]
    HardLinks,
    #[error("unknown suffix; use -S or -c")]
    UnknownSuffix,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Compress(Check),
    Decompress(Extent),
    Test,
    List,
    Benchmark,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Trust,
    Verify,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Whole, and input that is not compressed is copied if it goes to standard output.
    WholeOrAsItIs,
    Range(ByteRange),
    WhatIsIntact,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Destination {
    BesideSource,
    StandardOutput,
    File(PathBuf),
    Directory(PathBuf, Roots),
}

/// What is mirrored of a path that starts outside the working directory: its last part, or all of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Roots {
    Dropped,
    Kept,
}

/// What a target that exists means, unless it is to be overwritten.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Skip,
}

/// Whether gzip's stored name and time are written, or restored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origins {
    Ignore,
    Keep,
}

/// What runs of zeros become in a decompressed file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zeros {
    Holes,
    Data,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sources {
    Keep,
    Remove,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Caution {
    Careful,
    Forced,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Directories {
    Refuse,
    Enter,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Text,
    Json,
}

/// Whose habits to follow where they differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manners {
    Wring,
    UnixCompress,
    Gzip,
}

/// A file of names, and the byte that ends each.
#[derive(Debug, Clone)]
pub struct NameList {
    pub path: PathBuf,
    pub terminator: u8,
}

#[derive(Debug, Clone)]
pub struct Job {
    pub action: Action,
    pub recipe: Recipe,
    /// `-` is standard input.
    pub names: Vec<PathBuf>,
    pub name_list: Option<NameList>,
    pub directories: Directories,
    pub destination: Destination,
    /// In the place of the format's own.
    pub suffix: Option<OsString>,
    pub origins: Origins,
    pub existing: Existing,
    pub zeros: Zeros,
    pub sources: Sources,
    pub caution: Caution,
    pub verbosity: Verbosity,
    pub style: Style,
    pub manners: Manners,
    pub allowance: Allowance,
    pub flush_timeout: Option<Duration>,
}

impl Directories {
    pub fn enter_if(wanted: bool) -> Self {
        if wanted { Self::Enter } else { Self::Refuse }
    }
}

pub fn is_dash(name: &Path) -> bool {
    name.as_os_str() == "-"
}

impl Caution {
    pub fn forced_if(wanted: bool) -> Self {
        if wanted { Self::Forced } else { Self::Careful }
    }
}

impl Style {
    pub fn json_if(wanted: bool) -> Self {
        if wanted { Self::Json } else { Self::Text }
    }
}

impl Origins {
    pub fn keep_if(wanted: bool) -> Self {
        if wanted { Self::Keep } else { Self::Ignore }
    }
}

impl Verbosity {
    pub fn of_flags(quiet: bool, verbose: bool) -> Self {
        match (quiet, verbose) {
            (true, _) => Self::Quiet,
            (_, true) => Self::Verbose,
            _ => Self::Normal,
        }
    }
}

impl Job {
    /// With no options. With no names, it reads standard input.
    pub fn new(action: Action, recipe: Recipe, names: Vec<PathBuf>) -> Self {
        Self {
            action,
            recipe,
            names: if names.is_empty() { vec!["-".into()] } else { names },
            name_list: None,
            directories: Directories::Refuse,
            destination: Destination::BesideSource,
            suffix: None,
            origins: Origins::Ignore,
            existing: Existing::Refuse,
            zeros: Zeros::Holes,
            sources: Sources::Keep,
            caution: Caution::Careful,
            verbosity: Verbosity::Normal,
            style: Style::Text,
            manners: Manners::Wring,
            allowance: Allowance::default(),
            flush_timeout: None,
        }
    }

    /// As `compress` and `gzip` do, unless given `-c` or `-k`.
    pub fn replacing_sources_unless(self, to_stdout: bool, keep: bool) -> Self {
        Self {
            destination: if to_stdout { Destination::StandardOutput } else { Destination::BesideSource },
            sources: if to_stdout || keep { Sources::Keep } else { Sources::Remove },
            ..self
        }
    }

    pub fn writes(&self) -> bool {
        matches!(self.action, Action::Compress(_) | Action::Decompress(_))
    }

    pub fn reads_archives(&self) -> bool {
        !matches!(self.action, Action::Compress(_) | Action::Benchmark)
    }
}
