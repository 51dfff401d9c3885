//! The hash table of the greedy and lazy parsers.

use std::hint::black_box;

use super::matching::table_bits;
use crate::simd::cpu::{accelerated, scalar};
use crate::simd::memory::random_access_table;

const POSITION_BITS: u32 = 26;
const TAG_BITS: u32 = u32::BITS - POSITION_BITS;
/// So many positions are hashed at once: four vectors of words, each a byte after the one before.
pub const GROUP: usize = 32;

/// Finds the last position at which the same few bytes came.
///
/// A slot holds some more bits of the hash, the tag, at its top, less the position. Most candidates that would
/// not match are told by the tag, without a load from far back in the block.
pub struct Table {
    slots: Vec<u32>,
}

/// A table as the hot loops hold it, and how many bytes it hashes.
pub struct Lookup<'a, const BYTES: usize> {
    slots: &'a mut [u32],
    /// What is left of a hash after this shift numbers the slots.
    shift: u32,
}

impl Table {
    pub fn new(length: usize, most_bits: u32) -> Self {
        Self { slots: random_access_table(1 << table_bits(length, most_bits)) }
    }

    /// As [`Lookup::exchange_all`], for one of the numbers of bytes that parsers hash.
    pub fn exchange_all(
        &mut self,
        hashed: usize,
        bytes: &[u8],
        start: usize,
        distances: &mut [[u32; GROUP]],
    ) {
        macro_rules! for_one_of {
            ($($count:literal),+) => {
                match hashed {
                    $($count => accelerated(
                        #[inline(always)]
                        || self.lookup::<$count>().exchange_all(bytes, start, distances),
                    ),)+
                    _ => unreachable!("no parser hashes {hashed} bytes"),
                }
            };
        }
        for_one_of!(4, 6, 7, 9, 12, 20)
    }

    #[inline(always)]
    pub fn lookup<const BYTES: usize>(&mut self) -> Lookup<'_, BYTES> {
        Lookup { shift: u32::BITS - self.slots.len().ilog2(), slots: &mut self.slots }
    }
}

impl<const BYTES: usize> Lookup<'_, BYTES> {
    /// The bytes are hashed as words of four, of which the last may overlap. Vectors multiply no longer ones.
    const WORDS: usize = BYTES.div_ceil(4);

    /// The slot and the tag, given the word at each offset.
    #[inline(always)]
    fn hash(&self, word_at: impl Fn(usize) -> u32) -> (u32, u32) {
        const FACTORS: [u32; 5] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D, 0x27D4_EB2F, 0x1656_67B1];
        let product = |word: usize| word_at((4 * word).min(BYTES - 4)).wrapping_mul(FACTORS[word]);
        let hash = (0..Self::WORDS).map(product).fold(0, u32::wrapping_add);
        (hash >> self.shift, hash >> (self.shift - TAG_BITS) << POSITION_BITS)
    }

    /// Records `at`. Returns the position before it, or a number past any if the tags differ.
    #[inline(always)]
    pub fn exchange(&mut self, word: u64, at: usize) -> usize {
        let (slot, tag) = self.hash(|offset| (word >> (8 * offset)) as u32);
        // SAFETY: the shift leaves the number of a slot.
        let slot = unsafe { self.slots.get_unchecked_mut(slot as usize) };
        tag.wrapping_sub(std::mem::replace(slot, tag.wrapping_sub(at as u32))) as usize
    }

    /// Records a position from `start` on for each of `distances`, and gives how far back the one before it
    /// is, or a number past that position if the tags differ.
    #[inline(always)]
    fn exchange_all(&mut self, bytes: &[u8], start: usize, distances: &mut [[u32; GROUP]]) {
        /// So many groups are hashed ahead.
        const AHEAD: usize = 8;
        let mut hashed = [[[[0; GROUP / 4]; 2]; 4]; AHEAD];
        // As constants these would be folded in one by one, which takes the vectors apart.
        let places: [[u32; GROUP / 4]; 4] =
            black_box(std::array::from_fn(|phase| std::array::from_fn(|index| (phase + 4 * index) as u32)));
        for (distances, start) in distances.chunks_mut(AHEAD).zip((start..).step_by(AHEAD * GROUP)) {
            for (hashed, at) in hashed[..distances.len()].iter_mut().zip((start..).step_by(GROUP)) {
                let mut padded;
                let window: &[u8; 2 * GROUP] = match bytes[at..].first_chunk() {
                    Some(window) => window,
                    None => {
                        padded = [0; 2 * GROUP];
                        padded[..bytes.len() - at].copy_from_slice(&bytes[at..]);
                        &padded
                    }
                };
                for (phase, [slots, contents]) in hashed.iter_mut().enumerate() {
                    let words = |offset: usize| &window[phase + offset..].as_chunks::<4>().0[..GROUP / 4];
                    let (mut new_slots, mut new_contents) = ([0; GROUP / 4], [0; GROUP / 4]);
                    for index in 0..GROUP / 4 {
                        let (slot, tag) = self.hash(
                            #[inline(always)]
                            |offset| u32::from_le_bytes(words(offset)[index]),
                        );
                        new_slots[index] = slot;
                        new_contents[index] = tag.wrapping_sub(at as u32).wrapping_sub(places[phase][index]);
                    }
                    (*slots, *contents) = (new_slots, new_contents);
                }
            }
            // The barriers keep the hashing in vectors, and the lookups out of them.
            for (distances, hashed) in distances.iter_mut().zip(black_box(&hashed)) {
                for (index, distances) in distances.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    for (distance, [slots, contents]) in distances.iter_mut().zip(hashed) {
                        // SAFETY: as above.
                        let slot = unsafe { self.slots.get_unchecked_mut(slots[index] as usize) };
                        let new = contents[index];
                        *distance = scalar(std::mem::replace(slot, new).wrapping_sub(new).into()) as u32;
                    }
                }
            }
        }
    }
}
