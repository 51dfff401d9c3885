//! The middle parser: it tries several candidates, and puts a match off if a better one starts just after it.
//!
//! Each table hashes another number of bytes, so together they give the nearest match of each of those lengths,
//! which a search along one chain would take many steps to reach. Every position of a chunk gets its candidates
//! beforehand. So no load waits for another, and those of the next step can be fetched early.

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::Range;

use super::matching::*;
use super::sequence::{Recent, Sequence};
use super::table::{GROUP, Table};
use crate::simd::comparison::{Comparer, Comparing, WIDTH, with_comparer};
use crate::simd::memory::{bytes_at, prefetch};

const CHUNK: usize = 8 << 10;
/// Steps start this far before the end of the candidates, if there are more to come.
const REACH: usize = 8 * GROUP;
/// A match may start this much after the position that is looked at.
const LOOKAHEAD: usize = 2;
const SHORTEST: usize = 3;
/// The bits that a new distance costs besides its own, and that it costs to put a match off by a byte.
const DISTANCE_COST: i64 = 2;
const DELAY_COST: i64 = 3;

/// `N` tables, three or more, and what matches are worth.
pub trait Tuning<const N: usize> {
    /// For each table, how many bytes it hashes, and the bits that number its slots at most.
    const TABLES: [(usize, u32); N];
    /// The bits that a matched byte saves, and that any match costs. A single byte, which the format cannot
    /// match, must gain nothing at a new distance.
    const BYTE_GAIN: i64 = 4;
    const MATCH_COST: i64 = 3;
}

pub struct Quick;
pub struct Thorough;
/// For small alphabets, where literals are cheap and short matches come by chance.
pub struct Long;

impl Tuning<3> for Quick {
    const TABLES: [(usize, u32); 3] = [(4, 14), (6, 17), (9, 16)];
}

impl Tuning<4> for Thorough {
    const TABLES: [(usize, u32); 4] = [(4, 16), (6, 19), (9, 19), (20, 18)];
}

impl Tuning<3> for Long {
    const TABLES: [(usize, u32); 3] = [(9, 12), (12, 20), (20, 19)];
    const BYTE_GAIN: i64 = 2;
    const MATCH_COST: i64 = 14;
}

pub struct Lazy<T, const N: usize> {
    tuning: PhantomData<T>,
    tables: [Table; N],
    /// For each table, the distances of the positions in `known`.
    columns: [Vec<[u32; GROUP]>; N],
    known: Range<usize>,
    recent: Recent,
}

/// A match as one number, so that the best is the greatest. From the top: about the bits that it saves, where
/// it ends, by how much it is put off, and its distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(i64);

impl Offer {
    const DISTANCE_BITS: u32 = 26;
    const DELAY_BITS: u32 = 2;
    /// A longer match counts as this long.
    const ENOUGH: usize = (1 << Self::END_BITS) - 1;
    const END_BITS: u32 = 12;
    const GAIN_SHIFT: u32 = Self::DISTANCE_BITS + Self::DELAY_BITS + Self::END_BITS;
    const NONE: Self = Self(0);

    #[inline(always)]
    fn new(delay: usize, end: usize, distance: usize, byte_gain: i64, cost: i64) -> Self {
        let per_end = byte_gain << Self::GAIN_SHIFT | 1 << (Self::DISTANCE_BITS + Self::DELAY_BITS);
        let per_delay = (1 << Self::DISTANCE_BITS) - ((byte_gain + DELAY_COST) << Self::GAIN_SHIFT);
        Self(end as i64 * per_end + delay as i64 * per_delay + distance as i64 - (cost << Self::GAIN_SHIFT))
    }

    #[inline(always)]
    fn fields(self) -> [usize; 3] {
        let field = |shift: u32, bits: u32| (self.0 >> shift & ((1 << bits) - 1)) as usize;
        [
            field(Self::DISTANCE_BITS, Self::DELAY_BITS),
            field(Self::DISTANCE_BITS + Self::DELAY_BITS, Self::END_BITS),
            field(0, Self::DISTANCE_BITS),
        ]
    }
}

impl<T: Tuning<N>, const N: usize> Lazy<T, N> {
    pub fn new(length: usize, _: T) -> Self {
        const { assert!(T::BYTE_GAIN < DISTANCE_COST + T::MATCH_COST) };
        Self {
            tuning: PhantomData,
            tables: T::TABLES.map(|(_, bits)| Table::new(length / 2, bits)),
            columns: std::array::from_fn(|_| vec![[0; GROUP]; CHUNK.min(length + GROUP) / GROUP]),
            known: 0..0,
            recent: Recent::default(),
        }
    }

