//! Cuts input into words, with one table step a byte and no branch on where words end.

use super::STRETCH;
use super::dictionary::Dictionary;
use crate::bits::{BitWriter, Lsb};
use crate::simd::cpu::accelerated;

/// Each step waits for the one before, so this many stretches advance together.
const TOGETHER: usize = 4;
/// Room for a stretch's codes, rounded up so that a mask can stand in for a bounds check.
const ROOM: usize = STRETCH.next_power_of_two();

struct Automaton {
    ranks: [u8; 256],
    /// At a split's row plus a byte's rank: the code shifted left with the low bit set, or else the
    /// row of the next split shifted left.
    steps: Vec<u32>,
}

impl Automaton {
    fn new(dictionary: &Dictionary) -> Self {
        let mut ranks = [0; 256];
        dictionary
            .alphabet
            .iter()
            .enumerate()
            .for_each(|(rank, &byte)| ranks[usize::from(byte)] = rank as u8);
        let (mut steps, mut codes) = (dictionary.children(), 0);
        for step in &mut steps {
            let is_word = *step == 0;
            *step = if is_word { codes << 1 | 1 } else { (*step * dictionary.alphabet.len() as u32) << 1 };
            codes += u32::from(is_word);
        }
        Self { ranks, steps }
    }

    /// Parses stretches of equal length, and writes their codes one stretch after the other.
    #[inline(always)]
    fn parse<const N: usize>(
        &self,
        symbols: &[u8],
        codes: &mut [[u16; ROOM]],
        bits: u32,
        writer: &mut BitWriter<Lsb>,
    ) {
        let (length, steps, codes) = (symbols.len() / N, &self.steps[..], &mut codes[..N]);
        let stretches: [&[u8]; N] = std::array::from_fn(|index| &symbols[index * length..][..length]);
        let (mut rows, mut counts) = ([0; N], [0; N]);
        for position in 0..length {
            for (index, stretch) in stretches.iter().enumerate() {
                let step =
                    steps[rows[index] + usize::from(self.ranks[usize::from(stretch[position])])] as usize;
                codes[index][counts[index] % ROOM] = (step >> 1) as u16;
                counts[index] += step & 1;
                rows[index] = (step >> 1) & (step & 1).wrapping_sub(1);
            }
        }
        for ((mut row, mut count), codes) in rows.into_iter().zip(counts).zip(codes) {
            // Input that ends inside a word goes on with the alphabet's first byte.
            while row != 0 {
                let step = steps[row] as usize;
                codes[count] = (step >> 1) as u16;
                (count, row) = if step & 1 == 1 { (count + 1, 0) } else { (count, step >> 1) };
            }
            let (triples, rest) = codes[..count].as_chunks::<3>();
            for &[a, b, c] in triples {
                writer.write(u64::from(a) | u64::from(b) << bits | u64::from(c) << (2 * bits), 3 * bits);
            }
            rest.iter().for_each(|&code| writer.write(code.into(), bits));
        }
    }
}

pub fn encode(symbols: &[u8], dictionary: &Dictionary, writer: &mut BitWriter<Lsb>) {
    let (automaton, bits) = (Automaton::new(dictionary), dictionary.bits.get());
    let mut codes = vec![[0; ROOM]; TOGETHER.min(symbols.len().div_ceil(STRETCH))];
    accelerated(
        #[inline(always)]
        || {
            let (groups, rest) = symbols.as_chunks::<{ TOGETHER * STRETCH }>();
            for group in groups {
                automaton.parse::<TOGETHER>(group, &mut codes, bits, writer);
            }
            for stretch in rest.chunks(STRETCH) {
                automaton.parse::<1>(stretch, &mut codes, bits, writer);
            }
        },
    );
}
