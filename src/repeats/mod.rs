//! Far repeats. A block is its *kept* bytes, which a model codes, and copies of bytes that were kept earlier
//! in its frame. A copy never points at a copy, so every block's kept bytes decode on their own.
//!
//! The format fixes `copies` and `reach`. How repeats are found is free to change.

mod anchors;
mod copies;
mod finder;
mod history;
mod reach;

pub use anchors::{Anchor, find_anchors};
pub use copies::{FarCopy, ListBounds, MIN_COPY, Span, read_list, spans, write_list};
pub use finder::{Finder, Thresholds};
pub use history::{History, InPlace, Stretch};
pub use reach::Reach;
