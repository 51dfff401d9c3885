//! Typed streams, into which a split cuts a block: bytes, integers, and indexes into a dictionary.
//! Fixed by the format, but for `effort`, `sampling` and what a writer chooses.
//!
//! A reader must ask for the same streams, of the same lengths, as its writer was given. A *guide* is an
//! earlier stream of as many numbers, from which a later one may be predicted. Both sides are given the same
//! list of earlier streams, in which those of other lengths are passed over.

mod bins;
mod bytes;
mod contexts;
mod effort;
mod indexes;
mod integers;
mod latest;
mod limits;
mod mixed;
mod prediction;
mod reader;
mod residuals;
mod runs;
mod sampling;
mod table;
mod writer;

pub use bytes::Texture;
pub use effort::{Duty, Effort, Family, Strength};
pub use indexes::{read_indexes, write_indexes};
pub use integers::{estimate_integers, read_integers, write_integers};
pub use limits::max_shared;
pub use prediction::common_divisor;
pub use reader::Reader;
pub use writer::Writer;

#[cfg(test)]
mod tests;
