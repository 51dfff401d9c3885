//! What tokens would cost, as the model stands.

use super::super::tree::LONGEST;
use super::super::way::BIT;
use super::blend::Contexts;
use super::contexts::*;
use super::starts::{SYMBOLS, Starts, TOTAL};
use super::tokens::*;

/// No distance within the window has a higher slot.
const COARSE_SLOTS: usize = 9;

/// The price of `parts` out of `2^bits`. A float's bits are nearly its logarithm, and a parabola does the rest.
#[inline(always)]
fn price(parts: u32, bits: u32) -> u32 {
    const { assert!(BIT << 3 == 256) };
    let float = (parts as i32 as f32).to_bits() >> 15;
    let fraction = float & 255;
    (((127 + bits) << 8) + 4).wrapping_sub(float + ((fraction * (256 - fraction) * 88) >> 16)) >> 3
}

#[inline(always)]
fn price_of(starts: &Starts, symbol: usize) -> u32 {
    price(starts.span(symbol).1, TOTAL.ilog2())
}

#[inline(always)]
pub fn prices_of(starts: &Starts) -> [u32; SYMBOLS] {
    let (mut prices, parts) = ([0; SYMBOLS], starts.parts());
    for (each, &parts) in prices.iter_mut().zip(parts.as_flattened()) {
        *each = price(u32::from(parts as u16), TOTAL.ilog2());
    }
    prices
}

impl Tokens {
    /// Of a literal, and of a match.
    #[inline(always)]
    pub fn flag_prices(&self, place: &Place) -> [u32; 2] {
        let chance = u32::from(self.is_match.chance(place.for_flag()));
        [price((1 << 16) - chance, 16), price(chance, 16)]
    }

    #[inline(always)]
    pub fn literal_price(&self, place: &Place, byte: u8) -> u32 {
        let (high, low) = (usize::from(byte) / SYMBOLS, usize::from(byte) % SYMBOLS);
        let parts = self.literals.mixed(place.for_literal(0)).span(high).1
            * self.literals.mixed(place.for_literal(1 + high)).span(low).1;
        price(parts, 2 * TOTAL.ilog2())
    }

    /// Of a match at the latest distance, less what a long one adds.
    #[inline(always)]
    pub fn repeat_price(&self, place: &Place, first: u8, length: usize) -> u32 {
        self.flag_prices(place)[1]
            + price_of(&self.heads.mixed(place.for_head()), 0)
            + price_of(&self.repeats.mixed(place.for_repeat(0, first)), (length - MIN_LENGTH).min(MORE))
    }
}

/// The prices that depend on few contexts, and so are worked out only now and then.
pub struct Prices {
    /// For each length at a new distance and at a recent one, what it adds to its first symbol.
    pub counts: [[u32; LONGEST + 1]; 2],
    slots: [[u32; LENGTH_CLASSES]; COARSE_SLOTS * SYMBOLS],
    low_bits: [[u32; SYMBOLS]; SYMBOLS + COARSE_SLOTS],
}

impl Prices {
    pub fn new() -> Box<Self> {
        Box::new(Self { counts: [[0; _]; 2], slots: [[0; _]; _], low_bits: [[0; _]; _] })
    }

    pub fn update(&mut self, tokens: &Tokens) {
        for (kind, least) in [LONG_AT_NEW, MIN_LENGTH + MORE].into_iter().enumerate() {
            let step = |step: usize| prices_of(&tokens.counts.mixed(for_count(kind, step)));
            let (firsts, highs) = (step(0), step(1));
            self.counts[kind][least..][..MORE].copy_from_slice(&firsts[..MORE]);
            for (high, prices) in self.counts[kind][least + MORE..].chunks_mut(SYMBOLS).enumerate() {
                for (price, low) in prices.iter_mut().zip(step(2 + high)) {
                    *price = firsts[MORE] + highs[high] + low;
                }
            }
        }
        for class in 0..LENGTH_CLASSES {
            let coarse_prices = prices_of(&tokens.coarse.mixed(for_coarse(class, tokens.last_slot)));
            for (coarse, slots) in self.slots.chunks_mut(SYMBOLS).enumerate() {
                let fine_prices = prices_of(&tokens.fine.mixed(for_fine(coarse, class, tokens.last_slot)));
                for (slot, fine) in slots.iter_mut().zip(fine_prices) {
                    slot[class] = coarse_prices[coarse] + fine;
                }
            }
        }
        for (context, prices) in self.low_bits.iter_mut().enumerate() {
            *prices = prices_of(&tokens.low_bits.mixed(Contexts([context], 0)));
        }
    }

    #[inline(always)]
    pub fn of_distance(&self, distance: usize) -> DistancePrices<'_> {
        let (slot, count, low) = distance_code(distance);
        DistancePrices {
            slot: &self.slots[slot],
            rest: count * BIT + self.low_bits[for_low_bits(slot).0[0]][low],
        }
    }
}

/// What one new distance costs.
pub struct DistancePrices<'a> {
    slot: &'a [u32; LENGTH_CLASSES],
    rest: u32,
}

impl DistancePrices<'_> {
    #[inline(always)]
    pub fn at(&self, length: usize) -> u32 {
        self.slot[length_class(length)] + self.rest
    }
}
