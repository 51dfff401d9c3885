//! Residuals in lanes.

use super::input::{Bits, Bytes};

pub struct Lanes<'a> {
    coded: Bytes<'a>,
    fineness: u32,
    top: u32,
    tables: Vec<Vec<(u8, u64)>>,
    words: &'a [u8],
    states: [u64; 32],
    tiles: usize,
}

impl<'a> Lanes<'a> {
    pub fn new(coded: Bytes<'a>, fineness: u32, top: u32) -> Self {
        Self {
            coded,
            fineness,
            top,
            tables: vec![vec![(0, 4096)]; 32],
            words: &[],
            states: [1 << 15; 32],
            tiles: 0,
        }
    }

    fn check_end_of_segment(&self) {
        assert!(self.tiles == 0 && self.words.is_empty() && self.states == [1 << 15; 32]);
    }

    pub fn finish(self) {
        self.check_end_of_segment();
        assert!(self.coded.0.is_empty());
    }

    pub fn begin_tile(&mut self) {
        if self.tiles == 0 {
            self.check_end_of_segment();
            self.tiles = self.coded.varint();
            let mut bits = Bits::new(self.coded.section());
            for table in &mut self.tables {
                if bits.bit() == 1 {
                    *table = bits.frequencies();
                }
            }
            let mut rest = Bytes(bits.rest());
            self.words = rest.take(rest.0.len() - 128);
            self.states.fill_with(|| rest.number(4));
        }
        self.tiles -= 1;
    }

    fn refill(&mut self) {
        for x in self.states.iter_mut().rev().filter(|x| **x < 1 << 15) {
            *x = *x << 16 | Bytes(self.words.split_off(self.words.len() - 2..).unwrap()).number(2);
        }
    }

    /// A lane with no expected size is not present.
    pub fn step(&mut self, expected: impl Fn(usize) -> Option<i64>) -> [u64; 32] {
        let (mut v, mut lacking) = ([0; 32], [0; 32]);
        for (lane, e) in (0..32).filter_map(|lane| Some((lane, expected(lane)? as usize))) {
            let (o, x) = ((e + 1).ilog2(), &mut self.states[lane]);
            let (shift, mut start) = (o.saturating_sub(self.top), 0);
            let table = (((o - shift) as usize) << self.fineness)
                + ((e + 1) << self.fineness >> o) % (1 << self.fineness);
            for &(token, frequency) in &self.tables[table] {
                if *x % 4096 < start + frequency {
                    *x = frequency * (*x >> 12) + *x % 4096 - start;
                    let n = u64::from(token / 4).saturating_sub(1);
                    (v[lane], lacking[lane]) = (u64::from(token) - 4 * n, n + u64::from(shift));
                    break;
                }
                start += frequency;
            }
        }
        self.refill();
        for _ in 0..2 {
            for ((x, v), lacking) in self.states.iter_mut().zip(&mut v).zip(&mut lacking) {
                let b = (*lacking).min(15);
                (*v, *x, *lacking) = (((*v << b) + *x % (1 << b)) % (1 << 32), *x >> b, *lacking - b);
            }
            self.refill();
        }
        v
    }
}
