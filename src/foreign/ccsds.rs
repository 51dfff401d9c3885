//! Raw CCSDS 121.0 streams, as libaec reads and writes them. They hold no parameters and no length.

use std::io::{Read, Write};

use crate::bits::{BitReader, BitWriter, low_bits, top_bits};
use crate::codec::method::RiceSettings;
use crate::codec::rice::{self, BlockSamples, IntervalBlocks, Parameters, Preprocessing};
use crate::coding::Model;
use crate::container::{Buffer, Source};
use crate::error::{Corrupt, Error, Result};
use crate::plan::Settings;

/// About how many samples are coded between reads and writes.
const BATCH: usize = 1 << 16;
/// An uncoded interval is just over 4 MiB at most. No encoder that chooses its options needs this much.
const MAX_INTERVAL_BYTES: usize = 16 << 20;

/// Samples in a block, for reading. szip, as HDF files use it, takes any even number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EvenBlockSamples(usize);

impl EvenBlockSamples {
    pub const MAX: usize = rice::MAX_BLOCK_SAMPLES;

    pub fn new(count: usize) -> Option<Self> {
        ((2..=Self::MAX).contains(&count) && count.is_multiple_of(2)).then_some(Self(count))
    }

    /// The same size, if the standard has it.
    pub fn standard(self) -> Option<BlockSamples> {
        BlockSamples::new(self.0)
    }
}

/// The defaults are those of libaec's command, so that either reads the other's output with no options.
fn parameters(settings: &Settings) -> Parameters {
    let (sample, given) = (settings.layout().sample, settings.rice);
    let block = given.block.or(Some(BlockSamples::J8));
    let interval = given.interval.or(Some(IntervalBlocks::of::<2>()));
    let preprocessing =
        if settings.model == Some(Model::Plain) { Preprocessing::Off } else { Preprocessing::of(sample) };
    RiceSettings { block, interval, ..given }.parameters(sample.bits(), preprocessing)
}

pub fn compress(
    source: &mut Source<impl Read>,
    mut out: impl Write,
    settings: &Settings,
    count: Option<u64>,
) -> Result<()> {
    let (sample, parameters) = (settings.layout().sample, parameters(settings));
    let (mut original, mut coded) = (Buffer::default(), Vec::new());
    // The unfinished last byte of the batch before.
    let (mut carried, mut carried_bits) = (0, 0);
    while !source.is_at_end()? {
        let offset = source.position();
        source.read_up_to(
            BATCH.next_multiple_of(parameters.interval_samples()) * sample.bytes(),
            &mut original,
        )?;
        settings.check_samples(&original, offset)?;
        if let extra @ 1.. = original.len() % sample.bytes() {
            let cause = format!("is cut short: the input ends after {extra} of its {} bytes", sample.bytes());
            return Err(Error::BadSample { offset: source.position() - extra as u64, cause });
        }
        let mut values = sample.unpack(&original);
        values.iter_mut().for_each(|value| *value &= low_bits(parameters.bits.get()) as u32);
        coded.clear();
        let mut writer = BitWriter::new(&mut coded);
        writer.write(top_bits(u64::from(carried) << 56, carried_bits), carried_bits);
        rice::encode_intervals(&values, &parameters, &mut writer);
        carried_bits = writer.position() as u32 % 8;
        drop(writer);
        carried = coded.pop_if(|_| carried_bits > 0).unwrap_or(0);
        out.write_all(&coded).map_err(Error::Write)?;
    }
    let found = source.position() / sample.bytes() as u64;
    if let Some(count) = count.filter(|&count| count != found) {
        let cause = format!("disagrees with --count {count}: the input holds {found} samples");
        return Err(Error::BadSample { offset: count.min(found) * sample.bytes() as u64, cause });
    }
    // libaec writes one zero byte for empty input.
    let last: &[u8] = if carried_bits > 0 || found == 0 { &[carried] } else { &[] };
    out.write_all(last).map_err(Error::Write)
}

