//! How often each byte occurs.

use std::ops::{AddAssign, Index};

use super::information::fast_log2;
use crate::simd::cpu::accelerated;
use crate::simd::presence::find_strangers;

/// With one table, a run of equal bytes would wait on its own last store.
const TABLES: usize = 8;
const GROUP: usize = 2 * TABLES;

/// Counts of each byte value, for less than 4 GiB of data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Histogram(pub [u32; 256]);

impl Default for Histogram {
    fn default() -> Self {
        Self([0; 256])
    }
}

impl Histogram {
    pub fn of(bytes: &[u8]) -> Self {
        let (groups, rest) = bytes.as_chunks::<GROUP>();
        let mut histogram = Self::of_groups(groups.iter());
        rest.iter().for_each(|&byte| histogram.0[usize::from(byte)] += 1);
        histogram
    }

    /// An estimate from a quarter of the bytes. It may have missed the rare ones.
    pub fn sampled_from(bytes: &[u8]) -> Self {
        // The places follow the golden ratio, so that no record length keeps step with them.
        let places = (0u32..).map(|index| (index.wrapping_mul(0x9E37_79B9) >> 30) as usize);
        let stretches = bytes.as_chunks::<GROUP>().0.as_chunks::<4>().0;
        let sample = Self::of_groups(stretches.iter().zip(places).map(|(groups, place)| &groups[place]));
        Self(sample.0.map(|count| 4 * count))
    }

    #[inline(always)]
    fn of_groups<'a>(groups: impl Iterator<Item = &'a [u8; GROUP]>) -> Self {
        let mut tables = [[0u32; 256]; TABLES];
        for group in groups {
            for (index, &byte) in group.iter().enumerate() {
                tables[index % TABLES][usize::from(byte)] += 1;
            }
        }
        accelerated(
            #[inline(always)]
            || Self(std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())),
        )
    }

    /// Gives a count of one to each of `bytes` that has none.
    pub fn admit(&mut self, bytes: &[u8]) {
        find_strangers(bytes, &self.0.map(|count| count > 0), |byte| {
            self.0[usize::from(byte)] = self[byte].max(1);
        });
    }

    pub fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    /// The bytes that occur, in rising order.
    pub fn symbols(&self) -> impl Iterator<Item = u8> + '_ {
        (0..=255).filter(|&symbol| self[symbol] > 0)
    }

    pub fn distinct(&self) -> usize {
        self.0.iter().filter(|&&count| count > 0).count()
    }

    /// About the entropy of all the counted bytes together, in bits. The same on every machine.
    #[inline(always)]
    pub fn estimated_bits(&self) -> f32 {
        let log_total = fast_log2(self.total() as f32);
        let mut sums = [0f32; 16];
        for counts in self.0.as_chunks::<16>().0 {
            for (sum, &count) in sums.iter_mut().zip(counts) {
                let count = count as i32 as f32;
                *sum += count * (log_total - fast_log2(count));
            }
        }
        sums.iter().sum()
    }
}

impl Index<u8> for Histogram {
    type Output = u32;

    #[inline(always)]
    fn index(&self, symbol: u8) -> &u32 {
        &self.0[usize::from(symbol)]
    }
}

impl AddAssign<&Self> for Histogram {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        for (count, more) in self.0.iter_mut().zip(&other.0) {
            *count += more;
        }
    }
}
