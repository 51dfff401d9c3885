//! The header of an EDF or BDF recording. A record holds a run of each signal in turn, so where the runs are of one
//! length, the neighbouring signal is the row above.

use super::header::Described;
use super::scan::{Number, Scan, decimal};
use crate::shape::sample::{ByteOrder, Sign};

/// Of the header's fixed part, and of each signal's.
const PART: usize = 256;
/// What each signal has in the fields before its count of samples.
const BEFORE_COUNTS: usize = 216;

pub fn describe(file: &[u8]) -> Option<Described> {
    let bits = match file.get(..8)? {
        b"0       " => 16,
        b"\xFFBIOSEMI" => 24,
        _ => return None,
    };
    let number = |at: usize, size: usize| decimal::<usize>(file.get(at..at + size)?);
    let signals = number(252, 4)?;
    let start = number(184, 8).filter(|&start| start == PART * (1 + signals))?;
    let counts = (0..signals).map(|signal| number(PART + signals * BEFORE_COUNTS + 8 * signal, 8));
    let mut counts: Vec<usize> = counts.collect::<Option<_>>()?;
    counts.sort_unstable();
    let width = counts.chunk_by(usize::eq).max_by_key(|same| same.len() as u64 * same[0] as u64)?[0];
    let scan =
        Scan { number: Number::Integer(Sign::Signed), bits, order: ByteOrder::Little, channels: 1, width };
    // A recording that was never closed has -1 records.
    let record = counts.iter().map(|&count| count as u64 * bits as u64 / 8).sum::<u64>();
    let length =
        number(236, 8).and_then(|records| record.checked_mul(records as u64)).filter(|&length| length > 0);
    Some(Described { length, ..scan.at(start, 2)? })
}
