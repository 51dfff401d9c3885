//! The headers of a FITS file: the first, and those of the extensions that follow.

use super::header::Described;
use super::scan::{Number, Scan, decimal};
use crate::shape::sample::{ByteOrder, Sign};

/// Headers and data are filled up to a multiple of this.
const RECORD: usize = 2880;
const CARD: usize = 80;
const MAX_AXES: usize = 9;

/// Also takes what follows the samples of an earlier header: zeros, and then an extension.
pub fn describe(file: &[u8]) -> Vec<Described> {
    let (mut at, mut found) = (file.iter().take(RECORD).take_while(|&&byte| byte == 0).count(), Vec::new());
    while let Some((samples, end)) = unit(file, at) {
        found.extend(samples);
        at = end;
    }
    found
}

/// The samples of the header at `at` if it has a picture, and where the next one starts.
fn unit(file: &[u8], at: usize) -> Option<(Option<Described>, usize)> {
    let cards = file.get(at..)?.as_chunks::<CARD>().0;
    let is_picture = match cards.first()? {
        first if first.starts_with(b"SIMPLE  =") => true,
        first => first.strip_prefix(b"XTENSION=")?.starts_with(b" 'IMAGE"),
    };
    let cards = &cards[..=cards.iter().position(|card| card.starts_with(b"END     "))?];
    let value = |key: &str| -> Option<i64> {
        let card = cards.iter().find(|card| card[..8].trim_ascii_end() == key.as_bytes())?;
        decimal(card[10..].split(|&byte| byte == b'/').next()?)
    };
    let count = |key: &str| usize::try_from(value(key)?).ok();
    let (depth, axis_count) = (value("BITPIX")?, count("NAXIS").filter(|&axes| axes <= MAX_AXES)?);
    let axes: Vec<usize> =
        (1..=axis_count).map(|axis| count(&format!("NAXIS{axis}"))).collect::<Option<_>>()?;
    let (bits, start) =
        (usize::try_from(depth.unsigned_abs()).ok()?, at + size_of_val(cards).next_multiple_of(RECORD));
    // Unsigned samples of 16 bits or more are stored as signed ones, with an offset.
    let number = match depth {
        ..0 => Number::Float,
        8 => Number::Integer(Sign::Unsigned),
        _ => Number::Integer(Sign::Signed),
    };
    let scan = Scan { number, bits, order: ByteOrder::Big, channels: 1, width: 0 };
    let length = axes
        .iter()
        .try_fold(if axes.is_empty() { 0 } else { bits / 8 }, |length, &axis| length.checked_mul(axis));
    let end = length.and_then(|length| {
        length.checked_add(count("PCOUNT").unwrap_or(0))?.checked_next_multiple_of(RECORD)?.checked_add(start)
    });
    Some((scan.with_axes(start, axes.into_iter()).filter(|_| is_picture), end.unwrap_or(usize::MAX)))
}
