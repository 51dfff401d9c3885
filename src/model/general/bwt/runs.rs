//! Codes sorted bytes as runs. A run's byte is usually one of the last few, so those are offered in
//! turn; any other is spelt out. Each decision adds up what the place, the byte and the recent past say.

use std::hint::select_unpredictable;

use crate::codec::arithmetic::{BitCoder, Text};
use crate::error::{Decoded, require};
use crate::model::mixing::Tally;
use crate::simd::cpu::accelerated;
use crate::simd::memory::common_length;

/// How many earlier bytes are offered, besides that of the last run, which cannot come.
const OFFERS: usize = 5;
/// A run is at most 2^24 long, so its length has at most this many bits after the first.
const MAX_TAIL: usize = 24;
/// Decisions about a length beyond this one share their counters.
const STEPS: usize = 8;

struct RunModel {
    offers: Tally<3>,
    spelling: Tally<2>,
    lengths: Tally<3>,
    tails: Tally<1>,
    /// The bytes of the latest runs, all different, the very latest lowest.
    recent: u64,
    /// Two bits for the place of each of the latest runs, and two for its length.
    places: usize,
    sizes: usize,
    /// A fading mean of the places, in sixteenths.
    unrest: usize,
    /// For each byte, two bits for the length of each of its latest runs.
    sizes_of: Box<[u8; 256]>,
}

impl RunModel {
    #[inline(always)]
    fn new() -> Self {
        Self {
            offers: Tally::new([(8 << 12, 120), (8 << 8, 320), (1 << 16, 144)]),
            spelling: Tally::new([(1 << 12, 512), (1 << 16, 88)]),
            lengths: Tally::new([(STEPS << 10, 80), (STEPS << 8, 280), (STEPS << 10, 104)]),
            tails: Tally::new([(4 * (MAX_TAIL + 1), 96)]),
            recent: 0x0706_0504_0302_0100,
            places: 0,
            sizes: 0,
            unrest: 0,
            sizes_of: Box::new([0; 256]),
        }
    }

    #[inline(always)]
    fn code_byte(&mut self, coder: &mut impl BitCoder, byte: u8) -> u8 {
        let (last, mut place) = (self.recent as u8 as usize, 1);
        let recently = (((self.unrest / 8).min(15) << 4 | self.places & 0xF) << 2 | self.sizes & 3) << 2;
        let byte = loop {
            if place > OFFERS {
                break self.spell(coder, byte);
            }
            let offer = (self.recent >> (8 * place)) as u8;
            let contexts = [
                (recently | usize::from(self.sizes_of[usize::from(offer)] & 3)) << 3 | place,
                usize::from(offer) << 3 | place.min(3),
                last << 8 | usize::from(offer),
            ];
            if self.offers.code(coder, byte == offer, contexts) {
                break offer;
            }
            place += 1;
        };
        let moved = (1u64 << (8 * place + 8)) - 1;
        self.recent = self.recent & !moved | self.recent << 8 & moved | u64::from(byte);
        self.places = self.places << 2 | [0, 0, 1, 2, 2, 2, 3, 3][place % 8];
        self.unrest = (7 * self.unrest + 24 * (place - 1)) / 8;
        byte
    }

    /// The bytes that were offered cannot come, so each bit is told how many of them lie on either side.
    #[inline(always)]
    fn spell(&mut self, coder: &mut impl BitCoder, byte: u8) -> u8 {
        // The low bit of each of those bytes that agrees with this one so far.
        let (last, mut node, mut rivals) =
            (self.recent as u8 as usize, 1, 0x0101_0101_0101_0101u64 >> (8 * (7 - OFFERS)));
        for shift in (0..8).rev() {
            let ones = self.recent >> shift & rivals;
            let counts = ones.count_ones().min(3) << 2 | (rivals ^ ones).count_ones().min(3);
            let bit = self.spelling.code(
                coder,
                byte >> shift & 1 == 1,
                [node << 4 | counts as usize, last << 8 | node],
            );
            (node, rivals) = (2 * node + usize::from(bit), select_unpredictable(bit, ones, rivals ^ ones));
        }
        node as u8
    }

    /// A length is the number of bits after its first, in unary, then those bits.
    #[inline(always)]
    fn code_length(&mut self, coder: &mut impl BitCoder, byte: u8, length: usize) -> usize {
        let (own, place) = (usize::from(self.sizes_of[usize::from(byte)]), self.places & 3);
        let contexts = [
            (self.sizes & 0x3F) << 4 | self.places & 0xF,
            usize::from(byte),
            ((own & 0x3F) << 2 | place) << 2 | (self.unrest / 24).min(3),
        ];
        let ([a, b, c], mut tail) = (contexts.map(|context| context * STEPS), 0);
        while tail < MAX_TAIL {
            let step = tail.min(STEPS - 1);
            if !self.lengths.code(coder, length >> tail > 1, [a + step, b + step, c + step]) {
                break;
            }
            tail += 1;
        }
        let mut coded = 1;
        for bit in (0..tail).rev() {
            let context = 4 * tail + if coded < 4 { coded } else { 0 };
            coded = 2 * coded + usize::from(self.tails.code(coder, length >> bit & 1 == 1, [context]));
        }
        let size = tail.min(2) + usize::from(tail > 3);
        self.sizes = self.sizes << 2 | size;
        self.sizes_of[usize::from(byte)] = (own << 2 | size) as u8;
        coded
    }
}

pub fn code<C: BitCoder>(coder: &mut C, mut text: impl Text) -> Decoded {
    accelerated(
        #[inline(always)]
        || {
            let (mut model, mut at) = (RunModel::new(), 0);
            while let rest @ [first, ..] = &text.bytes()[at..] {
                let length = if C::DECODES { 0 } else { 1 + common_length(rest, 0, 1) };
                let byte = model.code_byte(coder, *first);
                let length = model.code_length(coder, byte, length);
                require(length <= rest.len(), "a run passes the end of its block")?;
                coder.check()?;
                (at..at + length).for_each(|at| text.settle(at, byte));
                at += length;
            }
            Ok(())
        },
    )
}
