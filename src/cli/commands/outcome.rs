//! What became of a file, as an exit status, as words and as JSON.

use anyhow::Result;
use bitwring::Error;
use bitwring::internal::Loss;
use serde_json::json;

use crate::console::message::{self, Escaped};
use crate::files::input::display_name;
use crate::files::tasks::{Target, Task};
use crate::job::{Declined, Job, Manners, Sources, Status, Style, Verbosity, is_dash};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Fate {
    #[default]
    Done,
    Skipped,
    /// Skipped as the user asked, which is worth a notice only with `-v`.
    UpToDate,
    /// `compress` keeps no file that is no smaller.
    SavedNothing,
}

/// What became of a file that did not fail outright.
#[derive(Default)]
pub struct Outcome {
    pub fate: Fate,
    pub original_bytes: u64,
    pub compressed_bytes: u64,
    /// A failure that leaves the output standing, and the source too.
    pub flaw: Option<anyhow::Error>,
    pub notice: Option<String>,
    pub losses: Vec<Loss>,
}

impl Outcome {
    pub fn left_alone(fate: Fate, reason: &str) -> Self {
        Self { fate, notice: Some(reason.into()), ..Self::default() }
    }

    fn is_skipped(&self) -> bool {
        matches!(self.fate, Fate::Skipped | Fate::UpToDate)
    }
}

/// How much of the original is saved, as gzip puts it.
pub fn gzip_saving(compressed: u64, original: u64) -> String {
    let saved = if original == 0 { 0.0 } else { 1.0 - compressed as f64 / original as f64 };
    format!("{:5.1}%", 100.0 * saved)
}

pub struct Reporter<'a> {
    pub job: &'a Job,
    /// If so, JSON records go to standard error, and stand for the messages there.
    pub writes_stdout: bool,
}

impl Reporter<'_> {
    pub fn report(&self, task: &Task, outcome: Result<Outcome>) -> Status {
        let status = match &outcome {
            Err(error) | Ok(Outcome { flaw: Some(error), .. }) => self.status_of(error),
            Ok(Outcome { fate: Fate::SavedNothing, .. }) => Status::Warning,
            Ok(_) => Status::Success,
        };
        if self.job.style == Style::Json {
            let record = json_record(task, &outcome);
            if self.writes_stdout {
                message::notice(record);
                return status;
            }
            if let Err(error) = message::print_line(record) {
                message::report(&error);
                return Status::Failure;
            }
        }
        let (name, verbosity) = (|| display_name(&task.source), self.job.verbosity);
        match outcome {
            Err(error) | Ok(Outcome { flaw: Some(error), .. }) => {
                if status == Status::Failure || verbosity > Verbosity::Quiet {
                    message::report(&error.context(name()));
                }
            }
            Ok(outcome) => {
                let least =
                    if outcome.fate == Fate::UpToDate { Verbosity::Verbose } else { Verbosity::Normal };
                if let Some(notice) = outcome.notice.as_ref().filter(|_| verbosity >= least) {
                    message::notice(format_args!("wring: {}: {notice}", name()));
                }
                if verbosity == Verbosity::Verbose && self.job.style == Style::Text && !outcome.is_skipped() {
                    let summary =
                        if self.job.manners == Manners::Gzip { Self::gzip_summary } else { Self::summary };
                    message::notice(summary(self, task, &outcome));
                }
            }
        }
        status
    }

    fn status_of(&self, error: &anyhow::Error) -> Status {
        if self.job.manners != Manners::Gzip {
            return Status::Failure;
        }
        match (error.downcast_ref(), error.downcast_ref()) {
            (Some(Declined::UnknownSuffix), _) if self.job.verbosity == Verbosity::Quiet => Status::Success,
            (Some(_), _) | (_, Some(Error::TrailingBytes { .. })) => Status::Warning,
            _ => Status::Failure,
        }
    }

    fn summary(&self, task: &Task, outcome: &Outcome) -> String {
        let (original, compressed) = (outcome.original_bytes, outcome.compressed_bytes);
        let (from, to) =
            if self.job.reads_archives() { (compressed, original) } else { (original, compressed) };
        let ending = match &task.target {
            Target::File(_) if outcome.fate == Fate::SavedNothing => ", no smaller, so left alone".into(),
            Target::File(path) => format!(", {}", Escaped::new(path)),
            Target::Nowhere => ", ok".into(),
            _ => String::new(),
        };
        format!(
            "{}: {from} -> {to} bytes ({}){ending}",
            display_name(&task.source),
            message::percentage(compressed, original)
        )
    }

    fn gzip_summary(&self, task: &Task, outcome: &Outcome) -> String {
        let name =
            if is_dash(&task.source) { String::new() } else { format!("{}:\t", Escaped::new(&task.source)) };
        let saving = gzip_saving(outcome.compressed_bytes, outcome.original_bytes);
        let verb = if self.job.sources == Sources::Remove { "replaced with" } else { "created" };
        match &task.target {
            Target::File(path) => format!("{name}{saving} -- {verb} {}", Escaped::new(path)),
            Target::Nowhere => format!("{name} OK"),
            _ => format!("{name}{saving}"),
        }
    }
}

fn json_record(task: &Task, outcome: &Result<Outcome>) -> serde_json::Value {
    let error = outcome.as_ref().map_or_else(Some, |outcome| outcome.flaw.as_ref());
    let status = match (error, outcome) {
        (Some(_), _) => "error",
        (None, Ok(outcome)) if outcome.is_skipped() => "skipped",
        (None, _) => "ok",
    };
    let mut record = json!({ "file": Escaped::new(&task.source).for_json(), "status": status });
    if let Some(error) = error {
        record["error"] = message::describe(error).into();
    }
    let Ok(outcome) = outcome else { return record };
    if let Some(notice) = &outcome.notice {
        record["notice"] = notice.as_str().into();
    }
    if let Target::File(path) = &task.target {
        record["output"] = Escaped::new(path).for_json().into();
    }
    if !outcome.is_skipped() {
        record["original_bytes"] = outcome.original_bytes.into();
        record["compressed_bytes"] = outcome.compressed_bytes.into();
    }
    if !outcome.losses.is_empty() {
        record["lost"] =
            outcome.losses.iter().map(|loss| json!({ "start": loss.start, "length": loss.length })).collect();
    }
    record
}
