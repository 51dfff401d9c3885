//! The fast linear coder for all but short blocks. The frames are cut into 32 equal parts, each in a lane of its own.
//!
//! A lane starts with no history, so its first steps, the *lead-in*, are predicted by the sample before. After that,
//! each stretch of each channel of each lane has its own filter.

mod channel;
mod fit;

use std::ops::Range;

use self::channel::{Channel, GUIDE_TAPS, Weights};
use self::fit::Fitter;
use super::MaxOrder;
use super::filter::{Filter, HISTORY};
use crate::bits::bytes::{ByteReader, write_section, write_varint};
use crate::bits::{BitReader, BitWriter};
use crate::error::{Decoded, require};
use crate::model::lanes::{Coder, LANES, Reader, Run, Shuttle, Step, TILE, Tile, Writer};
use crate::shape::sample::Layout;
use crate::simd::eights::in_eights;

/// The encoder's stretches are about this long. Where it has time for higher orders, they are half as long.
const USUAL_STRETCH: usize = 4096;
const MAX_HASTY_ORDER: usize = 16;
const MAX_STRETCH_TILES: usize = 1 << 10;

/// Which frames each lane has at each step.
#[derive(Clone, Copy)]
struct Schedule {
    frames: usize,
    frame_bytes: usize,
    lead_in: usize,
    stretch_tiles: usize,
}

impl Schedule {
    fn steps(self) -> usize {
        self.frames.div_ceil(LANES)
    }

    /// The first is the lead-in.
    fn stretches(self) -> impl Iterator<Item = Range<usize>> {
        let lead_in = self.lead_in.min(self.steps());
        std::iter::once(0..lead_in).chain(parts(lead_in..self.steps(), self.stretch_tiles * TILE))
    }

    /// The bytes that a lane has in some steps. The last lanes may have fewer frames than steps.
    fn span(self, lane: usize, steps: &Range<usize>) -> Range<usize> {
        let place = |step: usize| (lane * self.steps() + step).min(self.frames) * self.frame_bytes;
        place(steps.start)..place(steps.end)
    }

    fn runs(self, steps: &Range<usize>) -> [Run; LANES] {
        std::array::from_fn(|lane| {
            let first = (lane * self.steps() + steps.start).min(self.frames);
            Run { start: first * self.frame_bytes, steps: 0..steps.len().min(self.frames - first) }
        })
    }
}

fn parts(steps: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    steps.clone().step_by(length).map(move |first| first..steps.end.min(first + length))
}

/// What both directions keep.
struct Sweep {
    channels: Vec<Channel>,
    tiles: Vec<Tile>,
    lead_in: usize,
}

impl Sweep {
    fn new(layout: Layout, unused_bits: &[u32], lead_in: usize) -> Self {
        let channels = unused_bits.iter().map(|&unused| Channel::new(layout, unused)).collect();
        Self { channels, tiles: vec![[Step::default(); TILE]; unused_bits.len()], lead_in }
    }

    fn code(&mut self, coder: &mut impl Coder, steps: &Range<usize>) {
        // The first sample has nothing before it, and filters leave less than the lead-in did.
        let restart = if steps.start < self.lead_in { 1 } else { self.lead_in };
        for (index, tile) in self.tiles.iter_mut().enumerate() {
            let (before, [channel, ..]) = self.channels.split_at_mut(index) else { break };
            let (tile, age) = (&mut tile[..steps.len()], steps.start as isize - restart as isize);
            in_eights!(|V| channel.code::<V, _>(coder, before.last(), tile, age));
        }
        self.channels.iter_mut().for_each(|channel| channel.move_on(steps.len()));
    }
}

pub fn encode(frames: &[u8], layout: Layout, unused_bits: &[u32], max_order: MaxOrder, out: &mut Vec<u8>) {
    let (count, lead_in) = (frames.len() / layout.frame_bytes(), max_order.count());
    let steps = count.div_ceil(LANES).saturating_sub(lead_in).max(1);
    let usual = if lead_in > MAX_HASTY_ORDER { USUAL_STRETCH / 2 } else { USUAL_STRETCH };
    let stretch_tiles = steps.div_ceil((steps + usual / 2).max(usual) / usual).div_ceil(TILE);
    let schedule = Schedule { frames: count, frame_bytes: layout.frame_bytes(), lead_in, stretch_tiles };
    let (mut fitter, mut filters) = (Fitter::new(layout, unused_bits, max_order), Vec::new());
    for (stretch, lane) in
        schedule.stretches().skip(1).flat_map(|stretch| (0..LANES).map(move |lane| (stretch.clone(), lane)))
    {
        fitter.fit(&frames[schedule.span(lane, &stretch)], &mut filters);
    }
    out.push(lead_in as u8);
    write_varint(out, stretch_tiles as u64);
    write_section(out, |out| {
        let mut writer = BitWriter::new(out);
        filters.iter().for_each(|filter| filter.write(&mut writer));
    });
    let (mut sweep, mut shuttle) = (Sweep::new(layout, unused_bits, lead_in), Shuttle::new(layout));
    let (mut writer, mut filters) = (Writer::new(out), filters.into_iter());
    for stretch in schedule.stretches() {
        if stretch.start > 0 {
            change_filters(&mut sweep.channels, || Ok(filters.next().expect("one for each")))
                .expect("they fit");
        }
        for steps in parts(stretch, TILE) {
            shuttle.load(frames, &schedule.runs(&steps), &mut sweep.tiles);
            writer.begin_tile(sweep.tiles.len());
            sweep.code(&mut writer, &steps);
        }
    }
    writer.finish();
}

pub fn decode(mut coded: ByteReader, layout: Layout, unused_bits: &[u32], frames: &mut [u8]) -> Decoded {
    let lead_in = usize::from(coded.byte()?);
    let (stretch_tiles, frame_bytes) = (coded.count(MAX_STRETCH_TILES)?, layout.frame_bytes());
    require((1..=HISTORY).contains(&lead_in) && stretch_tiles > 0, "a stretch is out of range")?;
    let schedule = Schedule { frames: frames.len() / frame_bytes, frame_bytes, lead_in, stretch_tiles };
    let (mut filters, mut sweep) =
        (BitReader::new(coded.section()?), Sweep::new(layout, unused_bits, lead_in));
    let (mut reader, mut shuttle) = (Reader::new(coded), Shuttle::new(layout));
    for stretch in schedule.stretches() {
        if stretch.start > 0 {
            change_filters(&mut sweep.channels, || Filter::read(&mut filters, GUIDE_TAPS))?;
        }
        for steps in parts(stretch, TILE) {
            reader.begin_tile()?;
            sweep.code(&mut reader, &steps);
            shuttle.store(&sweep.tiles, &schedule.runs(&steps), frames);
        }
    }
    reader.finish()
}

/// Filters come lane by lane, and in each lane channel by channel.
fn change_filters(channels: &mut [Channel], mut next: impl FnMut() -> Decoded<Filter>) -> Decoded {
    channels.iter_mut().for_each(|channel| channel.weights = Weights::none(channel.weights.reach));
    (0..LANES)
        .try_for_each(|lane| channels.iter_mut().try_for_each(|channel| channel.weights.set(lane, &next()?)))
}
