//! What a caller lets a decoder take.

use super::Entry;
use super::shelf::Shelf;
use crate::error::{Error, Result};
use crate::repeats::Reach;

/// Limits for input that is not trusted, since a few bytes can stand for a great many.
///
/// Each block's claims are checked before anything is allocated or decoded for it. One that is too high gives
/// [`Error::LimitExceeded`] or [`Error::WindowTooLarge`].
///
/// ```
/// use bitwring::{Error, Limits, Options};
///
/// let bomb = bitwring::compress(&vec![0; 3_000_000], &Options::new())?;
/// let limits = Limits::new().output(1_000_000).memory(64 << 20);
/// assert!(matches!(bitwring::decompress_within(&bomb, &limits), Err(Error::LimitExceeded { .. })));
/// # Ok::<(), bitwring::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Limits {
    output: u64,
    memory: usize,
    window: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl Limits {
    /// Any output and any memory, and a window of up to 1 GiB.
    pub const fn new() -> Self {
        Self { output: u64::MAX, memory: usize::MAX, window: Reach::UNASKED.bytes() }
    }

    /// The most original bytes, in all frames together.
    pub const fn output(self, bytes: u64) -> Self {
        Self { output: bytes, ..self }
    }

    /// The most working memory, apart from the input and the output that the caller holds.
    ///
    /// A [`Decoder`](crate::Decoder) gives at most half of it to the window of far repeats, and keeps the rest
    /// of the window in a temporary file.
    pub const fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The largest window of far repeats that a [`Decoder`](crate::Decoder) accepts.
    pub const fn window(self, bytes: u64) -> Self {
        Self { window: bytes, ..self }
    }

    /// The memory for the window that a block is decoded with.
    pub(super) fn window_memory(&self, entry: &Entry) -> usize {
        entry.frame.reach.map_or(0, |_| Shelf::memory(entry.window_length()).min(self.memory / 2))
    }

    /// For a reader that also goes back to fetch what the block comes from.
    pub(super) fn memory_for_two_windows(&self, entry: &Entry) -> usize {
        let spare = self.memory.saturating_sub(entry.header.memory()).min(self.memory / 2);
        self.window_memory(entry).saturating_mul(2).min(spare)
    }

    /// For a reader that keeps a window.
    pub(super) fn admit(&self, entry: &Entry) -> Result<()> {
        match entry.frame.reach.map(Reach::bytes) {
            Some(bytes) if bytes > self.window => Err(Error::WindowTooLarge { bytes, limit: self.window }),
            _ => self.admit_beside(entry, self.window_memory(entry)),
        }
    }

    /// For a reader that holds `held` bytes of memory besides the block.
    pub(super) fn admit_beside(&self, entry: &Entry, held: usize) -> Result<()> {
        let memory = entry.header.memory().saturating_add(held);
        let claims =
            [("output", entry.end_offset(), self.output), ("memory", memory as u64, self.memory as u64)];
        match claims.into_iter().find(|(_, needed, limit)| needed > limit) {
            Some((what, needed, limit)) => Err(Error::LimitExceeded { what, needed, limit }),
            None => Ok(()),
        }
    }
}
