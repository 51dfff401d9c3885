//! Cuts input into stretches, each of which pays for a table of its own.

use crate::bits::cpu::accelerated;
use crate::theory::histogram::Histogram;

/// What one entry of a table is taken to cost.
const TABLE_BITS_PER_SYMBOL: f32 = 7.0;
/// What a new table must save on top of its own size, to be worth the time to build it.
const MINIMUM_GAIN_BITS: f32 = 1200.0;

pub struct Segment {
    pub length: usize,
    pub histogram: Histogram,
}

/// Covers `bytes` with segments. All but the last are a multiple of `step` long.
pub fn split(bytes: &[u8], step: usize) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    let mut last_bits = 0.0;
    let estimate = |histogram: &Histogram| {
        accelerated(
            #[inline(always)]
            || histogram.estimated_bits(),
        )
    };
    for chunk in bytes.chunks(step) {
        let histogram = Histogram::of(chunk);
        let own_bits = estimate(&histogram);
        if let Some(last) = segments.last_mut() {
            let mut joined = last.histogram.clone();
            joined += &histogram;
            let joined_bits = estimate(&joined);
            let table_bits = histogram.distinct() as f32 * TABLE_BITS_PER_SYMBOL;
            if joined_bits < last_bits + own_bits + table_bits + MINIMUM_GAIN_BITS {
                *last = Segment { length: last.length + chunk.len(), histogram: joined };
                last_bits = joined_bits;
                continue;
            }
        }
        segments.push(Segment { length: chunk.len(), histogram });
        last_bits = own_bits;
    }
    segments
}
