//! A probability that is learnt from the bits it predicts.

use super::logistic::stretch;

/// The probability less a half in the top 22 bits, and in the low ten how many bits it has seen.
/// So a table of zeros knows nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Counter(i32);

const COUNT_MASK: i32 = 1023;

/// 65536 / (count + 1.5): a new counter is the mean of its bits.
static RATES: [u16; 1024] = {
    let (mut rates, mut count) = ([0; 1024], 0);
    while count < 1024 {
        rates[count] = (131_072 / (2 * count + 3)) as u16;
        count += 1;
    }
    rates
};

impl Counter {
    /// A counter that holds `chance` as if from `count` bits.
    pub const fn starting_at(chance: u16, count: u8) -> Self {
        Self((chance as i32 - 32768) << 16 | count as i32)
    }

    #[inline(always)]
    pub fn chance(self) -> u16 {
        ((self.0 >> 16) + 32768) as u16
    }

    #[inline(always)]
    pub fn logit(self) -> i32 {
        stretch(self.chance())
    }

    /// From `memory` bits on, at most 1023, older ones fade.
    #[inline(always)]
    pub fn learn(&mut self, bit: bool, memory: i32) {
        let count = self.0 & COUNT_MASK;
        // The step rounds down, so the lower target stops short of where it would wrap round.
        let target = if bit { (1 << 21) - 1 } else { 127 - (1 << 21) };
        let step = (((target - (self.0 >> 10)) >> 7) * i32::from(RATES[count as usize])) >> 9;
        self.0 = self.0.wrapping_add(step.wrapping_shl(10) + i32::from(count < memory));
    }
}
