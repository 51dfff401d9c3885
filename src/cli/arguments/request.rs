//! What a command line comes to, under any of the program's names.

use std::ffi::OsString;

use anyhow::{Result, bail};
use clap::{ArgMatches, Command};

use crate::commands::analyze::Analyze;
use crate::console::message::Usage;
use crate::job::Job;

pub enum Request {
    Files(Box<Job>),
    Analyze(Analyze),
    Explain(ArgMatches),
    Print(Vec<u8>),
}

/// Parses with `command`. A request for help or the version comes back as the text to print.
pub fn matches_or_text(command: Command, words: &[OsString]) -> Result<Result<ArgMatches, Request>> {
    match command.try_get_matches_from(words) {
        Ok(matches) => Ok(Ok(matches)),
        Err(help) if !help.use_stderr() => Ok(Err(Request::Print(help.to_string().into_bytes()))),
        Err(error) => bail!(Usage(error.to_string().trim_start_matches("error: ").trim_end().into())),
    }
}
