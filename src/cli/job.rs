//! What is to be done to files, and how it ended.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bitwring::internal::{ByteRange, Recipe};

use crate::system::limits::Allowance;

/// How a run ended. Of several outcomes the greatest is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    /// Only as `compress`, whose scripts expect to hear of it.
    NothingSaved,
    Failure,
    WrongUsage,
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
    /// Whole, and input that is not compressed is copied.
    WholeOrAsItIs,
    Range(ByteRange),
    WhatIsIntact,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Destination {
    BesideSource,
    StandardOutput,
    File(PathBuf),
    Directory(PathBuf),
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

impl Job {
    pub fn reads_archives(&self) -> bool {
        !matches!(self.action, Action::Compress(_) | Action::Benchmark)
    }
}
