//! The `.wr` container: frames of checksummed blocks that decode side by side. Its bytes are fixed by the format.

mod assembly;
mod backlog;
mod block;
mod buffer;
mod catalog;
mod decoder;
mod encoder;
mod entry;
mod extract;
mod frame;
mod limits;
mod memory;
mod packing;
pub mod pipeline;
mod presence;
mod random_access;
mod range;
mod reader;
mod recover;
mod shelf;
mod source;
mod stream;
mod survey;
mod tracing;
mod unpacking;
mod writer;

pub use assembly::Loss;
pub use buffer::Buffer;
pub use catalog::Catalog;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use entry::Entry;
pub use extract::{extract_from_file, extract_from_stream};
pub use frame::{MAGIC, describe_unknown};
pub use limits::Limits;
pub use memory::{compress_slice, decompress_slice};
pub use pipeline::Resources;
pub use range::{ByteRange, Excerpt, Start};
pub use recover::{Salvage, recover};
pub use source::{Lull, Source};
pub use stream::{compress, decompress};

#[cfg(test)]
mod tests;
