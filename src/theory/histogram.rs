//! How often each byte occurs.

use std::ops::{AddAssign, Index};

use super::information::fast_log2;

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
        // With one table, a run of equal bytes would wait on its own last store.
        const TABLES: usize = 8;
        let mut tables = [[0u32; 256]; TABLES];
        let (groups, rest) = bytes.as_chunks::<{ 2 * TABLES }>();
        for group in groups {
            for (index, &byte) in group.iter().enumerate() {
                tables[index % TABLES][usize::from(byte)] += 1;
            }
        }
        for &byte in rest {
            tables[0][usize::from(byte)] += 1;
        }
        let mut sum = Self::default();
        for table in tables {
            sum += &Self(table);
        }
        sum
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
