//! Integers with few different values, as ranks in a sorted table of those. It serves only the encoder.

use super::effort::{Effort, Strength};
use super::prediction::{self, Prediction, bits_for};

/// Values that cost fewer bits than this gain nothing from a table.
const MIN_COST: f32 = 1.5;
const MIN_LENGTH: usize = 64;
/// Each entry must be used this often on average.
const MIN_USES: usize = 4;
const MAX_ENTRIES: usize = 1 << 16;
/// With at most this many entries each has a symbol of its own, which sees more than estimates do.
const DIRECT_ENTRIES: usize = 256;
const DIRECT_DISCOUNT: f32 = 0.85;

pub struct Table {
    /// Rising as signed numbers.
    pub entries: Vec<u64>,
    pub ranks: Vec<u64>,
}

/// Numbers values in the order in which they first come.
struct Numbering {
    /// A number plus one, or zero.
    slots: Vec<u32>,
    values: Vec<u64>,
}

impl Numbering {
    fn new(most: usize) -> Self {
        Self { slots: vec![0; (2 * most + 2).next_power_of_two()], values: Vec::new() }
    }

    /// None if values that were made to collide would take long.
    #[inline(always)]
    fn number(&mut self, value: u64) -> Option<u32> {
        const MAX_PROBES: usize = 64;
        let (hash, mask) = (
            ((value ^ value >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize,
            self.slots.len() - 1,
        );
        for probe in 0..MAX_PROBES {
            let slot = &mut self.slots[(hash + probe) & mask];
            if *slot == 0 {
                self.values.push(value);
                *slot = self.values.len() as u32;
            }
            if self.values[*slot as usize - 1] == value {
                return Some(*slot - 1);
            }
        }
        None
    }
}

impl Table {
    /// None unless values are few, and far enough apart for their ranks to be cheaper than `cost` bits.
    pub fn of(values: &[u64], cost: f32, effort: Effort) -> Option<Self> {
        let most = (values.len() / MIN_USES).min(MAX_ENTRIES);
        if cost < MIN_COST || values.len() < MIN_LENGTH || !is_sparse(values, most, effort)? {
            return None;
        }
        let (mut numbering, mut ranks) = (Numbering::new(most), Vec::with_capacity(values.len()));
        for stretch in values.chunks(most.min(256)) {
            for &value in stretch {
                ranks.push(u64::from(numbering.number(value)?));
            }
            if numbering.values.len() > most {
                return None;
            }
        }
        let mut sorted: Vec<(i64, u32)> =
            numbering.values.iter().map(|&value| value as i64).zip(0..).collect();
        sorted.sort_unstable();
        sorted.iter().zip(0..).for_each(|(&(_, number), rank)| numbering.values[number as usize] = rank);
        ranks.iter_mut().for_each(|rank| *rank = numbering.values[*rank as usize]);
        Some(Self { entries: sorted.iter().map(|&(value, _)| value as u64).collect(), ranks })
    }

    /// For the entries, and for the ranks.
    pub fn predictions(
        &self,
        earlier: &[&[u64]],
        lags: &[usize],
        effort: Effort,
    ) -> (Prediction, Prediction) {
        (
            prediction::choose(&self.entries, &[], &[], effort),
            prediction::choose(&self.ranks, earlier, lags, effort),
        )
    }

    /// About the bits for each value.
    pub fn cost(&self, of_entries: &Prediction, of_ranks: &Prediction) -> f32 {
        let discount = if self.entries.len() <= DIRECT_ENTRIES { DIRECT_DISCOUNT } else { 1.0 };
        let ranks = of_ranks.cost.min(bits_for(self.entries.len()));
        discount * ranks + (of_entries.cost + 1.0) * self.entries.len() as f32 / self.ranks.len() as f32
    }
}

/// Whether a sample suggests at most `most` different values, and fewer than their range would hold.
fn is_sparse(values: &[u64], most: usize, effort: Effort) -> Option<bool> {
    /// Values that a byte holds have a symbol each without a table.
    const DIRECT_RANGE: u64 = 255;
    let samples =
        (values.len().isqrt() * if effort.strength == Strength::Quick { 3 } else { 8 }).min(values.len());
    let (mut numbering, step) = (Numbering::new(samples), values.len() / samples);
    // The places are jittered, so that no period keeps step with them.
    let place = |sample: usize| sample * step + (sample.wrapping_mul(0x9E37) >> 7 & 0xFFFF) % step;
    (0..samples).try_for_each(|sample| numbering.number(values[place(sample)]).map(drop))?;
    let seen = &mut numbering.values;
    let repeats = samples - seen.len();
    let expected = seen.len() + seen.len() * seen.len() / (2 * repeats + 1);
    seen.sort_unstable_by_key(|&value| value as i64);
    let range = |from: usize, to: usize| seen[to].wrapping_sub(seen[from]);
    let is_spread = range(seen.len() / 4, seen.len() * 3 / 4) > expected as u64 || expected <= DIRECT_ENTRIES;
    Some(expected <= most && is_spread && range(0, seen.len() - 1) > DIRECT_RANGE)
}
