//! The streams of a block that is not strong.

use std::rc::Rc;

use super::input::{Bits, Bytes, unfold};
use super::{huffman, lz77, methods};

pub type Numbers = Rc<Vec<i64>>;

pub struct Streams<'a> {
    /// The control area and the two pools.
    shared: [std::vec::IntoIter<u8>; 3],
    body: Bytes<'a>,
}

fn packed(body: &mut Bytes, count: usize) -> Vec<u8> {
    let bytes = match body.byte() {
        0 => body.take(count).to_vec(),
        1 => vec![body.byte(); count],
        2 => huffman::stream(body.section(), count),
        3 => methods::rans(Bytes(body.section()), count),
        4 => lz77::sections(Bytes(body.section()), count),
        5 => {
            let runs = body.varint();
            let pairs = packed(body, runs).into_iter().zip(packed(body, runs));
            pairs.flat_map(|(byte, length)| vec![byte; usize::from(length) + 1]).collect()
        }
        6 => lz77::short(Bytes(body.section()), count),
        coder => panic!("coder {coder} is for strong blocks"),
    };
    assert_eq!(bytes.len(), count);
    bytes
}

/// Replaces each number with what `settle` makes of its place, those before it, and the recalled one.
fn with_recall(keys: &[i64], mut settle: impl FnMut(usize, &[i64], i64) -> i64) -> Vec<i64> {
    let bits = (keys.len().ilog2() + 1).clamp(6, 16);
    let (mut slots, mut numbers) = (vec![(-1, 0); 1 << bits], Vec::new());
    for (at, &key) in keys.iter().enumerate() {
        let slot = &mut slots[((key as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize];
        let recalled = if slot.0 == key { slot.1 } else { numbers.last().copied().unwrap_or(0) };
        *slot = (key, settle(at, &numbers, recalled));
        numbers.push(slot.1);
    }
    numbers
}

impl<'a> Streams<'a> {
    pub fn new(mut body: Bytes<'a>) -> Self {
        let shared = [(); 3].map(|()| {
            let length = body.varint();
            packed(&mut body, length).into_iter()
        });
        Self { shared, body }
    }

    pub fn finish(self) {
        assert!(self.body.0.is_empty() && self.shared.iter().all(|area| area.len() == 0));
    }

    pub fn byte(&mut self) -> u8 {
        self.shared[0].next().unwrap()
    }

    pub fn count(&mut self) -> usize {
        let byte = usize::from(self.byte());
        if byte < 128 { byte } else { byte - 128 + 128 * self.count() }
    }

    pub fn label(&mut self) -> Vec<u8> {
        (0..self.count()).map(|_| self.byte()).collect()
    }

    pub fn number(&mut self) -> i64 {
        let bytes = self.label();
        unfold(Bytes(&bytes).number(bytes.len()))
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        match self.count() {
            2 => packed(&mut self.body, count),
            pool => (0..count).map(|_| self.shared[1 + pool].next().unwrap()).collect(),
        }
    }

    fn guide(&mut self, guides: &[Numbers], count: usize) -> Numbers {
        let guide = &guides[guides.len() - self.count()];
        assert_eq!(guide.len(), count);
        guide.clone()
    }

    fn residuals(&mut self, count: usize) -> Vec<i64> {
        let centre = self.number();
        if self.count() == 1 {
            return vec![centre; count];
        }
        let (precision, negatives) = (self.count(), self.count() as i64);
        assert_eq!(self.byte(), 0, "mixing is for strong blocks");
        let (symbols, mut bits) = (self.bytes(count), Bits::new(self.body.0));
        let residual = |symbol: u8| {
            let signed = i64::from(symbol) - negatives;
            let rank = if signed < 0 { -1 - signed } else { signed };
            let plain = ((rank >> precision) - 1).max(0);
            let (size, within) =
                ((rank - (plain << precision)) << plain, bits.low_first_wide(plain as usize) as i64);
            centre.wrapping_add(if signed < 0 { within - (1 << plain) - size } else { size + within })
        };
        let residuals = symbols.into_iter().map(residual).collect();
        self.body.0 = bits.rest();
        residuals
    }

    pub fn integers(&mut self, count: usize, guides: &[Numbers]) -> Vec<i64> {
        if count == 0 {
            return Vec::new();
        }
        let flags = self.byte();
        if flags == 32 {
            let entries = self.count();
            let entries = self.integers(entries, &[]);
            return self.integers(count, guides).into_iter().map(|place| entries[place as usize]).collect();
        }
        let [baseline, keys] = [1, 2].map(|flag| (flags & flag != 0).then(|| self.guide(guides, count)));
        let divisor = if flags & 4 != 0 { self.number() } else { 1 };
        let lags: Vec<usize> = (0..flags >> 3).map(|_| self.count()).collect();
        let (origin, mut numbers) = (self.number(), self.residuals(count));
        for lag in lags {
            (lag..count).for_each(|at| numbers[at] = numbers[at].wrapping_add(numbers[at - lag]));
        }
        if let Some(keys) = keys {
            numbers = with_recall(&keys, |at, _, recalled| numbers[at].wrapping_add(recalled));
        }
        let base = |at: usize| baseline.as_ref().map_or(0, |baseline| baseline[at]);
        (0..count)
            .map(|at| numbers[at].wrapping_mul(divisor).wrapping_add(origin).wrapping_add(base(at)))
            .collect()
    }

    pub fn indexes(&mut self, count: usize, entries: usize, guides: &[Numbers]) -> Vec<i64> {
        if entries == 1 || entries == count {
            return (0..count).map(|at| (at % entries) as i64).collect();
        }
        let kind = self.byte();
        let keys = if kind >= 2 { self.guide(guides, count) } else { Rc::new(vec![0; count]) };
        let (residuals, mut next) = (self.residuals(count), 0);
        let indexes = with_recall(&keys, |at, before, recalled| match residuals[at] {
            0 if kind >= 2 => recalled,
            1 => (next, next += 1).0,
            residual if kind.is_multiple_of(2) => residual - 2,
            residual => before[at + 1 - residual as usize],
        });
        assert_eq!(next, entries as i64);
        indexes
    }
}
