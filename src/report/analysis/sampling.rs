//! Evenly spread stretches of input of any length. A file and a pipe give the same ones.

use std::io::{Read, Seek};

use crate::container::{Buffer, Source};
use crate::error::Result;

/// A multiple of every sample size, so that each stretch starts with a whole sample.
pub const STRETCH: usize = 384 << 10;
const MAX_STRETCHES: usize = 128;

pub struct Sample {
    pub stretches: Vec<Vec<u8>>,
    /// Of all the input.
    pub length: u64,
    /// One stretch in this many is kept.
    stride: u64,
}

impl Sample {
    /// A length says that the source can seek.
    pub fn take(source: &mut Source<impl Read + Seek>, length: Option<u64>) -> Result<Self> {
        let mut stride = length.unwrap_or(0).div_ceil((STRETCH * MAX_STRETCHES) as u64).next_power_of_two();
        let (mut stretches, mut stretch) = (Vec::new(), Buffer::default());
        while !source.is_at_end()? {
            let number = source.position() / STRETCH as u64;
            if number == stride * MAX_STRETCHES as u64 {
                stretches = stretches.into_iter().step_by(2).collect();
                stride *= 2;
            }
            source.read_up_to(STRETCH, &mut stretch)?;
            if number.is_multiple_of(stride) {
                stretches.push(stretch.to_vec());
            }
            if let Some(length) =
                length.filter(|&length| source.position() < length && stretch.len() == STRETCH)
            {
                source.seek_to(length.min((number + stride) * STRETCH as u64))?;
            }
        }
        Ok(Self { stretches, length: source.position(), stride })
    }

    pub fn has_gaps(&self) -> bool {
        self.stride > 1
    }

    /// At most `count` of the stretches, each from the middle of its share.
    pub fn spread(&self, count: usize) -> impl Iterator<Item = &[u8]> {
        let (all, count) = (self.stretches.len(), count.min(self.stretches.len()));
        (0..count).map(move |index| &self.stretches[(2 * index + 1) * all / (2 * count)][..])
    }
}
