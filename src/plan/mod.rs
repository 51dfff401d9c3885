//! Decides what the user left open: where blocks end, and how each is coded. Free to change: no decision here
//! shows in the format.

mod audition;
mod candidate;
mod candidates;
mod chooser;
mod cuts;
mod far;
mod levels;
mod pruning;
mod region;
mod settings;
mod thresholds;
mod validation;

pub use chooser::Block;
pub use cuts::Cuts;
pub use levels::Level;
pub use settings::{Long, Settings};

#[cfg(test)]
mod tests;
