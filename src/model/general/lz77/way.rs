//! What the optimal parsers share: ways through the bytes, and the lengths of matches at recent distances.

use std::ops::ControlFlow;

use super::matching::common_length;
use super::tree::{LONGEST, WINDOW};
use crate::bounded::Bounded;
use crate::simd::comparison::Comparer;
use crate::simd::memory::bytes_at;

/// Each step compares about twice as many candidates, and weighs longer matches.
pub type Effort = Bounded<0, 3>;

/// Prices are in these parts of a bit.
pub const BIT: u32 = 32;
/// The most positions that are weighed together. The price of so many fits a [`Way`].
const HORIZON: usize = 2048;
/// A long match is cut by this much at most: to end it somewhere in its middle seldom pays.
const DEEPEST_CUT: usize = 16;

/// The last step of a way, and the price of all of it, as one number, so that the cheapest is the least. From the
/// top: the price, the lead, the length, and the distance, which is zero for a literal.
///
/// A *lead* is a literal before the match, and before that perhaps another match at the same distance. That is
/// how a record differs from the last, and the way would be lost where its first part is not the cheapest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way(u64);

impl Way {
    const NONE: Self = Self(u64::MAX);

    #[inline(always)]
    pub fn new(price: u32, lead: usize, length: usize, distance: usize) -> Self {
        const { assert!(WINDOW <= 1 << 24 && LONGEST < 1 << 8) };
        Self(u64::from(price) << 40 | (lead as u64) << 32 | (length as u64) << 24 | distance as u64)
    }

    #[inline(always)]
    pub fn by_literal(price: u32) -> Self {
        Self::new(price, 0, 1, 0)
    }

    #[inline(always)]
    pub fn price(self) -> u32 {
        (self.0 >> 40) as u32
    }

    /// The lead, the length and the distance.
    #[inline(always)]
    pub fn step(self) -> (usize, usize, u32) {
        (usize::from((self.0 >> 32) as u8), usize::from((self.0 >> 24) as u8), self.0 as u32 & 0xFF_FFFF)
    }
}

/// For each position from where a weighing began, the cheapest known way there.
pub struct Ways {
    all: Vec<Way>,
    /// None goes further.
    reached: usize,
}

impl Ways {
    pub fn new(length: usize) -> Self {
        let mut all = vec![Way::NONE; Self::horizon(length) + 2 * (LONGEST + 1)];
        all[0] = Way(0);
        Self { all, reached: 0 }
    }

    /// How many of `length` positions can be weighed together.
    #[inline(always)]
    pub fn horizon(length: usize) -> usize {
        HORIZON.min(length)
    }

    #[inline(always)]
    pub fn to(&self, position: usize) -> Way {
        self.all[position]
    }

    #[inline(always)]
    pub fn offer(&mut self, position: usize, way: Way) {
        self.all[position] = self.all[position].min(way);
        self.reached = self.reached.max(position);
    }

    /// Offers a match from `here` at each length from `shortest` to `longest`.
    #[inline(always)]
    pub fn offer_match(
        &mut self,
        here: usize,
        [shortest, longest]: [usize; 2],
        distance: usize,
        price: impl Fn(usize) -> u32,
    ) {
        let ahead: &mut [Way; LONGEST + 1] = self.all[here..].first_chunk_mut().expect("room for any step");
        let mut length = shortest.max(longest.saturating_sub(DEEPEST_CUT));
        while length <= longest {
            let way = &mut ahead[length % (LONGEST + 1)];
            *way = (*way).min(Way::new(price(length % (LONGEST + 1)), 0, length, distance));
            length += 1;
        }
        self.reached = self.reached.max(here + longest);
    }

    /// The next position to go on from, or else where all ways meet or `last` is reached. A position is passed
    /// over if the one after costs less than `slack` more, since what could start here can start there too.
    #[inline(always)]
    pub fn after(&self, mut here: usize, last: usize, slack: u32) -> ControlFlow<usize, usize> {
        here += 1;
        if here == self.reached || here == last {
            return ControlFlow::Break(here);
        }
        while here + 1 < last && self.all[here + 1].price() < self.all[here].price() + slack {
            here += 1;
        }
        ControlFlow::Continue(here)
    }

    /// Adds the length and distance of each token on the way to `end`, the last first, and forgets all ways.
    #[inline(always)]
    pub fn trace(&mut self, mut end: usize, path: &mut Vec<(usize, u32)>) {
        while end > 0 {
            let (lead, length, distance) = self.all[end].step();
            path.push((length, distance));
            if lead > 0 {
                path.push((1, 0));
            }
            if lead > 1 {
                path.push((lead - 1, distance));
            }
            end -= lead + length;
        }
        self.all[1..std::mem::take(&mut self.reached) + 1].fill(Way::NONE);
    }
}

/// How far the bytes from `at` repeat those `distance` before, up to what is `enough`.
#[inline(always)]
pub fn length_at(comparer: impl Comparer, bytes: &[u8], at: usize, distance: usize, enough: usize) -> usize {
    let (Some(from), mut length) = (at.checked_sub(distance), 0) else { return 0 };
    while let Some(here) = bytes_at(bytes, at + length)
        && let Some(there) = bytes_at(bytes, from + length)
    {
        let differences = comparer.differences(&here, &there);
        length += differences.trailing_zeros() as usize;
        if differences != 0 || length >= enough {
            return length.min(enough);
        }
    }
    (length + length_near_end(bytes, from + length, at + length)).min(enough)
}

#[cold]
fn length_near_end(bytes: &[u8], from: usize, at: usize) -> usize {
    common_length(bytes, from, at)
}

/// Whether the two bytes from `at` repeat those `distance` before.
#[inline(always)]
pub fn resumes(bytes: &[u8], at: usize, distance: usize) -> bool {
    let pair = |at: usize| bytes_at::<2>(bytes, at);
    pair(at).is_some_and(|here| pair(at.wrapping_sub(distance)) == Some(here))
}
