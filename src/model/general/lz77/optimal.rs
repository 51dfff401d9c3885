//! The slow parser: the cheapest way through all matches, priced by the symbols chosen so far.

use std::ops::{ControlFlow, Range};

use super::matching::*;
use super::sequence::*;
use super::tree::{LONGEST, Tree};
use super::way::*;
use crate::simd::comparison::{Comparer, Comparing, with_comparer};
use crate::theory::information::fast_log2;

/// How many symbols are counted before the prices follow, at most.
const REPRICE_INTERVAL: u32 = 1024;
/// What a run of literals is taken to cost when it first needs an excess.
const EXCESS_PRICE: u32 = 3 * BIT;
/// Until the next match is known, its token is priced as if it were this long.
const USUAL_LENGTH: u32 = 5;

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

/// What a way leaves.
#[derive(Clone, Copy, Default)]
struct Past {
    /// Literals since the last match.
    run: u32,
    recent: Recent,
}

impl Past {
    /// After a match, or a literal if the distance is zero.
    #[inline(always)]
    fn after(mut self, distance: u32) -> Self {
        if distance == 0 {
            return Self { run: self.run + 1, ..self };
        }
        self.recent.name(distance);
        Self { run: 0, ..self }
    }
}

/// The price of a way includes a guess at the next token, which differs with the run.
pub struct Optimal {
    tree: Tree,
    /// A match this long is taken without weighing.
    enough: usize,
    slack: u32,
    literals: Alphabet,
    tokens: Alphabet,
    distances: Alphabet,
    excess: Alphabet,
    /// For each run that a token holds and each length, the price of the token and of the length's excess.
    length_prices: Box<[[u32; LONGEST + 1]; MORE_LITERALS as usize + 1]>,
    counted: u32,
    reprice_at: u32,
    recent: Recent,
    ways: Ways,
    /// For the positions that were gone on from.
    pasts: Vec<Past>,
}

impl Optimal {
    pub fn new(length: usize, effort: Effort) -> Self {
        let (depth, enough, slack) =
            [(12, 96, BIT / 2), (24, 192, 0), (48, LONGEST - 1, 0), (96, LONGEST - 1, 0)][effort.count()];
        Self {
            tree: Tree::new(length, depth, enough),
            enough,
            slack,
            literals: Alphabet::new(|_| 0),
            tokens: Alphabet::new(|token| 8 >> (token / 32).min(4) >> usize::from(token % 8 > 0)),
            distances: Alphabet::new(|symbol| if symbol < RECENT as usize { 6 } else { 1 }),
            excess: Alphabet::new(|excess| 4 >> (excess / 8).min(4)),
            length_prices: Box::new([[0; _]; _]),
            counted: 0,
            reprice_at: 0,
            recent: Recent::default(),
            ways: Ways::new(length),
            pasts: vec![Past::default(); Ways::horizon(length)],
        }
    }

    fn reprice(&mut self) {
        [&mut self.literals, &mut self.tokens, &mut self.distances, &mut self.excess]
            .into_iter()
            .for_each(Alphabet::reprice);
        for (prices, run) in self.length_prices.iter_mut().zip(0..) {
            let (short, long) = prices.split_at_mut((MIN_LENGTH + MORE_LENGTH) as usize);
            for (price, length) in short[MIN_LENGTH as usize..].iter_mut().zip(MIN_LENGTH..) {
                *price = self.tokens.prices[usize::from(token(run, length))];
            }
            let token_price = self.tokens.prices[usize::from(token(run, MIN_LENGTH + MORE_LENGTH))];
            long.iter_mut().zip(self.excess.prices).for_each(|(price, excess)| *price = token_price + excess);
        }
        (self.counted, self.reprice_at) = (0, REPRICE_INTERVAL.min(self.reprice_at + 32));
    }

    #[inline(always)]
    fn guess(&self, run: u32) -> u32 {
        self.tokens.prices[usize::from(token(run, USUAL_LENGTH))]
    }

