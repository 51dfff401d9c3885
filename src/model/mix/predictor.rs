//! From contexts to the chance of a bit.
//!
//! Each context's history is mapped to the probability that has followed that history so far. Three
//! mixers, each with weights chosen by a different view, weigh those, and a fourth weighs the three.

use super::contexts::Contexts;
use super::history::{HISTORIES, Place, Slot, Table};
use super::matcher::Matcher;
use crate::codec::arithmetic::BitCoder;
use crate::model::mixing::{Counter, Mixer, log_scale, scramble, squash, stretch};

/// Where each mixer's sets of weights start: by the byte so far, by the last byte, and by how much is known.
const SETS: [usize; 4] = [0, 256, 512, 512 + 7 * 16];
/// Once a match is this long, whole bytes are coded as one bit each until it fails.
const SURE_MATCH: usize = 1500;
/// Rates of learning: what that of the mixers falls to, and that of the judge.
const FINAL_RATE: i32 = 8;
const JUDGE_RATE: i32 = 3;

/// Eight times `VECTORS` has room for two inputs for each context and four more.
pub struct Predictor<const CONTEXTS: usize, const VECTORS: usize> {
    contexts: Contexts,
    matcher: Matcher,
    table: Table,
    hashes: [u64; CONTEXTS],
    /// For each context and history, the chance of a one.
    outcomes: [[Counter; 256]; CONTEXTS],
    order1: Vec<Counter>,
    /// How often the match model is right, by its length and its recent misses.
    trust: [Counter; 256],
    sure_match: Counter,
    mixers: Mixer<VECTORS>,
    judge: Mixer<1>,
    /// Weights and outcomes move fast at first.
    rate: i32,

    slowness: u32,
}

impl<const CONTEXTS: usize, const VECTORS: usize> Predictor<CONTEXTS, VECTORS> {
    pub fn new(length: usize) -> Self {
        let outcomes = HISTORIES.counts.map(|[zeros, ones]| {
            let (zeros, ones) = (u32::from(zeros), u32::from(ones));
            Counter::starting_at(((3 * ones + 1) * 65535 / (3 * (zeros + ones) + 2)) as u16, 4)
        });
        Self {
            contexts: Contexts::new(),
            matcher: Matcher::new(length),
            table: Table::new(length, CONTEXTS),
            hashes: std::array::from_fn(|index| scramble(index as u64 + 1)),
            outcomes: [outcomes; CONTEXTS],
            order1: vec![Counter::default(); 1 << 16],
            trust: [Counter::starting_at(50_000, 1); 256],
            sure_match: Counter::starting_at(65_000, 200),
            mixers: Mixer::new(SETS[3], 170 / CONTEXTS as i32),
            judge: Mixer::new(256, 33),
            rate: 60,

            slowness: 6,
        }
    }

    /// `past` has grown by the byte just coded.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8]) {
        self.matcher.advance(past);
        self.contexts.advance(past);
        let hashes = self.contexts.hashes(self.matcher.expected);
        for (index, hash) in self.hashes.iter_mut().enumerate() {
            *hash = scramble(hashes[index].wrapping_mul(31).wrapping_add(index as u64 + 1));
            self.table.fetch(*hash);
        }
        self.slowness = (past.len().ilog2() / 2).clamp(6, 9);
        self.rate = FINAL_RATE + (48 << 14) / (past.len() as i32 + (1 << 14));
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
            (1, [Slot::default(); CONTEXTS], [Place::default(); CONTEXTS]);
        for half in [byte >> 4, byte & 15] {
            if partial > 1 {
                for hash in &mut self.hashes {
                    *hash = hash.wrapping_add(partial as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                    self.table.fetch(*hash);
                }
            }
            for index in 0..CONTEXTS {
                (slots[index], places[index]) = self.table.take(self.hashes[index]);
            }
            let mut node = 1;
            for shift in (0..4).rev() {
                let bit = usize::from(self.code_bit(
                    coder,
                    half >> shift & 1 == 1,
                    &mut slots,
                    node % 16,
                    partial % 256,
                ));
                (node, partial) = (2 * node + bit, 2 * partial + bit);
            }
            slots.iter().zip(places).for_each(|(slot, place)| self.table.put_back(slot, place));
        }
        partial as u8
    }

    /// `partial` is a one, then the bits of the byte so far; `node` is the same for its current half.
    #[inline(always)]
    fn code_bit(
        &mut self,
        coder: &mut impl BitCoder,
        bit: bool,
        slots: &mut [Slot; CONTEXTS],
        node: usize,
        partial: usize,
    ) -> bool {
        let (mut vectors, mut known) = ([[0; 8]; VECTORS], 0);
        let inputs = vectors.as_flattened_mut();
        for index in 0..CONTEXTS {
            let chance = self.outcomes[index][usize::from(slots[index][node])].chance();
            (inputs[index], inputs[CONTEXTS + index]) = (stretch(chance) as i16, lean(chance));
            known += usize::from((1..6).contains(&index) && slots[index][node] != 0);
        }
        let last = self.contexts.latest as u8 as usize;
        let remaining = 7 - partial.ilog2();
        let expected = self
            .matcher
            .expected
            .map(|byte| (256 + usize::from(byte)) >> remaining)
            .filter(|bits| bits >> 1 == partial);
        let length_class = (log_scale(self.matcher.length as u64) as usize).min(31);
        let trust = length_class << 3 | self.matcher.misses.min(7);
        let sign = expected.map_or(0, |bits| 2 * (bits & 1) as i16 - 1);
        let (trusted, order1) = (self.trust[trust].chance(), self.order1[last << 8 | partial].logit() as i16);
        inputs[2 * CONTEXTS..][..4].copy_from_slice(&[
            sign * stretch(trusted) as i16,
            sign * lean(trusted),
            order1,
            256,
        ]);

        let match_class = expected.map_or(0, |_| 1 + length_class / 5);
        let sets = [
            SETS[0] + partial,
            SETS[1] + last,
            SETS[2] + (known * 8 + match_class) * 2 + usize::from(partial == 1),
        ];
        let mut opinions = [[0; 8]];
        for (opinion, set) in opinions[0].iter_mut().zip(sets) {
            *opinion = self.mixers.mix(set, &vectors) as i16;
        }
        let chance = squash(self.judge.mix(partial, &opinions));
        let bit = coder.code_bit(bit, chance);

        // A bit that was all but certain has nothing to teach the mixers.
        if (if bit { !chance } else { chance }) > 64 {
            self.judge.learn(partial, &opinions, chance, bit, JUDGE_RATE);
            for (opinion, set) in opinions[0].into_iter().zip(sets) {
                self.mixers.learn(set, &vectors, squash(opinion.into()), bit, self.rate);
            }
        }
        for (slot, outcomes) in slots.iter_mut().zip(&mut self.outcomes) {
            let history = usize::from(slot[node]);
            outcomes[history].drift(bit, self.slowness);
            slot[node] = HISTORIES.next[history][usize::from(bit)];
        }
        self.order1[last << 8 | partial].learn(bit, 255);
        if let Some(bits) = expected {
            self.trust[trust].learn(bits & 1 == usize::from(bit), 1023);
        }
        bit
    }
}

/// How far a chance is from even, in the scale of the logits. It matters where those are too bold.
#[inline(always)]
fn lean(chance: u16) -> i16 {
    (chance ^ 0x8000) as i16 >> 6
}
