//! ARM64: `BL`, which calls, and `ADRP`, which names the page of some data. Instructions are little-endian words.
//! The format fixes [`convert`]; [`alignment`] is free to change.

use std::ops::Range;

use crate::bits::integer::sign_extend;
use crate::simd::cpu::accelerated;

pub const WORD: usize = 4;
const CALL: u32 = 0x9400_0000;
const CALL_DISTANCE: u32 = 0x03FF_FFFF;
const PAGE_OF: u32 = 0x9000_0000;
const PAGE_OF_OPCODE: u32 = 0x9F00_0000;
/// Distances of up to this many bits of pages, the sign included, are taken to be real.
const PAGE_DISTANCE_BITS: u32 = 18;
/// The top bytes of a near call forwards and backwards.
const NEAR_CALLS: [u8; 2] = [0x94, 0x97];
const MIN_CALLS: usize = 3;
/// The top bytes of the commonest loads, stores, moves and additions, and how rare they may be in code.
const COMMON: [u8; 7] = [0xF9, 0xA9, 0xAA, 0x91, 0xB9, 0x52, 0x54];
const MAX_WORDS_PER_COMMON: usize = 5;

/// Where the first instruction starts, if these bytes are linked code. In an object file, calls are all zero and alike
/// already.
pub fn alignment(seen: &[u8]) -> Option<usize> {
    let mut calls = [0usize; WORD];
    for top in memchr::memchr2_iter(NEAR_CALLS[0], NEAR_CALLS[1], seen).take(32) {
        if let Some(&[low, middle, high, last]) = seen[..=top].last_chunk() {
            let is_near = if last == NEAR_CALLS[0] { high < 0x80 } else { high >= 0x80 };
            let count = &mut calls[(top + 1) % WORD];
            *count = if [low, middle, high] == [0; 3] {
                count.saturating_sub(1)
            } else {
                *count + usize::from(is_near)
            };
        }
    }
    let all: usize = calls.iter().sum();
    let start = calls.iter().position(|&count| count >= MIN_CALLS && 3 * count > 2 * all)?;
    let words = seen[start..].as_chunks::<WORD>().0;
    let common = words.iter().filter(|word| COMMON.contains(&word[WORD - 1])).count();
    (common * MAX_WORDS_PER_COMMON > words.len()).then_some(start)
}

pub fn convert(bytes: &mut [u8], stretch: Range<usize>, shift: impl Fn(u32, u32) -> u32) {
    let (first, words) = (stretch.start as u32, bytes[stretch].as_chunks_mut::<WORD>().0);
    accelerated(
        #[inline(always)]
        || {
            for (index, bytes) in words.iter_mut().enumerate() {
                let (word, at) = (u32::from_le_bytes(*bytes), first + (WORD * index) as u32);
                let call = CALL | shift(word, at >> 2) & CALL_DISTANCE;
                // The two low bits of the distance lie apart from the other 19.
                let pages = sign_extend(word >> 29 & 3 | word >> 3 & !3, 21);
                let moved = sign_extend(shift(pages as u32, at >> 12), PAGE_DISTANCE_BITS) as u32;
                let page_of = word & (PAGE_OF_OPCODE | 31) | (moved & 3) << 29 | (moved & 0x1F_FFFC) << 3;
                let is_page_of = word & PAGE_OF_OPCODE == PAGE_OF
                    && sign_extend(pages as u32, PAGE_DISTANCE_BITS) == pages;
                let other = if is_page_of { page_of } else { word };
                *bytes = if word & !CALL_DISTANCE == CALL { call } else { other }.to_le_bytes();
            }
        },
    );
}
