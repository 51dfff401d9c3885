//! The `.wr` container: frames of independent, checksummed blocks. Its bytes are fixed by the format.

mod adapters;
mod block;
mod buffer;
mod catalog;
mod frame;
mod memory;
pub mod pipeline;
mod range;
mod reader;
mod recover;
mod source;
mod stream;
mod survey;
mod writer;

pub use adapters::{Decoder, Encoder};
pub use buffer::Buffer;
pub use catalog::{Catalog, Entry};
pub use frame::{MAGIC, describe_unknown};
pub use memory::{compress_slice, decompress_slice};
pub use pipeline::Resources;
pub use range::{ByteRange, Window, extract_from_file, extract_from_stream};
pub use recover::{Loss, Salvage, recover};
pub use source::{Lull, Source};
pub use stream::{compress, decompress};

#[cfg(test)]
mod tests;
