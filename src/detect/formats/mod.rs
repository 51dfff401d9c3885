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

/// The stretches of samples in a file, in order. `file` is as much of its start as there is.
pub fn describe(file: &[u8]) -> Vec<Described> {
    let single = [wav::describe, aiff::describe, pnm::describe, bmp::describe, npy::describe];
    single.into_iter().find_map(|describe| describe(file)).into_iter().collect()
}
