//! Numbers of one width, from 1 to 16 bits, in a low-first stream. Eight of them fill whole bytes.

#[cfg(target_arch = "x86_64")]
use super::cpu::Feature;
use super::memory::padded_bytes_at;

/// Each eight numbers are one store of this many bytes.
const WIDE: usize = 16;

/// Appends the numbers, which must fit `bits`, and zeros up to the next byte.
pub fn pack(numbers: &[u16], bits: u32, out: &mut Vec<u8>) {
    let (start, length) = (out.len(), (numbers.len() * bits as usize).div_ceil(8));
    out.resize(start + length + WIDE, 0);
    let done = pack_in_vectors(numbers, bits, &mut out[start..]);
    for (eight, index) in numbers[done..].chunks(8).zip(done / 8..) {
        let four =
            |numbers: &[u16]| numbers.iter().rev().fold(0, |word, &number| word << bits | u64::from(number));
        let (first, second) = eight.split_at(eight.len().min(4));
        let word = u128::from(four(first)) | u128::from(four(second)) << (4 * bits);
        out[start + index * bits as usize..][..WIDE].copy_from_slice(&word.to_le_bytes());
    }
    out.truncate(start + length);
}

/// Returns how many numbers it took: a multiple of eight.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn pack_in_vectors(numbers: &[u16], bits: u32, out: &mut [u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        // SAFETY: the CPU has every active feature.
        return unsafe { avx2::pack(numbers, bits as usize, out) };
    }
    0
}

/// Fills `numbers` from the start of `bytes`, as far as whole ones are there. Returns how many.
pub fn unpack(bytes: &[u8], bits: u32, numbers: &mut [u16]) -> usize {
    let count = numbers.len().min(bytes.len().saturating_mul(8) / bits as usize);
    let numbers = &mut numbers[..count];
    let done = unpack_in_vectors(bytes, bits, numbers);
    for (eight, index) in numbers[done..].chunks_mut(8).zip(done / 8..) {
        let word = u128::from_le_bytes(padded_bytes_at(bytes, index * bits as usize));
        let fours = [word as u64, (word >> (4 * bits)) as u64];
        for (numbers, mut four) in eight.chunks_mut(4).zip(fours) {
            for number in numbers {
                (*number, four) = ((four & ((1 << bits) - 1)) as u16, four >> bits);
            }
        }
    }
    count
}

/// Returns how many numbers it filled: a multiple of eight.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn unpack_in_vectors(bytes: &[u8], bits: u32, numbers: &mut [u16]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        // SAFETY: the CPU has every active feature.
        return unsafe { avx2::unpack(bytes, bits as usize, numbers) };
    }
    0
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::WIDE;
    use crate::simd::x86::{load, store};

    /// Neighbours are joined three times over: in 32 bits, in 64, and in 128.
    #[target_feature(enable = "avx2")]
    pub fn pack(numbers: &[u16], bits: usize, out: &mut [u8]) -> usize {
        let (sixteens, zero) = (numbers.as_chunks::<16>().0, _mm256_setzero_si256());
        let [one, two, four, rest] = [bits, 2 * bits, 4 * bits, 64 - 4 * bits].map(|shift| shift as i64);
        for (index, sixteen) in sixteens.iter().enumerate() {
            let ones = load(sixteen);
            let seconds = _mm256_sllv_epi32(_mm256_srli_epi32::<16>(ones), _mm256_set1_epi32(one as i32));
            let twos = _mm256_or_si256(_mm256_blend_epi16::<0xAA>(ones, zero), seconds);
            let seconds = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(twos), _mm256_set1_epi64x(two));
            let fours = _mm256_or_si256(_mm256_blend_epi32::<0xAA>(twos, zero), seconds);
            let eights = _mm256_or_si256(
                _mm256_srlv_epi64(fours, _mm256_setr_epi64x(0, rest, 0, rest)),
                _mm256_sllv_epi64(_mm256_bsrli_epi128::<8>(fours), _mm256_set1_epi64x(four)),
            );
            let room = &mut out[2 * bits * index..][..bits + WIDE];
            store(room, _mm256_castsi256_si128(eights));
            store(&mut room[bits..], _mm256_extracti128_si256::<1>(eights));
        }
        16 * sixteens.len()
    }

    /// Each number is given the four bytes from its first, and shifted down.
    #[target_feature(enable = "avx2")]
    pub fn unpack(mut bytes: &[u8], bits: usize, numbers: &mut [u16]) -> usize {
        let places =
            _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(bits as i32));
        let firsts = _mm256_mullo_epi32(_mm256_srli_epi32::<3>(places), _mm256_set1_epi32(0x0101_0101));
        let spread = _mm256_add_epi8(firsts, _mm256_set1_epi32(0x0302_0100));
        let (shifts, mask) =
            (_mm256_and_si256(places, _mm256_set1_epi32(7)), _mm256_set1_epi32((1 << bits) - 1));
        let eight = |bytes: &[u8]| {
            let words = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load(bytes)), spread);
            _mm256_and_si256(_mm256_srlv_epi32(words, shifts), mask)
        };
        let (bits, mut done) = (bits.min(WIDE), 0);
        for sixteen in numbers.as_chunks_mut::<16>().0 {
            let Some(both) = bytes.first_chunk::<{ 2 * WIDE }>() else { break };
            let packed = _mm256_packus_epi32(eight(both), eight(&both[bits..]));
            store(sixteen, _mm256_permute4x64_epi64::<0b11_01_10_00>(packed));
            (bytes, done) = (&bytes[2 * bits..], done + 16);
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::{BitWriter, Lsb};
    use crate::simd::cpu::InstructionSet;
    use crate::testing::Noise;

    #[test]
    fn every_path_agrees_with_the_bit_writer() {
        let mut noise = Noise::new(1);
        for (bits, count) in (1..=16).flat_map(|bits| [0, 1, 8, 16, 31, 203].map(|count| (bits, count))) {
            let numbers: Vec<u16> = (0..count).map(|_| noise.below(1 << bits) as u16).collect();
            let mut expected = vec![7];
            let mut writer = BitWriter::<Lsb>::new(&mut expected);
            numbers.iter().for_each(|&number| writer.write(number.into(), bits));
            drop(writer);
            for set in InstructionSet::available() {
                let mut packed = vec![7];
                set.as_cap(|| pack(&numbers, bits, &mut packed));
                assert_eq!(packed, expected, "{set:?}: {count} of {bits} bits");
                let mut back = vec![0; count + 9];
                assert_eq!(
                    set.as_cap(|| unpack(&packed[1..], bits, &mut back)),
                    8 * (packed.len() - 1) / bits as usize
                );
                assert_eq!(back[..count], numbers, "{set:?}: {count} of {bits} bits");
            }
        }
    }
}
