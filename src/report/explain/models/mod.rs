//! The models, in the forms that textbooks give them. The compressor's own are tuned past what a table can show.

mod bwt;
mod channel;
mod dmc;
mod mtf;
mod ppm;
mod predict;
mod runs;

pub use bwt::bwt;
pub use dmc::{Cloning, Threshold, dmc};
pub use mtf::mtf;
pub use ppm::{ContextOrder, Escape, Exclusion, Ppm, ppm};
pub use predict::{Predictor, predict};
pub use runs::{Bit, Gaps, runs};
