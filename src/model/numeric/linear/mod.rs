//! The linear model: each sample is predicted from those before it and from the channel before its own.
//!
//! Every stretch of every channel has its own [`Filter`]. What that leaves goes to the Rice coder, or
//! through [adaptive filters](cascade) to the arithmetic coder. A later edition runs such filters in [lanes].

mod analysis;
mod cascade;
mod filter;
mod lanes;
mod tempering;

use self::analysis::Analyst;
pub use self::analysis::MaxOrder;
use self::cascade::Cascade;
use self::filter::{Filter, GUIDE_TAPS, HISTORY, REACH};
use self::tempering::tempered;
use crate::bits::bytes::{ByteReader, write_section};
use crate::bits::integer::{fold_sign, sign_extend, unfold_sign};
use crate::bits::{BitReader, BitWriter};
use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::codec::rice::{self, BlockSamples, IntervalBlocks, Preprocessing, SampleBits};
use crate::error::{Corrupt, Decoded, require};
use crate::model::lanes::EDITION as IN_LANES;
use crate::model::media::{self, Margins};
use crate::progress;
use crate::shape::sample::{Layout, Rows};
use crate::simd::cpu::accelerated;

/// Frames that share a filter.
const STRETCH: usize = 4096;
const RICE_BLOCK: BlockSamples = BlockSamples::J64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    pub layout: Layout,
    pub margins: Margins,
    /// Rice or arithmetic.
    pub method: Method,
    pub edition: Edition,
    pub max_order: MaxOrder,
}

/// With fewer, the tables and the start of each lane cost more than the better model saves.
pub const MIN_FRAMES_FOR_LANES: usize = 48 << 10;

pub fn memory(length: usize) -> usize {
    (16 << 20) + length
}

/// One channel's samples, without their unused low bits.
struct Track {
    /// The last [`HISTORY`] samples before the stretch, the stretch, and [`REACH`] zeros.
    samples: Vec<i32>,
    unused_bits: u32,
}

impl Track {
    fn new(unused_bits: u32) -> Self {
        Self { samples: vec![0; HISTORY + REACH], unused_bits }
    }

    /// Moves on to a stretch of `length` samples, and returns it to be filled.
    #[inline(always)]
    fn advance(&mut self, length: usize) -> &mut [i32] {
        let end = self.samples.len() - REACH;
        self.samples.copy_within(end - HISTORY..end, 0);
        self.samples.resize(HISTORY + length + REACH, 0);
        self.samples[HISTORY + length..].fill(0);
        &mut self.samples[HISTORY..][..length]
    }
}

fn rice_parameters(bits: u32) -> rice::Parameters {
    rice::Parameters {
        bits: SampleBits::new(bits).expect("at least one bit is used"),
        block: RICE_BLOCK,
        interval: IntervalBlocks::of::<{ STRETCH as u32 / RICE_BLOCK as u32 }>(),
        preprocessing: Preprocessing::Off,
        options: Default::default(),
        interval_end: Default::default(),
    }
}

