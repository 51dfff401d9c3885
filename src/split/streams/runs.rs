//! Bytes as runs: the byte of each, and its length less one. A run of more than 256 is several.

use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;
use crate::simd::masks::{WINDOW, Window};

const LONGEST: usize = 256;

/// How many bytes equal the one before.
pub fn repeats(bytes: &[u8]) -> usize {
    accelerated(
        #[inline(always)]
        || {
            let equal = |(a, b): (&[u8], &[u8])| a.iter().zip(b).map(|(a, b)| u8::from(a == b)).sum::<u8>();
            bytes
                .chunks(128)
                .zip(bytes.get(1..).unwrap_or_default().chunks(128))
                .map(equal)
                .map(usize::from)
                .sum()
        },
    )
}

pub fn split(bytes: &[u8]) -> [Vec<u8>; 2] {
    let (mut symbols, mut lengths, mut start) = (Vec::new(), Vec::new(), 0);
    let mut end_run = |end: usize| {
        while start < end {
            let length = (end - start).min(LONGEST);
            symbols.push(bytes[start]);
            lengths.push((length - 1) as u8);
            start += length;
        }
    };
    for at in (0..bytes.len()).step_by(WINDOW) {
        let mut changes = !Window::at(bytes, at).same(Window::at(bytes, at + 1));
        while changes != 0 {
            end_run(bytes.len().min(at + 1 + changes.trailing_zeros() as usize));
            changes &= changes - 1;
        }
    }
    end_run(bytes.len());
    [symbols, lengths]
}

pub fn join([symbols, lengths]: &[Vec<u8>; 2], bytes: &mut [u8]) -> Decoded {
    const WRONG: &str = "runs do not give the stated length";
    let mut at = 0;
    for (&symbol, &length) in symbols.iter().zip(lengths) {
        let length = usize::from(length) + 1;
        match bytes[at..].first_chunk_mut::<WINDOW>() {
            Some(room) if length <= WINDOW => *room = [symbol; WINDOW],
            _ => bytes.get_mut(at..at + length).ok_or(Corrupt(WRONG))?.fill(symbol),
        }
        at += length;
    }
    require(at == bytes.len(), WRONG)
}
