//! Entropy and the construction of codes.

pub(crate) mod canonical;
pub(crate) mod histogram;
pub(crate) mod huffman;
pub(crate) mod information;
pub(crate) mod tunstall;

pub use huffman::huffman_lengths;
pub use information::entropy;