/// Without a count, the filling of the last block or zero run comes out as samples too. The whole blocks
/// before a fault are delivered.
pub fn decompress(
    source: &mut Source<impl Read>,
    mut out: impl Write,
    settings: &Settings,
    other_block: Option<EvenBlockSamples>,
    count: Option<u64>,
) -> Result<()> {
    let (sample, parameters) = (settings.layout().sample, parameters(settings));
    let block = other_block.map_or(parameters.block as usize, |block| block.0);
    let interval_samples = parameters.interval.count() * block;
    let mut stream = IntervalReader { source, parameters, block, spent_bits: 0 };
    let mut values = vec![0; BATCH.next_multiple_of(interval_samples)];
    let (mut bytes, mut missing) = (Vec::new(), count.unwrap_or(u64::MAX));
    let (mut ended, mut outcome) = (stream.source.peek(2)? == [0], Ok(()));
    while !ended && missing > 0 {
        let wanted = missing.min(values.len() as u64) as usize;
        let mut filled = 0;
        for interval in values[..wanted.next_multiple_of(block)].chunks_mut(interval_samples) {
            let decoded = stream.read(interval).or_else(|fault| {
                outcome = Err(fault);
                stream.read_before_fault(interval)
            })?;
            filled += decoded;
            ended = decoded < interval.len() || outcome.is_err();
            if ended {
                break;
            }
        }
        let values = &mut values[..filled.min(wanted)];
        if parameters.bits.get() < sample.bits() {
            values.iter_mut().for_each(|value| *value = sample.widen(*value, parameters.bits.get()));
        }
        bytes.resize(values.len() * sample.bytes(), 0);
        sample.pack(values, &mut bytes);
        out.write_all(&bytes).map_err(Error::Write)?;
        missing -= values.len() as u64;
    }
    outcome?;
    let has_spent_byte = stream.spent_bits > 0;
    let is_empty = source.position() == 0 && source.is_at_end()?;
    if is_empty || (count.is_some() && missing > 0) {
        return Err(source.truncated());
    }
    match source.peek(2)?.len() {
        rest @ ..=1 => source.scan(rest as u64, |_| {}),
        _ => source.scan(has_spent_byte.into(), |_| {}).and_then(|()| source.expect_padding()),
    }
}

struct IntervalReader<'a, R> {
    source: &'a mut Source<R>,
    parameters: Parameters,
    block: usize,
    /// Bits of the next byte that the interval before has used.
    spent_bits: u32,
}

impl<R: Read> IntervalReader<'_, R> {
    /// An interval's length is not known until it is read, so one that runs out of input is tried again
    /// with more.
    fn read(&mut self, samples: &mut [u32]) -> Result<usize> {
        let position = self.source.position();
        let mut wanted = 1;
        loop {
            let input = self.source.peek(wanted)?;
            let mut reader = BitReader::new(input);
            reader.skip(self.spent_bits);
            let decoded =
                rice::decode_interval_in_blocks_of(self.block, &mut reader, &self.parameters, samples);
            let ran_out = reader.check().is_err() || decoded.is_ok_and(|count| count < samples.len());
            let (bits, is_all) = (reader.position(), input.len() < wanted);
            wanted = (2 * input.len()).max(1 << 16);
            match decoded {
                _ if ran_out && !is_all && input.len() < MAX_INTERVAL_BYTES => {}
                _ if ran_out && !is_all => return Err(Corrupt("an interval is impossibly long").at(position)),
                Ok(count) if reader.check().is_ok() => {
                    self.source.advance(bits / 8);
                    self.spent_bits = bits as u32 % 8;
                    return Ok(count);
                }
                Err(cause) if !ran_out => return Err(cause.at(position + bits as u64 / 8)),
                _ => return Err(self.source.truncated()),
            }
        }
    }

    /// After [`read`](Self::read) has failed, finds by halving how many blocks do decode. Returns their samples.
    fn read_before_fault(&mut self, samples: &mut [u32]) -> Result<usize> {
        let (input, block) = (self.source.peek(0)?, self.block);
        let counts: Vec<usize> = (block..samples.len()).step_by(block).collect();
        let mut decodes = |count: usize| {
            let mut reader = BitReader::new(input);
            reader.skip(self.spent_bits);
            let decoded = rice::decode_interval_in_blocks_of(
                block,
                &mut reader,
                &self.parameters,
                &mut samples[..count],
            );
            decoded == Ok(count) && reader.check().is_ok()
        };
        let count = block * counts.partition_point(|&count| decodes(count));
        Ok(if decodes(count) { count } else { 0 })
    }
}
