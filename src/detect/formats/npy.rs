//! The header of a NumPy array.

use super::header::{Described, field};
use crate::shape::sample::{ByteOrder, Channels, Layout, Rows, SampleType, Sign, Width};

pub fn describe(file: &[u8]) -> Option<Described> {
    /// An axis this short holds channels.
    const MAX_CHANNELS: usize = 16;
    let size_bytes = if *file.strip_prefix(b"\x93NUMPY")?.first()? == 1 { 2 } else { 4 };
    let start = field(file, 8, size_bytes, ByteOrder::Little)?.checked_add(8 + size_bytes)?;
    let header = str::from_utf8(file.get(8 + size_bytes..start)?).ok()?;
    let value = |key: &str| Some(header.split_once(key)?.1.trim_start_matches(['\'', '"', ':', ' ', '(']));
    let &[order, kind, bytes @ b'1'..=b'8', b'\'' | b'"', ..] = value("descr")?.as_bytes() else {
        return None;
    };
    let (bytes, order) =
        (usize::from(bytes - b'0'), if order == b'>' { ByteOrder::Big } else { ByteOrder::Little });
    let sample = match kind {
        b'i' => SampleType::integer(bytes, Sign::Signed, order),
        b'u' => SampleType::integer(bytes, Sign::Unsigned, order),
        b'f' => SampleType::float(bytes, order),
        _ => None,
    }?;
    let axes = value("shape")?
        .split_once(')')?
        .0
        .split(',')
        .filter_map(|axis| axis.trim().trim_end_matches('L').parse().ok());
    let mut axes: Vec<usize> = axes.filter(|&axis| axis != 1).collect();
    if value("fortran_order")?.starts_with("True") {
        axes.reverse();
    }
    let channels = if axes.len() > 1 { axes.pop_if(|axis| *axis <= MAX_CHANNELS).unwrap_or(1) } else { 1 };
    let width = axes.last().filter(|_| axes.len() > 1).and_then(|&width| Width::new(width).ok());
    let layout = Layout { sample, channels: Channels::new(channels).ok()?, width, rows: Rows::Plain };
    let length =
        axes.iter().try_fold(layout.frame_bytes() as u64, |length, &axis| length.checked_mul(axis as u64));
    Some(Described { layout, start, length })
}
