//! The unit-delay predictor of CCSDS 121.0 and its mapping of errors to values.
//!
//! Errors alternate in sign (0, -1, 1, -2) as long as both signs are possible, then count on in the one
//! direction that is left. So a value never needs more bits than a sample.

use super::{Parameters, Preprocessing};
use crate::bits::integer::{fold_sign, unfold_sign};
use crate::simd::sums::add_up_differences;

/// What to exclusive-or with a sample so that the order of samples is that of unsigned numbers.
#[inline(always)]
fn sign_flip(parameters: &Parameters) -> u32 {
    u32::from(parameters.preprocessing == Preprocessing::Signed) << (parameters.bits.get() - 1)
}

/// Appends the value of every sample. The first sample is the reference, and its value is zero.
#[inline(always)]
pub fn map(samples: &[u32], parameters: &Parameters, values: &mut Vec<u32>) {
    let (flip, max) = (sign_flip(parameters), parameters.max_sample());
    values.push(0);
    values.extend(samples.iter().zip(&samples[1..]).map(|(previous, sample)| {
        let (previous, sample) = (previous ^ flip, sample ^ flip);
        let (room, distance) = (previous.min(max - previous), sample.abs_diff(previous));
        if distance <= room { fold_sign(sample.wrapping_sub(previous) as i32) } else { room + distance }
    }));
}

/// Turns a block of values, none above the largest sample, into the samples that follow `previous`.
#[inline(always)]
pub fn unmap<const J: usize>(block: &mut [u32; J], previous: u32, parameters: &Parameters) {
    let (flip, max) = (sign_flip(parameters), parameters.max_sample());
    let sample = previous ^ flip;
    // Each step moves by at most half its value, rounded up. Usually all together stay off the ends.
    let reach = (u64::from(block.iter().fold(0, |any, value| any | value)) / 2 + 1) * J as u64;
    if reach <= u64::from(sample.min(max - sample)) {
        // Flipping the top bit is adding it, so the sums can be taken unflipped.
        add_up_differences(block, previous, max);
    } else {
        unmap_one_by_one(block, previous, parameters);
    }
}

/// The same, for any number of values.
#[inline(always)]
pub fn unmap_one_by_one(values: &mut [u32], previous: u32, parameters: &Parameters) {
    let (flip, max) = (sign_flip(parameters), parameters.max_sample());
    let mut sample = previous ^ flip;
    for value in values {
        let room = sample.min(max - sample);
        let far = if room == sample { *value } else { max - *value };
        sample = if *value <= 2 * room { sample.wrapping_add_signed(unfold_sign(*value)) } else { far };
        *value = sample ^ flip;
    }
}
