//! Finds out what input holds, from its bytes alone. A wrong answer costs size, never data.

mod audio;
mod inference;
mod pictures;
mod scanner;

pub use inference::infer;
pub use scanner::{Piece, Scanner};

use super::sample::Layout;

/// Samples that a file's header describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Described {
    layout: Layout,
    /// Where they start in the file.
    start: usize,
    /// Unknown if the header has no size that can be believed.
    length: Option<u64>,
}

/// `file` is as much of its start as there is.
fn describe(file: &[u8]) -> Option<Described> {
    [audio::wav, audio::aiff, pictures::pnm, pictures::bmp, pictures::npy]
        .into_iter()
        .find_map(|parse| parse(file))
}

#[cfg(test)]
mod tests;
