//! Guesses the layout of samples that have no header: the one under which neighbours differ least.

use crate::bits::integer::sign_extend;
use crate::shape::sample::{Channels, Layout, Rows, SampleType, Sign, Width};
use crate::simd::cpu::accelerated;
use crate::theory::information::{fast_log2, log_size};

const MAX_FRAME_BYTES: usize = 64;
/// Excerpts start at multiples of this, so that samples of any size lie the same way in all.
const ALIGNMENT: usize = 12;
const EXCERPTS: usize = 8;
const EXCERPT_BYTES: usize = 64 * ALIGNMENT;
const WIDTHS: std::ops::Range<usize> = 12..8200;
/// How many places are compared with all the places before them.
const PROBES: usize = 256;

/// What each channel of a layout adds to its cost, as a share. Having several at all counts as eight more.
const CHANNELS_PER_DOUBLING: f32 = 200.0;
const SEVERAL_CHANNELS: usize = 8;
/// Likewise for each byte before the first sample.
const LEAD_PER_DOUBLING: f32 = 100.0;
/// What a code spends on a difference, beyond the logarithm of its size.
const CODE_OVERHEAD_BITS: f32 = 1.4;
/// A row length must predict this much better than its rivals.
const ROW_ADVANTAGE: f32 = 1.05;

/// What the user has said of the input.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hints {
    pub sample: Option<SampleType>,
    pub channels: Option<Channels>,
    pub width: Option<Width>,
}

