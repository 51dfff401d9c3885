//! The slow parser: the cheapest way through all matches, priced by the symbols chosen so far.

use std::ops::Range;

use super::matching::*;
use super::sequence::*;
use super::tree::{Found, Tree};
use crate::bounded::Bounded;
use crate::simd::cpu::accelerated;
use crate::theory::information::fast_log2;

/// Each step doubles how many candidates are compared.
pub type Effort = Bounded<0, 3>;

/// Prices are in sixteenths of a bit.
const BIT: u32 = 16;
/// The most positions that are weighed together.
const HORIZON: usize = 2048;
/// How many symbols are counted before the prices follow, at most.
const REPRICE_INTERVAL: u32 = 1024;
/// Of a match that is taken outright, only so many positions at each end are recorded.
const RECORDED_ENDS: usize = 24;
const LONG_MATCH: u32 = 24;

struct Alphabet {
    counts: [u32; 256],
    prices: [u32; 256],
}

impl Alphabet {
    fn new(count: impl Fn(usize) -> u32) -> Self {
        let mut alphabet = Self { counts: std::array::from_fn(count), prices: [0; 256] };
        alphabet.reprice();
        alphabet
    }

    /// A Huffman codeword has 1 to 11 bits. Old counts fade.
    fn reprice(&mut self) {
        let total: u32 = self.counts.iter().sum();
        let log_total = fast_log2(total as f32 + 64.0);
        self.prices = self
            .counts
            .map(|count| ((log_total - fast_log2(count as f32 + 0.4)).clamp(1.0, 11.5) * BIT as f32) as u32);
        if total > 1 << 14 {
            self.counts = self.counts.map(|count| count - count / 4);
        }
    }
}

/// The cheapest known way to a position.
#[derive(Clone, Copy, Default)]
struct Arrival {
    price: u32,
    /// The match that ends here; no length means a literal.
    step: Found,
    /// Literals since the last match.
    run: u32,
    recent: Recent,
}

pub struct Optimal {
    tree: Tree,
    /// A match this long is taken without weighing.
    enough: usize,
    literals: Alphabet,
    tokens: Alphabet,
    distances: Alphabet,
    excess: Alphabet,
    counted: u32,
    reprice_at: u32,
    recent: Recent,
    arrivals: Vec<Arrival>,
}

impl Optimal {
    pub fn new(length: usize, effort: Effort) -> Self {
        let effort = effort.get();
        let enough = 96 << effort.min(2);
        Self {
            tree: Tree::new(length, 12 << effort, enough),
            enough,
            literals: Alphabet::new(|_| 0),
            tokens: Alphabet::new(|token| 8 >> (token / 32).min(4) >> usize::from(token % 8 > 0)),
            distances: Alphabet::new(|symbol| if symbol < RECENT as usize { 6 } else { 1 }),
            excess: Alphabet::new(|excess| 4 >> (excess / 8).min(4)),
            counted: 0,
            reprice_at: 32,
            recent: Recent::default(),
            arrivals: vec![Arrival::default(); HORIZON.min(length) + enough + 2],
        }
    }

    /// Offers a match from the position `from` at each of `lengths`.
    #[inline(always)]
    fn offer(&mut self, from: usize, lengths: Range<u32>, distance: u32, distance_price: u32) {
        let Arrival { price, run, .. } = self.arrivals[from];
        // Cutting a long match somewhere in its middle seldom pays.
        let first = if lengths.end > LONG_MATCH {
            lengths.start.max(lengths.end - LONG_MATCH / 2)
        } else {
            lengths.start
        };
        for length in first..lengths.end {
            let excess = length.checked_sub(MIN_LENGTH + MORE_LENGTH);
            let price = price
                + distance_price
                + self.tokens.prices[usize::from(token(run, length))]
                + excess.map_or(0, |excess| self.excess.prices[excess.min(MORE_EXCESS) as usize]);
            let arrival = &mut self.arrivals[from + length as usize];
            if price < arrival.price {
                (arrival.price, arrival.step) = (price, Found { length, distance });
            }
        }
    }

