//! Lossless compression: seven classic methods, the models that drive them, and one checksummed container.
//!
//! ```
//! let original = b"It was the best of times, it was the worst of times".repeat(20);
//! let compressed = bitwring::compress(&original, &bitwring::Options::new())?;
//! assert_eq!(bitwring::decompress(&compressed)?, original);
//! # Ok::<(), bitwring::Error>(())
//! ```
//!
//! Everything documented here keeps working in every later release, and so does every file it writes.
//! The default feature `cli` builds the `wring` command, and all that is documented works without it.

// What only the command calls is unused without it.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod allocation;
mod bits;
mod bounded;
mod codec;
mod coding;
mod container;
mod detect;
mod error;
#[cfg(feature = "cli")]
mod foreign;
mod model;
mod options;
mod plan;
mod progress;
mod repeats;
#[cfg(feature = "cli")]
mod report;
mod shape;
mod simd;
mod split;
#[cfg(test)]
mod testing;

pub mod theory;

pub use coding::{Method, Model};
pub use container::{Decoder, Encoder, Limits};
pub use error::Error;
pub use options::{Options, compress, decompress, decompress_within};
pub use shape::sample::SampleType;

/// What the `wring` binary, the benchmarks and the fuzz targets need. Not part of the interface: it can
/// change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::allocation::{fallibly, may_fail};
    pub use crate::bounded::Bounded;
    pub use crate::codec::adaptive_huffman::Algorithm;
    pub use crate::codec::golomb::Divisor;
    pub use crate::codec::huffman::Group;
    pub use crate::codec::lzw::MaxWidth;
    pub use crate::codec::method::RiceSettings;
    pub use crate::codec::rice::{BlockSamples, IntervalBlocks, IntervalEnd, OptionSet, SampleBits};
    pub use crate::codec::tunstall::CodeBits;
    pub use crate::coding::{Coding, Encoding, MAX_DECODING_MEMORY};
    pub use crate::container::{
        ByteRange, Catalog, Entry, Excerpt, Loss, Lull, Resources, Salvage, Source, Start, extract_from_file,
        extract_from_stream, recover,
    };
    pub use crate::detect::Scanner;
    #[cfg(feature = "cli")]
    pub use crate::foreign::{EvenBlockSamples, Format, Members, Origin, Recipe, Unpacked};
    pub use crate::model::general::lz77::modelled::Writer as TokenWriter;
    pub use crate::model::general::mix::Breadth;
    pub use crate::model::general::ppm::Order;
    pub use crate::model::image::Parameters as ImageParameters;
    pub use crate::plan::{Cuts, Level, Long, Settings};
    pub use crate::progress::backlog;
    pub use crate::repeats::Reach;
    #[cfg(feature = "cli")]
    pub use crate::report::{Analysis, Coverage, Document, Escaped, RoundTrip, explain};
    pub use crate::shape::contents::{Contents, Field};
    pub use crate::shape::sample::{Channels, Layout, Rows, Width};
    pub use crate::simd::cpu::{CAP_VARIABLE, InstructionSet};
    pub use crate::split::{columns, streams};
}
