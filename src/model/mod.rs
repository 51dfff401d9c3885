//! Models say what to expect next; each drives one or more methods. A model is given its own parameters, and
//! knows nothing of levels or of the command line.
//!
//! Fixed by the format, but for the parsers and parameter searches, which serve only the encoder.

pub mod general;
pub mod image;
pub mod lanes;
pub mod media;
pub mod mixing;
pub mod numeric;
