//! Chooses the form of an array, from samples of it. It serves only the encoder, and is free to change.
//!
//! A *cost* is in bits for each element.

mod boundaries;
mod elements;
mod nesting;
mod numbers;
mod periods;
mod probe;
mod spelt;
mod steps;
mod variety;
mod weights;

pub use boundaries::{cost_as_frames, holds_only, lone_number};
pub use elements::{Nature, write};
pub use nesting::liveliness;
pub use periods::{Arrangement, arrangement};
