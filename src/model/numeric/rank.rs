//! The rank model: the commonest sample becomes 0, the next 1, and so on, as integer codes expect.

use std::cmp::Reverse;

use super::series::{self, Parameters};
use crate::bits::bytes::write_varint;
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::error::{Corrupt, Decoded};
use crate::shape::sample::SampleType;

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    let sample = given.layout.sample;
    let mut values = series::begin(bytes, given.layout, out);
    let by_rank = transform(&mut values, sample);
    write_varint(out, by_rank.len() as u64);
    let start = out.len();
    out.resize(start + by_rank.len() * sample.bytes(), 0);
    sample.pack(&by_rank, &mut out[start..]);
    series::encode(&values, given, out);
}

/// Replaces each value with its rank, and returns the value of each rank.
pub fn transform(values: &mut [u32], sample: SampleType) -> Vec<u32> {
    // Values first become indices into a sorted list of those possible, unless they can serve as such.
    let direct = 1u64 << sample.bits() <= (4 * values.len() as u64).max(256);
    let mut possible: Vec<u32> = if direct { (0..1 << sample.bits()).collect() } else { values.to_vec() };
    if !direct {
        possible.sort_unstable();
        possible.dedup();
        values.iter_mut().for_each(|value| *value = possible.partition_point(|other| other < value) as u32);
    }
    let mut counts = vec![0u32; possible.len()];
    values.iter().for_each(|&index| counts[index as usize] += 1);
    let mut falling: Vec<usize> = (0..counts.len()).filter(|&index| counts[index] > 0).collect();
    falling.sort_by_key(|&index| Reverse(counts[index]));
    let mut ranks = counts;
    falling.iter().zip(0..).for_each(|(&index, rank)| ranks[index] = rank);
    values.iter_mut().for_each(|value| *value = ranks[*value as usize]);
    falling.into_iter().map(|index| possible[index]).collect()
}

pub fn decode(method: Method, edition: Edition, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    series::restore(coded, bytes, |mut reader, layout, values| {
        let ranks = reader.count(values.len())?;
        let by_rank = layout.sample.unpack(reader.take(ranks * layout.sample.bytes())?);
        series::decode(method, edition, reader, layout, values)?;
        for value in values {
            *value = *by_rank.get(*value as usize).ok_or(Corrupt("a rank is not in the table"))?;
        }
        Ok(())
    })
}
