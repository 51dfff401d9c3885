//! Far repeats. A block is its *kept* bytes, which a model codes, and copies of earlier bytes of its frame. Kept
//! bytes decode on their own, so blocks still go side by side, and only the copying is done in order.
//!
//! A source may itself have been copied. With sources among kept bytes only, each version of a file would be
//! pieced together from ever more scraps, and a manual of similar pages came out a fifth larger.
//!
//! The format fixes `copies`, `list` and `reach`. How repeats are found is free to change.

mod anchors;
mod copies;
mod finder;
mod history;
mod list;
mod matching;
mod reach;

pub use anchors::{Anchor, find_anchors};
pub use copies::{FarCopy, MIN_COPY, Span, copied_length, fill_in, spans};
pub use finder::{Finder, Thresholds};
pub use history::{History, InPlace, Past, Stretch};
pub use list::{LIST_FRAMING, List, ListBounds, write_list};
pub use reach::Reach;
