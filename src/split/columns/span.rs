//! Where a value lies in a text.

use crate::simd::memory::bytes_at;

/// Its start in the low half, and its length in the high. As one number, it can take the place of an index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Span(pub u64);

impl Span {
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        Self(start as u64 | ((end - start) as u64) << 32)
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.start() + self.len()
    }

    #[inline(always)]
    pub fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start()..self.end()]
    }
}

/// The `N` bytes at `at`. Zeros stand in past the end.
#[inline(always)]
pub fn padded<const N: usize>(text: &[u8], at: usize) -> [u8; N] {
    #[cold]
    fn near_end<const N: usize>(text: &[u8], at: usize) -> [u8; N] {
        std::array::from_fn(|index| text.get(at + index).copied().unwrap_or(0))
    }
    bytes_at(text, at).unwrap_or_else(|| near_end(text, at))
}

/// The first 16 of the `length` bytes at `at`, and zeros after them.
#[inline(always)]
pub fn head(text: &[u8], at: usize, length: usize) -> u128 {
    static MASKS: [u128; 17] = {
        let (mut masks, mut length) = ([u128::MAX; 17], 0);
        while length < 16 {
            masks[length] = (1 << (8 * length)) - 1;
            length += 1;
        }
        masks
    };
    u128::from_le_bytes(padded(text, at)) & MASKS[length.min(16)]
}

/// At most `count` of the values, evenly spread but in step with no period.
pub fn spread(values: &[Span], count: usize) -> Vec<Span> {
    let step = values.len().div_ceil(count).max(1);
    values
        .chunks(step)
        .zip(0usize..)
        .map(|(part, index)| part[(index.wrapping_mul(0x9E37) >> 5) % part.len()])
        .collect()
}
