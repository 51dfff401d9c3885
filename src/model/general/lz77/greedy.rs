//! The fast parsers: one candidate for each hash. Where matches are long or rare they skip along, and take the
//! first that they find; elsewhere they hand over to the [`dense`] parse.

use std::ops::Range;

use super::dense::{self, Columns, Dense};
use super::matching::*;
use super::sequence::Sequence;
use super::table::{GROUP, Table};
use crate::simd::cpu::accelerated;

/// How many bytes are skipped along before the way of parsing is chosen again.
const STRETCH: usize = 4 << 10;
/// Matches are dense if there is one in so many bytes.
const DENSE: usize = 26;
/// They are scattered if there is a literal for so many matched bytes.
const SCATTERED: u32 = 6;
/// The share of literals is judged by so many sequences.
const SAMPLED: usize = 128;

/// What the last stretch was like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matches {
    /// Long or rare.
    Sparse,
    Dense,
    /// Dense, with many literals between them, as in programs and records.
    Scattered,
}

impl Matches {
    fn of(sequences: &[Sequence], length: usize) -> Self {
        let sum = |part: fn(&Sequence) -> u32| sequences.iter().take(SAMPLED).map(part).sum::<u32>();
        if sequences.len() * DENSE < length {
            Self::Sparse
        } else if SCATTERED * sum(|each| each.literals) > sum(|each| each.length) {
            Self::Scattered
        } else {
            Self::Dense
        }
    }
}

/// Hash tables, and the two ways to parse with them.
pub trait Tables {
    /// Parses up to `limit`, and records only a few positions of each match.
    fn skip_along(&mut self, bytes: &[u8], cursor: &mut Cursor, limit: usize, sequences: &mut Vec<Sequence>);

    /// Records every position from `start` on, and gives each its candidates.
    fn record_all(
        &mut self,
        bytes: &[u8],
        start: usize,
        matches: Matches,
        columns: [&mut [[u32; GROUP]]; 2],
    ) -> Columns;
}

/// `TAIL` is that of [`Dense::parse`].
pub struct Greedy<T, const TAIL: usize> {
    tables: T,
    dense: Dense,
    matches: Matches,
}

impl<T, const TAIL: usize> Greedy<T, TAIL> {
    fn new(tables: T) -> Self {
        Self { tables, dense: Dense::default(), matches: Matches::Sparse }
    }
}

impl<T: Tables, const TAIL: usize> Parser for Greedy<T, TAIL> {
    fn parse(&mut self, bytes: &[u8], span: Range<usize>, sequences: &mut Vec<Sequence>) {
        let bytes = &bytes[..span.end];
        let mut cursor = Cursor { anchor: span.start, at: span.start.max(1), distance: 1 };
        while cursor.at + MARGIN < bytes.len() {
            let (start, before) = (cursor.at, sequences.len());
            if self.matches != Matches::Sparse
                && let Some(length) = dense::chunk_length(bytes, start)
            {
                let columns = self.tables.record_all(bytes, start, self.matches, self.dense.columns(length));
                self.dense.parse::<TAIL>(bytes, columns, &mut cursor, sequences);
            } else {
                let limit = (start + STRETCH).min(bytes.len() - MARGIN);
                accelerated(
                    #[inline(always)]
                    || self.tables.skip_along(bytes, &mut cursor, limit, sequences),
                );
            }
            self.matches = Matches::of(&sequences[before..], cursor.at - start);
        }
    }
}

pub struct OneTable<const BYTES: usize>(Table);

impl<const BYTES: usize> OneTable<BYTES> {
    pub fn parser(length: usize, most_bits: u32) -> impl Parser {
        Greedy::<_, 0>::new(Self(Table::new(length, most_bits)))
    }
}

impl<const BYTES: usize> Tables for OneTable<BYTES> {
    fn record_all(
        &mut self,
        bytes: &[u8],
        start: usize,
        _: Matches,
        [only, _]: [&mut [[u32; GROUP]]; 2],
    ) -> Columns {
        self.0.exchange_all(BYTES, bytes, start, only);
        Columns::First
    }

