//! Codes the tokens that a parser has chosen.

use super::contexts::{Past, Place};
use super::tokens::Tokens;
use crate::codec::arithmetic::RangeEncoder;
use crate::simd::cpu::accelerated;

pub struct Writer<'a> {
    bytes: &'a [u8],
    coder: RangeEncoder,
    pub tokens: Tokens,
    pub past: Past,
    /// How many bytes have been coded, and how many matches.
    pub at: usize,
    pub matches: usize,
}

impl<'a> Writer<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let (coder, tokens) = (RangeEncoder::default(), Tokens::new());
        Self { bytes, coder, tokens, past: Past::START, at: 0, matches: 0 }
    }

    /// Takes the length and the distance of each token, the last first. A literal has no distance.
    pub fn write(&mut self, path: &[(usize, u32)]) {
        accelerated(
            #[inline(always)]
            || {
                let Self { bytes, coder, tokens, past, at, matches } = self;
                for &(length, distance) in path.iter().rev() {
                    let place = Place::new(bytes, *at, past);
                    if tokens.code_flag(coder, &place, distance > 0) {
                        tokens.code_match(coder, (bytes, *at, &place), past, length, distance);
                        *matches += 1;
                    } else {
                        tokens.code_literal(coder, &place, bytes[*at]);
                        *past = past.after_literal();
                    }
                    *at += length;
                }
            },
        );
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        self.coder.finish(out);
    }
}
