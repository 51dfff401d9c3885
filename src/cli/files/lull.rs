//! `--flush-timeout`: tells the compressor when what has arrived has waited long enough.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use bitwring::internal::Lull;

/// The share of the timeout that is spent waiting for more. The rest is for coding and writing.
const WAITING_SHARE: f32 = 0.75;

pub struct LullTimer {
    patience: Duration,
    /// Set by the first byte after a lull.
    deadline: Mutex<Option<Instant>>,
}

impl LullTimer {
    pub fn new(timeout: Duration) -> Self {
        Self { patience: timeout.mul_f32(WAITING_SHARE), deadline: Mutex::new(None) }
    }

    /// Calls `read`, unless the deadline comes before `stream` has anything to give.
    pub fn read(&self, stream: impl AsFd, read: impl FnOnce() -> io::Result<usize>) -> io::Result<usize> {
        let mut deadline = self.deadline.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(due) = *deadline
            && !is_readable_before(stream, due)?
        {
            *deadline = None;
            return Err(io::Error::new(io::ErrorKind::TimedOut, Lull));
        }
        read().inspect(|_| *deadline = deadline.or_else(|| Some(Instant::now() + self.patience)))
    }
}

fn is_readable_before(stream: impl AsFd, deadline: Instant) -> io::Result<bool> {
    let Some(left) = deadline.checked_duration_since(Instant::now()) else { return Ok(false) };
    let mut request = libc::pollfd { fd: stream.as_fd().as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the call is given one request, whose descriptor is open.
    match unsafe { libc::poll(&raw mut request, 1, left.as_millis().try_into().unwrap_or(libc::c_int::MAX)) }
    {
        ..0 => Err(io::Error::last_os_error()),
        ready => Ok(ready > 0),
    }
}