    #[inline(always)]
    fn skip_along(&mut self, bytes: &[u8], cursor: &mut Cursor, limit: usize, sequences: &mut Vec<Sequence>) {
        let mut table = self.0.lookup::<BYTES>();
        let Cursor { mut anchor, mut at, mut distance } = *cursor;
        while at < limit {
            let (here, next) = (word(bytes, at), word(bytes, at + 1));
            let found = at;
            let candidate = table.exchange(here, at);
            if half_word(bytes, at + 1 - distance) == next as u32 {
                at += 1;
            } else if candidate < at && half_word(bytes, candidate) == here as u32 {
                distance = at - candidate;
            } else {
                let candidate = table.exchange(next, at + 1);
                if candidate > at || half_word(bytes, candidate) != next as u32 {
                    at += 1 + stride(at - anchor, 6);
                    continue;
                }
                at += 1;
                distance = at - candidate;
            }
            let length = 4 + common_length(bytes, at + 4 - distance, at + 4);
            at = add_match(bytes, anchor, at, length, distance, sequences);
            anchor = at;
            if at + MARGIN < bytes.len() {
                table.exchange(word(bytes, found + 2), found + 2);
                table.exchange(word(bytes, at - 2), at - 2);
            }
        }
        *cursor = Cursor { anchor, at, distance };
    }
}

const SHORT: usize = 6;

/// Where matches are sparse, it tries for eight bytes before it settles for six. Where they are scattered, it
/// settles for four.
pub struct Graded {
    long: Table,
    short: Table,
    tiny: Table,
}

impl Graded {
    pub fn parser(length: usize) -> impl Parser {
        Greedy::<_, { SHORT - 1 }>::new(Self {
            long: Table::new(length, 17),
            short: Table::new(length, 17),
            tiny: Table::new(length, 15),
        })
    }
}

impl Tables for Graded {
    fn record_all(
        &mut self,
        bytes: &[u8],
        start: usize,
        matches: Matches,
        [far, near]: [&mut [[u32; GROUP]]; 2],
    ) -> Columns {
        self.short.exchange_all(SHORT, bytes, start, far);
        if matches != Matches::Scattered {
            return Columns::First;
        }
        self.tiny.exchange_all(4, bytes, start, near);
        Columns::Both
    }

    #[inline(always)]
    fn skip_along(&mut self, bytes: &[u8], cursor: &mut Cursor, limit: usize, sequences: &mut Vec<Sequence>) {
        let (mut long, mut short) = (self.long.lookup::<8>(), self.short.lookup::<SHORT>());
        let Cursor { mut anchor, mut at, mut distance } = *cursor;
        while at < limit {
            let (here, found) = (word(bytes, at), at);
            let (far, near) = (long.exchange(here, at), short.exchange(here, at));
            if half_word(bytes, at + 1 - distance) == (here >> 8) as u32 {
                at += 1;
            } else if far < at && word(bytes, far) == here {
                distance = at - far;
                let next = word(bytes, at + 1);
                let later = long.exchange(next, at + 1);
                let is_rival = later <= at && later != far + 1 && word(bytes, later) == next;
                if is_rival && common_length(bytes, later, at + 1) > common_length(bytes, far, at) {
                    (at, distance) = (at + 1, at + 1 - later);
                }
            } else if near < at && half_word(bytes, near) == here as u32 {
                let next = word(bytes, at + 1);
                let later = long.exchange(next, at + 1);
                let is_better = later <= at && word(bytes, later) == next;
                at += usize::from(is_better);
                distance = at - if is_better { later } else { near };
            } else {
                at += stride(at - anchor, 7);
                continue;
            }
            let length = 4 + common_length(bytes, at + 4 - distance, at + 4);
            at = add_match(bytes, anchor, at, length, distance, sequences);
            anchor = at;
            if at + MARGIN < bytes.len() {
                let inside = word(bytes, found + 2);
                long.exchange(inside, found + 2);
                short.exchange(inside, found + 2);
                long.exchange(word(bytes, at - 2), at - 2);
                short.exchange(word(bytes, at - 1), at - 1);
                for inside in [at - 1, at - 3, found + 1] {
                    long.exchange(word(bytes, inside), inside);
                }
            }
        }
        *cursor = Cursor { anchor, at, distance };
    }
}
