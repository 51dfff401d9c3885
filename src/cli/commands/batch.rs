//! Works through the files of a job, past any that fail, and reports on each in order.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use bitwring::internal::{MAX_DECODING_MEMORY, Resources};

use super::outcome::{Fate, Outcome, Reporter};
use super::transfer;
use crate::console::progress::{self, Workload};
use crate::files::input::display_name;
use crate::files::mirror::Mirror;
use crate::files::tasks::{Target, Task};
use crate::job::{Declined, Existing, Job, Status, Verbosity};
use crate::system::shortage;

/// An archive up to this size has too few blocks to keep the cores busy by itself.
const SMALL_ARCHIVE: u64 = 1 << 20;
/// A lone file up to this size is done sooner than it is known how many threads there may be.
const TINY: u64 = 16 << 10;

pub fn run(job: &Job, tasks: &[Task], mirror: &Mirror) -> Status {
    let writes_stdout = tasks.iter().any(|task| task.target == Target::StandardOutput);
    let reporter = Reporter { job, writes_stdout };
    let work = || {
        let runs = tasks.chunk_by(|a, b| is_small(job, a) && is_small(job, b));
        runs.map(|run| side_by_side(run, mirror, &reporter)).max().unwrap_or(Status::Success)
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
fn side_by_side(tasks: &[Task], mirror: &Mirror, reporter: &Reporter) -> Status {
    let job = reporter.job;
    if let [task] = tasks {
        let is_tiny = task.size.is_some_and(|size| size <= TINY);
        let resources = if is_tiny { Resources::ONE_THREAD } else { job.allowance.resources() };
        let outcome =
            shortage::blaming(&display_name(&task.source), || perform(job, task, mirror, resources));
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
            let outcome = perform(job, task, mirror, resources);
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

fn perform(job: &Job, task: &Task, mirror: &Mirror, resources: Resources) -> Result<Outcome> {
    task.refusal()?;
    let outcome = match &task.target {
        Target::Skipped(reason) => Ok(Outcome::left_alone(Fate::Skipped, reason)),
        Target::Nowhere => transfer::test(job, task, resources),
        _ => transfer::run(job, task, mirror, resources),
    };
    match outcome {
        Err(error) if job.existing == Existing::Skip && error.downcast_ref() == Some(&Declined::Exists) => {
            Ok(Outcome::left_alone(Fate::UpToDate, "its output exists; skipped"))
        }
        outcome => outcome,
    }
}
