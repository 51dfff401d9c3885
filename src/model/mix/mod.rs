//! The mix model: many contexts each predict the next bit, and a small network weighs them.

mod chances;
mod contexts;
mod history;
mod matcher;
mod network;
mod predictor;

use self::history::Table;
use self::predictor::Predictor;
use super::{Level, Method, Plan, calls};
use crate::bits::cpu::accelerated;
use crate::bits::memory::random_access_table;
use crate::codec::arithmetic::{BitCoder, RangeDecoder, RangeEncoder, Text};
use crate::error::{Corrupt, Decoded};

/// How many of the [contexts](contexts::Contexts::hashes) are used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Breadth {
    Few = 6,
    All = 10,
}

impl Breadth {
    fn at(level: Level) -> Self {
        if level == Level::MAX { Self::All } else { Self::Few }
    }
}

pub fn block_size(level: Level) -> usize {
    if level == Level::MAX { 32 << 20 } else { 16 << 20 }
}

pub fn memory(length: usize, level: Level) -> usize {
    (4 << 20) + length + matcher::memory(length) + history::memory(length, Breadth::at(level) as usize)
}

pub fn encode(bytes: &[u8], plan: &Plan, out: &mut Vec<u8>) {
    let (bytes, breadth) = (calls::filter(bytes, out), Breadth::at(plan.level));
    out.push(breadth as u8);
    RangeEncoder::run(out, |coder| code(coder, &bytes[..], breadth));
}

pub fn decode(_: Method, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    calls::restore(coded, bytes, |mut reader, bytes| {
        let count = reader.byte()?;
        let breadth = [Breadth::Few, Breadth::All].into_iter().find(|&breadth| breadth as u8 == count);
        code(
            &mut RangeDecoder::new(reader.rest()),
            bytes,
            breadth.ok_or(Corrupt("the number of contexts is out of range"))?,
        )
    })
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
                coder.check()?;
            }
            Ok(())
        },
    )
}
