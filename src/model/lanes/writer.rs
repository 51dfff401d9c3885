//! Writes the residuals. A state is a stack, so the steps of a segment are noted first, then counted, and then
//! coded from the last to the first.

use super::context::{Grading, MAX_STEP_BYTES, MIN_STATE, PIECE_BITS, TABLES, TOKENS, token_of};
use super::{Coder, LANES, Step, TILE, VECTORS, for_each_vector};
use crate::bits::bytes::write_varint;
use crate::bits::{BitWriter, Msb};
use crate::codec::frequencies::{Frequencies, PRECISION, TOTAL};
use crate::simd::eights::{Eight, in_eights};
use crate::theory::histogram::Histogram;
use crate::theory::information::fast_log2;

/// A segment's notes take 128 bytes a step, and its end about a hundred bytes of output.
const SEGMENT_STEPS: usize = 1 << 13;
/// About what a token adds to a stored table.
const TABLE_BITS_PER_TOKEN: f32 = 8.0;
/// Stands for a lane that is not present. No token of a 32-bit number is this high.
const ABSENT: i32 = TOKENS as i32 - 1;
const SYMBOLS: usize = TABLES * TOKENS;

/// A note is a symbol (a table and a token) in its top 12 bits, then the length of a piece in 5, then the piece.
const SYMBOL_PLACE: i32 = 20;

pub struct Writer<'a> {
    out: &'a mut Vec<u8>,
    /// The first `steps` are those of this segment.
    notes: Vec<Step>,
    steps: usize,
    tiles: usize,
    /// Notes without a symbol, for the steps that have second pieces.
    second_pieces: Vec<(usize, Step)>,
    tables: Vec<Option<Frequencies>>,
    /// For each symbol: its start in the high half, and its frequency in the low.
    spans: Box<[i32; SYMBOLS]>,
    words: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        let (notes, second_pieces, words) = Default::default();
        let (tables, spans) = (vec![None; TABLES], Box::new([TOTAL as i32; SYMBOLS]));
        Self { out, notes, steps: 0, tiles: 0, second_pieces, tables, spans, words }
    }

    /// Must come before the steps of each tile, which has so many channels.
    pub fn begin_tile(&mut self, channels: usize) {
        let room = channels * TILE;
        if self.tiles > 0 && self.steps + room > SEGMENT_STEPS {
            self.finish_segment();
        }
        if self.notes.len() < self.steps + room {
            self.notes.reserve_exact(SEGMENT_STEPS.saturating_sub(self.notes.len()));
            self.notes.resize(self.steps + room, Step::default());
        }
        self.tiles += 1;
    }

    pub fn finish(mut self) {
        if self.tiles > 0 {
            self.finish_segment();
        }
    }

    fn finish_segment(&mut self) {
        let mut tables = Vec::new();
        self.renew_tables(&mut BitWriter::new(&mut tables));
        let mut states = Step::from_fn(|_| MIN_STATE);
        let length = in_eights!(|V| self.push_steps::<V>(&mut states));
        write_varint(self.out, self.tiles as u64);
        write_varint(self.out, (tables.len() + length + 4 * LANES) as u64);
        self.out.extend(tables);
        self.out.extend(&self.words[..length]);
        self.out.extend(states.lanes().iter().flat_map(|state| state.to_le_bytes()));
        (self.steps, self.tiles) = (0, 0);
    }

    fn renew_tables(&mut self, writer: &mut BitWriter<Msb>) {
        // Two counts for each symbol, so that a run of one does not wait for itself.
        let mut counts = vec![[0u32; 2]; SYMBOLS];
        let counts: &mut [_; SYMBOLS] = counts.first_chunk_mut().expect("that length");
        for step in &self.notes[..self.steps] {
            for (lane, &note) in step.0.as_flattened().iter().enumerate() {
                counts[note as u32 as usize >> SYMBOL_PLACE][lane % 2] += 1;
            }
        }
        let tables = self.tables.iter_mut().zip(self.spans.chunks_mut(TOKENS));
        for ((table, spans), counts) in tables.zip(counts.chunks(TOKENS)) {
            let mut histogram = Histogram([0; 256]);
            (0..ABSENT as usize).for_each(|token| histogram.0[token] = counts[token][0] + counts[token][1]);
            let is_kept = histogram.total() == 0 || table.as_ref().is_some_and(|old| serves(old, &histogram));
            writer.write(u64::from(!is_kept), 1);
            if !is_kept {
                let new = table.insert(Frequencies::scaled_from(&histogram));
                new.write(writer);
                for ((span, start), frequency) in
                    spans[..ABSENT as usize].iter_mut().zip(new.starts()).zip(new.0)
                {
                    *span = i32::from(start) << 16 | i32::from(frequency);
                }
            }
        }
    }

    /// Returns how many bytes of words it made.
    #[inline(always)]
    fn push_steps<V: Eight>(&mut self, final_states: &mut Step) -> usize {
        let (mut states, mut written) = ([V::all(MIN_STATE); VECTORS], 0);
        for (tile, notes) in self.notes[..self.steps].chunks(TILE).enumerate().rev() {
            if self.words.len() < written + TILE * MAX_STEP_BYTES {
                self.words.resize(written + 2 * TILE * MAX_STEP_BYTES, 0);
            }
            let (words, spans) = (&mut self.words[..], &*self.spans);
            for (step, notes) in notes.iter().enumerate().rev() {
                if let Some((_, pieces)) = self.second_pieces.pop_if(|(own, _)| *own == tile * TILE + step) {
                    for (vector, state) in states.iter_mut().enumerate() {
                        *state = push_piece(*state, pieces.get(vector), words, &mut written);
                    }
                }
                for_each_vector!([0, 1, 2, 3], vector, {
                    states[vector] = push_piece(states[vector], notes.get(vector), words, &mut written);
                });
                for_each_vector!([0, 1, 2, 3], vector, {
                    let span = notes.get::<V>(vector).lowered(V::all(SYMBOL_PLACE)).look_up(spans);
                    let frequency = span & V::all(0xFFFF);
                    let is_full =
                        (states[vector] >> V::all(31 - PRECISION as i32)).is_above(frequency - V::all(1));
                    let state = spilt(states[vector], is_full, words, &mut written);
                    states[vector] = state
                        + (span >> V::all(16))
                        + state.quotient(frequency) * (V::all(TOTAL as i32) - frequency);
                });
            }
        }
        for_each_vector!(|vector| {
            final_states.set(vector, states[vector]);
        });
        written
    }
}

