//! Picks places by their content, so that a repeat has its anchors where its source has.
//!
//! A rolling hash is a serial chain, and ran slower than lz77 itself. Here every place has a 16-bit *pitch*
//! made of the next eight bytes alone, so that vectors take 32 places at once. Of each cell of 64 places, the
//! first with a high pitch is an anchor. That needs no branch, and bounds the anchors in runs.

#[cfg(target_arch = "x86_64")]
use crate::simd::cpu::Feature;

const CELL: usize = 64;
/// An anchor's hash covers this many bytes, so no shorter repeat is found.
pub const HASHED: usize = 64;
/// For each pair of the eight bytes. They are odd, so every bit of a pair reaches the top of the pitch.
const FACTORS: [u16; 4] = [0x9E37, 0x79B9, 0xC2B3, 0x4CF5];
const PITCHED: usize = 2 * FACTORS.len();
/// Cells are gone through in batches, whose bytes are still in the first cache when they are hashed.
const BATCH: usize = 256;

/// A cell, and the bytes that the pitches of its last places are made of.
type Cell = [u8; CELL + PITCHED];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Anchor {
    pub at: u32,
    pub hash: u64,
}

/// Replaces the contents of `anchors`. About one place in `rarity` has a high pitch; zeros never have.
pub fn find_anchors(chunk: &[u8], rarity: u16, anchors: &mut Vec<Anchor>) {
    let bar = i16::MAX - (u16::MAX / rarity) as i16;
    anchors.clear();
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        // SAFETY: the CPU has every active feature.
        return unsafe { find_with_avx2(chunk, bar, anchors) };
    }
    find_with(chunk, anchors, |cell| first_high(cell, bar));
}

/// `first_high` gives the first place in a cell with a high pitch, or [`CELL`].
#[inline(always)]
fn find_with(chunk: &[u8], anchors: &mut Vec<Anchor>, first_high: impl Fn(&Cell) -> usize) {
    let (cells, mut places) = (chunk.len().saturating_sub(HASHED) / CELL, [0; BATCH]);
    for batch in (0..cells).step_by(BATCH) {
        let mut count = 0;
        for start in (batch..cells.min(batch + BATCH)).map(|cell| cell * CELL) {
            let place = first_high(chunk[start..].first_chunk().expect("a hash's length follows"));
            places[count % BATCH] = (start + place) as u32;
            count += usize::from(place < CELL);
        }
        let hash_at = |at: u32| hash(chunk[at as usize..].first_chunk().expect("a hash's length follows"));
        anchors.extend(places[..count].iter().map(|&at| Anchor { at, hash: hash_at(at) }));
    }
}

#[inline(always)]
fn hash(bytes: &[u8; HASHED]) -> u64 {
    const KEY: u64 = 0x9E37_79B9_7F4A_7C15;
    let (mut sum, mut key) = (0u64, KEY);
    for [left, right] in bytes.as_chunks::<8>().0.as_chunks().0 {
        let [left, right] =
            [(left, key), (right, key.rotate_left(29))].map(|(word, key)| u64::from_le_bytes(*word) ^ key);
        let product = u128::from(left) * u128::from(right);
        (sum, key) = (sum.wrapping_add(product as u64 ^ (product >> 64) as u64), key.wrapping_mul(KEY));
    }
    sum
}

/// Even and odd places are taken apart, which lets the compiler use whatever vectors there are.
#[inline(always)]
fn first_high(cell: &Cell, bar: i16) -> usize {
    let first_of = |parity: usize| {
        let pair = |at: usize| u16::from_le_bytes(cell[at..][..2].try_into().expect("two bytes"));
        let mut first = CELL as i16;
        for place in (0..CELL / 2).map(|half| 2 * half + parity) {
            let term = |index: usize| pair(place + 2 * index).wrapping_mul(FACTORS[index]);
            let pitch = (0..FACTORS.len()).map(term).fold(0, u16::wrapping_add);
            first = first.min(if pitch as i16 > bar { place as i16 } else { CELL as i16 });
        }
        first
    };
    first_of(0).min(first_of(1)) as usize
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn find_with_avx2(chunk: &[u8], bar: i16, anchors: &mut Vec<Anchor>) {
    use std::arch::x86_64::*;

    use crate::simd::x86::load;

    let high_at_even_places = |bytes: &[u8]| {
        let term = |index: usize| {
            _mm256_mullo_epi16(load(&bytes[2 * index..]), _mm256_set1_epi16(FACTORS[index] as i16))
        };
        let pitches =
            _mm256_add_epi16(_mm256_add_epi16(term(0), term(1)), _mm256_add_epi16(term(2), term(3)));
        _mm256_movemask_epi8(_mm256_cmpgt_epi16(pitches, _mm256_set1_epi16(bar))) as u32
    };
    find_with(chunk, anchors, |cell| {
        let even = u64::from(high_at_even_places(cell)) | u64::from(high_at_even_places(&cell[32..])) << 32;
        let odd =
            u64::from(high_at_even_places(&cell[1..])) | u64::from(high_at_even_places(&cell[33..])) << 32;
        // Each place has set two bits.
        const EVEN: u64 = 0x5555_5555_5555_5555;
        (even & EVEN | odd & !EVEN).trailing_zeros() as usize
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::cpu::InstructionSet;
    use crate::testing::Noise;

    fn anchors_of(bytes: &[u8]) -> Vec<Anchor> {
        let mut anchors = Vec::new();
        find_anchors(bytes, 100, &mut anchors);
        anchors
    }

    #[test]
    fn every_path_finds_the_same_anchors() {
        for length in [0, 127, 128, 129, 40_000] {
            for input in Noise::new(1).awkward_inputs(length) {
                assert_eq!(InstructionSet::Portable.as_cap(|| anchors_of(&input)), anchors_of(&input));
            }
        }
    }

    #[test]
    fn most_anchors_survive_a_shift_whatever_the_alphabet() {
        let noise = Noise::new(2).bytes(100_000);
        let spelt =
            |letters: &[u8]| noise.iter().map(|&byte| letters[usize::from(byte) % letters.len()]).collect();
        for bytes in
            [noise.clone(), spelt(b"ACGT"), spelt(&[0, 16, 32, 64, 128]), Noise::new(3).prose(100_000)]
        {
            let (before, after) = (anchors_of(&bytes), anchors_of(&bytes[29..]));
            let survivors =
                after.iter().filter(|moved| before.contains(&Anchor { at: moved.at + 29, ..**moved }));
            assert!(survivors.count() > 400);
        }
    }
}
