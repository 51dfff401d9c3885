//! A sequence, and the symbols that stand for it.

use std::hint::select_unpredictable;

/// Some literals, then a match.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sequence {
    pub literals: u32,
    pub length: u32,
    pub distance: u32,
}

/// Streams start afresh after this many original bytes, which keeps them in cache.
pub const SECTION: usize = 1 << 19;
pub const MIN_LENGTH: u32 = 2;
/// A token has three bits for the literals and five for the length. All ones means that more follows.
pub const MORE_LITERALS: u32 = 7;
pub const MORE_LENGTH: u32 = 31;
/// An excess of this means that the rest of it follows as a varint.
pub const MORE_EXCESS: u32 = 255;
/// The first distance symbols repeat a recent distance.
pub const RECENT: u32 = 3;

#[inline(always)]
pub fn token(literals: u32, length: u32) -> u8 {
    (literals.min(MORE_LITERALS) | (length - MIN_LENGTH).min(MORE_LENGTH) << 3) as u8
}

/// The symbol of a new distance, its extra bits, and their count.
///
/// Of the distance plus seven, the symbol holds the length, the bit after the leading one, and the two
/// lowest bits, which are far from random in tables and records.
#[inline(always)]
pub fn distance_code(distance: u32) -> (u32, u32, u32) {
    let number = distance + 7;
    // The exponent of a float, which is exact here, and which vectors can find too.
    let count = (((number >> 3) as i32 as f32).to_bits() >> 23).wrapping_sub(127) % 32;
    (RECENT + 8 * count + (number >> count & 4 | number & 3), number >> 2 & ((1 << count) - 1), count)
}

/// For each symbol, the distance when the extra bits are zero, shifted left by five, and their count.
/// A symbol that no block can use gives a distance past the start of any.
pub static DISTANCES: [u32; 256] = {
    let (mut all, mut symbol) = ([0; 256], RECENT);
    while symbol < 256 {
        let (count, bits) = ((symbol - RECENT) / 8, (symbol - RECENT) % 8);
        all[symbol as usize] =
            if count < 24 { (((8 | bits & 4) << count | bits & 3) - 7) << 5 | count } else { !31 };
        symbol += 1;
    }
    all
};

/// The latest distances, the very latest first.
#[derive(Debug, Clone, Copy)]
pub struct Recent(pub [u32; RECENT as usize]);

impl Default for Recent {
    fn default() -> Self {
        Self([1, 4, 8])
    }
}

impl Recent {
    /// The first place that holds `distance`, or `otherwise`.
    #[inline(always)]
    pub fn symbol_for(&self, distance: u32, otherwise: u32) -> u32 {
        let [first, second, third] = self.0;
        let older = select_unpredictable(
            distance == second,
            1,
            select_unpredictable(distance == third, 2, otherwise),
        );
        select_unpredictable(distance == first, 0, older)
    }

    /// Brings `distance` to the front. Returns the first place that held it, or else `distance + RECENT - 1`.
    #[inline(always)]
    pub fn name(&mut self, distance: u32) -> u32 {
        let ([first, second, third], name) = (self.0, self.symbol_for(distance, distance + RECENT - 1));
        let oldest = select_unpredictable(
            distance == first,
            third,
            select_unpredictable(distance == second, third, second),
        );
        self.0 = [distance, select_unpredictable(distance == first, second, first), oldest];
        name
    }

    /// Brings the distance that `symbol` names, or else `new`, to the front, and returns it.
    #[inline(always)]
    pub fn take(&mut self, symbol: u32, new: u32) -> u32 {
        let [first, second, third] = self.0;
        let near = select_unpredictable(symbol == 0, first, second);
        let distance = select_unpredictable(symbol < 2, near, select_unpredictable(symbol == 2, third, new));
        self.0 = [
            distance,
            select_unpredictable(symbol == 0, second, first),
            select_unpredictable(symbol < 2, third, second),
        ];
        distance
    }
}
