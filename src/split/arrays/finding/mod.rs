//! Finds the arrays in a block, from its bytes alone. It serves only the encoder, and is free to change.

mod database;
mod floats;
mod strides;
mod survey;

pub use database::page_size;
pub use floats::share_of_floats;
pub use strides::usual_stride;
pub use survey::{Expected, survey};