/// For each channel, how many low bits are zero in every sample.
fn unused_bits(frames: &[u8], layout: Layout) -> Vec<u32> {
    let mut seen = vec![1 << (layout.sample.bits() - 1); layout.channels.count()];
    for stretch in frames.chunks(STRETCH * layout.frame_bytes()) {
        for frame in layout.sample.unpack(stretch).chunks(seen.len()) {
            seen.iter_mut().zip(frame).for_each(|(seen, sample)| *seen |= sample);
        }
        if seen.iter().all(|seen| seen & 1 == 1) {
            break;
        }
    }
    seen.into_iter().map(u32::trailing_zeros).collect()
}

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    let layout = Layout { width: None, rows: Rows::Plain, ..given.layout };
    let frames = media::begin(bytes, given.margins, layout, layout.frame_bytes(), out);
    let unused_bits = unused_bits(frames, layout);
    out.extend(unused_bits.iter().map(|&bits| bits as u8));
    if given.edition == IN_LANES {
        return lanes::encode(frames, layout, &unused_bits, given.max_order, out);
    }
    let mut tracks: Vec<Track> = unused_bits.into_iter().map(Track::new).collect();
    let mut cascade = (given.method == Method::Arithmetic).then(|| Cascade::new(layout, frames.len()));
    let (mut analyst, mut encoder) = (Analyst::new(given.max_order), RangeEncoder::default());
    let (mut residuals, mut folded) = (Vec::new(), Vec::new());
    write_section(out, |out| {
        let mut writer = BitWriter::new(out);
        for stretch in frames.chunks(STRETCH * layout.frame_bytes()) {
            progress::advance(stretch.len());
            let values = layout.sample.unpack(stretch);
            for channel in 0..tracks.len() {
                let (before, [track, ..]) = tracks.split_at_mut(channel) else { break };
                let (bits, unused) = (layout.sample.bits() - track.unused_bits, track.unused_bits);
                let (guide, middle) = (before.last().map(|track| &track.samples[..]), layout.sample.middle());
                let own = values
                    .chunks_exact(layout.channels.count())
                    .map(|frame| sign_extend((frame[channel] ^ middle) >> unused, bits));
                track.advance(own.len()).iter_mut().zip(own).for_each(|(slot, sample)| *slot = sample);
                let filter = analyst.fit(&track.samples, guide);
                tempered(filter, &track.samples, guide, bits, &mut residuals).write(&mut writer);
                if let Some(cascade) = &mut cascade {
                    cascade.code(&mut encoder, channel, bits, &mut residuals);
                } else {
                    folded.clear();
                    folded.extend(residuals.iter().map(|&residual| fold_sign(residual)));
                    rice::encode_intervals(&folded, &rice_parameters(bits), &mut writer);
                }
            }
        }
    });
    if cascade.is_some() {
        encoder.finish(out);
    }
}

pub fn decode(method: Method, edition: Edition, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut header = ByteReader::new(coded);
    let (layout, frames) = media::restore(&mut header, bytes)?;
    require(frames.len().is_multiple_of(layout.frame_bytes()), "the samples end inside a frame")?;
    let unused_bits: Vec<u32> =
        header.take(layout.channels.count())?.iter().map(|&bits| bits.into()).collect();
    require(unused_bits.iter().all(|&bits| bits < layout.sample.bits()), "a channel has no bits")?;
    if edition == IN_LANES {
        return lanes::decode(header, layout, &unused_bits, frames);
    }
    let mut tracks: Vec<Track> = unused_bits.into_iter().map(Track::new).collect();
    let (mut reader, mut decoder) = (BitReader::new(header.section()?), RangeDecoder::new(header.rest()));
    let mut cascade = (method == Method::Arithmetic).then(|| Cascade::new(layout, frames.len()));
    let (mut values, mut folded) = (Vec::new(), Vec::new());
    for stretch in frames.chunks_mut(STRETCH * layout.frame_bytes()) {
        progress::advance(stretch.len());
        let length = stretch.len() / layout.frame_bytes();
        values.resize(length * tracks.len(), 0);
        for channel in 0..tracks.len() {
            let (before, [track, ..]) = tracks.split_at_mut(channel) else { break };
            let (bits, guide) =
                (layout.sample.bits() - track.unused_bits, before.last().map(|track| &track.samples[..]));
            let (filter, residuals) = (Filter::read(&mut reader, GUIDE_TAPS)?, track.advance(length));
            if let Some(cascade) = &mut cascade {
                cascade.code(&mut decoder, channel, bits, residuals);
                decoder.check()?;
            } else {
                folded.resize(length.next_multiple_of(RICE_BLOCK as usize), 0);
                let count = rice::decode_interval(&mut reader, &rice_parameters(bits), &mut folded)?;
                require(count == folded.len(), Corrupt::ENDS_EARLY.0)?;
                residuals
                    .iter_mut()
                    .zip(&folded)
                    .for_each(|(residual, &folded)| *residual = unfold_sign(folded));
            }
            accelerated(
                #[inline(always)]
                || filter.restore(&mut track.samples, guide, bits),
            );
            let (unused, middle) = (track.unused_bits, layout.sample.middle());
            for (frame, &sample) in
                values.chunks_exact_mut(layout.channels.count()).zip(&track.samples[HISTORY..])
            {
                frame[channel] = (sample as u32) << unused ^ middle;
            }
        }
        layout.sample.pack(&values, stretch);
    }
    reader.check()
}