impl Hints {
    fn frame_bytes(self) -> usize {
        self.sample.map_or(1, SampleType::bytes) * self.channels.map_or(1, Channels::count)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Guess {
    /// With a width if rows were found. It takes a trial to tell those from the period of a tone.
    pub layout: Layout,
    /// Bytes before the first sample.
    pub lead: usize,
    /// About what differences would take, in bits a byte.
    pub cost: f32,
}

impl Guess {
    /// Looks for a row length, unless that is known.
    pub fn with_rows(self, bytes: &[u8]) -> Self {
        let width =
            self.layout.width.or_else(|| Width::new(row_length(&bytes[self.lead..], self.layout)?).ok());
        Self { layout: Layout { width, ..self.layout }, ..self }
    }
}

/// What the user has stated is kept. There is no guess for input that is too short.
pub fn infer(bytes: &[u8], stated: Hints) -> Option<Guess> {
    let step = (bytes.len() / EXCERPTS).max(EXCERPT_BYTES) / ALIGNMENT * ALIGNMENT;
    let length = EXCERPT_BYTES.max(ALIGNMENT * stated.frame_bytes());
    // Flat stretches cost nothing under any layout, and say nothing, so the liveliest places are taken.
    let liveliness =
        |excerpt: &&[u8]| excerpt.iter().zip(&excerpt[ALIGNMENT..]).filter(|(a, b)| a != b).count();
    let excerpt_from = |start: usize| {
        let places = (start..start + step).step_by(length).take(4);
        places.filter_map(|start| bytes.get(start..start + length)).max_by_key(liveliness)
    };
    let excerpts: Vec<&[u8]> = (0..bytes.len()).step_by(step).filter_map(excerpt_from).collect();
    let period = (1..=MAX_FRAME_BYTES)
        .filter(|_| !excerpts.is_empty())
        .min_by_key(|&lag| byte_distance(&excerpts, lag))?;
    let mut best: Option<Guess> = None;
    for sample in SampleType::all()
        .filter(|&sample| stated.sample.map_or(sample.is_signed(), |stated| stated == sample))
    {
        let fits = |channels: usize| {
            channels * sample.bytes() <= 4 || period.is_multiple_of(channels * sample.bytes())
        };
        let counts = (1..=Channels::MAX.count()).filter(|&count| {
            stated.channels.map_or(fits(count) || count == 1, |stated| stated.count() == count)
        });
        for lead in 0..if stated.sample.is_some() { 1 } else { sample.bytes() } {
            let values: Vec<Vec<u32>> =
                excerpts.iter().map(|excerpt| sample.unpack(&excerpt[lead..])).collect();
            for channels in counts.clone() {
                // Of layouts that do about as well, the simplest wins.
                let cost = difference_cost(&values, channels, sample)
                    * (1.0
                        + (channels + if channels > 1 { SEVERAL_CHANNELS } else { 0 }) as f32
                            / CHANNELS_PER_DOUBLING
                        + lead as f32 / LEAD_PER_DOUBLING);
                if best.is_none_or(|best| cost < best.cost) {
                    let sample = stated.sample.unwrap_or_else(|| with_likelier_sign(sample, &values));
                    let layout = Layout {
                        sample,
                        channels: Channels::new(channels).ok()?,
                        width: stated.width,
                        rows: Rows::Plain,
                    };
                    best = Some(Guess { layout, lead, cost });
                }
            }
        }
    }
    best
}

/// Small where bytes this far apart are the same part of the same channel.
fn byte_distance(excerpts: &[&[u8]], lag: usize) -> u32 {
    let distance = |(a, b): (&u8, &u8)| u32::from(a.wrapping_sub(*b).min(b.wrapping_sub(*a)).min(32));
    excerpts
        .iter()
        .map(|bytes| {
            bytes[MAX_FRAME_BYTES..].iter().zip(&bytes[MAX_FRAME_BYTES - lag..]).map(distance).sum::<u32>()
        })
        .sum()
}

/// In bits a byte.
fn difference_cost(excerpts: &[Vec<u32>], channels: usize, sample: SampleType) -> f32 {
    accelerated(
        #[inline(always)]
        || {
            let (mut sixteenths, mut count, bits) = (0u32, 0, sample.bits());
            for values in excerpts {
                let pairs = values.iter().zip(values.get(channels..).unwrap_or_default());
                count += pairs.len();
                sixteenths +=
                    pairs.map(|(a, b)| log_size(sign_extend(b.wrapping_sub(*a), bits) as f32)).sum::<u32>();
            }
            (sixteenths as f32 / 16.0 / count.max(1) as f32 + CODE_OVERHEAD_BITS) / sample.bytes() as f32
        },
    )
}

/// The reading under which the samples jump from one end of their range to the other less often.
fn with_likelier_sign(signed: SampleType, excerpts: &[Vec<u32>]) -> SampleType {
    let unsigned = SampleType::new(signed.bytes(), Sign::Unsigned, signed.byte_order()).unwrap_or(signed);
    let travel = |sample: SampleType| -> u64 {
        excerpts
            .iter()
            .flat_map(|values| values.windows(2))
            .map(|pair| sample.number(pair[0]).abs_diff(sample.number(pair[1])))
            .sum()
    };
    let is_tie_unsigned = signed.bytes() == 1;
    if travel(unsigned) < travel(signed) + u64::from(is_tie_unsigned) { unsigned } else { signed }
}

/// The distance, in frames, at which the signal and its slope come back most nearly, if that stands out.
fn row_length(bytes: &[u8], layout: Layout) -> Option<usize> {
    let (frames, channels) = (bytes.len() / layout.frame_bytes(), layout.channels.count());
    let reach = WIDTHS.end.min(frames / 4);
    if reach <= 2 * WIDTHS.start {
        return None;
    }
    // Entry `i` is for the distance `reach - i`.
    let mut distances = vec![0f32; reach];
    const GROUPS: usize = 16;
    let span = (PROBES / GROUPS * 23).min(frames / 2);
    for group in 0..GROUPS {
        let start = (frames - reach - span - 1) * (2 * group + 1) / (2 * GROUPS);
        let values = layout
            .sample
            .unpack(&bytes[start * layout.frame_bytes()..][..(reach + span + 1) * layout.frame_bytes()]);
        let series: Vec<f32> =
            values.iter().step_by(channels).map(|&value| layout.sample.number(value) as f32).collect();
        accelerated(
            #[inline(always)]
            || {
                for at in (reach + 1..series.len()).step_by(span.div_ceil(PROBES / GROUPS)) {
                    let (here, slope) = (series[at], series[at] - series[at - 1]);
                    let earlier = series[at - reach..].iter().zip(&series[at - reach - 1..]);
                    for (distance, (there, before)) in distances.iter_mut().zip(earlier) {
                        let miss = (here - there).abs() + (slope - (there - before)).abs();
                        *distance += (miss + 1.0).to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0;
                    }
                }
            },
        );
    }
    let at_width = |width: usize| distances[reach - width];
    let width = (WIDTHS.start..reach).min_by(|&a, &b| at_width(a).total_cmp(&at_width(b)))?;
    // Noise can favour two rows over one by a little.
    let slack = fast_log2(ROW_ADVANTAGE) * PROBES as f32;
    let width = (2..=8)
        .rev()
        .filter(|&rows| width.is_multiple_of(rows) && width / rows >= WIDTHS.start)
        .map(|rows| width / rows)
        .find(|&part| at_width(part) < at_width(width) + slack)
        .unwrap_or(width);
    (at_width(width) + slack < at_width(width / 2).min(at_width(width - width / 4))).then_some(width)
}
