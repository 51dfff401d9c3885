//! How much of the input that has been read is still being worked on. Nothing here changes a result.
//!
//! A slow model calls [`advance`] or [`pass`] as it goes, so that a progress bar moves within a block.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// [`pass`] reports once in so many bytes.
const STEP: usize = 16 << 10;

static BACKLOG: AtomicU64 = AtomicU64::new(0);

/// The job that a thread is on.
#[derive(Clone, Copy, Default)]
struct Job {
    /// Bytes of input that it stands for.
    input: u64,
    /// Bytes that models have to go through, and how many they have.
    expected: u64,
    done: u64,
    /// What each byte that a model goes through counts for now, and the most that may still count.
    rate: f64,
    left: u64,
}

thread_local! {
    static JOB: Cell<Option<Job>> = const { Cell::new(None) };
}

impl Job {
    fn after(self, bytes: u64) -> Self {
        let counted = bytes.min(self.left);
        Self { done: self.done + counted, left: self.left - counted, ..self }
    }

    fn backlog(self) -> u64 {
        self.input - self.input * self.done / self.expected.max(1)
    }
}

/// Bytes that all threads have asked for and not yet worked through.
pub fn backlog() -> u64 {
    BACKLOG.load(Relaxed)
}

fn change(edit: impl FnOnce(Job) -> Job) {
    if let Some(before) = JOB.get() {
        let after = edit(before);
        BACKLOG.fetch_add(after.backlog().wrapping_sub(before.backlog()), Relaxed);
        JOB.set(Some(after));
    }
}

/// While this lives, the calling thread is on a job. Without one, the functions here do nothing.
pub struct Underway(());

impl Underway {
    pub fn begin() -> Self {
        JOB.set(Some(Job::default()));
        Self(())
    }
}

impl Drop for Underway {
    fn drop(&mut self) {
        take_on(0);
        JOB.set(None);
    }
}

/// Says that the job stands for this much input. Said before reading, it keeps a bar from running ahead.
pub fn take_on(input: usize) {
    change(|job| Job { input: input as u64, ..job });
}

/// Says how many bytes the job will give to models.
pub fn expect(bytes: usize) {
    change(|job| Job { expected: bytes as u64, done: 0, rate: 1.0, left: bytes as u64, ..job });
}

/// Says that a model has gone through this many more bytes. Trials may add up to more than was expected.
pub fn advance(bytes: usize) {
    change(|job| job.after((bytes as f64 * job.rate) as u64));
}

/// Runs `work`, which counts as `worth` bytes in all, and in which models go through about `expected`.
pub fn stage<T>(worth: usize, expected: usize, work: impl FnOnce() -> T) -> T {
    let Some(outer) = JOB.get() else { return work() };
    let own = outer.left.min((worth as f64 * outer.rate) as u64);
    let rate = if expected == 0 { 0.0 } else { own as f64 / expected as f64 };
    change(|job| Job { rate, left: own, ..job });
    let result = work();
    change(|job| Job { rate: outer.rate, left: outer.left - own, ..job.after(own) });
    result
}

/// For a loop over single bytes, each of which calls this with its index.
#[inline(always)]
pub fn pass(at: usize) {
    if at % STEP == STEP - 1 {
        advance(STEP);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_backlog_of_a_job_shrinks_in_step_with_its_model() {
        let left = || JOB.get().map(Job::backlog);
        let underway = Underway::begin();
        take_on(1000);
        expect(4 * STEP);
        assert_eq!(left(), Some(1000));
        (0..STEP).for_each(pass);
        assert_eq!(left(), Some(750));
        stage(STEP, 10 * STEP, || {
            advance(5 * STEP);
            assert_eq!(left(), Some(625));
            stage(0, 0, || advance(STEP));
            assert_eq!(left(), Some(625));
        });
        assert_eq!(left(), Some(500));
        advance(9 * STEP);
        assert_eq!(left(), Some(0));
        drop(underway);
        take_on(1000);
        assert_eq!(left(), None);
    }
}
