//! Models say what to expect next; each drives one or more methods. This layer also picks them.

mod adaptive;
mod bwt;
mod calls;
mod choice;
mod delta;
pub mod detect;
mod estimate;
mod image;
mod linear;
mod lz77;
mod media;
mod methods;
mod mix;
mod mixing;
mod models;
mod nibble;
mod packer;
mod plain;
mod ppm;
mod rank;
pub mod sample;
mod series;
mod settings;

pub use estimate::Glance;
pub use methods::Method;
pub use models::{Coding, Model};
pub use packer::Block;
pub use settings::{Level, MAX_BLOCK_SIZE, MAX_DECODING_MEMORY, Order, Plan, RiceSettings, Settings};

#[cfg(test)]
mod tests;
