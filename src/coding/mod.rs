//! The identifiers that a block's header can hold, and the coder that each names. Fixed by the format.

mod encoding;
mod identifiers;
mod model;

pub use encoding::Encoding;
pub use identifiers::{Coding, MAX_BLOCK_SIZE, MAX_DECODING_MEMORY};
pub use model::Model;

pub use crate::codec::method::Method;
