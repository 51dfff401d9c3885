//! From contexts to the chance of a bit.
//!
//! Each context's history is mapped to the chance that has followed that history so far. The
//! [network](super::network) weighs those, with two more: from the last byte alone, and from the match model.

use super::chances::{self, ONE};
use super::contexts::Contexts;
use super::history::{HISTORIES, Line, Place, Slot, Table};
use super::matcher::Matcher;
use super::network::Network;
use crate::codec::arithmetic::BitCoder;
use crate::model::mixing::{Counter, scramble};
use crate::simd::cpu::scalar;

/// Once a match is this long, whole bytes are coded as one bit each until it fails.
const SURE_MATCH: usize = 400;
/// A bit that was this near to certain, in 65536ths, has nothing to teach.
const NEGLIGIBLE_ERROR: i32 = 64;
/// The network's rate of learning starts at four times this, and is half way down after so many bytes.
const FINAL_RATE: i32 = 10;
const SETTLING_BYTES: i32 = 4096;
const ORDER1_SLOWNESS: u32 = 3;
/// The lines for the low half of a byte are chosen after this bit, two before they are needed, which
/// hides the wait for memory. The slots of four high halves then share a line.
const CHOOSING_BIT: u32 = 6;

/// Four times `VECTORS` is two more than `CONTEXTS`.
pub struct Predictor<'a, const CONTEXTS: usize, const VECTORS: usize> {
    contexts: Contexts,
    matcher: Matcher,
    table: Table<'a>,
    hashes: [u64; CONTEXTS],
    /// Where the slots for the next half byte are.
    lines: [Line; CONTEXTS],
    /// The chance of a one: for each context, by its history.
    outcomes: [[u32; 256]; CONTEXTS],
    /// By the last byte and the byte so far.
    order1: Vec<[u32; 256]>,
    /// By whether the match model expects nothing, a zero or a one, and by its standing.
    trust: [[u32; 256]; 3],
    sure_match: Counter,
    network: Network<VECTORS>,
    /// Weights and chances move fast at first.
    rate: i32,
    slowness: u32,
}

/// Which bit comes next.
#[derive(Clone, Copy)]
struct Position {
    /// A one, then the bits of the byte so far.
    partial: u8,
    /// The same for its current half.
    node: usize,
    /// How many bits of the byte come after it.
    later: u32,
}

impl<'a, const CONTEXTS: usize, const VECTORS: usize> Predictor<'a, CONTEXTS, VECTORS> {
    pub fn new(length: usize, table: Table<'a>) -> Self {
        const { assert!(4 * VECTORS == CONTEXTS + 2) };
        let outcomes = HISTORIES.counts.map(|[zeros, ones]| {
            let (zeros, ones) = (u32::from(zeros), u32::from(ones));
            (3 * ones + 1) * ONE / (3 * (zeros + ones) + 2)
        });
        let hashes = std::array::from_fn(|index| scramble(index as u64 + 1));
        Self {
            contexts: Contexts::new(),
            matcher: Matcher::new(length),
            hashes,
            lines: hashes.map(|hash| table.fetch(hash)),
            table,
            outcomes: [outcomes; CONTEXTS],
            order1: vec![[ONE / 2; 256]; 256],
            trust: [ONE / 2, ONE / 8, ONE / 8 * 7].map(|chance| [chance; 256]),
            sure_match: Counter::starting_at(65_000, 200),
            network: Network::new(),
            rate: 4 * FINAL_RATE,
            slowness: 6,
        }
    }

