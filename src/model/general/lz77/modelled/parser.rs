//! Finds the cheapest way through all matches, at the prices of the model as it learns.

use std::ops::ControlFlow;

use super::super::matching::{MARGIN, common_length};
use super::super::tree::{Found, LONGEST, Tree};
use super::super::way::*;
use super::contexts::{Past, Place, RECENT};
use super::prices::{Prices, prices_of};
use super::tokens::{MIN_LENGTH, MORE};
use super::writer::Writer;
use crate::progress;
use crate::simd::comparison::{Comparer, Comparing};

/// So many matches are coded at most before the stored prices follow.
const REPRICE_INTERVAL: usize = 256;

pub struct Parser<'a> {
    bytes: &'a [u8],
    tree: Tree,
    /// A match this long is taken without weighing.
    enough: usize,
    slack: u32,
    writer: Writer<'a>,
    prices: Box<Prices>,
    ways: Ways,
    /// What the way to each position leaves, for those that were gone on from.
    pasts: Vec<Past>,
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], effort: Effort) -> Self {
        let (depth, enough, slack) =
            [(8, 64, 2 * BIT), (16, 128, BIT / 2), (32, 192, BIT / 4), (96, LONGEST - 1, 0)][effort.count()];
        Self {
            bytes,
            tree: Tree::new(bytes.len(), depth, enough),
            enough,
            slack,
            writer: Writer::new(bytes),
            prices: Prices::new(),
            ways: Ways::new(bytes.len()),
            pasts: vec![Past::START; Ways::horizon(bytes.len())],
        }
    }

    /// Offers the match at the latest distance that follows a lead. That ends `gap` bytes after `start` with a
    /// literal, which has been paid for and comes after `past`.
    #[inline(always)]
    fn offer_resumption(
        &mut self,
        comparer: impl Comparer,
        [start, gap]: [usize; 2],
        past: Past,
        lead: usize,
        price: u32,
    ) {
        let (at, distance) = (start + gap + 1, past.recent[0] as usize);
        let length = length_at(comparer, self.bytes, at, distance, self.enough);
        let place = Place::new(self.bytes, at, &past.after_literal());
        let price = price
            + self.writer.tokens.repeat_price(&place, self.bytes[at], length)
            + self.prices.counts[1][length];
        self.ways.offer(gap + 1 + length, Way::new(price, lead, length, distance));
    }

    /// Offers a match that has been paid for, a literal, and more at the same distance.
    #[inline(always)]
    fn offer_with_gap(
        &mut self,
        comparer: impl Comparer,
        [start, here]: [usize; 2],
        found: Found,
        price: u32,
    ) {
        let (past, gap) = (self.pasts[here].after(found.distance() as u32), here + found.length());
        let place = Place::new(self.bytes, start + gap, &past);
        let literal = self.writer.tokens.flag_prices(&place)[0]
            + self.writer.tokens.literal_price(&place, self.bytes[start + gap]);
        self.offer_resumption(comparer, [start, gap], past, found.length() + 1, price + literal);
    }

    /// Offers every step from `here`, or breaks with the distance of a match to take outright.
    #[inline(always)]
    fn offer_all(&mut self, comparer: impl Comparer, start: usize, here: usize) -> ControlFlow<u32> {
        let (bytes, at, past, so_far) =
            (self.bytes, start + here, self.pasts[here], self.ways.to(here).price());
        let (matches, mut lengths, mut repeated) = (self.tree.matches(bytes, at), [0; RECENT], 0);
        for (length, distance) in lengths.iter_mut().zip(past.recent) {
            *length = length_at(comparer, bytes, at, distance as usize, self.enough);
            if *length == self.enough {
                return ControlFlow::Break(distance);
            }
            repeated = repeated.max(*length);
        }
        if matches.longest().length() >= self.enough {
            return ControlFlow::Break(matches.longest().distance() as u32);
        }
        let has_match = repeated.max(matches.longest().length()) >= MIN_LENGTH;
        if here == 0 && !has_match {
            self.ways.offer(1, Way::by_literal(0));
            return ControlFlow::Continue(());
        }
        let place = Place::new(bytes, at, &past);
        let [literal_flag, match_flag] = self.writer.tokens.flag_prices(&place);
        let may_resume = lengths[0] == 0 && resumes(bytes, at + 1, past.recent[0] as usize);
        if so_far + literal_flag < self.ways.to(here + 1).price() || may_resume {
            let price = so_far + literal_flag + self.writer.tokens.literal_price(&place, bytes[at]);
            if may_resume && self.ways.to(here + 1).price() < price + self.slack {
                self.offer_resumption(comparer, [start, here], past, 1, price);
            }
            self.ways.offer(here + 1, Way::by_literal(price));
        }
        if !has_match {
            return ControlFlow::Continue(());
        }
        let (heads, mut shortest) =
            (prices_of(&self.writer.tokens.heads.mixed(place.for_head())), MIN_LENGTH);
        for age in 0..if repeated < MIN_LENGTH { 0 } else { RECENT } {
            let (length, distance) = (lengths[age], past.recent[age] as usize);
            if length >= shortest {
                let firsts = prices_of(&self.writer.tokens.repeats.mixed(place.for_repeat(age, bytes[at])));
                let (base, counts) = (so_far + match_flag + heads[age], &self.prices.counts[1]);
                let price = |length: usize| base + firsts[(length - MIN_LENGTH).min(MORE)] + counts[length];
                self.ways.offer_match(here, [shortest, length], distance, price);
                if resumes(bytes, at + length + 1, distance) {
                    self.offer_with_gap(comparer, [start, here], Found::new(length, distance), price(length));
                }
                shortest = length + 1;
            }
        }
        for &found in matches.as_slice() {
            let (length, distance) = (found.length(), found.distance());
            if length >= shortest {
                let (of_distance, counts) = (self.prices.of_distance(distance), &self.prices.counts[0]);
                let price = |length: usize| {
                    let head = heads[(RECENT + length - MIN_LENGTH).min(MORE)];
                    so_far + match_flag + head + counts[length] + of_distance.at(length)
                };
                self.ways.offer_match(here, [shortest, length], distance, price);
                if resumes(bytes, at + length + 1, distance) {
                    self.offer_with_gap(comparer, [start, here], found, price(length));
                }
                shortest = length + 1;
            }
        }
        ControlFlow::Continue(())
    }

    /// Weighs the ways from `start` until they all meet, and adds the cheapest to `path`.
    #[inline(always)]
    fn weigh(&mut self, comparer: impl Comparer, start: usize, past: Past, path: &mut Vec<(usize, u32)>) {
        let (mut here, last) = (0, Ways::horizon(self.bytes.len() - MARGIN - start));
        self.pasts[0] = past;
        let end = loop {
            if let ControlFlow::Break(distance) = self.offer_all(comparer, start, here) {
                path.push((
                    common_length(self.bytes, start + here - distance as usize, start + here),
                    distance,
                ));
                break here;
            }
            here = match self.ways.after(here, last, self.slack) {
                ControlFlow::Continue(next) => next,
                ControlFlow::Break(end) => break end,
            };
            let (lead, length, distance) = self.ways.to(here).step();
            let mut past = self.pasts[here - lead - length];
            if lead > 0 {
                past = if lead > 1 { past.after(distance) } else { past }.after_literal();
            }
            self.pasts[here] = if distance == 0 { past.after_literal() } else { past.after(distance) };
        };
        self.ways.trace(end, path);
    }
}

pub struct Encode<'a>(pub Parser<'a>, pub &'a mut Vec<u8>);

impl Comparing for Encode<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, comparer: impl Comparer) {
        let Self(mut parser, out) = self;
        let (bytes, mut path, mut reprice_at, mut reported) = (parser.bytes, Vec::new(), 0, 0);
        while let Writer { at, past, matches, .. } = parser.writer
            && at < bytes.len()
        {
            if matches >= reprice_at {
                parser.prices.update(&parser.writer.tokens);
                reprice_at = matches + (8 + matches / 8).min(REPRICE_INTERVAL);
                progress::advance(at - std::mem::replace(&mut reported, at));
            }
            path.clear();
            if at > 0 && at + MARGIN < bytes.len() {
                parser.weigh(comparer, at, past, &mut path);
            } else {
                let length = length_at(comparer, bytes, at, past.recent[0] as usize, MARGIN);
                path.push(if length > MIN_LENGTH { (length, past.recent[0]) } else { (1, 0) });
            }
            parser.writer.write(&path);
        }
        progress::advance(bytes.len() - reported);
        parser.writer.finish(out);
    }
}
