//! The bit reader and writer that every codec uses, and integer codes. Fixed by the format.

pub mod bytes;
pub mod integer;
pub mod lanes;
mod reader;
mod runs;
mod writer;

pub use reader::BitReader;
pub use runs::Unary;
pub use writer::BitWriter;

/// Which end of a byte is filled first.
pub trait BitOrder: Copy {
    const MSB_FIRST: bool;
}

/// Most significant bit first.
#[derive(Debug, Clone, Copy)]
pub struct Msb;

/// Least significant bit first.
#[derive(Debug, Clone, Copy)]
pub struct Lsb;

impl BitOrder for Msb {
    const MSB_FIRST: bool = true;
}

impl BitOrder for Lsb {
    const MSB_FIRST: bool = false;
}

/// The widest field that one call reads or writes: a 64-bit word less one unfinished byte.
pub const MAX_FIELD_BITS: u32 = 56;

/// A mask of the low `count` bits, for `count` below 64.
#[inline(always)]
pub const fn low_bits(count: u32) -> u64 {
    (1 << count) - 1
}

/// The top `count` bits of `word`, for `count` below 64. Two shifts make zero a valid count.
#[inline(always)]
pub const fn top_bits(word: u64, count: u32) -> u64 {
    word >> 1 >> (63 - count)
}

/// How many bits it takes to write `value`; none for zero.
#[inline(always)]
pub const fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

#[cfg(test)]
mod tests;
