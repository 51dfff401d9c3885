//! Models say what to expect next; each drives one or more methods. This layer also picks them.

mod adaptive;
pub mod choice;
mod delta;
mod methods;
mod models;
mod nibble;
mod plain;
mod rank;
pub mod sample;
mod series;
mod settings;

pub use methods::Method;
pub use models::{Coding, Model};
pub use settings::{Level, MAX_BLOCK_SIZE, MAX_DECODING_MEMORY, Order, Plan, RiceSettings, Settings};

#[cfg(test)]
mod tests;
