//! `wring analyze`: how small input could get, and with what.

mod advice;
mod chart;
mod content;
mod packing;
mod sampling;
mod statistics;
mod summary;
mod trials;

use std::io::{Read, Seek};

use self::content::Contents;
use self::packing::Packing;
use self::sampling::{STRETCH, Sample};
use self::statistics::Statistics;
use self::trials::{Outcome, Trials};
use crate::container::{Buffer, Source};
use crate::error::Result;

/// Longer input is compressed only in samples. The strongest level takes some seconds for this much.
const MAX_COMPRESSED_WHOLE: u64 = 8 << 20;
const COMPRESSED_STRETCHES: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    /// Samples of long input. With the length, if the input can seek.
    Sampled(Option<u64>),
    Full,
}

pub struct Analysis {
    length: u64,
    statistics: Statistics,
    contents: Contents,
    packing: Option<Packing>,
    /// How many bytes the sizes come from.
    compressed_length: u64,
    /// How many bytes the speeds come from.
    timed_length: usize,
    outcomes: Vec<Outcome>,
}

impl Analysis {
    pub fn of(source: &mut Source<impl Read + Seek>, coverage: Coverage) -> Result<Self> {
        let packing = Packing::of(source)?;
        let (mut statistics, mut contents, mut trials) =
            (Statistics::default(), Contents::default(), Trials::default());
        let (length, timed) = match coverage {
            Coverage::Full => {
                let (mut stretch, mut first) = (Buffer::default(), None);
                while !source.is_at_end()? {
                    source.read_up_to(STRETCH, &mut stretch)?;
                    statistics.add(&stretch);
                    contents.add(&stretch);
                    trials.add(&stretch)?;
                    first.get_or_insert_with(|| stretch.to_vec());
                }
                (source.position(), first.unwrap_or_default())
            }
            Coverage::Sampled(length) => {
                let sample = Sample::take(source, length)?;
                for stretch in &sample.stretches {
                    statistics.add(stretch);
                    contents.add(stretch);
                    if sample.has_gaps() {
                        contents.skip();
                    }
                }
                let is_whole = sample.length <= MAX_COMPRESSED_WHOLE;
                for stretch in sample.spread(if is_whole { usize::MAX } else { COMPRESSED_STRETCHES }) {
                    trials.add(stretch)?;
                    if !is_whole {
                        trials.skip()?;
                    }
                }
                (sample.length, sample.stretches.into_iter().next().unwrap_or_default())
            }
        };
        let compressed_length = trials.original_bytes;
        let outcomes = if length == 0 { Vec::new() } else { trials.finish(length, &timed)? };
        Ok(Self {
            length,
            statistics,
            contents,
            packing,
            compressed_length,
            timed_length: timed.len(),
            outcomes,
        })
    }
}
