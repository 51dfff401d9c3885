//! Cuts input into stretches, each of which pays for a table of its own.

use crate::simd::cpu::accelerated;
use crate::theory::histogram::Histogram;

/// What one entry of a table is taken to cost.
const TABLE_BITS_PER_SYMBOL: f32 = 7.0;
/// What a new table must save on top of its own size, to be worth the time to build it.
const MINIMUM_GAIN_BITS: f32 = 1200.0;
/// In a longer input, a step that looks like its segment is only sampled, since counting takes as
/// long as coding.
pub const MAX_COUNTED_IN_FULL: usize = 128 << 10;

pub struct Segment {
    pub length: usize,
    /// Every byte of the segment has a count.
    pub histogram: Histogram,
    /// Only for comparing with a neighbour.
    bits: f32,
}

impl Segment {
    fn new(length: usize, histogram: Histogram) -> Self {
        let bits = accelerated(
            #[inline(always)]
            || histogram.estimated_bits(),
        );
        Self { length, histogram, bits }
    }

    /// Takes in `next`, unless that pays for a table of its own.
    fn absorbs(&mut self, next: &Self) -> bool {
        let mut histogram = self.histogram.clone();
        histogram += &next.histogram;
        let joined = Self::new(self.length + next.length, histogram);
        let table_bits = next.histogram.distinct() as f32 * TABLE_BITS_PER_SYMBOL;
        let is_better = joined.bits < self.bits + next.bits + table_bits + MINIMUM_GAIN_BITS;
        if is_better {
            *self = joined;
        }
        is_better
    }
}

/// Covers `bytes` with segments. All but the last are a multiple of `step` long.
pub fn split(bytes: &[u8], step: usize) -> Vec<Segment> {
    if (1..=step).contains(&bytes.len()) {
        return vec![Segment { length: bytes.len(), histogram: Histogram::of(bytes), bits: 0.0 }];
    }
    let mut segments: Vec<Segment> = Vec::new();
    for chunk in bytes.chunks(step) {
        if let Some(last) = segments.last_mut()
            && bytes.len() > MAX_COUNTED_IN_FULL
            && last.length > step
            && last.absorbs(&Segment::new(chunk.len(), Histogram::sampled_from(chunk)))
        {
            last.histogram.admit(chunk);
            continue;
        }
        let next = Segment::new(chunk.len(), Histogram::of(chunk));
        if !segments.last_mut().is_some_and(|last| last.absorbs(&next)) {
            segments.push(next);
        }
    }
    segments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::cpu::InstructionSet;
    use crate::testing::Noise;

    #[test]
    fn sampling_misses_no_byte_on_any_path() {
        let mut noise = Noise::new(1);
        let text = noise.prose(MAX_COUNTED_IN_FULL + 20_030);
        for stranger in 0..=255 {
            let mut bytes = text.clone();
            bytes[text.len() - 1 - noise.below(1 << (stranger % 17)) as usize] = stranger;
            let [portable, others @ ..] =
                InstructionSet::ALL.map(|set| set.as_cap(|| split(&bytes, 16_000).pop().unwrap().histogram));
            assert!(portable.symbols().eq(Histogram::of(&bytes).symbols()), "{stranger}");
            assert!(others.iter().all(|other| *other == portable));
        }
    }
}
