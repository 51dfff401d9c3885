//! The way through the files for the commands that only print.

use std::path::Path;

use anyhow::Result;
use serde_json::json;

use super::outcome::{Fate, Outcome, Reporter};
use crate::console::message::{self, Escaped};
use crate::files::input::display_name;
use crate::files::tasks::{Target, Task};
use crate::job::{Job, Status, Style};
use crate::system::shortage;

/// Runs `report` on each file, and names those for which it fails.
pub fn for_each(job: &Job, tasks: &[Task], mut report: impl FnMut(&Task) -> Result<()>) -> Result<Status> {
    let mut status = Status::Success;
    for task in tasks {
        let outcome = match &task.target {
            Target::Skipped(reason) => Ok(Outcome::left_alone(Fate::Skipped, reason)),
            _ => match task
                .refusal()
                .and_then(|()| shortage::blaming(&display_name(&task.source), || report(task)))
            {
                Ok(()) => continue,
                Err(error) => Err(error),
            },
        };
        status = status.max(Reporter { job, writes_stdout: false }.report(task, outcome));
    }
    Ok(status)
}

/// Tells of a report that has failed.
pub fn settle(file: &Path, style: Style, outcome: Result<()>) -> Result<Status> {
    let Err(error) = outcome else { return Ok(Status::Success) };
    if style == Style::Json {
        let (file, error) = (Escaped::new(file).for_json(), message::describe(&error));
        message::print_line(json!({ "file": file, "status": "error", "error": error }))?;
    }
    message::report(&error.context(display_name(file)));
    Ok(Status::Failure)
}
