//! Decodes a whole block, whose earlier output is all at hand.
//!
//! An entry's string has been written before: it is that of the code that began it, and the byte after. So the
//! dictionary is only where each code's string started, a quarter of what an [`Expander`](super::Expander) needs.
//! Codes go in batches. All of a batch are placed before any is copied, so their waits for memory overlap.

use std::hint::select_unpredictable;

use super::{CLEAR, GROUP, MaxWidth, width_of};
use crate::error::{Decoded, require};
use crate::simd::memory::{bytes_at, prefetch};
use crate::simd::packing;

/// Widths change only at multiples of this.
const BATCH: usize = 256;
/// A string up to this long is one load and one store.
const WIDE: usize = 32;
const FIRST_ENTRY: usize = CLEAR as usize + 1;
const WRONG_LENGTH: &str = "the codes do not give the stated length";

/// What the code of a byte is copied from.
static BYTES: [u8; 256 + WIDE] = {
    let (mut bytes, mut byte) = ([0; _], 0);
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

#[derive(Clone, Copy, Default)]
struct Source {
    start: u32,
    length: u32,
}

#[inline(always)]
pub fn decode(mut coded: &[u8], max_width: MaxWidth, out: &mut [u8]) -> Decoded {
    // Entry `e` runs from `starts[e]` to `starts[e + 1]`, both included. So zeros give a byte the length one.
    // Once the dictionary is full, starts go to the spare room after it.
    let capacity = (1 << max_width.get()).min(FIRST_ENTRY + coded.len()).next_multiple_of(BATCH);
    let mut starts = vec![0u32; capacity + 1 + BATCH];
    let (mut codes, mut sources) = ([0; BATCH], [Source::default(); BATCH]);
    let (mut since_clear, mut filled) = (0, 0);
    loop {
        let width = width_of(since_clear as u32, max_width);
        let found = packing::unpack(coded, width, &mut codes);
        let has_clear = codes.iter().fold(false, |any, &code| any | (u32::from(code) == CLEAR));
        let clear =
            if has_clear { codes[..found].iter().position(|&code| u32::from(code) == CLEAR) } else { None };
        require(clear != Some(0) || filled > 0, "the first code is not a byte")?;
        let codes = &codes[..clear.unwrap_or(found)];

        let mut end = filled as u32;
        for ((&code, source), next) in codes.iter().zip(&mut sources).zip(FIRST_ENTRY + since_clear..) {
            let known = &mut starts[..=next];
            known[next] = end;
            require(usize::from(code) < next, "a code is not in the dictionary")?;
            let (start, last) = (known[usize::from(code)], known[usize::from(code) + 1]);
            prefetch(out, start as usize);
            *source = Source { start, length: last - start + 1 };
            end += source.length;
        }
        require(end as usize <= out.len(), WRONG_LENGTH)?;
        for (&code, &source) in codes.iter().zip(&sources) {
            copy(code, source, out, filled);
            filled += source.length as usize;
        }

        if found < BATCH && clear.is_none() {
            return require(filled == out.len(), WRONG_LENGTH);
        }
        let groups = clear.map_or(BATCH, |clear| clear + 1).div_ceil(GROUP as usize);
        coded = coded.get(groups * width as usize..).unwrap_or_default();
        since_clear = if clear.is_some() { 0 } else { (since_clear + BATCH).min(capacity - BATCH) };
    }
}

#[inline(always)]
fn copy(code: u16, source: Source, out: &mut [u8], filled: usize) {
    let (start, length, is_byte) = (source.start as usize, source.length as usize, u32::from(code) < CLEAR);
    if length <= WIDE && start + length <= filled && filled + WIDE <= out.len() {
        let (from, at) = select_unpredictable(is_byte, (&BYTES[..], usize::from(code)), (&*out, start));
        let string: [u8; WIDE] = bytes_at(from, at).expect("it lies before the room");
        out[filled..filled + WIDE].copy_from_slice(&string);
    } else if is_byte {
        out[filled] = code as u8;
    } else {
        // A code may name the entry that it adds, whose last byte is then its own first.
        out.copy_within(start..start + length - 1, filled);
        out[filled + length - 1] = out[start + length - 1];
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{ClearWhen, Code256, Ending, Expander, Stop, encode_codes};
    use super::*;
    use crate::bits::BitReader;
    use crate::testing::{Noise, seeded};

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn it_agrees_with_the_expander_even_after_damage(seed: u64, length in 0..6000usize, width in 9..12u32) {
            let (mut noise, width, mut coded) = (Noise::new(seed), MaxWidth::new(width).unwrap(), Vec::new());
            let original = noise.awkward_inputs(length).swap_remove(seed as usize % 10);
            let when = [ClearWhen::RatioFalls, ClearWhen::Full][noise.below(2) as usize];
            encode_codes(&original, width, when, [Ending::Final, Ending::Cleared][noise.below(2) as usize], &mut coded);
            for _ in 0..noise.below(3).min(coded.len() as u32) {
                let at = noise.below(coded.len() as u32) as usize;
                coded[at] ^= 1 << noise.below(8);
            }
            let (mut expected, mut filled) = (vec![0; 1 << 17], 0);
            let stop = Expander::new(width, Code256::Clear).expand(&mut BitReader::new(&coded), &mut expected, &mut filled);
            let mut found = vec![0; filled];
            prop_assert_eq!(decode(&coded, width, &mut found).is_ok(), stop == Ok(Stop::NeedsInput));
            prop_assert!(stop != Ok(Stop::NeedsInput) || found == expected[..filled]);
        }
    }
}
