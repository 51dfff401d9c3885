//! Words for the user: names made safe to print, errors, and text for standard output.

use std::ffi::OsStr;
use std::fmt::{self, Write as _};
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};

use crate::{cleanup, progress};

/// A mistake in the command line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// A name on one line, with nothing in it that a terminal would act on.
pub struct Escaped<'a>(&'a [u8]);

impl<'a> Escaped<'a> {
    pub fn new(name: &'a (impl AsRef<OsStr> + ?Sized)) -> Self {
        Self(name.as_ref().as_encoded_bytes())
    }

    /// The name itself if it is UTF-8, since JSON has escapes of its own.
    pub fn for_json(&self) -> String {
        str::from_utf8(self.0).map_or_else(|_| self.to_string(), Into::into)
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                let reorders_text = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
                if character.is_control() || character == '\\' || reorders_text {
                    write!(f, "{}", character.escape_default())?;
                } else {
                    f.write_char(character)?;
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        Ok(())
    }
}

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
    progress::with_bar_hidden(|| drop(io::stderr().write_all(format!("{line}\n").as_bytes())));
}

pub fn print(text: &[u8]) -> Result<()> {
    let mut stdout = io::stdout();
    let written = progress::with_bar_hidden(|| stdout.write_all(text).and_then(|()| stdout.flush()));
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
