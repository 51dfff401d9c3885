//! The seven methods. Each turns a slice into bytes and back; none knows of files or threads.
//! Fixed by the format, but for how an encoder picks its tables and parameters.
//!
//! An encoder appends to a vector. A decoder is given exactly those bytes and a slice of the original
//! length, and must stay in bounds and finish promptly whatever the bytes are.

pub mod adaptive_huffman;
mod alphabet;
pub mod arithmetic;
pub mod edition;
pub mod frequencies;
pub mod golomb;
pub mod huffman;
pub mod lzw;
pub mod method;
pub mod rice;
mod segments;
pub mod tunstall;
