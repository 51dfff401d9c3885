//! What the command can do, each from a request to its printed result.

pub mod analyze;
mod batch;
mod benchmark;
pub mod explain;
mod gzip_list;
mod list;
mod outcome;
mod reports;
mod transfer;
mod verify;

use anyhow::Result;

use crate::files::selection::Selection;
use crate::job::{Action, Job, Manners, Status};

pub fn run(job: &Job) -> Result<Status> {
    let Selection { tasks, mirror, .. } = Selection::of(job)?;
    match job.action {
        Action::List if job.manners == Manners::Gzip => gzip_list::run(job, &tasks),
        Action::List => list::run(job, &tasks),
        Action::Benchmark => reports::for_each(job, &tasks, |task| benchmark::run(job, task)),
        _ => {
            let status = batch::run(job, &tasks, &mirror);
            mirror.finish();
            Ok(status)
        }
    }
}
