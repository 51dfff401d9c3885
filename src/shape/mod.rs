//! What bytes hold: sample types and how they are arranged. Fixed by the format, but for `contents`.

pub mod contents;
pub mod float;
pub mod sample;
