//! The containers whose headers we can read, a file for each. Free to change.

mod aiff;
mod bmp;
mod chunks;
mod header;
mod npy;
mod pnm;
pub mod tar;
mod wav;

pub use header::Described;

/// `file` is as much of its start as there is.
pub fn describe(file: &[u8]) -> Option<Described> {
    [wav::describe, aiff::describe, pnm::describe, bmp::describe, npy::describe]
        .into_iter()
        .find_map(|describe| describe(file))
}
