//! What bytes hold: sample types and how they are arranged. Fixed by the format, which stores them.

pub mod contents;
pub mod float;
pub mod sample;
