//! How a residual is cut up. Its expected size picks a table and a *shift*; what is left above the shift becomes a
//! *token*, which is its length and its first three bits. The token goes through rANS, and the other bits go into
//! the same state as they are.

use crate::simd::eights::Eight;

pub const TABLES: usize = 32;
pub const TOKENS: usize = 128;
/// Between symbols a state is at least this, and below 2^31.
pub const MIN_STATE: i32 = 1 << PIECE_BITS;
/// The most plain bits that a state takes at once. A residual has two such pieces at most.
pub const PIECE_BITS: i32 = 15;
/// The most bytes that a step moves: a word for each lane's token and pieces.
pub const MAX_STEP_BYTES: usize = 3 * 2 * super::LANES;

const FLOAT_FRACTION_BITS: i32 = 23;
const FLOAT_ONE: i32 = 127 << FLOAT_FRACTION_BITS;

/// Each model's scale of expected sizes.
#[derive(Clone, Copy)]
pub struct Grading {
    /// An octave has two to this power of tables.
    pub fineness: i32,
    /// The last octave that has tables of its own. Those above it shift their residuals down to it.
    pub top_octave: i32,
}

impl Grading {
    /// The table and the shift. A float holds the number exactly, and its first bits are the logarithm.
    #[inline(always)]
    pub fn grade<V: Eight>(self, expected: V) -> (V, V) {
        let logarithm = (expected + V::all(1)).float_bits() - V::all(FLOAT_ONE);
        let shift = ((logarithm >> V::all(FLOAT_FRACTION_BITS)) - V::all(self.top_octave)).max(V::all(0));
        ((logarithm >> V::all(FLOAT_FRACTION_BITS - self.fineness)) - (shift << V::all(self.fineness)), shift)
    }
}

/// The token of an unsigned number, and how many of its low bits that leaves out.
#[inline(always)]
pub fn token_of<V: Eight>(number: V) -> (V, V) {
    let quarter = number.lowered(V::all(2)) | V::all(1);
    // Without the bit after its first, a number cannot be rounded up to the next octave.
    let thinned = quarter ^ quarter & quarter >> V::all(1);
    let left_out = (thinned.float_bits() - V::all(FLOAT_ONE)) >> V::all(FLOAT_FRACTION_BITS);
    ((left_out << V::all(2)) + number.lowered(left_out), left_out)
}

/// The reverse of [`token_of`]: the first three bits, and how many are left out.
pub fn meaning_of(token: u8) -> (u8, u8) {
    let left_out = (token / 4).saturating_sub(1);
    (token - 4 * left_out, left_out)
}
