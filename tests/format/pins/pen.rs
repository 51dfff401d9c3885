//! Writes the forms under "Notation" in `docs/format.md`, with no code of the crate.

use crate::handmade::varint;

pub fn section(bytes: &[u8]) -> Vec<u8> {
    [&varint(bytes.len()), bytes].concat()
}

pub fn fold(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

/// A bit stream.
#[derive(Default)]
pub struct Pen {
    pub bytes: Vec<u8>,
    bits: usize,
}

impl Pen {
    /// Goes on after some whole bytes.
    pub fn after(bytes: Vec<u8>) -> Self {
        Self { bits: 8 * bytes.len(), bytes }
    }

    fn put(&mut self, bit: u64, shift: usize) {
        self.bytes.resize(self.bits / 8 + 1, 0);
        self.bytes[self.bits / 8] |= (bit as u8 & 1) << shift;
        self.bits += 1;
    }

    /// The low `count` bits of `value`.
    pub fn field(&mut self, value: u64, count: u32) {
        (0..count).rev().for_each(|bit| self.put(value >> bit, 7 - self.bits % 8));
    }

    /// The same, in a low-first stream.
    pub fn low_first(&mut self, value: u64, count: u32) {
        (0..count).for_each(|bit| self.put(value >> bit, self.bits % 8));
    }

    pub fn unary(&mut self, number: u64) {
        (0..=number).for_each(|at| self.field(u64::from(at < number), 1));
    }

    pub fn zeros(&mut self, number: u64) {
        (0..=number).for_each(|at| self.field(u64::from(at == number), 1));
    }

    pub fn gamma(&mut self, number: u64) {
        self.unary(number.ilog2().into());
        self.field(number, number.ilog2());
    }

    pub fn delta(&mut self, number: u64) {
        self.gamma(u64::from(number.ilog2()) + 1);
        self.field(number, number.ilog2());
    }

    /// The difference from `last`, which then becomes `number`.
    pub fn difference(&mut self, last: &mut u32, number: u32) {
        let folded = fold(i64::from(number) - i64::from(std::mem::replace(last, number)));
        self.unary(folded >> 1);
        self.field(folded, 1);
    }

    /// Of the bytes whose entry is not zero.
    pub fn alphabet(&mut self, entries: &[u32; 256]) {
        self.field(u64::from(entries[0] > 0), 1);
        entries.chunk_by(|a, b| (*a > 0) == (*b > 0)).for_each(|run| self.gamma(run.len() as u64));
    }

    pub fn frequencies(&mut self, frequencies: &[u32; 256]) {
        self.alphabet(frequencies);
        let mut length = 1;
        for &frequency in frequencies.iter().filter(|&&frequency| frequency > 0) {
            self.difference(&mut length, frequency.ilog2() + 1);
            self.field(frequency.into(), length - 1);
        }
    }
}
