//! Gathers the streams of a block.
//!
//! Every small field goes to the *control* stream, and short streams to one of two *pools*. These three are
//! coded once, at the end, so a short stream pays neither for a table nor for the time to build one. Words go to
//! a pool at any length, where those of one column can match another's.

use super::bytes::{self, Texture};
use super::effort::Effort;
use super::limits::{OWN, max_shared};
use crate::bits::bytes::write_varint;

/// Shorter streams of symbols, and of text, are pooled.
const MIN_OWN_SYMBOLS: usize = 300;
const MIN_OWN_TEXT: usize = 3000;
/// Bytes in the control stream and the pools are taken to shrink to one part in so many.
const POOLED_SHRINKAGE: usize = 3;

pub struct Writer {
    pub effort: Effort,
    control: Vec<u8>,
    pools: [Vec<u8>; 2],
    pub(super) body: Vec<u8>,
}

impl Writer {
    pub fn new(effort: Effort) -> Self {
        Self { effort, control: Vec::new(), pools: Default::default(), body: Vec::new() }
    }

    pub fn byte(&mut self, byte: u8) {
        self.control.push(byte);
    }

    pub fn count(&mut self, count: usize) {
        write_varint(&mut self.control, count as u64);
    }

    /// Any 64 bits, shorter the nearer they are to zero as a signed number.
    pub fn number(&mut self, number: u64) {
        let folded = number << 1 ^ (number as i64 >> 63) as u64;
        let length = folded.checked_ilog2().map_or(0, |top| top as usize / 8 + 1);
        self.byte(length as u8);
        self.control.extend(&folded.to_le_bytes()[..length]);
    }

    /// A few bytes, with their count.
    pub fn label(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.control.extend(bytes);
    }

    pub fn bytes(&mut self, bytes: &[u8], texture: Texture) {
        let pool = match texture {
            Texture::Symbols => (bytes.len() < MIN_OWN_SYMBOLS).then_some(0),
            Texture::Text => (bytes.len() < MIN_OWN_TEXT).then_some(1),
            Texture::Words => Some(1),
        };
        if let Some(pool) = pool {
            self.byte(pool);
            self.pools[usize::from(pool)].extend(bytes);
        } else {
            self.byte(OWN);
            bytes::pack(bytes, texture, self.effort, &mut self.body);
        }
    }

    fn shared_length(&self) -> usize {
        self.control.len() + self.pools[0].len() + self.pools[1].len()
    }

    /// Whether a reader will take these as the streams of a block of `length` bytes.
    pub fn fits(&self, length: usize) -> bool {
        self.shared_length() <= max_shared(length)
    }

    /// About the bytes that all so far will take.
    pub fn size(&self) -> usize {
        let [symbols, text] = &self.pools;
        let mut coded = Vec::new();
        if text.len() < MIN_OWN_TEXT {
            return self.body.len() + self.shared_length() / POOLED_SHRINKAGE;
        }
        bytes::pack(text, Texture::Words, self.effort.for_trials(), &mut coded);
        self.body.len() + (self.control.len() + symbols.len()) / POOLED_SHRINKAGE + coded.len()
    }

    /// Takes over the streams of a trial.
    pub fn append(&mut self, trial: Self) {
        self.control.extend(trial.control);
        self.pools.iter_mut().zip(trial.pools).for_each(|(pool, more)| pool.extend(more));
        self.body.extend(trial.body);
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        for shared in [&self.control, &self.pools[0], &self.pools[1]] {
            write_varint(out, shared.len() as u64);
            bytes::pack(shared, Texture::Words, self.effort, out);
        }
        out.extend(self.body);
    }
}