    /// Finds the candidates of a chunk that holds `at`. Of a long match, only the end is recorded, and
    /// after half a chunk without any match, one table is enough to notice the next.
    #[inline(always)]
    fn advance(&mut self, bytes: &[u8], at: usize, unmatched: usize) {
        let kept = self.known.end.saturating_sub(at).div_ceil(GROUP);
        let start = self.known.end.max(at.saturating_sub(REACH));
        let (old, new) =
            (self.known.len() / GROUP, (CHUNK / GROUP - kept).min((bytes.len() - start).div_ceil(GROUP)));
        for (index, (table, column)) in self.tables.iter_mut().zip(&mut self.columns).enumerate() {
            column.copy_within(old - kept..old, 0);
            let distances = &mut column[kept..kept + new];
            if index != 1 && unmatched > CHUNK / 2 {
                distances.fill([u32::MAX; GROUP]);
            } else {
                table.exchange_all(T::TABLES[index].0, bytes, start, distances);
            }
        }
        self.known = start - kept * GROUP..start + new * GROUP;
    }
}

impl<T: Tuning<N>, const N: usize> Parser for Lazy<T, N> {
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        with_comparer(Parse { lazy: self, bytes, span, sequences });
    }
}

struct Parse<'a, T, const N: usize> {
    lazy: &'a mut Lazy<T, N>,
    bytes: &'a [u8],
    span: Range<usize>,
    sequences: &'a mut Vec<Sequence>,
}

impl<T: Tuning<N>, const N: usize> Comparing for Parse<'_, T, N> {
    type Output = ();

    #[inline(always)]
    fn run(self, comparer: impl Comparer) {
        let Self { lazy, bytes: all, span, sequences } = self;
        let (bytes, mut anchor, mut at) = (&all[..span.end], span.start, span.start.max(1));
        while at + SHORTEST < bytes.len() {
            if lazy.known.end < all.len().min(at + REACH) {
                lazy.advance(all, at, at - anchor);
            }
            let columns = lazy.columns.each_ref().map(|column| &column.as_flattened()[..lazy.known.len()]);
            let candidates = Candidates { columns, first: lazy.known.start, bytes };
            let limit = if lazy.known.end < all.len() { lazy.known.end - REACH + 1 } else { all.len() };
            while at < limit.min(bytes.len() - SHORTEST) {
                let best = match bytes_at(bytes, at) {
                    Some(window) => Step { tuning: lazy.tuning, comparer, bytes, at, window: Some(window) }
                        .search(&candidates, lazy.recent),
                    None => Step { tuning: lazy.tuning, comparer, bytes, at, window: None }
                        .search_near_end(&candidates, lazy.recent),
                };
                let [delay, mut length, distance] = best.fields();
                if best == Offer::NONE || delay > 0 {
                    at += if delay > 0 { delay } else { stride(at - anchor, 8) };
                    continue;
                }
                if length == Offer::ENOUGH {
                    length = common_length(bytes, at - distance, at);
                }
                lazy.recent.name(distance as u32);
                at = add_match(bytes, anchor, at, length, distance, sequences);
                anchor = at;
            }
        }
    }
}

struct Candidates<'a, const N: usize> {
    columns: [&'a [u32]; N],
    first: usize,
    bytes: &'a [u8],
}

impl<const N: usize> Candidates<'_, N> {
    /// A distance, or a number past the position.
    #[inline(always)]
    fn of(&self, table: usize, at: usize) -> usize {
        self.columns[table].get(at - self.first).map_or(usize::MAX, |&distance| distance as usize)
    }

    /// That of the table with the most bytes that has one.
    #[inline(always)]
    fn longest(&self, at: usize) -> usize {
        (1..N)
            .map(|table| self.of(table, at))
            .fold(self.of(0, at), |kept, next| select_unpredictable(next <= at, next, kept))
    }

    #[inline(always)]
    fn fetch(&self, distance: usize, at: usize) {
        prefetch(self.bytes, at.saturating_sub(distance));
    }
}

/// The search for the best match that starts at a position, or just after it.
struct Step<'a, C, T, const N: usize> {
    tuning: PhantomData<T>,
    comparer: C,
    bytes: &'a [u8],
    at: usize,
    /// The bytes from there, unless they end too soon.
    window: Option<[u8; WIDTH]>,
}

