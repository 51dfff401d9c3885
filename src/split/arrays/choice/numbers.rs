//! Chooses the form for numbers of a known type.

use super::probe::{self, Costs, Probe};
use super::{steps, variety, weights};
use crate::bits::bit_length;
use crate::shape::float::FloatFormat;
use crate::shape::sample::{Channels, SampleType};
use crate::split::arrays::column::Column;
use crate::split::arrays::ends::Sink;
use crate::split::arrays::forms::distinct::{self, Dictionary};
use crate::split::arrays::forms::fixed::{self, Point};
use crate::split::arrays::forms::raw;
use crate::split::arrays::forms::scaled::{self, Step, multiple_of};
use crate::split::arrays::forms::series::{self, Lags, Predictor};
use crate::split::streams::{Effort, Strength};
use crate::theory::histogram::Histogram;

/// Planes are the quickest form, so another must cost less than this share of theirs.
const PLANES_FAVOUR: f32 = 0.975;
/// Floats that a narrower type holds are put in it, unless steps cost less than this share of planes.
const STEPS_BEYOND_DOUBT: f32 = 0.8;
/// A signal is smooth if differences save this many bits.
const SMOOTH_SAVING: f32 = 0.5;
/// The linear model is slower than differences, and must save this many bits.
const LINEAR_SAVING: f32 = 0.3;
/// Fixed point is slower than floats in order, and must save this many.
const FIXED_COST: f32 = 0.25;
const LINEAR_TRIAL: usize = 2048;
/// Fewer numbers are not worth a trial of it.
const MIN_LINEAR_TRIED: usize = 8 * LINEAR_TRIAL;
/// Numbers that cost less are not looked up in a dictionary.
const MIN_COST_FOR_DICTIONARY: f32 = 5.0;
/// With more effort, ways that cost at most this many times the least are tried in full, up to this many.
const WORTH_A_TRIAL: f32 = 1.25;
const MAX_TRIALS: usize = 3;

/// How floats or integers become signed numbers.
#[derive(Debug, Clone, Copy)]
enum Mapping {
    /// Without so many low bits.
    Ordered(u32),
    Fixed(Point),
    Scaled(Step),
}

#[derive(Debug, Clone, Copy)]
enum Way {
    Series(Mapping, Predictor),
    Planes,
    Distinct,
}

/// Whether a dictionary may be tried: the entries of one do not come again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Repeats {
    Possible,
    None,
}

pub fn write(sink: &mut Sink, column: Column, sample: SampleType, lags: Lags) {
    write_with(sink, column, sample, Some(lags), Repeats::Possible);
}

/// For floats that are known to be unlike their neighbours.
pub fn write_noise(sink: &mut Sink, column: Column, sample: SampleType) {
    write_with(sink, column, sample, None, Repeats::Possible);
}

/// With no `order`, differences are not priced.
fn write_with(sink: &mut Sink, column: Column, sample: SampleType, order: Option<Lags>, repeats: Repeats) {
    let lags = order.unwrap_or_default();
    if column.count < probe::MIN_COUNT {
        return raw::write(sink, column);
    }
    let probe = Probe::of(column, sample.byte_order(), lags);
    let write_narrowed = |sink: &mut Sink| {
        let Some((narrowed, narrow)) = weights::narrowed(column, sample, probe.numbers()) else {
            return false;
        };
        narrowed.write(sink, |sink, floats| write_with(sink, floats, narrow, order, repeats));
        true
    };
    if sample.bytes() == 8 && write_narrowed(sink) {
        return;
    }
    let mut choice = Choice { column, sample, lags, probe: &probe, effort: sink.effort(), ways: Vec::new() };
    let planes = sample.float_format().map_or(f32::MAX, |format| choice.consider_planes(format));
    sample.float_format().inspect(|&format| choice.consider_steps(format));
    let mut direct = planes;
    if order.is_some() || choice.ways.is_empty() {
        let ordered = choice.consider(Mapping::Ordered(spare_bits(probe.numbers(), sample)), 0.0);
        direct = direct.min(ordered.direct);
        sample.float_format().inspect(|&format| choice.consider_fixed(format, ordered));
    }
    let (cost, way) = choice.best();
    let is_stepped = matches!(way, Way::Series(Mapping::Scaled(_), _));
    // Floats that were widened are multiples of a power of two, but seldom small ones.
    if sample.bytes() == 4 && !(is_stepped && cost < STEPS_BEYOND_DOUBT * planes) && write_narrowed(sink) {
        return;
    }
    let may_repeat = repeats == Repeats::Possible
        && distinct::is_allowed(sink)
        && sample.bytes() > 1
        && cost > MIN_COST_FOR_DICTIONARY;
    let direct = if is_stepped { cost } else { direct };
    let dictionary =
        (may_repeat && variety::has_repeats(column, direct, cost)).then(|| variety::dictionary(column));
    dictionary.iter().for_each(|dictionary| choice.consider_dictionary(dictionary));
    let write_entries = |sink: &mut Sink, entries: Column| {
        write_with(sink, entries, sample, order.map(|_| [0; 2]), Repeats::None)
    };
    let (dictionary, ways) = (std::cell::Cell::new(dictionary), choice.shortlist());
    let take_dictionary = || {
        let own = dictionary.take().expect("priced");
        dictionary.set((ways.len() > 1).then(|| own.clone()));
        own
    };
    sink.smallest(&ways, |sink, way| match way {
        Way::Series(mapping, predictor) => write_series(sink, column, sample, mapping, predictor),
        Way::Planes => weights::write_planes(sink, column, sample),
        Way::Distinct => distinct::write(sink, take_dictionary(), write_entries),
    });
}

