//! What the lane coder shares with its kernels.

use crate::codec::frequencies::TOTAL;

pub const LANES: usize = 64;
/// A range below this takes in another word.
pub const MIN_RANGE: u32 = 1 << 16;

/// For each 4096th of the interval: its symbol's start (top 12 bits), frequency less one (12 bits) and value.
pub type Slots = [u32; TOTAL as usize];

pub struct LaneDecoder<'a> {
    pub ranges: [u32; LANES],
    pub codes: [u32; LANES],
    /// The lanes' first codes follow the unread bytes, so a load of that size at any of them is in bounds.
    pub bytes: &'a [u8],
    pub unread: usize,
    pub lanes: usize,
}