    /// Offers every step from `here`, or breaks with the distance of a match to take outright. `bytes` are `all`
    /// up to the end of the span.
    #[inline(always)]
    fn offer_all(
        &mut self,
        comparer: impl Comparer,
        [all, bytes]: [&[u8]; 2],
        at: usize,
        here: usize,
    ) -> ControlFlow<u32> {
        let (Past { run, recent }, matches) = (self.pasts[here], self.tree.matches(all, at));
        let so_far = if here == 0 { 0 } else { self.ways.to(here).price() - self.guess(run) };
        let excess = if run + 1 == MORE_LITERALS { EXCESS_PRICE } else { 0 };
        let literal = self.literals.prices[usize::from(bytes[at])] + excess;
        self.ways.offer(here + 1, Way::by_literal(so_far + literal + self.guess(run + 1)));
        let (base, mut shortest) = (so_far + self.guess(0), MIN_LENGTH as usize);
        let (prices, resumed) =
            (&self.length_prices[run.min(MORE_LITERALS) as usize], &self.length_prices[1]);
        let mut offer = |lengths @ [_, length]: [usize; 2], distance: usize, price: u32| {
            self.ways.offer_match(here, lengths, distance, |length| base + price + prices[length]);
            if resumes(bytes, at + length + 1, distance) {
                let more = length_at(comparer, bytes, at + length + 1, distance, self.enough);
                let gap = self.literals.prices[usize::from(bytes[at + length])] + self.distances.prices[0];
                let price = base + price + prices[length] + gap + resumed[more];
                self.ways.offer(here + length + 1 + more, Way::new(price, length + 1, more, distance));
            }
        };
        for (distance, &price) in recent.0.into_iter().zip(&self.distances.prices) {
            let length = length_at(comparer, bytes, at, distance as usize, self.enough);
            if length == self.enough {
                return ControlFlow::Break(distance);
            } else if length >= shortest {
                offer([shortest, length], distance as usize, price);
                shortest = length + 1;
            }
        }
        for found in matches.as_slice() {
            let (length, distance) = (found.length().min(bytes.len() - at), found.distance());
            if length >= self.enough {
                return ControlFlow::Break(distance as u32);
            } else if length >= shortest {
                let (symbol, _, count) = distance_code(distance as u32);
                offer(
                    [shortest, length],
                    distance,
                    self.distances.prices[symbol as usize % 256] + count * BIT,
                );
                shortest = length + 1;
            }
        }
        ControlFlow::Continue(())
    }

    /// Weighs the ways from `start` until they all meet, and adds the cheapest to `path`.
    #[inline(always)]
    fn weigh(
        &mut self,
        comparer: impl Comparer,
        [all, bytes]: [&[u8]; 2],
        start: usize,
        path: &mut Vec<(usize, u32)>,
    ) {
        let (mut here, last) = (0, Ways::horizon(bytes.len() - MARGIN - start));
        let end = loop {
            if let ControlFlow::Break(distance) = self.offer_all(comparer, [all, bytes], start + here, here) {
                path.push((common_length(bytes, start + here - distance as usize, start + here), distance));
                break here;
            }
            here = match self.ways.after(here, last, self.slack) {
                ControlFlow::Continue(next) => next,
                ControlFlow::Break(end) => break end,
            };
            let (lead, length, distance) = self.ways.to(here).step();
            self.pasts[here] = self.pasts[here - lead - length].after(distance);
        };
        self.ways.trace(end, path);
    }

    /// Adds a sequence, and counts its symbols.
    #[inline(always)]
    fn add(
        &mut self,
        sequence @ Sequence { literals, length, distance }: Sequence,
        sequences: &mut Vec<Sequence>,
    ) {
        sequences.push(sequence);
        let symbol = self.recent.symbol_for(distance, distance_code(distance).0);
        self.recent.take(symbol, distance);
        self.tokens.counts[usize::from(token(literals, length))] += 1;
        self.distances.counts[symbol as usize] += 1;
        if let Some(excess) = length.checked_sub(MIN_LENGTH + MORE_LENGTH) {
            self.excess.counts[excess.min(MORE_EXCESS) as usize] += 1;
        }
    }
}

impl Parser for Optimal {
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        with_comparer(Parse { optimal: self, bytes, span, sequences });
    }
}

struct Parse<'a> {
    optimal: &'a mut Optimal,
    bytes: &'a [u8],
    span: Range<usize>,
    sequences: &'a mut Vec<Sequence>,
}

impl Comparing for Parse<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, comparer: impl Comparer) {
        let Self { optimal, bytes: all, span, sequences } = self;
        let (bytes, mut at, mut path) = (&all[..span.end], span.start.max(1), Vec::new());
        let mut run = (at - span.start) as u32;
        while at + MARGIN < bytes.len() {
            if optimal.counted >= optimal.reprice_at {
                optimal.reprice();
            }
            optimal.pasts[0] = Past { run, recent: optimal.recent };
            optimal.weigh(comparer, [all, bytes], at, &mut path);
            optimal.counted += path.len() as u32;
            while let Some((length, distance)) = path.pop() {
                if distance == 0 {
                    optimal.literals.counts[usize::from(bytes[at])] += 1;
                    run += 1;
                } else {
                    let literals = std::mem::take(&mut run);
                    optimal.add(Sequence { literals, length: length as u32, distance }, sequences);
                }
                at += length;
            }
        }
    }
}
