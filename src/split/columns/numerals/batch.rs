//! The digits of many numbers at once. Each step works on lanes of one width, which compilers put in vectors.

use super::digits::POWERS;

pub const BATCH: usize = 32;
/// A batch of numerals of up to 16 digits is shorter than this, with all that can stand around them.
pub const BATCH_LENGTH: usize = 128 * BATCH;
/// With space for a last wide store.
pub const ROOM: usize = BATCH_LENGTH + 32;
pub type Room = [u8; ROOM];

/// Digits in ASCII: so many for each number, the same for all, and then some to read past the end.
pub type Digits = [u8; 16 * BATCH + 16];

/// Eight digits for each of the `N` numbers, which are below 10^8.
#[inline(always)]
fn spell<const N: usize>(numbers: [u32; N], digits: &mut Digits) {
    let digits = &mut digits[..8 * N];
    for (eight, number) in digits.as_chunks_mut().0.iter_mut().zip(numbers) {
        let high = (u64::from(number) * 109_951_163) >> 40;
        *eight = (high | (u64::from(number) - u64::from(high as u32) * 10_000) << 32).to_le_bytes();
    }
    for four in digits.as_chunks_mut().0 {
        let number = u32::from_le_bytes(*four);
        let high = (number * 5243) >> 19;
        *four = (high | (number - high * 100) << 16).to_le_bytes();
    }
    for two in digits.as_chunks_mut().0 {
        let number = u16::from_le_bytes(*two);
        let high = (number * 103) >> 10;
        *two = (high | (number - high * 10) << 8 | 0x3030).to_le_bytes();
    }
}

/// Spells the sizes of signed numbers, and returns the digits that each has there: 8 or 16, and at least `least`.
#[inline(always)]
pub fn spell_sizes(numbers: &[u64], least: usize, digits: &mut Digits) -> Option<usize> {
    let mut sizes = [0; BATCH];
    sizes.iter_mut().zip(numbers).for_each(|(size, &number)| *size = (number as i64).unsigned_abs());
    let are_below =
        |power: u64| sizes.iter().fold(0, |over, &size| over | (power - 1).wrapping_sub(size)) >> 63 == 0;
    if least <= 8 && are_below(POWERS[8]) {
        let mut narrow = [0; BATCH];
        narrow.iter_mut().zip(&sizes).for_each(|(narrow, &size)| *narrow = size as u32);
        spell(narrow, digits);
        return Some(8);
    }
    (least <= 16 && are_below(POWERS[16])).then_some(())?;
    let mut halves = [0; 2 * BATCH];
    for (pair, size) in halves.as_chunks_mut().0.iter_mut().zip(sizes) {
        *pair = [(size / 100_000_000) as u32, (size % 100_000_000) as u32];
    }
    spell(halves, digits);
    Some(16)
}
