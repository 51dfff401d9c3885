//! Residuals through the range coder: each bit of the symbol, and the first plain ones, is predicted from the
//! residuals before and from the neighbouring streams. This file is the format's definition of that: every number
//! in it is fixed, but for the choice of a favourite.

use super::bins::Bins;
use super::contexts::{Context, rough};
use super::reader::Reader;
use super::writer::Writer;
use crate::bits::bytes::write_section;
use crate::bits::low_bits;
use crate::codec::arithmetic::{BitCoder, RangeDecoder, RangeEncoder};
use crate::error::{Decoded, require};
use crate::model::mixing::{Panel, scramble};
use crate::simd::cpu::accelerated;

const INPUTS: usize = 8;
/// How many of the plain bits are predicted too.
const PREDICTED_BITS: u32 = 8;
/// Four decisions share a row of counters, which fills a cache line.
const ROW: usize = 16;
/// No other decision has this path.
const FAVOURITE_PATH: u64 = 1 << 20;
const LEAST_CHANCE: u16 = 16;

/// How a number becomes decisions.
#[derive(Clone, Copy)]
pub struct Spelling {
    bins: Bins,
    /// A symbol so common that the first decision is whether it has come.
    favourite: Option<u8>,
}

impl Spelling {
    pub fn for_numbers(numbers: &[u64], bins: Bins) -> Self {
        /// The first decision must spare the others once in so many numbers.
        const MAX_RARITY: usize = 3;
        let mut counts = [0; 256];
        numbers.iter().for_each(|&number| counts[usize::from(bins.symbol(number).0)] += 1);
        let commonest = (0..=255).max_by_key(|&symbol| counts[usize::from(symbol)]);
        let pays =
            |&symbol: &u8| bins.symbol_bits() > 1 && counts[usize::from(symbol)] * MAX_RARITY > numbers.len();
        Self { bins, favourite: commonest.filter(pays) }
    }

    pub fn write(self, writer: &mut Writer) {
        writer.count(self.favourite.map_or(0, |symbol| usize::from(symbol) + 1));
    }

    pub fn read(reader: &mut Reader, bins: Bins) -> Decoded<Self> {
        let favourite = reader.count(bins.symbols as usize)?.checked_sub(1);
        Ok(Self { bins, favourite: favourite.map(|symbol| symbol as u8) })
    }

    /// How many the mixer makes for these numbers.
    pub fn decisions(self, numbers: &[u64]) -> usize {
        let each = numbers.iter().map(|&number| self.bins.symbol(number)).map(|(symbol, plain)| {
            let spelt = if self.favourite == Some(symbol) { 0 } else { self.bins.symbol_bits() };
            u32::from(self.favourite.is_some()) + spelt + plain.min(PREDICTED_BITS)
        });
        each.map(|decisions| decisions as usize).sum()
    }
}

pub fn encode(mut numbers: Vec<u64>, spelling: Spelling, contexts: &[Context], out: &mut Vec<u8>) {
    write_section(out, |out| RangeEncoder::run(out, |coder| code(coder, &mut numbers, spelling, contexts)));
}

pub fn decode(coded: &[u8], length: usize, spelling: Spelling, contexts: &[Context]) -> Decoded<Vec<u64>> {
    let mut numbers = vec![0; length];
    code(&mut RangeDecoder::new(coded), &mut numbers, spelling, contexts).map(|()| numbers)
}

struct Model {
    panel: Panel<INPUTS>,
    row_bits: u32,
    hashes: [u64; INPUTS],
}

impl Model {
    /// Codes the low `count` bits of `bits`, the highest first. `path` is what the number has had so far.
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl BitCoder,
        bits: u32,
        count: u32,
        mut path: u64,
        first_set: usize,
    ) -> u32 {
        let (mut rows, mut node, mut coded) = ([0; INPUTS], ROW, 0);
        for done in 0..count {
            if node >= ROW {
                for (row, hash) in rows.iter_mut().zip(self.hashes) {
                    *row = (hash.wrapping_mul(2 * path + 1) >> (64 - self.row_bits)) as usize * ROW;
                }
                node = 1;
            }
            let bit = bits >> (count - 1 - done) & 1 == 1;
            let bit = self.panel.code::<LEAST_CHANCE>(
                coder,
                bit,
                rows.map(|row| row + node),
                first_set + done as usize,
            );
            (node, path, coded) =
                (2 * node + usize::from(bit), 2 * path + u64::from(bit), 2 * coded + u32::from(bit));
        }
        coded
    }
}

fn code(coder: &mut impl BitCoder, numbers: &mut [u64], spelling: Spelling, contexts: &[Context]) -> Decoded {
    let Spelling { bins, favourite } = spelling;
    let row_bits = (2 * numbers.len()).clamp(1 << 8, 1 << 14).ilog2();
    let memories = [255, 255, 255, 255, 1023, 255, 255, 255];
    let panel = Panel::new(memories.map(|memory| (ROW << row_bits, memory)), 17, 24);
    let mut model = Model { panel, row_bits, hashes: [0; INPUTS] };
    accelerated(
        #[inline(always)]
        || {
            // The latest numbers, hashed a byte to each; and a fading mean of their lengths, in sixteenths.
            let (mut previous, mut history, mut level) = ([0u64; 2], 0u64, 0);
            for (at, number) in numbers.iter_mut().enumerate() {
                let beside = |index: usize| {
                    contexts.get(index).map(|context| scramble(context.at(at).wrapping_add(1)))
                };
                let last_two = scramble(previous[0]).wrapping_add(previous[1]);
                let views = [
                    0,
                    previous[0],
                    last_two,
                    history << 24,
                    level >> 3 << 8 | rough(previous[0]),
                    beside(0).unwrap_or(history << 40),
                    beside(0)
                        .map_or(rough(previous[0]) << 8 | rough(previous[1]), |first| first ^ previous[0]),
                    beside(1).map_or(history, |second| second ^ beside(0).unwrap_or(0) >> 1),
                ];
                model.hashes = views.map(|view| scramble(view.wrapping_add(0x5851_F42D_4C95_7F2D)));
                let own = bins.symbol(*number).0;
                let symbol = match favourite {
                    Some(usual) if model.code(coder, (own == usual).into(), 1, FAVOURITE_PATH, 16) == 1 => {
                        usual.into()
                    }
                    _ => model.code(coder, own.into(), bins.symbol_bits(), 1, 0),
                };
                require(symbol < bins.symbols, "a symbol has no bin")?;
                let (lowest, count) = bins.range(symbol);
                let (mut left, path) = (count.saturating_sub(PREDICTED_BITS), 256 + u64::from(symbol));
                let mut plain = u64::from(model.code(coder, (*number >> left) as u32, count - left, path, 8));
                while left > 0 {
                    let taken = left.min(16);
                    left -= taken;
                    plain = plain << taken | u64::from(coder.code_plainly((*number >> left) as u32, taken));
                }
                *number = lowest | plain & low_bits(count);
                (previous, history) = ([*number, previous[0]], history << 8 | scramble(*number) >> 56);
                level = level - level / 4 + 2 * rough(*number);
                coder.check()?;
            }
            Ok(())
        },
    )
}
