//! lz77 with the arithmetic coder: every literal, length and distance is coded by what its contexts have learnt.
//! The parser and its prices are free to change; the rest is fixed by the format.

mod blend;
mod contexts;
mod parser;
mod prices;
mod starts;
mod tokens;
mod writer;

use self::contexts::{Past, Place};
use self::parser::{Encode, Parser};
use self::tokens::Tokens;
pub use self::writer::Writer;
use super::copier::{PIECE, TOO_FAR, TOO_LONG, repeat};
use super::tree::Tree;
use super::way::Effort;
use crate::codec::arithmetic::RangeDecoder;
use crate::error::Decoded;
use crate::simd::comparison::with_comparer;
use crate::simd::cpu::accelerated;

/// For the distributions.
pub const DECODING_MEMORY: usize = 1 << 20;

pub fn memory(length: usize) -> usize {
    DECODING_MEMORY + Tree::memory(length) + 2 * length
}

pub fn encode(bytes: &[u8], effort: Effort, out: &mut Vec<u8>) {
    with_comparer(Encode(Parser::new(bytes, effort), out));
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    accelerated(
        #[inline(always)]
        move || {
            let (mut coder, mut past, mut at) = (RangeDecoder::new(coded), Past::START, 0);
            let mut tokens = Tokens::new();
            while at < bytes.len() {
                let place = Place::new(bytes, at, &past);
                if tokens.code_flag(&mut coder, &place, false) {
                    let length = tokens.code_match(&mut coder, (bytes, at, &place), &mut past, 0, 0);
                    copy_match(bytes, at, length, past.recent[0] as usize)?;
                    at += length;
                } else {
                    bytes[at] = tokens.code_literal(&mut coder, &place, 0);
                    (past, at) = (past.after_literal(), at + 1);
                }
                coder.check()?;
            }
            Ok(())
        },
    )
}

/// May write a little past the match.
#[inline(always)]
fn copy_match(bytes: &mut [u8], at: usize, length: usize, distance: usize) -> Decoded {
    let from = at.checked_sub(distance).ok_or(TOO_FAR)?;
    if length <= distance.min(PIECE) && at + PIECE <= bytes.len() {
        bytes.copy_within(from..from + PIECE, at);
    } else {
        repeat(bytes.get_mut(from..at + length).ok_or(TOO_LONG)?, distance);
    }
    Ok(())
}
