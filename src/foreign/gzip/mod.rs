//! gzip files (RFC 1952). libdeflate compresses, and `flate2` decompresses.

mod header;
mod reader;
mod splice;
mod writer;

pub use header::{MAGIC, Origin};
pub use reader::{Members, decompress};
pub use writer::compress;
