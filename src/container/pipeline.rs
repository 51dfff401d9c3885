//! Reads jobs in order, works on them in parallel, and writes them in order.
//!
//! There is no reading or writing thread. Each worker reads its own job and usually writes it too, so
//! the data stays in one core's cache. Workers start only as input proves long enough to need them.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use super::shelf::Shelf;
use crate::error::Result;
use crate::progress::{self, Underway};

/// A first job with fewer bytes is done sooner than a thread starts.
const WORTH_A_THREAD: usize = 64 << 10;

/// What a run may use. Neither changes the bytes produced.
#[derive(Debug, Clone, Copy)]
pub struct Resources {
    pub threads: NonZero<usize>,
    /// Fewer threads are used to stay below this, but never fewer than one.
    pub memory: usize,
}

impl Resources {
    pub const ONE_THREAD: Self = Self { threads: NonZero::<usize>::MIN, memory: usize::MAX };

    /// The memory for a window of `length` bytes: at most half, and none of what one `worker` needs.
    pub(super) fn for_window(self, length: u64, worker: usize) -> usize {
        Shelf::memory(length).min(self.memory / 2).min(self.memory.saturating_sub(worker))
    }

    pub fn all_cores() -> NonZero<usize> {
        thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN)
    }
}

/// The size of a job that has just been read.
pub struct Demand {
    pub bytes: usize,
    /// What a worker needs for it, its buffers counted twice: a finished job may wait for its turn.
    pub memory: usize,
    /// What all workers need together, besides that.
    pub shared: usize,
}

/// State that jobs use in their order, in the midst of their work. Every job must take its turn.
pub struct Turns<T> {
    /// With the number of the job that is next.
    state: Mutex<(u64, T)>,
    changed: Condvar,
}

impl<T> Turns<T> {
    pub fn new(state: T) -> Self {
        Self { state: Mutex::new((0, state)), changed: Condvar::new() }
    }

    pub fn take<R>(&self, number: u64, work: impl FnOnce(&mut T) -> R) -> R {
        let waited = self.changed.wait_while(lock(&self.state), |(next, _)| *next < number);
        let (next, state) = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        // The others wake to a held lock, and so are not stranded if the work panics.
        *next += 1;
        self.changed.notify_all();
        work(state)
    }
}

/// Runs until `read` has no more. The first failure in job order ends the run, after every job before
/// it has been written.
pub fn run<J: Default + Send>(
    resources: Resources,
    read: impl FnMut(&mut J) -> Result<Option<Demand>> + Send,
    work: impl Fn(&mut J) -> Result<()> + Sync,
    write: impl FnMut(&mut J) -> Result<()> + Send,
) -> Result<()> {
    let schedule = Schedule {
        spare: Vec::new(),
        finished: BTreeMap::new(),
        next_to_write: 0,
        jobs: 0,
        workers: 1,
        allowed: resources.threads.get(),
        outcome: None,
    };
    let pipeline = Pipeline {
        memory: resources.memory,
        intake: Mutex::new(Intake { read, count: 0, ended: false }),
        work,
        write: Mutex::new(write),
        schedule: Mutex::new(schedule),
        changed: Condvar::new(),
    };
    thread::scope(|scope| pipeline.serve(scope));
    lock(&pipeline.schedule).outcome.take().unwrap_or(Ok(()))
}

struct Pipeline<J, R, K, W> {
    memory: usize,
    intake: Mutex<Intake<R>>,
    work: K,
    write: Mutex<W>,
    schedule: Mutex<Schedule<J>>,
    changed: Condvar,
}

struct Intake<R> {
    read: R,
    count: u64,
    ended: bool,
}

struct Schedule<J> {
    spare: Vec<J>,
    /// By job number: the job, or none at the end of the input, or a failure.
    finished: BTreeMap<u64, Result<Option<J>>>,
    /// Advances only once that job is written, so only one worker at a time finds it.
    next_to_write: u64,
    jobs: usize,
    workers: usize,
    allowed: usize,
    outcome: Option<Result<()>>,
}

/// A worker that panics still ends the run, and the panic surfaces when the threads are joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct StopOnPanic<'a, J>(&'a Mutex<Schedule<J>>, &'a Condvar);

impl<J> Drop for StopOnPanic<'_, J> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(self.0).outcome = Some(Ok(()));
            self.1.notify_all();
        }
    }
}

impl<J, R, K, W> Pipeline<J, R, K, W>
where
    J: Default + Send,
    R: FnMut(&mut J) -> Result<Option<Demand>> + Send,
    K: Fn(&mut J) -> Result<()> + Sync,
    W: FnMut(&mut J) -> Result<()> + Send,
{
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let _guard = StopOnPanic(&self.schedule, &self.changed);
        while let Some(mut job) = self.take_job() {
            let mut intake = lock(&self.intake);
            if intake.ended {
                return;
            }
            let underway = Underway::begin();
            let (number, demand) = (intake.count, (intake.read)(&mut job));
            intake.count += 1;
            intake.ended = !matches!(demand, Ok(Some(_)));
            drop(intake);
            let result = match demand {
                Ok(Some(demand)) => {
                    self.adjust_workers(number, &demand, scope);
                    progress::expect(demand.bytes);
                    (self.work)(&mut job).map(|()| Some(job))
                }
                Ok(None) => Ok(None),
                Err(error) => Err(error),
            };
            drop(underway);
            self.deliver(number, result);
        }
    }

    /// Waits for a free set of buffers. Returns none if this worker is to stop.
    fn take_job(&self) -> Option<J> {
        let mut schedule = lock(&self.schedule);
        loop {
            if schedule.outcome.is_some() || schedule.workers > schedule.allowed {
                schedule.workers -= 1;
                return None;
            }
            if let Some(job) = schedule.spare.pop() {
                return Some(job);
            }
            if schedule.jobs < 2 * schedule.workers - 1 {
                schedule.jobs += 1;
                return Some(J::default());
            }
            schedule = self.changed.wait(schedule).unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn adjust_workers<'scope>(&'scope self, number: u64, demand: &Demand, scope: &'scope Scope<'scope, '_>) {
        let mut schedule = lock(&self.schedule);
        schedule.allowed =
            schedule.allowed.min(self.memory.saturating_sub(demand.shared) / demand.memory.max(1)).max(1);
        if schedule.workers < schedule.allowed && (number > 0 || demand.bytes >= WORTH_A_THREAD) {
            match thread::Builder::new().spawn_scoped(scope, || self.serve(scope)) {
                Ok(_) => schedule.workers += 1,
                Err(_) => schedule.allowed = schedule.workers,
            }
        }
    }

    /// Files a result, then writes every job whose turn has come.
    fn deliver(&self, number: u64, result: Result<Option<J>>) {
        let mut schedule = lock(&self.schedule);
        schedule.finished.insert(number, result);
        loop {
            let next = schedule.next_to_write;
            let Some(result) = schedule.finished.remove(&next) else { return };
            drop(schedule);
            let written = result
                .and_then(|job| job.map(|mut job| lock(&self.write)(&mut job).map(|()| job)).transpose());
            schedule = lock(&self.schedule);
            match written {
                Ok(Some(job)) => {
                    schedule.spare.push(job);
                    schedule.next_to_write += 1;
                }
                ended => schedule.outcome = Some(ended.map(drop)),
            }
            // A wake is a system call even if nobody waits, which counts for a small file.
            if schedule.workers > 1 {
                self.changed.notify_all();
            }
        }
    }
}
