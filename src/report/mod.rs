//! Showing the working: measurements and explanations as data, and their renderings. Free to change, but for
//! the JSON keys.

mod analysis;
mod document;
mod drawing;
mod escape;
pub mod explain;
mod json;
mod round_trip;
mod text;
mod tree;

pub use analysis::{Analysis, Coverage};
pub use document::Document;
pub use escape::Escaped;
pub use round_trip::RoundTrip;
