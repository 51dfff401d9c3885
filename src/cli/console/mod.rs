//! What the user sees while the command runs.

pub mod message;
pub mod progress;
