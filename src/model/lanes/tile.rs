//! Turns a run of frames for each lane into a tile of steps for each channel, and back.
//!
//! Frames are cut into *words* of as many whole samples as fit 32 bits. Words are what is transposed, so that one
//! pass serves both channels of 16-bit audio, or all three colours.

use std::ops::Range;

use super::{LANES, Step, VECTORS};
use crate::shape::sample::{ByteOrder, Layout};
use crate::simd::eights::{Eight, in_eights};

/// The most steps in a tile.
pub const TILE: usize = 64;
pub type Tile = [Step; TILE];

/// The frames that a lane has in a tile.
#[derive(Debug, Clone, Default)]
pub struct Run {
    /// Where the first starts, in bytes.
    pub start: usize,
    pub steps: Range<usize>,
}

#[repr(align(64))]
struct Words([[i32; TILE]; LANES]);

pub struct Shuttle {
    layout: Layout,
    words: Box<Words>,
}

/// Where the samples of a word lie.
#[derive(Clone, Copy)]
struct Word {
    offset: usize,
    samples: usize,
    bits: usize,
    order: ByteOrder,
}

impl Word {
    /// The lowest bit of a sample.
    #[inline(always)]
    fn place(self, sample: usize) -> i32 {
        (self.bits * if self.order == ByteOrder::Big { self.samples - 1 - sample } else { sample }) as i32
    }
}

/// Calls a function whose constant parameters are a word's bytes and whether it is big-endian.
macro_rules! for_word {
    ($word:expr, $function:ident($($argument:expr),*)) => {
        crate::simd::cpu::accelerated(
            #[inline(always)]
            || match ($word.samples * $word.bits / 8, $word.order) {
                (1, _) => $function::<1, false>($($argument),*),
                (2, ByteOrder::Little) => $function::<2, false>($($argument),*),
                (2, ByteOrder::Big) => $function::<2, true>($($argument),*),
                (3, ByteOrder::Little) => $function::<3, false>($($argument),*),
                (3, ByteOrder::Big) => $function::<3, true>($($argument),*),
                (_, ByteOrder::Little) => $function::<4, false>($($argument),*),
                (_, ByteOrder::Big) => $function::<4, true>($($argument),*),
            },
        )
    };
}

impl Shuttle {
    pub fn new(layout: Layout) -> Self {
        Self { layout, words: Box::new(Words([[0; TILE]; LANES])) }
    }

    fn samples_per_word(&self) -> usize {
        4 / self.layout.sample.bytes()
    }

    fn word(&self, index: usize, samples: usize) -> Word {
        let sample = self.layout.sample;
        let offset = index * self.samples_per_word() * sample.bytes();
        Word { offset, samples, bits: sample.bits() as usize, order: sample.byte_order() }
    }

    /// Fills a tile for each channel. A sample is in the low bits of its number, and the others are anything.
    /// Outside the runs, all are zero.
    pub fn load(&mut self, bytes: &[u8], runs: &[Run; LANES], tiles: &mut [Tile]) {
        for (index, tiles) in tiles.chunks_mut(self.samples_per_word()).enumerate() {
            let (word, frame) = (self.word(index, tiles.len()), self.layout.frame_bytes());
            for_word!(word, read_words(bytes, runs, word.offset, frame, &mut self.words));
            in_eights!(|V| take_apart::<V>(&self.words, word, tiles));
        }
    }

    /// The reverse of [`load`](Self::load).
    pub fn store(&mut self, tiles: &[Tile], runs: &[Run; LANES], bytes: &mut [u8]) {
        for (index, tiles) in tiles.chunks(self.samples_per_word()).enumerate() {
            let (word, frame) = (self.word(index, tiles.len()), self.layout.frame_bytes());
            in_eights!(|V| put_together::<V>(tiles, word, &mut self.words));
            for_word!(word, write_words(&self.words, runs, word.offset, frame, bytes));
        }
    }
}

#[inline(always)]
fn number_of<const BYTES: usize, const BIG: bool>(bytes: &[u8]) -> i32 {
    let mut word = [0; 4];
    word[..BYTES].copy_from_slice(&bytes[..BYTES]);
    if BIG { i32::from_be_bytes(word) >> (32 - 8 * BYTES) } else { i32::from_le_bytes(word) }
}

