//! Models for any bytes. Fixed by the format, but for the parsers.

pub mod adaptive;
pub mod bwt;
pub mod lz77;
pub mod mix;
pub mod ppm;
