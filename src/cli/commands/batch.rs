//! Works through the files of a job, past any that fail, and reports on each in order.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use bitwring::internal::{MAX_DECODING_MEMORY, Resources};
use serde_json::json;

use super::transfer::{self, Transfer};
use crate::console::message::{self, Escaped};
use crate::console::progress::{self, Workload};
use crate::files::input::display_name;
use crate::files::tasks::{Target, Task};
use crate::job::{Job, Status, Style, Verbosity};

/// An archive up to this size has too few blocks to keep the cores busy by itself.
const SMALL_ARCHIVE: u64 = 1 << 20;
/// A lone file up to this size is done sooner than it is known how many threads there may be.
const TINY: u64 = 16 << 10;

pub fn run(job: &Job, tasks: &[Task]) -> Status {
    let writes_stdout = tasks.iter().any(|task| task.target == Target::StandardOutput);
    let reporter = Reporter { job, writes_stdout };
    let work = || {
        let runs = tasks.chunk_by(|a, b| is_small(job, a) && is_small(job, b));
        runs.map(|run| side_by_side(run, &reporter)).max().unwrap_or(Status::Success)
    };
    let is_typing = tasks.iter().any(|task| task.size.is_none()) && io::stdin().is_terminal();
    let shares_screen = writes_stdout && (io::stdout().is_terminal() || is_typing);
    if job.verbosity > Verbosity::Quiet && io::stderr().is_terminal() && !shares_screen {
        progress::during(
            &Workload { files: tasks.len(), bytes: tasks.iter().map(|task| task.size).sum() },
            work,
        )
    } else {
        work()
    }
}

fn is_small(job: &Job, task: &Task) -> bool {
    let limit =
        if job.reads_archives() { SMALL_ARCHIVE } else { 2 * job.recipe.settings.chunk_size() as u64 };
    task.target != Target::StandardOutput && task.size.is_some_and(|size| size <= limit)
}

/// Shares the threads out among the files; a lone file gets them all.
fn side_by_side(tasks: &[Task], reporter: &Reporter) -> Status {
    let job = reporter.job;
    if let [task @ Task { size: Some(..=TINY), .. }] = tasks {
        let outcome = perform(job, task, Resources::ONE_THREAD);
        progress::FILES_DONE.fetch_add(1, Relaxed);
        return reporter.report(task, outcome);
    }
    let Resources { threads, memory } = job.allowance.resources();
    let largest = tasks.iter().filter_map(|task| task.size).max().unwrap_or(0) as usize;
    let each = if job.reads_archives() { MAX_DECODING_MEMORY } else { job.recipe.settings.memory(largest) };
    let workers = threads.get().min(tasks.len()).min(memory / each.max(1)).max(1);
    let threads = NonZero::new(threads.get() / workers).unwrap_or(NonZero::<usize>::MIN);
    let resources = Resources { threads, memory: memory / workers };

    let next_to_start = AtomicUsize::new(0);
    let finished = Mutex::new((0, BTreeMap::new(), Status::Success));
    let work = || {
        loop {
            let index = next_to_start.fetch_add(1, Relaxed);
            let Some(task) = tasks.get(index) else { return };
            let outcome = perform(job, task, resources);
            progress::FILES_DONE.fetch_add(1, Relaxed);
            let (next_to_report, waiting, status) =
                &mut *finished.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.insert(index, outcome);
            while let Some(outcome) = waiting.remove(next_to_report) {
                *status = reporter.report(&tasks[*next_to_report], outcome).max(*status);
                *next_to_report += 1;
            }
        }
    };
    std::thread::scope(|scope| {
        // A thread that cannot be had leaves its share to the others.
        (1..workers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    finished.into_inner().unwrap_or_else(PoisonError::into_inner).2
}

fn perform(job: &Job, task: &Task, resources: Resources) -> Result<Transfer> {
    task.refusal()?;
    match task.target {
        Target::Skipped(_) => Ok(Transfer::default()),
        Target::Nowhere => transfer::test(job, task, resources),
        _ => transfer::run(job, task, resources),
    }
}

struct Reporter<'a> {
    job: &'a Job,
    /// If so, JSON records go to standard error, and stand for the messages there.
    writes_stdout: bool,
}

impl Reporter<'_> {
    fn report(&self, task: &Task, outcome: Result<Transfer>) -> Status {
        let status = outcome.as_ref().map_or(Status::Failure, Transfer::status);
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
        let name = || display_name(&task.source);
        match outcome {
            Err(error) | Ok(Transfer { flaw: Some(error), .. }) => message::report(&error.context(name())),
            Ok(transfer) => {
                if let Some(notice) =
                    notice(task, &transfer).filter(|_| self.job.verbosity > Verbosity::Quiet)
                {
                    message::notice(format_args!("wring: {}: {notice}", name()));
                }
                if self.job.verbosity == Verbosity::Verbose
                    && self.job.style == Style::Text
                    && !task.is_skipped()
                {
                    message::notice(format_args!("{}: {}", name(), self.summary(task, &transfer)));
                }
            }
        }
        status
    }

    fn summary(&self, task: &Task, transfer: &Transfer) -> String {
        let (original, compressed) = (transfer.original_bytes, transfer.compressed_bytes);
        let (from, to) =
            if self.job.reads_archives() { (compressed, original) } else { (original, compressed) };
        let ending = match &task.target {
            Target::File(_) if transfer.saved_nothing => ", no smaller, so left alone".into(),
            Target::File(path) => format!(", {}", Escaped::new(path)),
            Target::Nowhere => ", ok".into(),
            _ => String::new(),
        };
        format!("{from} -> {to} bytes ({}){ending}", message::percentage(compressed, original))
    }
}

fn notice<'a>(task: &'a Task, transfer: &Transfer) -> Option<&'a str> {
    if let Target::Skipped(reason) = &task.target { Some(reason) } else { transfer.notice }
}

fn json_record(task: &Task, outcome: &Result<Transfer>) -> serde_json::Value {
    let error = outcome.as_ref().map_or_else(Some, |transfer| transfer.flaw.as_ref());
    let status = if error.is_some() {
        "error"
    } else if task.is_skipped() {
        "skipped"
    } else {
        "ok"
    };
    let mut record = json!({ "file": Escaped::new(&task.source).for_json(), "status": status });
    if let Some(error) = error {
        record["error"] = message::describe(error).into();
    }
    let Ok(transfer) = outcome else { return record };
    if let Some(notice) = notice(task, transfer) {
        record["notice"] = notice.into();
    }
    if let Target::File(path) = &task.target {
        record["output"] = Escaped::new(path).for_json().into();
    }
    if !task.is_skipped() {
        record["original_bytes"] = transfer.original_bytes.into();
        record["compressed_bytes"] = transfer.compressed_bytes.into();
    }
    if !transfer.losses.is_empty() {
        record["lost"] = transfer
            .losses
            .iter()
            .map(|loss| json!({ "start": loss.start, "length": loss.length }))
            .collect();
    }
    record
}