#[inline(always)]
fn bytes_of<const BYTES: usize, const BIG: bool>(number: i32) -> [u8; BYTES] {
    let word = if BIG { (number << (32 - 8 * BYTES)).to_be_bytes() } else { number.to_le_bytes() };
    *word.first_chunk().expect("at most four")
}

#[inline(always)]
fn read_words<const BYTES: usize, const BIG: bool>(
    bytes: &[u8],
    runs: &[Run; LANES],
    offset: usize,
    frame: usize,
    words: &mut Words,
) {
    for (run, words) in runs.iter().zip(&mut words.0) {
        if frame == BYTES && run.steps.len() == TILE {
            if let (3, false, Some(bytes)) =
                (BYTES, BIG, bytes[run.start..].first_chunk::<{ 3 * TILE + 1 }>())
            {
                (0..TILE).for_each(|step| words[step] = number_of::<4, false>(&bytes[3 * step..]));
                continue;
            }
            for (word, bytes) in
                words.iter_mut().zip(bytes[run.start..][..TILE * BYTES].as_chunks::<BYTES>().0)
            {
                *word = number_of::<BYTES, BIG>(bytes);
            }
            continue;
        }
        if run.steps.len() < TILE {
            words.fill(0);
        }
        let frames = bytes[run.start..][..run.steps.len() * frame].chunks_exact(frame);
        for (word, frame) in words[run.steps.clone()].iter_mut().zip(frames) {
            *word = number_of::<BYTES, BIG>(&frame[offset..offset + BYTES]);
        }
    }
}

#[inline(always)]
fn write_words<const BYTES: usize, const BIG: bool>(
    words: &Words,
    runs: &[Run; LANES],
    offset: usize,
    frame: usize,
    bytes: &mut [u8],
) {
    for (run, words) in runs.iter().zip(&words.0) {
        if frame == BYTES && run.steps.len() == TILE {
            if BYTES == 3 && !BIG {
                // Whole words are quicker to store, and the next one overwrites the spare byte.
                let bytes = &mut bytes[run.start..][..3 * TILE];
                (0..TILE - 1)
                    .for_each(|step| bytes[3 * step..][..4].copy_from_slice(&words[step].to_le_bytes()));
                bytes[3 * (TILE - 1)..].copy_from_slice(&bytes_of::<3, false>(words[TILE - 1]));
                continue;
            }
            for (&word, bytes) in
                words.iter().zip(bytes[run.start..][..TILE * BYTES].as_chunks_mut::<BYTES>().0)
            {
                *bytes = bytes_of::<BYTES, BIG>(word);
            }
            continue;
        }
        let frames = bytes[run.start..][..run.steps.len() * frame].chunks_exact_mut(frame);
        for (&word, frame) in words[run.steps.clone()].iter().zip(frames) {
            frame[offset..offset + BYTES].copy_from_slice(&bytes_of::<BYTES, BIG>(word));
        }
    }
}

#[inline(always)]
fn take_apart<V: Eight>(words: &Words, word: Word, tiles: &mut [Tile]) {
    for (vector, lanes) in words.0.as_chunks::<8>().0.iter().enumerate() {
        for eighth in 0..TILE / 8 {
            let mut rows = [V::all(0); 8];
            for (row, lane) in rows.iter_mut().zip(lanes) {
                *row = V::load(&lane.as_chunks().0[eighth]);
            }
            let steps = V::transposed(rows);
            for (sample, tile) in tiles.iter_mut().enumerate() {
                for (step, words) in tile.as_chunks_mut::<8>().0[eighth].iter_mut().zip(steps) {
                    step.set(vector % VECTORS, words >> V::all(word.place(sample)));
                }
            }
        }
    }
}

#[inline(always)]
fn put_together<V: Eight>(tiles: &[Tile], word: Word, words: &mut Words) {
    let mask = V::all((u32::MAX >> (32 - word.bits)) as i32);
    for (vector, lanes) in words.0.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        for eighth in 0..TILE / 8 {
            let mut steps = [V::all(0); 8];
            for (sample, tile) in tiles.iter().enumerate() {
                for (words, step) in steps.iter_mut().zip(&tile.as_chunks::<8>().0[eighth]) {
                    *words = *words | (step.get::<V>(vector % VECTORS) & mask) << V::all(word.place(sample));
                }
            }
            for (row, lane) in V::transposed(steps).into_iter().zip(lanes.iter_mut()) {
                row.store(&mut lane.as_chunks_mut().0[eighth]);
            }
        }
    }
}
