//! Counts of bytes: alone, after others, as differences, and along the input.

use crate::theory::entropy;

type Counts = [u64; 256];

/// The input is cut into at most this many cells, and at least half as many once it is long enough.
const MAX_CELLS: usize = 64;

pub struct Statistics {
    pub length: u64,
    /// For each pair of earlier bytes that has come, the latest lowest. Zeros stand before the input.
    after_pairs: Vec<Option<Box<Counts>>>,
    last_two: u16,
    cells: Vec<Counts>,
    cell_length: u64,
}

/// An entropy in bits a byte, and about how far chance in the counts has lowered it.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub bits: f64,
    pub bias: f64,
}

impl Default for Statistics {
    fn default() -> Self {
        Self { length: 0, after_pairs: vec![None; 1 << 16], last_two: 0, cells: Vec::new(), cell_length: 512 }
    }
}

fn add_to(sums: &mut Counts, counts: &Counts) {
    sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
}

fn entropy_of(counts: &Counts) -> f64 {
    entropy(&counts.map(|count| count as f64))
}

impl Statistics {
    pub fn add(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            if self.length == self.cell_length * MAX_CELLS as u64 {
                self.cells = self
                    .cells
                    .chunks(2)
                    .map(|pair| std::array::from_fn(|byte| pair[0][byte] + pair[1][byte]))
                    .collect();
                self.cell_length *= 2;
            }
            let (cell, room) = (
                (self.length / self.cell_length) as usize,
                self.cell_length - self.length % self.cell_length,
            );
            self.cells.resize(cell + 1, [0; 256]);
            let own;
            (own, bytes) = bytes.split_at(room.min(bytes.len() as u64) as usize);
            for &byte in own {
                self.cells[cell][usize::from(byte)] += 1;
                self.after_pairs[usize::from(self.last_two)].get_or_insert_with(|| Box::new([0; 256]))
                    [usize::from(byte)] += 1;
                self.last_two = self.last_two << 8 | u16::from(byte);
            }
            self.length += own.len() as u64;
        }
    }

    pub fn histogram(&self) -> Counts {
        std::array::from_fn(|byte| self.cells.iter().map(|cell| cell[byte]).sum())
    }

    /// Given no, one and two earlier bytes, and of the differences between neighbours.
    pub fn entropies(&self) -> [Estimate; 4] {
        let (mut after_bytes, mut differences) = (vec![[0; 256]; 256], [0; 256]);
        for (pair, counts) in self.after_pairs.iter().enumerate() {
            counts.iter().for_each(|counts| add_to(&mut after_bytes[pair % 256], counts));
        }
        for (last, mut counts) in after_bytes.iter().copied().enumerate() {
            counts.rotate_left(last);
            add_to(&mut differences, &counts);
        }
        [
            self.estimate([&self.histogram()]),
            self.estimate(&after_bytes),
            self.estimate(self.after_pairs.iter().flatten().map(Box::as_ref)),
            self.estimate([&differences]),
        ]
    }

    /// The bias is the share of bytes that came only once in their context, each taken to cost a byte more.
    fn estimate<'a>(&self, contexts: impl IntoIterator<Item = &'a Counts>) -> Estimate {
        let (mut bits, mut singles) = (0.0, 0);
        for counts in contexts {
            bits += entropy_of(counts) * counts.iter().sum::<u64>() as f64;
            singles += counts.iter().filter(|&&count| count == 1).count();
        }
        let length = self.length.max(1) as f64;
        Estimate { bits: bits / length, bias: 8.0 * singles as f64 / length }
    }

    /// The entropy of each cell. A short last one would read too low, so it joins the one before.
    pub fn profile(&self) -> Vec<f64> {
        let mut cells = self.cells.clone();
        if let [.., before, last] = &mut cells[..]
            && last.iter().sum::<u64>() < self.cell_length / 2
        {
            add_to(before, last);
            cells.pop();
        }
        cells.iter().map(entropy_of).collect()
    }
}
