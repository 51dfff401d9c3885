//! The linear model, in stretches with rice and in lanes.

use super::input::{Bits, Bytes, unfold};
use super::lanes::Lanes;
use super::media::{Layout, wrap};
use super::rice;

#[derive(Clone, Default)]
struct Filter {
    own: Vec<i64>,
    guide: Vec<i64>,
    shift: u64,
    bias: i64,
}

impl Filter {
    fn read(bits: &mut Bits, guide_weights: u64) -> Self {
        let (order, has_guide, shift) = (bits.field(6), bits.bit() == 1, bits.field(5));
        let (bias, mut last) = (unfold((bits.delta() - 1) % (1 << 32)), shift);
        let mut group = |count: u64| {
            last = bits.after(last);
            (0..count).map(|_| unfold(bits.field(last))).collect::<Vec<_>>()
        };
        let own = (0..order).step_by(4).flat_map(|first| group((order - first).min(4))).collect();
        Self { own, guide: if has_guide { group(guide_weights) } else { Vec::new() }, shift, bias }
    }

    /// `guide` gives the sample for each guide weight.
    fn predict(&self, earlier: &[i64], guide: impl Fn(usize) -> Option<i64>) -> i64 {
        let own: i64 =
            self.own.iter().zip(earlier.iter().rev()).map(|(weight, sample)| weight * sample).sum();
        let guided: i64 =
            self.guide.iter().zip(0..).map(|(weight, tap)| weight * guide(tap).unwrap_or(0)).sum();
        (own + guided + (self.bias << self.shift >> 2)) >> self.shift
    }
}

fn guide(channels: &[Vec<i64>], channel: usize, frame: usize) -> Option<i64> {
    channels[channel.checked_sub(1)?].get(frame).copied()
}

pub fn decode(edition: u8, mut coded: Bytes, layout: &Layout, length: usize) -> Vec<u8> {
    let (unused, frames) = (coded.take(layout.channels), length / (layout.size * layout.channels));
    let widths: Vec<usize> = unused.iter().map(|&unused| 8 * layout.size - usize::from(unused)).collect();
    let channels =
        if edition == 0 { in_stretches(coded, &widths, frames) } else { in_lanes(coded, &widths, frames) };
    let places = (0..frames).flat_map(|frame| (0..layout.channels).map(move |channel| (frame, channel)));
    places
        .flat_map(|(frame, channel)| layout.stored_from_signed(channels[channel][frame] << unused[channel]))
        .collect()
}

fn in_stretches(mut coded: Bytes, widths: &[usize], frames: usize) -> Vec<Vec<i64>> {
    let (mut bits, mut channels) = (Bits::new(coded.section()), vec![Vec::new(); widths.len()]);
    for first in (0..frames).step_by(4096) {
        for (channel, &width) in widths.iter().enumerate() {
            let filter = Filter::read(&mut bits, 5);
            let residuals = rice::read(&mut bits, (width as u64, 64, 0, 64), (frames - first).min(4096));
            for (v, frame) in residuals.into_iter().zip(first..) {
                let prediction = filter.predict(&channels[channel], |tap| {
                    guide(&channels, channel, (frame + tap).wrapping_sub(2))
                });
                channels[channel].push(wrap(prediction + unfold(v), width));
            }
        }
    }
    channels
}

fn in_lanes(mut coded: Bytes, widths: &[usize], frames: usize) -> Vec<Vec<i64>> {
    let (lead_in, stretch, count) = (usize::from(coded.byte()), 64 * coded.varint(), widths.len());
    let (mut bits, length) = (Bits::new(coded.section()), frames.div_ceil(32));
    let (mut lanes, mut filters) =
        (Lanes::new(coded, 2, 7), vec![Filter { own: vec![1], ..Filter::default() }; 32 * count]);
    let (mut samples, mut means) = (vec![vec![Vec::new(); count]; 32], vec![[[0i64; 2]; 32]; count]);
    for first in [0].into_iter().chain((lead_in..).step_by(64)).take_while(|&first| first < length) {
        if first >= lead_in && (first - lead_in).is_multiple_of(stretch) {
            filters.fill_with(|| Filter::read(&mut bits, 6));
        }
        lanes.begin_tile();
        let tile = first..length.min(if first == 0 { lead_in } else { first + 64 });
        for (channel, t) in (0..count).flat_map(|channel| tile.clone().map(move |t| (channel, t))) {
            let residuals = lanes.step(|lane| Some((means[channel][lane][0] + means[channel][lane][1]) >> 7));
            let log = if t < lead_in { t.max(1) } else { t - lead_in + 1 }.ilog2();
            for (lane, (v, channels)) in residuals.into_iter().zip(&mut samples).enumerate() {
                let filter = &filters[lane * count + channel];
                let prediction =
                    filter.predict(&channels[channel], |tap| guide(channels, channel, t.wrapping_sub(tap)));
                channels[channel].push(wrap(prediction + unfold(v), widths[channel]));
                for (mean, pace) in means[channel][lane].iter_mut().zip([3, 6]) {
                    *mean += (1024 * v.min((1 << 20) - 1) as i64 - *mean) >> log.min(pace);
                }
            }
        }
    }
    lanes.finish();
    (0..count).map(|channel| samples.iter().flat_map(|lane| lane[channel].clone()).collect()).collect()
}
