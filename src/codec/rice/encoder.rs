//! Chooses and writes the option of each block.

use super::{
    BlockSamples, IntervalEnd, Parameters, Preprocessing, REST_OF_SEGMENT, SEGMENT_BLOCKS, preprocessor,
};
use crate::bits::{BitWriter, Unary, bit_length, low_bits};
use crate::simd::cpu::accelerated;

/// Writes `samples` as whole intervals; only the last of a stream may be short.
pub fn encode_intervals(samples: &[u32], parameters: &Parameters, writer: &mut BitWriter) {
    accelerated(
        #[inline(always)]
        || {
            let mut values = Vec::with_capacity(parameters.interval_samples().min(samples.len() + 64));
            for interval in samples.chunks(parameters.interval_samples()) {
                values.clear();
                // A short last block repeats its last sample.
                let (reference, filler) = if parameters.preprocessing == Preprocessing::Off {
                    values.extend(interval);
                    (None, interval[interval.len() - 1])
                } else {
                    preprocessor::map(interval, parameters, &mut values);
                    (Some(interval[0]), 0)
                };
                values.resize(interval.len().next_multiple_of(parameters.block as usize), filler);
                let mut blocks = BlockWriter { writer: &mut *writer, parameters, reference };
                match parameters.block {
                    BlockSamples::J8 => blocks.write_interval::<8>(&values),
                    BlockSamples::J16 => blocks.write_interval::<16>(&values),
                    BlockSamples::J32 => blocks.write_interval::<32>(&values),
                    BlockSamples::J64 => blocks.write_interval::<64>(&values),
                }
                if parameters.interval_end == IntervalEnd::Padded {
                    writer.align();
                }
            }
        },
    );
}

struct BlockWriter<'a, 'out> {
    writer: &'a mut BitWriter<'out>,
    parameters: &'a Parameters,
    /// The reference sample, until the block that carries it is written.
    reference: Option<u32>,
}

#[derive(Clone, Copy)]
enum BlockOption {
    Uncoded,
    SecondExtension,
    Split(u32),
}

impl BlockWriter<'_, '_> {
    #[inline(always)]
    fn write_interval<const J: usize>(&mut self, values: &[u32]) {
        for segment in values.as_chunks::<J>().0.chunks(SEGMENT_BLOCKS) {
            // Choosing is a long chain of steps, so all blocks of a segment do it before any is written.
            let mut options = [None; SEGMENT_BLOCKS];
            for (option, block) in options.iter_mut().zip(segment) {
                *option = cheapest_option(block, J as u32, self.parameters);
            }
            if self.reference.is_some() {
                options[0] = cheapest_option(&segment[0], J as u32 - 1, self.parameters);
            }
            let mut zero_blocks = 0;
            for (block, option) in segment.iter().zip(options) {
                let Some(option) = option else {
                    zero_blocks += 1;
                    continue;
                };
                if zero_blocks > 0 {
                    self.write_zero_run(if zero_blocks < 5 { zero_blocks - 1 } else { zero_blocks });
                    zero_blocks = 0;
                }
                // Two calls, so that the common one has a length known at compile time.
                if self.reference.is_some() {
                    self.write_block(block, &block[1..], option);
                } else {
                    self.write_block(block, block, option);
                }
            }
            if zero_blocks > 0 {
                self.write_zero_run((zero_blocks - 1).min(REST_OF_SEGMENT));
            }
        }
    }

    #[inline(always)]
    fn write_id(&mut self, id: u64, length: u32) {
        self.writer.write(id, length);
        if let Some(reference) = self.reference.take() {
            self.writer.write(reference.into(), self.parameters.bits.get());
        }
    }

    #[inline(always)]
    fn write_zero_run(&mut self, code: u64) {
        self.write_id(0, self.parameters.id_bits() + 1);
        self.writer.write_unary(Unary::Zeros, code);
    }

    /// `coded` is the block less the place of a reference.
    #[inline(always)]
    fn write_block<const J: usize>(&mut self, block: &[u32; J], coded: &[u32], option: BlockOption) {
        let id_bits = self.parameters.id_bits();
        match option {
            BlockOption::Split(k) => {
                self.write_id(u64::from(k) + 1, id_bits);
                self.writer.write_unary_run(Unary::Zeros, coded, k);
                self.writer.write_fields(coded, k);
            }
            BlockOption::SecondExtension => {
                self.write_id(1, id_bits + 1);
                block
                    .chunks(2)
                    .for_each(|pair| self.writer.write_unary(Unary::Zeros, pair_code(pair).into()));
            }
            BlockOption::Uncoded => {
                self.write_id(low_bits(id_bits), id_bits);
                self.writer.write_fields(coded, self.parameters.bits.get());
            }
        }
    }
}

#[inline(always)]
fn pair_code(pair: &[u32]) -> u32 {
    (pair[0] + pair[1]) * (pair[0] + pair[1] + 1) / 2 + pair[1]
}

/// On a tie: uncoded, then second extension, then the smallest `k`, as in the official test streams.
/// None for a block of zeros.
#[inline(always)]
fn cheapest_option<const J: usize>(
    block: &[u32; J],
    count: u32,
    parameters: &Parameters,
) -> Option<BlockOption> {
    let sum: u64 = block.iter().copied().map(u64::from).sum();
    if sum == 0 {
        return None;
    }
    let (mut best, mut best_cost) = (BlockOption::Uncoded, count * parameters.bits.get());
    // Pairs cost more than two bits for each unit of the sum, and so cannot win from here up.
    if sum < J as u64 {
        let cost = 1 + J as u32 / 2 + block.chunks(2).map(pair_code).sum::<u32>();
        if cost < best_cost {
            (best, best_cost) = (BlockOption::SecondExtension, cost);
        }
    }
    if let Some(max_k) = (1u32 << parameters.id_bits()).checked_sub(3) {
        // Raising k gains when the mean is at least 3 * 2^k, and cannot when it is at most 2^k.
        // That leaves three candidates, ending at the mean's logarithm rounded up.
        let last = bit_length((sum - 1) / u64::from(count)).min(max_k);
        let first = last.saturating_sub(2);
        // The quotients are small from there on, so one sum holds those of all three, in eleven bits each.
        let quotients =
            |value: &u32| value >> first | (value >> first >> 1) << 11 | (value >> first >> 2) << 22;
        let sums = block.iter().map(quotients).fold(0, u32::wrapping_add);
        let cost_and_k = |k: u32| ((sums >> (11 * (k - first)) & 0x7FF) + count * (k + 1)) << 5 | k;
        let cheapest = cost_and_k(first).min(cost_and_k((first + 1).min(last))).min(cost_and_k(last));
        if cheapest >> 5 < best_cost {
            best = BlockOption::Split(cheapest & 31);
        }
    }
    Some(best)
}
