//! Arithmetic coding in integers: each symbol costs just what its probability says, in fractions of a bit.
//!
//! With stored frequencies, many coders run side by side ([`encode`], [`decode`]). Models that
//! learn as they go drive one range coder a step at a time ([`RangeEncoder`], [`RangeDecoder`]).

mod bit_coder;
mod intervals;
mod range;
mod rans;

pub use bit_coder::{BitCoder, Text};
pub use intervals::decode as decode_first_edition;
pub use range::{RangeDecoder, RangeEncoder};
pub use rans::{decode, encode};
