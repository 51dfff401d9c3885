//! Entropy and the construction of codes. Public, and fixed by the format where a decoder builds a code.

pub(crate) mod canonical;
pub(crate) mod decodability;
pub(crate) mod histogram;
pub(crate) mod huffman;
pub(crate) mod information;
pub(crate) mod markov;
pub(crate) mod phrases;
#[cfg(feature = "cli")]
pub(crate) mod shannon;
pub(crate) mod tunstall;

pub use decodability::{is_uniquely_decodable, kraft_sum};
pub use huffman::huffman_lengths;
pub use information::entropy;
