//! Decimal digits, read and printed eight at a time.

use crate::split::columns::span::{head, padded};

pub const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
/// So many digits always fit 64 bits.
pub const MAX_DIGITS: usize = 19;

pub static POWERS: [u64; MAX_DIGITS + 1] = {
    let (mut powers, mut exponent) = ([1; MAX_DIGITS + 1], 1);
    while exponent <= MAX_DIGITS {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// The digits from `at`, at most `most` and at most eight, and their count.
#[inline(always)]
pub fn read_short(text: &[u8], at: usize, most: usize) -> (u64, usize) {
    let digits = u64::from_le_bytes(padded(text, at)) ^ ZEROS;
    let count = (others_in(digits).trailing_zeros() as usize / 8).min(most);
    (number_of(digits, count), count)
}

/// The top bit of each byte that is not from 0 to 9. A carry can spoil only the bytes after such a one.
#[inline(always)]
pub fn others_in(digits: u64) -> u64 {
    (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080
}

/// From the first `count` bytes, which are from 0 to 9.
#[inline(always)]
pub fn number_of(digits: u64, count: usize) -> u64 {
    let half = 32 - 4 * count as u32;
    let digits = digits << half << half;
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The same for up to [`MAX_DIGITS`].
#[inline(always)]
pub fn read(text: &[u8], at: usize, most: usize) -> (u64, usize) {
    let (mut number, mut count) = read_short(text, at, most);
    let mut last = count;
    while last == 8 && count < most {
        let more;
        (more, last) = read_short(text, at + count, most.min(MAX_DIGITS) - count);
        (number, count) = (number * POWERS[last] + more, count + last);
    }
    (number, count)
}

/// The eight digits of a number below 10^8, the first in the lowest byte, as values from 0 to 9.
#[inline(always)]
pub fn eight_digits(number: u64) -> u64 {
    let high = u64::from(number as u32 / 10_000);
    let fours = high | (number - high * 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007F_0000_007F;
    let pairs = hundreds | (fours - hundreds * 100) << 16;
    let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
    tens | (pairs - tens * 10) << 8
}

#[inline(always)]
pub fn digit_count(number: u64) -> usize {
    let guess = ((64 - number.leading_zeros() as usize) * 1233) >> 12;
    guess + usize::from(number >= POWERS[guess])
}

/// A few bytes that stand before, between or after digits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Affix {
    bytes: u128,
    length: u8,
}

impl Affix {
    pub const MAX: usize = 16;

    pub fn new(bytes: &[u8]) -> Option<Self> {
        (bytes.len() <= Self::MAX)
            .then(|| Self { bytes: head(bytes, 0, bytes.len()), length: bytes.len() as u8 })
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.length.into()
    }

    /// With zeros after it.
    #[inline(always)]
    pub fn padded(self) -> [u8; Self::MAX] {
        self.bytes.to_le_bytes()
    }

    pub fn to_vec(self) -> Vec<u8> {
        self.padded()[..self.len()].to_vec()
    }

    /// The caller sees to it that the value is long enough.
    #[inline(always)]
    pub fn is_at(self, text: &[u8], at: usize) -> bool {
        head(text, at, self.len()) == self.bytes
    }
}

/// No numeral is longer than 255 bytes, and no store is wider than 32.
const ROOM: usize = 256 + 32;

/// Prints a numeral by whole words, each of which may run over into what is printed next.
pub struct Printer<'a> {
    room: &'a mut [u8; ROOM],
    at: u8,
}

impl<'a> Printer<'a> {
    #[inline(always)]
    pub fn new(room: &'a mut [u8; ROOM]) -> Self {
        Self { room, at: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.at.into()
    }

    /// Keeps the first `count` of `bytes`.
    #[inline(always)]
    pub fn put<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        self.room[usize::from(self.at)..][..N].copy_from_slice(&bytes);
        self.at = self.at.wrapping_add(count as u8);
    }

    #[inline(always)]
    pub fn affix(&mut self, affix: Affix) {
        self.put(affix.padded(), affix.len());
    }

    /// `count` of the values that [`eight_digits`] gives, after the first `skipped`.
    #[inline(always)]
    pub fn digits_of(&mut self, digits: u64, skipped: usize, count: usize) {
        self.put((digits.wrapping_shr(8 * skipped as u32) | ZEROS).to_le_bytes(), count);
    }

    /// The last `count` digits of a number, at most 24.
    #[inline(always)]
    pub fn digits(&mut self, mut number: u64, mut count: usize) {
        for (power, below) in [(POWERS[16], 16), (POWERS[8], 8)] {
            if count > below {
                self.digits_of(eight_digits(number / power % POWERS[8]), 8 + below - count, count - below);
                (number, count) = (number % power, below);
            }
        }
        self.digits_of(eight_digits(number % POWERS[8]), 8 - count, count);
    }

    /// A point and the `scale` digits of a fraction, less the zeros at its end, but at least `places`. Nothing if none are left.
    #[inline(always)]
    pub fn fraction(&mut self, point: u8, fraction: u64, scale: usize, places: usize) {
        let start = self.len();
        self.put([point], 1);
        self.digits(fraction, scale);
        while self.len() > start + 1 + places && self.room[self.len() - 1] == b'0' {
            self.at -= 1;
        }
        self.at = self.at.wrapping_sub(u8::from(self.len() == start + 1));
    }
}
