//! Cuts a record into numbers: the cut under which neighbouring records differ least.

use super::probe::scattered;
use crate::shape::sample::{ByteOrder, SampleType, Sign};
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::Column;
use crate::split::streams::common_divisor;
use crate::theory::information::fast_log2;

const PAIRS: usize = 64;
/// What a field is taken to cost for being there. Fewer fields are quicker.
const FIELD_COST: f32 = 0.3;
const BIG_ENDIAN_COST: f32 = 0.25;
/// Floats come again whole, and are multiples of steps, which differences do not show. So bytes that look like
/// one are taken to cost this share of what they do apart.
const FLOAT_SHARE: f32 = 0.7;
/// The low bytes of a float may be this many bits cheaper than the ones above, and no more.
const MAX_INVERSION: f32 = 2.5;

/// For each byte of a record, the eight from there on in some records, and in the records before those.
struct Sample(Vec<[[u64; PAIRS]; 2]>);

impl Sample {
    fn of(records: Column) -> Self {
        let rows: [usize; PAIRS] = std::array::from_fn(|pair| scattered(pair, PAIRS, records.count - 1));
        let words = |offset: usize| {
            let field = records.field(offset, records.width - offset);
            [rows.map(|row| field.word(row + 1)), rows.map(|row| field.word(row))]
        };
        Self((0..records.width).map(words).collect())
    }

    /// Of differences between integers.
    fn cost(&self, offset: usize, width: usize, order: ByteOrder) -> f32 {
        let ([own, before], spare) = (&self.0[offset], 64 - 8 * width as u32);
        let (changes, bits) = accelerated(
            #[inline(always)]
            || {
                let top = |word: u64| {
                    if order == ByteOrder::Big { word.swap_bytes() >> spare << spare } else { word << spare }
                };
                let (mut changes, mut bits) = (0, 0);
                for (&own, &before) in own.iter().zip(before) {
                    let size = (top(own).wrapping_sub(top(before)) as i64).unsigned_abs() >> spare;
                    let length = 64 - size.leading_zeros();
                    // In halves: a logarithm is a half less than a length, and a wide spread costs five more.
                    (changes, bits) = (
                        changes + u32::from(size > 0),
                        bits + 2 * length + (2 * length).saturating_sub(2).min(4),
                    );
                }
                (changes, bits)
            },
        );
        let share = changes as f32 / PAIRS as f32;
        // A parabola stands in for the entropy of whether it changes.
        (bits as f32 / (2 * PAIRS) as f32 + 4.0 * share * (1.0 - share)).min(8.0 * width as f32)
    }

    /// Whether these bytes hold zeros, and floats of a usual size.
    fn looks_like_floats(&self, offset: usize, width: usize, order: ByteOrder) -> bool {
        let usual = if width == 4 { 0x2C..=0x50 } else { 0x3C..=0x43 };
        let floats = self.0[offset][0]
            .iter()
            .map(|word| if order == ByteOrder::Big { word.swap_bytes() >> (64 - 8 * width) } else { *word });
        let (mut good, mut bad) = (0, 0);
        for size in floats.map(|float| float << (65 - 8 * width)).filter(|&size| size != 0) {
            *if usual.contains(&(size >> 57)) { &mut good } else { &mut bad } += 1;
        }
        good >= PAIRS / 8 && bad <= good / 6
    }
}

/// The type of each field, and the cost of a record. There must be two records or more.
pub fn cut(records: Column) -> (Vec<SampleType>, f32) {
    let sample = Sample::of(records);
    let bytes: Vec<f32> =
        (0..records.width).map(|offset| sample.cost(offset, 1, ByteOrder::Little)).collect();
    let float_cost = |offset: usize, width: usize, order: ByteOrder| {
        let own = &bytes[offset..offset + width];
        let from_low = |rank: usize| if order == ByteOrder::Big { own[width - 1 - rank] } else { own[rank] };
        let is_inverted = if from_low(0) > 1.0 {
            from_low(width / 2 - 1) < from_low(width / 2) - MAX_INVERSION
        } else {
            width == 4
        };
        let lower_half = if order == ByteOrder::Big { offset + 4 } else { offset };
        let is_two = || width == 8 && sample.looks_like_floats(lower_half, 4, order);
        (!is_inverted && sample.looks_like_floats(offset, width, order) && !is_two())
            .then(|| FLOAT_SHARE * own.iter().sum::<f32>())
    };
    let (types, cost) = cheapest(&sample, &bytes, float_cost);
    // A sign before a float passes for the top of one in the other order, but the floats of a record share theirs.
    let floats =
        |order| types.iter().filter(|own| own.float_format().is_some() && own.byte_order() == order).count();
    let (little, big) = (floats(ByteOrder::Little), floats(ByteOrder::Big));
    let usual = if big > little { ByteOrder::Big } else { ByteOrder::Little };
    let (mut types, cost) = match little.min(big) {
        0 => (types, cost),
        _ => cheapest(&sample, &bytes, |offset, width, order| {
            float_cost(offset, width, order).filter(|_| order == usual)
        }),
    };
    let mut offset = 0;
    for own in &mut types {
        *own = with_likelier_sign(*own, records.field(offset, own.bytes()));
        offset += own.bytes();
    }
    (types, cost)
}