    /// Weighs the ways from `start` until they all meet. Returns how far that is, and a long match from there.
    #[inline(always)]
    fn weigh(
        &mut self,
        bytes: &[u8],
        start: usize,
        run: u32,
        matches: &mut Vec<Found>,
    ) -> (usize, Option<Found>) {
        self.arrivals[0] = Arrival { price: 0, step: Found::default(), run, recent: self.recent };
        let (mut here, mut reached) = (0, 0);
        loop {
            let (at, arrival) = (start + here, self.arrivals[here]);
            matches.clear();
            self.tree.insert(bytes, at, |found| matches.push(found));
            let near = &bytes[..bytes.len().min(at + self.enough)];
            let repeats = arrival.recent.0.map(|distance| {
                let length =
                    at.checked_sub(distance as usize).map_or(0, |from| common_length(near, from, at));
                Found { length: length as u32, distance }
            });
            let longest = repeats
                .iter()
                .chain(matches.last())
                .fold(repeats[0], |best, &found| if found.length > best.length { found } else { best });
            if longest.length as usize >= self.enough {
                return (here, Some(longest));
            }
            while reached < here + (longest.length as usize).max(1) {
                reached += 1;
                self.arrivals[reached].price = u32::MAX;
            }
            let mut shortest = MIN_LENGTH;
            for (symbol, found) in repeats.into_iter().enumerate() {
                self.offer(here, shortest..found.length + 1, found.distance, self.distances.prices[symbol]);
                shortest = shortest.max(found.length + 1);
            }
            for found in &*matches {
                let (symbol, _, count) = distance_code(found.distance);
                self.offer(
                    here,
                    shortest..found.length + 1,
                    found.distance,
                    self.distances.prices[symbol as usize] + count * BIT,
                );
                shortest = shortest.max(found.length + 1);
            }

            let excess = if arrival.run + 1 == MORE_LITERALS { 3 * BIT } else { 0 };
            let price = arrival.price + self.literals.prices[usize::from(bytes[at])] + excess;
            here += 1;
            let Arrival { price: by_match, step, .. } = self.arrivals[here];
            // The token of the next match costs more after a literal, which the price does not show yet.
            let run_price = |run| self.tokens.prices[usize::from(token(run, 5))];
            self.arrivals[here] =
                if price + run_price(arrival.run + 1) <= by_match.saturating_add(run_price(0)) {
                    Arrival { price, step: Found::default(), run: arrival.run + 1, recent: arrival.recent }
                } else {
                    let mut recent = self.arrivals[here - step.length as usize].recent;
                    recent.take(recent.symbol_for(step.distance, u32::MAX), step.distance);
                    Arrival { price: by_match, step, run: 0, recent }
                };
            if here == reached || here == HORIZON || at + 1 + MARGIN >= bytes.len() {
                return (here, None);
            }
        }
    }

    /// Adds a sequence, and counts its symbols.
    fn add(&mut self, literals: u32, found: Found, sequences: &mut Vec<Sequence>) {
        sequences.push(Sequence { literals, length: found.length, distance: found.distance });
        let symbol = self.recent.symbol_for(found.distance, distance_code(found.distance).0);
        self.recent.take(symbol, found.distance);
        self.tokens.counts[usize::from(token(literals, found.length))] += 1;
        self.distances.counts[symbol as usize] += 1;
        if let Some(excess) = found.length.checked_sub(MIN_LENGTH + MORE_LENGTH) {
            self.excess.counts[excess.min(MORE_EXCESS) as usize] += 1;
        }
    }
}

impl Parser for Optimal {
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        accelerated(
            #[inline(always)]
            || self.parse_span(bytes, span, sequences),
        );
    }
}

impl Optimal {
    #[inline(always)]
    fn parse_span(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        let (bytes, mut matches, mut path) = (&bytes[..span.end], Vec::new(), Vec::new());
        let (mut at, mut run) = (span.start, 0);
        while at + MARGIN < bytes.len() {
            let (mut back, outright) = self.weigh(bytes, at, run, &mut matches);
            while back > 0 {
                path.push(self.arrivals[back].step);
                back -= (self.arrivals[back].step.length as usize).max(1);
            }
            self.counted += path.len() as u32;
            while let Some(step) = path.pop() {
                if step.length == 0 {
                    self.literals.counts[usize::from(bytes[at])] += 1;
                    (at, run) = (at + 1, run + 1);
                } else {
                    self.add(std::mem::take(&mut run), step, sequences);
                    at += step.length as usize;
                }
            }
            if let Some(Found { distance, .. }) = outright {
                let length = common_length(bytes, at - distance as usize, at);
                self.add(std::mem::take(&mut run), Found { length: length as u32, distance }, sequences);
                let recorded =
                    (1..RECORDED_ENDS).chain(length - RECORDED_ENDS..length).map(|offset| at + offset);
                for inside in recorded.take_while(|inside| inside + MARGIN < bytes.len()) {
                    self.tree.insert(bytes, inside, |_| {});
                }
                at += length;
            }
            if self.counted >= self.reprice_at {
                [&mut self.literals, &mut self.tokens, &mut self.distances, &mut self.excess]
                    .into_iter()
                    .for_each(Alphabet::reprice);
                (self.counted, self.reprice_at) = (0, REPRICE_INTERVAL.min(self.reprice_at + 32));
            }
        }
    }
}
