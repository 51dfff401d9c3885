//! What the command can do, each from a request to its printed result.

pub mod analyze;
mod batch;
mod benchmark;
pub mod explain;
mod list;
mod reports;
mod transfer;
mod verify;

use anyhow::Result;

use crate::files::tasks;
use crate::job::{Action, Job, Status};

pub fn run(job: &Job) -> Result<Status> {
    let tasks = tasks::collect(job)?;
    match job.action {
        Action::List => list::run(job, &tasks),
        Action::Benchmark => reports::for_each(job, &tasks, |task| benchmark::run(job, task)),
        _ => Ok(batch::run(job, &tasks)),
    }
}
