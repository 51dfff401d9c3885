//! The fast coder for black and white: rows as runs, after the idea of fax machines. A run usually ends
//! near where one ended in the row above, and then only the difference is sent.

use crate::bits::bytes::ByteReader;
use crate::bits::integer::{fold_sign, unfold_sign};
use crate::bits::{BitReader, BitWriter, Msb, Unary};
use crate::error::{Decoded, require};

/// The steps, likeliest first, are sent in unary. The others are differences, folded, from zero up.
const OWN_LENGTH: u64 = 3;
/// A pair of edges above has no counterpart in this row.
const PASS: u64 = 4;
const MAX_DIFFERENCE: usize = 3;
const LAST_STEP: u64 = 2 * MAX_DIFFERENCE as u64 + 2;
/// A run's length is sent as its high part in the gamma code, then this many low bits, for each colour.
const LOW_BITS: [u32; 2] = [3, 2];

/// Follows the edges of the row above. Edge `i` of a row ends a run of colour `i % 2`.
struct Guide<'a> {
    above: &'a [usize],
    next: usize,
    pixels: usize,
}

impl Guide<'_> {
    /// The first edge above that ends a run of `colour` and lies at `from` or beyond, and the one after it.
    fn edges(&mut self, colour: usize, from: usize) -> [usize; 2] {
        self.next = self.next.saturating_sub(2);
        self.next += (self.next ^ colour) & 1;
        while self.above.get(self.next).is_some_and(|&edge| edge < from) {
            self.next += 2;
        }
        [0, 1].map(|later| self.above.get(self.next + later).copied().unwrap_or(self.pixels))
    }
}

/// The last edge is the end of the row.
fn find_edges(row: &[u8], edges: &mut Vec<usize>) {
    edges.clear();
    let mut last = 0;
    for (bytes, start) in row.chunks(8).zip((0..).step_by(64)) {
        let word = bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)) << (64 - 8 * bytes.len());
        let mut changes = (word ^ (word >> 1 | last << 63)).reverse_bits();
        while changes != 0 && (changes.trailing_zeros() as usize) < 8 * bytes.len() {
            edges.push(start + changes.trailing_zeros() as usize);
            changes &= changes - 1;
        }
        last = word & 1;
    }
    edges.push(8 * row.len());
}

pub fn encode(rows: &[u8], width: usize, out: &mut Vec<u8>) {
    let (mut writer, mut above, mut edges) = (BitWriter::<Msb>::new(out), Vec::new(), Vec::new());
    for row in rows.chunks(width) {
        find_edges(row, &mut edges);
        let (mut guide, mut from) = (Guide { above: &above, next: 0, pixels: 8 * width }, 0);
        for (&edge, colour) in edges.iter().zip([0, 1].into_iter().cycle()) {
            let mut guess = guide.edges(colour, from);
            while guess[1] < edge {
                writer.write_unary(Unary::Zeros, PASS);
                from = guess[1] + 1;
                guess = guide.edges(colour, from);
            }
            if edge.abs_diff(guess[0]) <= MAX_DIFFERENCE {
                let step = u64::from(fold_sign(edge as i32 - guess[0] as i32));
                writer.write_unary(Unary::Zeros, if step < OWN_LENGTH { step } else { step + 2 });
            } else {
                let (length, low) = ((edge - from) as u64, LOW_BITS[colour]);
                writer.write_unary(Unary::Zeros, OWN_LENGTH);
                writer.write_gamma((length >> low) + 1);
                writer.write(length % (1 << low), low);
            }
            from = edge + 1;
        }
        std::mem::swap(&mut above, &mut edges);
    }
}

pub fn decode(coded: ByteReader, rows: &mut [u8], width: usize) -> Decoded {
    let (mut reader, mut above, mut edges) = (BitReader::new(coded.rest()), Vec::new(), Vec::new());
    let mut marks = vec![0; width / 8 + 1];
    for row in rows.chunks_mut(width) {
        let (mut guide, mut from) = (Guide { above: &above, next: 0, pixels: 8 * width }, 0);
        edges.clear();
        while from <= 8 * width {
            let (colour, step) = (edges.len() % 2, reader.read_unary(Unary::Zeros)?);
            let guess = guide.edges(colour, from);
            let edge = match step {
                PASS => guess[1] as u64,
                OWN_LENGTH => {
                    from as u64
                        + ((reader.read_gamma()? - 1) << LOW_BITS[colour] | reader.read(LOW_BITS[colour]))
                }
                _ => (guess[0] as u64).wrapping_add_signed(
                    unfold_sign(if step < OWN_LENGTH { step } else { step - 2 } as u32).into(),
                ),
            };
            let last = 8 * width as u64 - u64::from(step == PASS);
            require(
                step <= LAST_STEP && (from as u64..=last).contains(&edge),
                "a run passes the end of its row",
            )?;
            edges.extend((step != PASS).then_some(edge as usize));
            from = edge as usize + 1;
        }
        paint(row, &edges, &mut marks);
        std::mem::swap(&mut above, &mut edges);
    }
    reader.check()
}

/// Marks each edge, and then lets every mark flip all that follows it: no branch depends on a run's length.
fn paint(row: &mut [u8], edges: &[usize], marks: &mut [u64]) {
    edges.iter().for_each(|edge| marks[edge / 64] ^= 1 << 63 >> (edge % 64));
    let mut colour = 0u64;
    let mut words = marks.iter_mut().map(|marks| {
        let flips =
            [1, 2, 4, 8, 16, 32].into_iter().fold(std::mem::take(marks), |flips, by| flips ^ flips >> by);
        let word = flips ^ colour;
        colour = (word & 1).wrapping_neg();
        word.to_be_bytes()
    });
    let (whole, rest) = row.as_chunks_mut();
    whole.iter_mut().zip(&mut words).for_each(|(bytes, word)| *bytes = word);
    rest.copy_from_slice(&words.next().expect("a word for the end of the row")[..rest.len()]);
}
