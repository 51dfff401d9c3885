//! A fixed linear predictor in integers: how it is stored, applied and undone.

use crate::bits::integer::{fold_sign, sign_extend, unfold_sign};
use crate::bits::{BitReader, BitWriter, bit_length};
use crate::error::{Decoded, require};
use crate::simd::cpu::accelerated;

/// The highest order.
pub const HISTORY: usize = 32;
/// The guide, which is the channel before, is read this far on each side of the sample to be predicted.
pub const REACH: usize = 2;
pub const GUIDE_TAPS: usize = 2 * REACH + 1;
/// In any edition.
pub const MAX_GUIDE_TAPS: usize = 6;
pub const MAX_SHIFT: u32 = 20;
/// Weights are smaller than this, so a sum of products fits 64 bits.
pub const WEIGHT_LIMIT: i32 = 1 << 24;
/// So many weights are stored with one width.
const GROUP: usize = 4;

#[derive(Debug, Clone, Default)]
pub struct Filter {
    /// For the latest sample first.
    pub own: Vec<i32>,
    /// None, or as many as the edition has.
    pub guide: Vec<i32>,
    /// Weights have this many fractional bits.
    pub shift: u32,
    /// Added to the sum before the shift, in quarters of a sample's step. It stands for the signal's level.
    pub bias: i32,
}

impl Filter {
    pub fn write(&self, writer: &mut BitWriter) {
        writer.write(self.own.len() as u64, 6);
        writer.write(u64::from(!self.guide.is_empty()), 1);
        writer.write(self.shift.into(), 5);
        writer.write_delta(u64::from(fold_sign(self.bias)) + 1);
        let mut width = self.shift;
        for group in self.own.chunks(GROUP).chain(self.guide.chunks(MAX_GUIDE_TAPS)) {
            let folded: Vec<u32> = group.iter().map(|&weight| fold_sign(weight)).collect();
            let previous = std::mem::replace(
                &mut width,
                bit_length(folded.iter().fold(0, |any, bits| any | bits).into()),
            );
            writer.write_difference(width as i32 - previous as i32, 1);
            writer.write_fields(&folded, width);
        }
    }

    pub fn read(reader: &mut BitReader, guide_taps: usize) -> Decoded<Self> {
        const OUT_OF_RANGE: &str = "a filter is out of range";
        let (order, taps, shift) =
            (reader.read(6) as usize, reader.read(1) as usize * guide_taps, reader.read(5) as u32);
        require(order <= HISTORY && shift <= MAX_SHIFT, OUT_OF_RANGE)?;
        let bias = unfold_sign((reader.read_delta()? - 1) as u32);
        let (mut own, mut guide, mut width) = (vec![0; order], vec![0; taps], shift as i32);
        for group in own.chunks_mut(GROUP).chain(guide.chunks_mut(MAX_GUIDE_TAPS)) {
            width += reader.read_difference(1)?;
            require((0..=WEIGHT_LIMIT.ilog2() as i32 + 1).contains(&width), OUT_OF_RANGE)?;
            group.fill_with(|| unfold_sign(reader.read(width as u32) as u32));
        }
        reader.check().map(|()| Self { own, guide, shift, bias })
    }

    /// For each sample, the part of its sum that does not come from its own channel.
    #[inline(always)]
    fn outside_sums(&self, length: usize, guide: Option<&[i32]>) -> Vec<i64> {
        let mut sums = vec![i64::from(self.bias) << self.shift >> 2; length];
        if let Some(guide) = guide {
            add_products(&mut sums, &self.guide, |tap| &guide[HISTORY - REACH + tap..]);
        }
        sums
    }

    /// Sets the bias so that the residuals centre on zero, and leaves them in `residuals`, cut to `bits`.
    pub fn residuals(&mut self, samples: &[i32], guide: Option<&[i32]>, bits: u32, residuals: &mut Vec<i32>) {
        accelerated(
            #[inline(always)]
            || {
                let (stretch, shift) = (&samples[HISTORY..samples.len() - REACH], self.shift);
                let mut sums = self.outside_sums(stretch.len(), guide);
                add_products(&mut sums, &self.own, |lag| &samples[HISTORY - 1 - lag..]);
                // The start of a block has no history, and would mislead.
                let skipped = HISTORY.min(stretch.len() / 2);
                let errors =
                    stretch.iter().zip(&sums).skip(skipped).map(|(&sample, sum)| {
                        ((i64::from(sample) << shift) - sum) >> shift.saturating_sub(4)
                    });
                let mean = (errors.fold(0, i64::wrapping_add) / (stretch.len() - skipped) as i64)
                    << 4u32.saturating_sub(shift);
                self.bias = ((mean + 2 + 8) >> 2) as i32;
                let bias = i64::from(self.bias) << shift >> 2;
                residuals.clear();
                residuals.extend(stretch.iter().zip(&sums).map(|(&sample, sum)| {
                    sign_extend((sample as u32).wrapping_sub(((sum + bias) as u64 >> shift) as u32), bits)
                }));
            },
        );
    }

    /// Turns the residuals in the stretch of `samples` back into samples.
    #[inline(always)]
    pub fn restore(&self, samples: &mut [i32], guide: Option<&[i32]>, bits: u32) {
        let sums = self.outside_sums(samples.len() - HISTORY - REACH, guide);
        match self.own.len() {
            ..=4 => self.restore_with::<4>(samples, &sums, bits),
            5..=8 => self.restore_with::<8>(samples, &sums, bits),
            9..=12 => self.restore_with::<12>(samples, &sums, bits),
            13..=16 => self.restore_with::<16>(samples, &sums, bits),
            _ => self.restore_with::<HISTORY>(samples, &sums, bits),
        }
    }

    /// Four samples at a time: what the older ones add is summed in vectors, and only the rest is serial.
    #[inline(always)]
    fn restore_with<const ORDER: usize>(&self, samples: &mut [i32], sums: &[i64], bits: u32) {
        const STEP: usize = 4;
        let weight = |lag: usize| self.own.get(lag).copied().unwrap_or(0);
        // For each of the last samples, the oldest first, its weight for each of the next four.
        let spread: [[i32; STEP]; ORDER] =
            std::array::from_fn(|old| std::array::from_fn(|new| weight(ORDER - 1 - old + new)));
        let near = [0, 1, 2].map(|lag| i64::from(weight(lag)));
        for (sums, at) in sums.chunks(STEP).zip((HISTORY..).step_by(STEP)) {
            let (past, fresh) = samples.split_at_mut(at);
            let mut totals = [0i64; STEP];
            for (&sample, weights) in past.last_chunk::<ORDER>().expect("the history").iter().zip(&spread) {
                for (total, &weight) in totals.iter_mut().zip(weights) {
                    *total += i64::from(weight) * i64::from(sample);
                }
            }
            let mut latest = [0; STEP - 1];
            for ((slot, sum), total) in fresh.iter_mut().zip(sums).zip(totals) {
                let total = sum + total + near[2] * latest[2] + near[1] * latest[1] + near[0] * latest[0];
                *slot = sign_extend((*slot as u32).wrapping_add((total >> self.shift) as u32), bits);
                latest = [i64::from(*slot), latest[0], latest[1]];
            }
        }
    }
}

#[inline(always)]
fn add_products<'a>(sums: &mut [i64], weights: &[i32], samples_for: impl Fn(usize) -> &'a [i32]) {
    for (index, &weight) in weights.iter().enumerate() {
        for (sum, &sample) in sums.iter_mut().zip(samples_for(index)) {
            *sum += i64::from(weight) * i64::from(sample);
        }
    }
}
