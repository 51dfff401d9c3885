//! The header of a safetensors file: its length, then JSON with the type, shape and place of each tensor.

use super::header::Described;
use crate::shape::sample::{ByteOrder, Layout, SampleType, Width};

/// A shorter tensor, such as a bias, goes with the one before it.
const MIN_ALONE: u64 = 16 << 10;

/// The tensors of floats. The others are left to inference.
pub fn describe(file: &[u8]) -> Option<Vec<Described>> {
    let (&length, rest) = file.split_first_chunk()?;
    let header = rest
        .get(..usize::try_from(u64::from_le_bytes(length)).ok()?)
        .filter(|json| json.starts_with(b"{"))?;
    let objects =
        str::from_utf8(header).ok()?.split('}').filter_map(|object| Some(object.rsplit_once('{')?.1));
    let mut tensors: Vec<Described> = objects.filter_map(|object| tensor(object, 8 + header.len())).collect();
    tensors.sort_by_key(|tensor| tensor.start);
    tensors.dedup_by(|next, before| {
        let [own, more] = [&*before, &*next].map(|tensor| tensor.length.unwrap_or(0));
        let follows = (next.start - before.start) as u64 == own && next.layout.sample == before.layout.sample;
        if follows && more < MIN_ALONE {
            before.length = Some(own + more);
        }
        follows && more < MIN_ALONE
    });
    Some(tensors).filter(|tensors| !tensors.is_empty())
}

fn tensor(object: &str, data: usize) -> Option<Described> {
    let value = |key: &str| Some(object.split_once(key)?.1.trim_start_matches([':', ' ', '"', '[']));
    let numbers = |key: &str| {
        Some(value(key)?.split_once(']')?.0.split(',').filter_map(|number| number.trim().parse::<u64>().ok()))
    };
    let sample = match value("\"dtype\"")?.split_once('"')?.0 {
        "BF16" => SampleType::brain_float(ByteOrder::Little),
        name => SampleType::float(name.strip_prefix('F')?.parse::<usize>().ok()? / 8, ByteOrder::Little)?,
    };
    let mut offsets = numbers("\"data_offsets\"")?;
    let (start, end) = (offsets.next()?, offsets.next()?);
    let row = numbers("\"shape\"")?.skip(1).reduce(u64::saturating_mul).and_then(|row| Width::new(row).ok());
    Some(Described {
        layout: Layout { sample, width: row, ..Layout::BYTES },
        // What a 32-bit machine cannot name, none takes from the header.
        start: u32::try_from(start.checked_add(data as u64)?).ok()? as usize,
        length: Some(end.checked_sub(start).filter(|&length| length > 0)?),
    })
}
