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
}

thread_local! {
    static JOB: Cell<Option<Job>> = const { Cell::new(None) };
}

impl Job {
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
    change(|job| Job { expected: bytes as u64, done: 0, ..job });
}

/// Says that a model has gone through this many more bytes. Trials may add up to more than was expected.
pub fn advance(bytes: usize) {
    change(|job| Job { done: (job.done + bytes as u64).min(job.expected), ..job });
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
        advance(9 * STEP);
        assert_eq!(left(), Some(0));
        drop(underway);
        take_on(1000);
        assert_eq!(left(), None);
    }
}
