//! What writers and readers of streams agree on. Fixed by the format.

/// The place of a stream of bytes that is in neither pool.
pub const OWN: u8 = 2;
/// The strong coders take long to set up, so they may not be asked for fewer bytes than this.
pub const MIN_STRONG: usize = 256;
/// Nor may fewer numbers than this be mixed.
pub const MIN_MIXED: usize = 128;

/// The most bytes in the control stream and the pools together, for a block of `length` bytes.
pub fn max_shared(length: usize) -> usize {
    2 * length + (1 << 12)
}