/// Whether a table that the reader has costs less than sending a new one.
fn serves(old: &Frequencies, histogram: &Histogram) -> bool {
    let (mut loss, scale) = (0.0, TOTAL as f32 / histogram.total() as f32);
    for token in histogram.symbols() {
        let (count, frequency) = (histogram[token] as f32, f32::from(old.0[usize::from(token)]));
        if frequency == 0.0 {
            return false;
        }
        loss += count * (fast_log2(count * scale) - fast_log2(frequency));
    }
    loss < TABLE_BITS_PER_TOKEN * histogram.distinct() as f32
}

/// Takes a word out of each state that is full.
#[inline(always)]
fn spilt<V: Eight>(states: V, is_full: V, words: &mut [u8], written: &mut usize) -> V {
    is_full.pack(states, words[*written..].first_chunk_mut().expect("room for a tile"));
    *written += 2 * is_full.count();
    states >> (is_full & V::all(16))
}

#[inline(always)]
fn push_piece<V: Eight>(states: V, note: V, words: &mut [u8], written: &mut usize) -> V {
    let count = note >> V::all(PIECE_BITS) & V::all(31);
    let is_full = states.is_above(V::all(i32::MAX) >> count);
    spilt(states, is_full, words, written) << count | note & V::all(MIN_STATE - 1)
}

/// The note of the last `count` bits of `bits`.
#[inline(always)]
fn piece_of<V: Eight>(bits: V, count: V) -> V {
    count << V::all(PIECE_BITS) | bits & ((V::all(1) << count) - V::all(1))
}

impl Coder for Writer<'_> {
    const DECODES: bool = false;

    #[inline(always)]
    fn code<V: Eight>(
        &mut self,
        grading: Grading,
        expected: &[V; VECTORS],
        present: &[V; VECTORS],
        folded: &mut [V; VECTORS],
    ) {
        let (notes, mut seconds, mut any) = (&mut self.notes[self.steps], [V::all(0); VECTORS], V::all(0));
        for_each_vector!(|vector| {
            let (table, shift) = grading.grade(expected[vector]);
            let (token, left_out) = token_of(folded[vector].lowered(shift));
            let symbol = table << V::all(TOKENS.ilog2() as i32)
                | token
                | (present[vector] ^ V::all(-1)) & V::all(ABSENT);
            let count = (shift + left_out) & present[vector];
            let first = count.min(V::all(PIECE_BITS));
            seconds[vector] = count - first;
            any = any | seconds[vector];
            notes.set(
                vector,
                symbol << V::all(SYMBOL_PLACE) | piece_of(folded[vector] >> seconds[vector], first),
            );
        });
        if !any.is_zero() {
            let mut pieces = Step::default();
            for_each_vector!(|vector| {
                pieces.set(vector, piece_of(folded[vector], seconds[vector]));
            });
            self.second_pieces.push((self.steps, pieces));
        }
        self.steps += 1;
    }
}
