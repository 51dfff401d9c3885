//! The way through the files for the commands that only print.

use std::path::Path;

use anyhow::Result;
use serde_json::json;

use crate::console::message::{self, Escaped};
use crate::files::input::display_name;
use crate::files::tasks::Task;
use crate::job::{Job, Status, Style};

/// Runs `report` on each file, and names those for which it fails.
pub fn for_each(job: &Job, tasks: &[Task], mut report: impl FnMut(&Task) -> Result<()>) -> Result<Status> {
    let mut status = Status::Success;
    for task in tasks {
        status = status.max(settle(&task.source, job.style, task.refusal().and_then(|()| report(task)))?);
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