    /// `past` has grown by the byte just coded.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8]) {
        self.contexts.advance(past);
        let contexts = self.contexts.hashes();
        for (index, &context) in contexts[..CONTEXTS].iter().enumerate().skip(1) {
            self.look_up(index, context);
        }
        // The match model comes last, so that it waits for memory while those lines are on their way.
        self.matcher.advance(past);
        self.look_up(0, contexts[0] | self.matcher.expected.map_or(0, |byte| 256 + u64::from(byte)) << 8);
        self.slowness = (past.len().ilog2() / 2).clamp(6, 9);
        self.rate = FINAL_RATE + 3 * FINAL_RATE * SETTLING_BYTES / (past.len() as i32 + SETTLING_BYTES);
    }

    #[inline(always)]
    fn look_up(&mut self, index: usize, context: u64) {
        self.hashes[index] = scramble(scalar(context).wrapping_add((index as u64 + 1) << 56));
        self.lines[index] = self.table.fetch(self.hashes[index]);
    }

    #[inline(always)]
    pub fn code_byte(&mut self, coder: &mut impl BitCoder, byte: u8) -> u8 {
        if let Some(expected) = self.matcher.expected.filter(|_| self.matcher.length >= SURE_MATCH) {
            let holds = coder.code_bit(byte == expected, self.sure_match.chance().max(1));
            self.sure_match.learn(holds, 1023);
            if holds {
                return expected;
            }
            self.matcher.expected = None;
        }
        let (mut partial, mut slots, mut places) =
            (1u8, [Slot::default(); CONTEXTS], [Place::default(); CONTEXTS]);
        for lowest in [4, 0] {
            for index in 0..CONTEXTS {
                let check = ((self.hashes[index] >> 24) as u8).wrapping_add(partial);
                (slots[index], places[index]) = self.table.take(self.lines[index], check);
            }
            let mut node = 1;
            for later in (lowest..lowest + 4).rev() {
                let position = Position { partial, node, later };
                let bit = self.code_bit(coder, byte >> later & 1 == 1, &mut slots, position);
                (node, partial) = (2 * node + usize::from(bit), partial << 1 | u8::from(bit));
                if later == CHOOSING_BIT {
                    for (line, hash) in self.lines.iter_mut().zip(&self.hashes) {
                        *line = self.table.fetch(hash.wrapping_mul(2 * u64::from(partial) + 1));
                    }
                }
            }
            slots.iter().zip(&places).for_each(|(slot, &place)| self.table.put_back(slot, place));
        }
        partial
    }

    #[inline(always)]
    fn code_bit(
        &mut self,
        coder: &mut impl BitCoder,
        bit: bool,
        slots: &mut [Slot; CONTEXTS],
        Position { partial, node, later }: Position,
    ) -> bool {
        let (node, last, standing) = (node % 16, self.contexts.latest as u8, self.matcher.standing);
        let expected = self.matcher.expected.map_or(0, |byte| 256 + usize::from(byte)) >> later;
        let agrees = expected >> 1 == usize::from(partial);
        let trust = &mut self.trust[usize::from(agrees) << (expected & 1)][usize::from(standing)];
        let order1 = &mut self.order1[usize::from(last)][usize::from(partial)];

        let (mut vectors, mut known) = ([[0; 4]; VECTORS], 0);
        let chances = vectors.as_flattened_mut();
        for index in 0..CONTEXTS {
            chances[index] = self.outcomes[index][usize::from(slots[index][node])];
            known += u8::from((1..6).contains(&index) && slots[index][node] != 0);
        }
        (chances[CONTEXTS], chances[CONTEXTS + 1]) = (*order1, *trust);
        let match_class = u8::from(agrees) * (1 + standing / 40);
        let how_much_is_known = (known * 8 + match_class) * 2 + u8::from(partial == 1);
        let verdict = self.network.weigh(&vectors, [partial, last, how_much_is_known]);
        let bit = coder.code_bit(bit, verdict.chance);

        let error = (i32::from(bit) << 16) - i32::from(verdict.chance);
        if error.abs() > NEGLIGIBLE_ERROR {
            self.network.learn(&verdict, error, self.rate);
            *order1 = chances::drifted(&[*order1; 4], bit, ORDER1_SLOWNESS)[0];
            vectors.iter_mut().for_each(|vector| *vector = chances::drifted(vector, bit, self.slowness));
            let chances = vectors.as_flattened();
            for index in 0..CONTEXTS {
                self.outcomes[index][usize::from(slots[index][node])] = chances[index];
            }
            *trust = chances[CONTEXTS + 1];
        }
        for slot in slots {
            slot[node] = HISTORIES.next[usize::from(slot[node])][usize::from(bit)];
        }
        bit
    }
}
