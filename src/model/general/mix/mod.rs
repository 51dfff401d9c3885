//! The mix model: many contexts each predict the next bit, and a small network weighs them.

mod chances;
mod contexts;
mod history;
mod matcher;
mod network;
mod predictor;

use self::history::Table;
use self::predictor::Predictor;
use crate::bits::bytes::ByteReader;
use crate::codec::arithmetic::{BitCoder, RangeDecoder, RangeEncoder, Text};
use crate::error::{Corrupt, Decoded};
use crate::progress;
use crate::simd::cpu::accelerated;
use crate::simd::memory::random_access_table;

/// How many of the contexts are used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Breadth {
    Few = 6,
    All = 10,
}

pub fn memory(length: usize, breadth: Breadth) -> usize {
    (4 << 20) + length + matcher::memory(length) + history::memory(length, breadth as usize)
}

pub fn encode(bytes: &[u8], breadth: Breadth, out: &mut Vec<u8>) {
    out.push(breadth as u8);
    RangeEncoder::run(out, |coder| code(coder, bytes, breadth));
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    let count = reader.byte()?;
    let breadth = [Breadth::Few, Breadth::All].into_iter().find(|&breadth| breadth as u8 == count);
    let breadth = breadth.ok_or(Corrupt("the number of contexts is out of range"))?;
    code(&mut RangeDecoder::new(reader.rest()), bytes, breadth)
}

fn code(coder: &mut impl BitCoder, text: impl Text, breadth: Breadth) -> Decoded {
    match breadth {
        Breadth::Few => code_with::<{ Breadth::Few as usize }, 2>(coder, text),
        Breadth::All => code_with::<{ Breadth::All as usize }, 3>(coder, text),
    }
}

fn code_with<const CONTEXTS: usize, const VECTORS: usize>(
    coder: &mut impl BitCoder,
    mut text: impl Text,
) -> Decoded {
    let length = text.bytes().len();
    let mut zeros = random_access_table(history::memory(length, CONTEXTS));
    let mut predictor = Predictor::<CONTEXTS, VECTORS>::new(length, Table::new(&mut zeros));
    accelerated(
        #[inline(always)]
        || {
            for at in 0..length {
                let byte = predictor.code_byte(coder, text.bytes()[at]);
                text.settle(at, byte);
                predictor.advance(&text.bytes()[..=at]);
                progress::pass(at);
                coder.check()?;
            }
            Ok(())
        },
    )
}