/// The step of floats that were made from integer samples.
pub fn step_of_samples(column: Column, sample: SampleType) -> Option<Step> {
    let probe =
        (column.count >= series::MIN_LINEAR).then(|| Probe::of(column, sample.byte_order(), [0; 2]))?;
    steps::find(probe.numbers(), sample.float_format()?)
        .filter(|found| found.is_of_samples)
        .map(|found| found.step)
}

fn write_series(sink: &mut Sink, column: Column, sample: SampleType, mapping: Mapping, predictor: Predictor) {
    match mapping {
        Mapping::Ordered(spare) => series::write_numbers(sink, column, sample, spare, predictor),
        Mapping::Fixed(point) => fixed::write(sink, column, sample, point, predictor),
        Mapping::Scaled(step) => scaled::write(sink, column, sample, step, predictor),
    }
}

struct Choice<'a> {
    column: Column<'a>,
    sample: SampleType,
    lags: Lags,
    probe: &'a Probe,
    effort: Effort,
    ways: Vec<(f32, Way)>,
}

impl Choice<'_> {
    fn best(&self) -> (f32, Way) {
        *self.ways.iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("numbers can always be put in order")
    }

    fn shortlist(mut self) -> Vec<Way> {
        let (bar, most) = match self.effort.strength {
            Strength::Quick => (f32::MAX, 1),
            // A saving that an excerpt shows can be more than the whole costs.
            _ => (WORTH_A_TRIAL * self.best().0.max(0.0) + 1.0, MAX_TRIALS),
        };
        self.ways.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.ways.into_iter().take(most).filter(|&(cost, _)| cost <= bar).map(|(_, way)| way).collect()
    }

    fn apply(&self, mapping: Mapping, numbers: &mut [u64]) {
        match (mapping, self.sample.float_format()) {
            (Mapping::Fixed(point), Some(format)) => {
                numbers
                    .iter_mut()
                    .for_each(|float| *float = point.head(*float, format).0 ^ format.sign_mask(*float));
            }
            (Mapping::Scaled(step), Some(format)) => {
                let inverse = step.inverse();
                numbers.iter_mut().for_each(|float| *float = multiple_of(*float, format, inverse));
            }
            (Mapping::Ordered(spare), _) => {
                series::put_in_order(numbers, self.sample);
                numbers.iter_mut().for_each(|number| *number = (*number as i64 >> spare) as u64);
            }
            (_, None) => unreachable!("only floats have other mappings"),
        }
    }

    /// Prices differences. `extra` is the cost of what the mapping leaves out.
    fn consider(&mut self, mapping: Mapping, extra: f32) -> Costs {
        let costs = self.probe.changed(|numbers| self.apply(mapping, numbers)).costs();
        self.ways.push((costs.least() + extra, Way::Series(mapping, Predictor::Differences(self.lags))));
        let is_signal = match mapping {
            Mapping::Ordered(_) => self.sample.bytes() > 1 && self.effort.strength != Strength::Quick,
            Mapping::Fixed(_) | Mapping::Scaled(_) => true,
        };
        if is_signal
            && costs.stepped < costs.direct - SMOOTH_SAVING
            && costs.stepped < costs.lagged + SMOOTH_SAVING
        {
            let saving = self.linear_saving(mapping, Channels::MIN);
            let cost = costs.stepped - saving + LINEAR_SAVING + extra;
            self.ways.push((cost, Way::Series(mapping, Predictor::Linear(Channels::MIN))));
        }
        costs
    }

    /// The bits that the linear model saves over differences, on an excerpt.
    fn linear_saving(&self, mapping: Mapping, channels: Channels) -> f32 {
        let least = if self.effort.strength == Strength::Quick { MIN_LINEAR_TRIED } else { LINEAR_TRIAL };
        if self.column.count < least {
            return f32::MIN;
        }
        let start = (self.column.count - LINEAR_TRIAL) / 4 * 2;
        let mut numbers = self.column.rows(start..start + LINEAR_TRIAL).numbers(self.sample.byte_order());
        self.apply(mapping, &mut numbers);
        // A filter needs a few numbers to get going, which an excerpt must not be blamed for.
        let first = numbers[0];
        numbers.iter_mut().for_each(|number| *number = number.wrapping_sub(first));
        let (stepped, mut trial) = (probe::stepped_cost(&numbers, LINEAR_TRIAL), Sink::new(Effort::QUICK));
        series::write(&mut trial, numbers, Predictor::Linear(channels));
        stepped - 8.0 * trial.size() as f32 / LINEAR_TRIAL as f32
    }

    /// Returns their cost.
    fn consider_planes(&mut self, format: FloatFormat) -> f32 {
        let planes = self.cost_of_planes(format);
        self.ways.push((PLANES_FAVOUR * planes, Way::Planes));
        planes
    }

    fn consider_steps(&mut self, format: FloatFormat) {
        if let Some(found) = steps::find(self.probe.numbers(), format) {
            let (step, inverse) = (found.step, found.step.inverse());
            let miss = |float| {
                format.ordered(float).wrapping_sub(step.times(multiple_of(float, format, inverse), format))
            };
            let misses = self.probe.mapped(miss).costs().least();
            let costs = self.consider(Mapping::Scaled(step), misses);
            if found.is_of_samples
                && costs.lagged > costs.stepped - SMOOTH_SAVING
                && self.column.count >= series::MIN_LINEAR
            {
                let layouts = [Channels::MIN, Channels::of::<2>()]
                    .map(|channels| (self.linear_saving(Mapping::Scaled(step), channels), channels));
                let (saving, channels) = layouts[usize::from(layouts[1].0 > layouts[0].0)];
                let cost = (costs.stepped - saving.max(0.0) + misses).min(self.best().0) - LINEAR_SAVING;
                self.ways.push((cost, Way::Series(Mapping::Scaled(step), Predictor::Linear(channels))));
            }
        }
    }

    fn consider_fixed(&mut self, format: FloatFormat, ordered: Costs) {
        let floats = self.probe.numbers();
        // Noise in any mapping gets worse by differences.
        let is_hopeful = ordered.stepped.min(ordered.lagged) < ordered.direct + SMOOTH_SAVING
            || self.lags != [0; 2]
            || self.effort.strength != Strength::Quick;
        if let Some(point) = fixed_point(floats, format).filter(|_| is_hopeful) {
            let tails = floats.iter().map(|&float| match point.head(float, format) {
                (0, _) => bit_length(format.magnitude(float)),
                (_, lost) => lost,
            });
            self.consider(
                Mapping::Fixed(point),
                tails.sum::<u32>() as f32 / floats.len() as f32 + FIXED_COST,
            );
        }
    }

    fn cost_of_planes(&self, format: FloatFormat) -> f32 {
        let (floats, mut exponents) = (self.probe.numbers(), Histogram::default());
        floats.iter().for_each(|&float| exponents.0[format.exponent(float) as usize % 256] += 1);
        let signs = floats.iter().filter(|&&float| format.sign_mask(float) != 0).count();
        let unused = spare_bits(floats, self.sample);
        exponents.estimated_bits() / floats.len() as f32
            + (format.mantissa_bits - unused + u32::from(signs > 0)) as f32
    }

    fn consider_dictionary(&mut self, dictionary: &Dictionary) {
        let share = dictionary.entries().count as f32 / self.column.count as f32;
        // Entries are further apart than neighbours are.
        let of_entry = (self.best().0 + 4.0).min(self.sample.bits() as f32);
        self.ways.push((variety::cost_of_uses(dictionary) + share * of_entry, Way::Distinct));
    }
}

/// Heads that stay even up to the largest of some floats, and leave room in 32 bits for larger ones.
fn fixed_point(floats: &[u64], format: FloatFormat) -> Option<Point> {
    const MAX_DIGITS: u32 = 25;
    let mut exponents: Vec<u32> = floats.iter().map(|&float| format.exponent(float)).collect();
    let top = (*exponents.select_nth_unstable(floats.len() * 15 / 16).1 + 1).min(format.last_exponent() - 1);
    let digits = format.mantissa_bits.min(MAX_DIGITS).min(top.checked_sub(1)?);
    Some(Point { top, digits })
}

/// How many low bits of a mantissa are zero in nearly all of some floats. Streams find those of integers themselves.
fn spare_bits(numbers: &[u64], sample: SampleType) -> u32 {
    const FLOATS_PER_STRAY: usize = 50;
    let most = sample.float_format().map_or(0, |format| format.mantissa_bits);
    let strays = |bits: u32| numbers.iter().filter(|number| number.trailing_zeros() < bits).count();
    let lively = numbers.iter().filter(|number| number.trailing_zeros() < most).count();
    (1..=most).take_while(|&bits| strays(bits) <= lively / FLOATS_PER_STRAY).last().unwrap_or(0)
}
