//! Words for the user: names made safe to print, errors, and text for standard output.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
pub use bitwring::internal::Escaped;

use super::progress;
use crate::system::cleanup;
use crate::system::streams::Patient;

/// A mistake in the command line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// The error and its causes on one line.
pub fn describe(error: &anyhow::Error) -> String {
    let line = format!("{error:#}");
    line.split_once(" (os error ").map_or(line.as_str(), |(words, _)| words).into()
}

pub fn report(error: &anyhow::Error) {
    notice(format_args!("wring: {}", describe(error)));
}

/// A line on standard error. If that is closed there is nobody left to tell.
pub fn notice(line: impl fmt::Display) {
    progress::with_bar_hidden(|| drop(Patient(io::stderr()).write_all(format!("{line}\n").as_bytes())));
}

pub fn print(text: &[u8]) -> Result<()> {
    let written = progress::with_bar_hidden(|| Patient(io::stdout()).write_all(text));
    written.inspect_err(end_if_pipe_closed).context("standard output: cannot write")
}

pub fn print_line(line: impl fmt::Display) -> Result<()> {
    print(format!("{line}\n").as_bytes())
}

/// A reader that has seen enough is no error.
pub fn end_if_pipe_closed(error: &io::Error) {
    if error.kind() == ErrorKind::BrokenPipe {
        cleanup::end_by_signal(libc::SIGPIPE);
    }
}

/// The compressed size as a share of the original, for a table.
pub fn percentage(compressed: u64, original: u64) -> String {
    if original == 0 { "-".into() } else { format!("{:.1}%", 100.0 * compressed as f64 / original as f64) }
}