/// `bytes` has the cost of each byte on its own.
fn cheapest(
    sample: &Sample,
    bytes: &[f32],
    float_cost: impl Fn(usize, usize, ByteOrder) -> Option<f32>,
) -> (Vec<SampleType>, f32) {
    // Entry `i` is for the bytes from `i` on.
    let mut best = vec![(0.0, SampleType::U8); bytes.len() + 1];
    for offset in (0..bytes.len()).rev() {
        best[offset] = (bytes[offset] + FIELD_COST + best[offset + 1].0, SampleType::U8);
        for width in [2, 3, 4, 8].into_iter().filter(|width| offset + width <= bytes.len()) {
            for (order, extra) in
                [(ByteOrder::Little, FIELD_COST), (ByteOrder::Big, FIELD_COST + BIG_ENDIAN_COST)]
            {
                let integer = sample.cost(offset, width, order);
                let float = (width >= 4).then(|| float_cost(offset, width, order)).flatten();
                let (cost, own) = match float {
                    Some(float) => (float.min(integer), SampleType::float(width, order)),
                    None => (integer, SampleType::integer(width, Sign::Unsigned, order)),
                };
                let total = cost + extra + best[offset + width].0;
                if total <= best[offset].0 {
                    best[offset] = (total, own.expect("a width that has a type"));
                }
            }
        }
    }
    let offsets = std::iter::successors(Some(0), |&offset| Some(offset + best[offset].1.bytes()));
    (offsets.take_while(|&offset| offset < bytes.len()).map(|offset| best[offset].1).collect(), best[0].0)
}

/// Whether every field of two or more records may be of one type. Floats of 16 bits cannot be told here.
pub fn holds_only(records: Column, sample: SampleType) -> bool {
    let is_telling = sample.float_format().is_some() && sample.bytes() > 2;
    let (own, mut offsets) = (Sample::of(records), (0..records.width).step_by(sample.bytes()));
    !is_telling || offsets.all(|offset| own.looks_like_floats(offset, sample.bytes(), sample.byte_order()))
}

/// The type of two or more records that are each one number of 64 bits.
pub fn lone_number(records: Column) -> Option<SampleType> {
    let (types, apart) = (records.width == 8).then(|| cut(records))?;
    // Times in nanoseconds are often multiples of a thousand or more, which no narrower field shows.
    let sample = Sample::of(records);
    let [own, before] = &sample.0[0];
    let steps = own.iter().zip(before).map(|(own, before)| (own.wrapping_sub(*before) as i64).unsigned_abs());
    let divisor = common_divisor(steps).max(1);
    let saved = fast_log2((divisor >> divisor.trailing_zeros()) as f32);
    let is_multiple = saved > 1.0 && sample.cost(0, 8, ByteOrder::Little) - saved < apart;
    let multiples = SampleType::integer(8, Sign::Unsigned, ByteOrder::Little).filter(|_| is_multiple);
    Some(types[0]).filter(|sample| sample.bytes() == 8).or(multiples)
}

/// In bits a byte; none if the fields are too unlike to be the channels of samples.
pub fn cost_as_frames(records: Column) -> Option<f32> {
    let (types, cost) = cut(records);
    let widths = types.iter().fold(0u32, |widths, own| widths | 1 << own.bytes());
    let floats = types.iter().filter(|own| own.float_format().is_some()).count();
    (widths.count_ones() <= 3 && 2 * floats < types.len()).then_some(cost / records.width as f32)
}

/// Signed, if more integers lie at the ends of the range than around its middle.
fn with_likelier_sign(sample: SampleType, column: Column) -> SampleType {
    let mut eighths = [0; 8];
    for row in (0..PAIRS).map(|pick| scattered(pick, PAIRS, column.count)) {
        eighths[(column.number(row, sample.byte_order()) >> (sample.bits() - 3)) as usize] += 1;
    }
    let is_signed =
        sample.float_format().is_none() && eighths[0].min(eighths[7]) > eighths[3].min(eighths[4]);
    SampleType::integer(sample.bytes(), Sign::Signed, sample.byte_order())
        .filter(|_| is_signed)
        .unwrap_or(sample)
}
