//! Turns codes back into words, with one wide store for each that is short.

use super::STRETCH;
use super::dictionary::Dictionary;
use crate::bits::{BitReader, Lsb, MAX_FIELD_BITS, low_bits};
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::{accelerated, scalar};

/// The most bytes that a word holds by itself.
const SHORT: usize = 7;
/// In place of a length: a longer word, or no word at all.
const LONG: u64 = 0x80 << 56;
const UNUSED: u64 = u64::MAX;

/// The word of a split, as its last bytes and the split that spells all before them.
#[derive(Clone, Copy, Default)]
struct Prefix {
    /// The bytes after the last whole multiple of eight.
    tail: [u8; 8],
    /// The eight before those.
    before: [u8; 8],
    length: u32,
    /// The split whose length is that multiple less eight.
    head: u32,
}

struct Speller {
    /// For each code, the bytes with their count on top; or [`LONG`], the split, and the last byte.
    words: Vec<u64>,
    prefixes: Vec<Prefix>,
    bits: u32,
}

impl Speller {
    #[inline(always)]
    fn new(dictionary: &Dictionary) -> Self {
        let mut prefixes = vec![Prefix::default()];
        // For each split, the latest on its way whose length is a multiple of eight.
        let mut anchors = vec![0];
        for (parent, symbol) in dictionary.splits.iter().filter_map(|split| split.origin) {
            let mut prefix = prefixes[parent];
            prefix.tail[prefix.length as usize % 8] = dictionary.alphabet[symbol];
            prefix.length += 1;
            let is_anchor = prefix.length.is_multiple_of(8);
            if is_anchor {
                prefix = Prefix {
                    tail: [0; 8],
                    before: prefix.tail,
                    length: prefix.length,
                    head: anchors[parent],
                };
            }
            anchors.push(if is_anchor { prefixes.len() as u32 } else { anchors[parent] });
            prefixes.push(prefix);
        }

        let bits = dictionary.bits.get();
        let (mut words, mut count) = (vec![UNUSED; (1 << bits) + 1], 0);
        let children = dictionary.children();
        for ((prefix, children), split) in
            prefixes.iter().zip(children.chunks(dictionary.alphabet.len())).zip(0u64..)
        {
            let (stem, shift) = match u64::from(prefix.length) {
                length if length < SHORT as u64 => {
                    (u64::from_le_bytes(prefix.tail) | (length + 1) << 56, 8 * length)
                }
                _ => (LONG | split << 8, 0),
            };
            for (&byte, &child) in dictionary.alphabet.iter().zip(children) {
                words[count] = stem | u64::from(byte) << shift;
                count += usize::from(child == 0);
            }
        }
        words[count] = UNUSED;
        Self { words, prefixes, bits }
    }

    #[inline(always)]
    fn decode_stretch<const BITS: u32, const TOGETHER: usize>(
        &self,
        reader: &mut BitReader<Lsb>,
        out: &mut [u8],
    ) -> Decoded {
        const { assert!(BITS * TOGETHER as u32 <= MAX_FIELD_BITS) };
        let (bits, mask) = (BITS, low_bits(BITS));
        let words = &self.words[..=mask as usize];
        let mut filled = 0;
        while filled < out.len() {
            while let Some(room) = out.get_mut(filled..filled + 8 * TOGETHER + 8) {
                let codes = reader.peek();
                let mut found = [0; TOGETHER];
                for (word, index) in found.iter_mut().zip(0..) {
                    *word = scalar(words[(codes >> (index * bits) & mask) as usize]);
                }
                if found.iter().fold(0, |any, word| any | word) >= LONG {
                    break;
                }
                let mut length = 0;
                for word in found {
                    room[length..length + 8].copy_from_slice(&word.to_le_bytes());
                    // SAFETY: no word is long, and a short one holds its count of bytes on top.
                    unsafe { std::hint::assert_unchecked((word >> 56) as usize <= SHORT) };
                    length += (word >> 56) as usize;
                }
                filled += length;
                reader.skip(TOGETHER as u32 * bits);
            }
            // Where one word is long, the next often is.
            let mut word = LONG;
            while word >= LONG && filled < out.len() {
                word = words[reader.read(bits) as usize];
                filled += self.spell(word, &mut out[filled..])?;
            }
        }
        reader.check()
    }

    /// Writes as much of a word as fits, and returns its whole length.
    #[inline(always)]
    fn spell(&self, word: u64, out: &mut [u8]) -> Decoded<usize> {
        if word < LONG {
            put(out, 0, word.to_le_bytes());
            return Ok((word >> 56) as usize);
        }
        let mut prefix = self
            .prefixes
            .get((word >> 8) as u32 as usize)
            .ok_or(Corrupt("a code is not in the dictionary"))?;
        let length = prefix.length as usize;
        let tail = u64::from_le_bytes(prefix.tail) | (word & 0xFF) << (length % 8 * 8);
        put(out, length / 8 * 8, tail.to_le_bytes());
        for piece in (0..length / 8).rev() {
            put(out, 8 * piece, prefix.before);
            prefix = &self.prefixes[prefix.head as usize];
        }
        Ok(length + 1)
    }
}

/// Writes those of `bytes` that fit.
#[inline(always)]
fn put(out: &mut [u8], at: usize, bytes: [u8; 8]) {
    match out.get_mut(at..at + 8) {
        Some(room) => room.copy_from_slice(&bytes),
        None => out.iter_mut().skip(at).zip(bytes).for_each(|(slot, byte)| *slot = byte),
    }
}

pub fn decode(codes: &[u8], dictionary: &Dictionary, symbols: &mut [u8]) -> Decoded {
    accelerated(
        #[inline(always)]
        || {
            let (speller, mut reader) = (Speller::new(dictionary), BitReader::new(codes));
            for stretch in symbols.chunks_mut(STRETCH) {
                // As many codes as one look at the input holds.
                let reader = &mut reader;
                match speller.bits {
                    8 => speller.decode_stretch::<8, 6>(reader, stretch),
                    9 => speller.decode_stretch::<9, 6>(reader, stretch),
                    10 => speller.decode_stretch::<10, 5>(reader, stretch),
                    11 => speller.decode_stretch::<11, 5>(reader, stretch),
                    12 => speller.decode_stretch::<12, 4>(reader, stretch),
                    13 => speller.decode_stretch::<13, 4>(reader, stretch),
                    14 => speller.decode_stretch::<14, 4>(reader, stretch),
                    15 => speller.decode_stretch::<15, 3>(reader, stretch),
                    _ => speller.decode_stretch::<16, 3>(reader, stretch),
                }?;
            }
            Ok(())
        },
    )
}
