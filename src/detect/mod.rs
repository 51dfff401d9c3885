//! Finds out what input holds, from its bytes alone. Free to change: a wrong answer costs size, never data.

pub mod estimate;
mod formats;
mod inference;
mod rows;
mod scanner;

pub use estimate::Glance;
pub use inference::{Guess, Hints, infer};
pub use rows::rows_help;
pub use scanner::{Piece, Scanner};

#[cfg(test)]
mod tests;