impl<C: Comparer, T: Tuning<N>, const N: usize> Step<'_, C, T, N> {
    #[inline(always)]
    fn search(&self, candidates: &Candidates<N>, recent: Recent) -> Offer {
        let at = self.at;
        let [first, second] = [0, 1].map(|age| self.usable(recent.0[age] as usize));
        let same = [!self.differences(first), !self.differences(second)];
        let repeats = same.map(|same| same & same >> 1 & same >> 2);
        if (candidates.longest(at) > at) & ((repeats[0] | repeats[1]) & 1 == 0) {
            return Offer::NONE;
        }
        let mut best = Offer::NONE;
        if (repeats[0] | repeats[1]) & ((2 << LOOKAHEAD) - 1) != 0 {
            for (distance, repeats) in [first, second].into_iter().zip(repeats) {
                let delay = repeats.trailing_zeros() as usize;
                if delay <= LOOKAHEAD {
                    best = best.max(self.offer(delay, distance, 0));
                }
            }
        }
        for table in 0..N {
            best = best.max(self.offer_new(0, candidates.of(table, at)));
        }
        for table in 1..3 {
            best = best.max(self.offer_new(1, candidates.of(table, at + 1)));
        }
        best = best.max(self.offer_new(LOOKAHEAD, candidates.longest(at + LOOKAHEAD)));
        let [delay, length, _] = best.fields();
        if best == Offer::NONE || delay > 0 {
            return best;
        }
        let end = at + length;
        for table in 0..N {
            candidates.fetch(candidates.of(table, end), end);
        }
        for table in 1..3 {
            candidates.fetch(candidates.of(table, end + 1), end);
        }
        candidates.fetch(candidates.longest(end + LOOKAHEAD), end);
        // What was hashed together with the first byte after the match leads to one that goes further.
        for (table, (hashed, _)) in T::TABLES.into_iter().enumerate().skip(1) {
            let tail = (end + 1).saturating_sub(hashed).max(at);
            best = best.max(self.offer_new(LOOKAHEAD, candidates.of(table, tail)));
        }
        best
    }

    #[cold]
    fn search_near_end(&self, candidates: &Candidates<N>, recent: Recent) -> Offer {
        self.search(candidates, recent)
    }

    /// A distance that cannot be is replaced, which costs less than a branch.
    #[inline(always)]
    fn usable(&self, distance: usize) -> usize {
        select_unpredictable(distance.wrapping_sub(1) < self.at, distance, 1)
    }

    #[inline(always)]
    fn differences(&self, distance: usize) -> u32 {
        let Some(window) = &self.window else {
            let is_same =
                |at: usize| self.bytes.get(at).is_some_and(|&byte| byte == self.bytes[at - distance]);
            return (0..WIDTH).fold(0, |bits, place| bits | u32::from(!is_same(self.at + place)) << place);
        };
        self.comparer
            .differences(window, &bytes_at(self.bytes, self.at - distance).expect("before the window"))
    }

    #[inline(always)]
    fn offer_new(&self, pivot: usize, distance: usize) -> Offer {
        let distance = self.usable(distance);
        self.offer(pivot, distance, i64::from((distance | 1).ilog2()) + DISTANCE_COST)
    }

    /// The match through the place `pivot` of the window.
    #[inline(always)]
    fn offer(&self, pivot: usize, distance: usize, cost: i64) -> Offer {
        let (differences, before) = (self.differences(distance), (1 << pivot) - 1);
        let mut end = (differences & !before).trailing_zeros() as usize;
        if end == WIDTH {
            end = self.long_end(distance);
        }
        let delay = (u32::BITS - (differences & before).leading_zeros()) as usize;
        Offer::new(delay, end, distance, T::BYTE_GAIN, cost + T::MATCH_COST)
    }

    #[inline(always)]
    fn long_end(&self, distance: usize) -> usize {
        let (bytes, mut end) =
            (&self.bytes[..self.bytes.len().min(self.at + Offer::ENOUGH)], self.at + WIDTH);
        while let Some((here, there)) = bytes_at(bytes, end).zip(bytes_at(bytes, end - distance)) {
            let differences = self.comparer.differences(&here, &there);
            if differences != 0 {
                return end + differences.trailing_zeros() as usize - self.at;
            }
            end += WIDTH;
        }
        end + common_length(bytes, end - distance, end) - self.at
    }
}
