//! Reads the blocks of one interval.

use super::{
    BlockSamples, IntervalEnd, MAX_BLOCK_SAMPLES, Parameters, Preprocessing, REST_OF_SEGMENT, SEGMENT_BLOCKS,
    preprocessor,
};
use crate::bits::{BitReader, Unary, low_bits};
use crate::error::{Decoded, require};
use crate::simd::cpu::accelerated;

const TOO_LARGE: &str = "a value has more bits than a sample";

/// Decodes one interval into `samples`: whole blocks, an interval's worth at most.
///
/// Returns how many samples there were, which is fewer only if the stream ended between blocks.
/// On an error the reader is left at the fault, and past its end if more bytes might have helped.
pub fn decode_interval(
    reader: &mut BitReader,
    parameters: &Parameters,
    samples: &mut [u32],
) -> Decoded<usize> {
    decode_interval_in_blocks_of(parameters.block as usize, reader, parameters, samples)
}

/// The same, whatever size `parameters` give to a block. `size` is even, and at most [`MAX_BLOCK_SAMPLES`].
pub fn decode_interval_in_blocks_of(
    size: usize,
    reader: &mut BitReader,
    parameters: &Parameters,
    samples: &mut [u32],
) -> Decoded<usize> {
    accelerated(
        #[inline(always)]
        || {
            let mut local = *reader;
            let decoded = match BlockSamples::new(size) {
                Some(BlockSamples::J8) => decode_blocks::<8>(8, &mut local, parameters, samples),
                Some(BlockSamples::J16) => decode_blocks::<16>(16, &mut local, parameters, samples),
                Some(BlockSamples::J32) => decode_blocks::<32>(32, &mut local, parameters, samples),
                Some(BlockSamples::J64) => decode_blocks::<64>(64, &mut local, parameters, samples),
                None => decode_blocks::<MAX_BLOCK_SAMPLES>(size, &mut local, parameters, samples),
            };
            if parameters.interval_end == IntervalEnd::Padded {
                local.align();
            }
            *reader = local;
            decoded
        },
    )
}

/// `size` is at most `J`, and for the standard sizes is that constant.
#[inline(always)]
fn decode_blocks<const J: usize>(
    size: usize,
    reader: &mut BitReader,
    parameters: &Parameters,
    samples: &mut [u32],
) -> Decoded<usize> {
    let blocks = samples.len() / size;
    let (id_bits, predicted) = (parameters.id_bits(), parameters.preprocessing != Preprocessing::Off);
    let (mut index, mut previous) = (0, 0);
    // Every block holds a one bit, so the zeros that fill the last byte cannot be mistaken for one.
    while index < blocks && (reader.remaining() >= 8 || reader.peek() != 0) {
        let id = reader.read(id_bits) as u32;
        let is_zero_run = id == 0 && reader.read(1) == 0;
        let has_reference = predicted && index == 0;
        if has_reference {
            previous = reader.read(parameters.bits.get()) as u32;
        }
        if is_zero_run {
            let end = zero_run_end(reader, index, parameters)?.min(blocks);
            samples[index * size..end * size].fill(0);
            index = end;
            continue;
        }
        let block = &mut samples[index * size..][..size];
        // Separate calls, so that the common one has a length known at compile time.
        if id == 0 {
            read_pairs(reader, block, parameters)?;
        } else if has_reference {
            read_values::<J>(reader, id, &mut block[1..], parameters)?;
        } else {
            read_values::<J>(reader, id, block, parameters)?;
        }
        reader.check()?;
        index += 1;
    }
    // A pass of its own: vector loads of what has just been stored one by one would stall.
    if predicted && index > 0 {
        samples[0] = 0;
        for block in samples[..index * size].chunks_exact_mut(size) {
            match <&mut [u32; J]>::try_from(&mut *block) {
                Ok(block) => preprocessor::unmap(block, previous, parameters),
                Err(_) => preprocessor::unmap_one_by_one(block, previous, parameters),
            }
            previous = block[size - 1];
        }
    }
    Ok(index * size)
}

#[inline(always)]
fn zero_run_end(reader: &mut BitReader, start: usize, parameters: &Parameters) -> Decoded<usize> {
    let limit = (start + 1).next_multiple_of(SEGMENT_BLOCKS).min(parameters.interval.count());
    let end = match reader.read_unary(Unary::Zeros)? {
        REST_OF_SEGMENT => limit as u64,
        code => start as u64 + code + u64::from(code < REST_OF_SEGMENT),
    };
    require(end <= limit as u64, "a run of zero blocks passes the end of its segment")?;
    Ok(end as usize)
}

#[inline(always)]
fn read_pairs(reader: &mut BitReader, block: &mut [u32], parameters: &Parameters) -> Decoded {
    for pair in block.chunks_exact_mut(2) {
        let (mut second, mut sum) = (reader.read_unary(Unary::Zeros)?, 0);
        while second > sum {
            sum += 1;
            second -= sum;
        }
        require(second.max(sum - second) <= parameters.max_sample().into(), TOO_LARGE)?;
        pair.copy_from_slice(&[(sum - second) as u32, second as u32]);
    }
    Ok(())
}

#[inline(always)]
fn read_values<const J: usize>(
    reader: &mut BitReader,
    id: u32,
    values: &mut [u32],
    parameters: &Parameters,
) -> Decoded {
    if u64::from(id) == low_bits(parameters.id_bits()) {
        reader.read_fields(values, parameters.bits.get());
        return Ok(());
    }
    let k = id - 1;
    let mut lows = [0; J];
    let lows = &mut lows[..values.len()];
    reader.read_unary_run(Unary::Zeros, values)?;
    reader.read_fields(lows, k);
    let (mut any_high, mut any_low) = (0, 0);
    for (value, low) in values.iter_mut().zip(lows) {
        (any_high, any_low) = (any_high | *value, any_low | *low);
        *value = *value << k | *low;
    }
    require(u64::from(any_high) << k | u64::from(any_low) <= parameters.max_sample().into(), TOO_LARGE)
}
