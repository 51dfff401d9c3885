//! The block-adaptive Rice coder of CCSDS 121.0.
//!
//! Samples come in *intervals* of *blocks*. Each block takes the cheapest of four options: a run of
//! zero blocks, pairs of small values ("second extension"), a split at bit `k`, or no coding.

mod decoder;
mod encoder;
mod preprocessor;

pub use decoder::{decode_interval, decode_interval_in_blocks_of};
pub use encoder::encode_intervals;

use crate::bits::bytes::{ByteReader, write_varint};
use crate::bits::{BitReader, BitWriter, low_bits};
use crate::bounded::Bounded;
use crate::error::{Corrupt, Decoded, require};
use crate::shape::sample::SampleType;

/// Bits in a sample.
pub type SampleBits = Bounded<1, 32>;
/// Blocks in an interval.
pub type IntervalBlocks = Bounded<1, 4096>;

/// A run of zero blocks ends at every multiple of this within an interval.
const SEGMENT_BLOCKS: usize = 64;
/// The run code for "to the end of the segment".
const REST_OF_SEGMENT: u64 = 4;
/// The widest samples that the restricted set of options serves.
pub const MAX_RESTRICTED_BITS: u32 = 4;

/// The largest block that libaec takes when it is not held to the standard.
pub const MAX_BLOCK_SAMPLES: usize = 256;

/// Samples in a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BlockSamples {
    J8 = 8,
    J16 = 16,
    J32 = 32,
    J64 = 64,
}

impl BlockSamples {
    pub const ALL: [Self; 4] = [Self::J8, Self::J16, Self::J32, Self::J64];

    pub fn new(count: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|&size| size as usize == count)
    }
}

/// What is done to samples before they are coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Preprocessing {
    Off = 0,
    /// Each sample is predicted by the one before.
    Unsigned = 1,
    /// The same, for samples in two's complement.
    Signed = 2,
}

impl Preprocessing {
    pub fn of(sample: SampleType) -> Self {
        if sample.is_signed() { Self::Signed } else { Self::Unsigned }
    }
}

/// Which options a block can take.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum OptionSet {
    #[default]
    Basic,
    /// Fewer, with shorter identifiers, for samples of at most [`MAX_RESTRICTED_BITS`].
    Restricted,
}

/// What follows an interval.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum IntervalEnd {
    #[default]
    Packed,
    /// Zeros up to a byte boundary.
    Padded,
}

/// Everything that both sides must agree on. A raw CCSDS stream stores none of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    pub bits: SampleBits,
    pub block: BlockSamples,
    pub interval: IntervalBlocks,
    pub preprocessing: Preprocessing,
    pub options: OptionSet,
    pub interval_end: IntervalEnd,
}

impl Parameters {
    pub fn interval_samples(&self) -> usize {
        self.interval.count() * self.block as usize
    }

    fn max_sample(&self) -> u32 {
        low_bits(self.bits.get()) as u32
    }

    /// The length of the identifier that starts a block.
    fn id_bits(&self) -> u32 {
        match (self.options, self.bits.get()) {
            (OptionSet::Restricted, ..=2) => 1,
            (OptionSet::Restricted, ..=MAX_RESTRICTED_BITS) => 2,
            (_, ..=8) => 3,
            (_, ..=16) => 4,
            _ => 5,
        }
    }

    fn write(&self, out: &mut Vec<u8>) {
        let flags = self.preprocessing as u8 | (self.options as u8) << 2 | (self.interval_end as u8) << 3;
        out.extend([self.bits.get() as u8, self.block as u8, flags]);
        write_varint(out, self.interval.get().into());
    }

    pub fn read(reader: &mut ByteReader) -> Decoded<Self> {
        const BAD: Corrupt = Corrupt("a Rice parameter is out of range");
        let [bits, block, flags] = reader.array()?;
        let modes = [Preprocessing::Off, Preprocessing::Unsigned, Preprocessing::Signed];
        Ok(Self {
            bits: SampleBits::new(bits).map_err(|_| BAD)?,
            block: BlockSamples::new(block.into()).ok_or(BAD)?,
            preprocessing: *modes.get(usize::from(flags & 3)).ok_or(BAD)?,
            options: [OptionSet::Basic, OptionSet::Restricted][usize::from(flags >> 2 & 1)],
            interval_end: *[IntervalEnd::Packed, IntervalEnd::Padded]
                .get(usize::from(flags >> 3))
                .ok_or(BAD)?,
            interval: IntervalBlocks::new(reader.varint()?).map_err(|_| BAD)?,
        })
    }
}

/// The rice method: the parameters, then the CCSDS stream. Every sample must fit the stated bits.
pub fn encode(samples: &[u32], parameters: &Parameters, out: &mut Vec<u8>) {
    parameters.write(out);
    encode_intervals(samples, parameters, &mut BitWriter::new(out));
}

/// Returns the parameters that the stream was made with.
pub fn decode(coded: &[u8], samples: &mut [u32]) -> Decoded<Parameters> {
    let mut header = ByteReader::new(coded);
    let parameters = Parameters::read(&mut header)?;
    let mut reader = BitReader::new(header.rest());
    let mut decode_exactly = |blocks: &mut [u32]| {
        let decoded = decode_interval(&mut reader, &parameters, blocks)?;
        require(decoded == blocks.len(), Corrupt::ENDS_EARLY.0)
    };
    for interval in samples.chunks_mut(parameters.interval_samples()) {
        let whole_blocks = interval.len().next_multiple_of(parameters.block as usize);
        if whole_blocks == interval.len() {
            decode_exactly(interval)?;
        } else {
            let mut filled = vec![0; whole_blocks];
            decode_exactly(&mut filled)?;
            interval.copy_from_slice(&filled[..interval.len()]);
        }
    }
    Ok(parameters)
}
