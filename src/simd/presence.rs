//! Which byte values a run of bytes has, beyond those that are known.

#[cfg(target_arch = "x86_64")]
use super::cpu::Feature;

const GROUP: usize = 64;

/// Calls `meet` with every byte that is not `known`, and perhaps with some that are.
pub fn find_strangers(bytes: &[u8], known: &[bool; 256], mut meet: impl FnMut(u8)) {
    let (groups, rest) = bytes.as_chunks::<GROUP>();
    let mut look_at = |bytes: &[u8]| bytes.iter().for_each(|&byte| meet(byte));
    look_at(rest);
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        // SAFETY: the CPU has every active feature.
        return unsafe { find_with_avx2(groups, known, look_at) };
    }
    for group in groups {
        if !group.iter().fold(true, |all, &byte| all & known[usize::from(byte)]) {
            look_at(group);
        }
    }
}

/// The low half of a byte picks a column of the known set, and the high half a bit of that.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn find_with_avx2(groups: &[[u8; GROUP]], known: &[bool; 256], mut look_at: impl FnMut(&[u8])) {
    use std::arch::x86_64::*;

    use super::x86::{load, table_of};

    let [lower, upper] = [0, 128].map(|first| {
        table_of(|low| (0..8).map(|high| u8::from(known[first + 16 * high + low]) << high).sum())
    });
    let bits = table_of(|high| 1 << (high % 8));
    let strangers = |bytes: __m256i| {
        // A shuffle gives zero where the top bit is set.
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let column = _mm256_or_si256(_mm256_shuffle_epi8(lower, bytes), _mm256_shuffle_epi8(upper, flipped));
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
        _mm256_andnot_si256(column, _mm256_shuffle_epi8(bits, high))
    };
    for group in groups {
        let found = _mm256_or_si256(strangers(load(group)), strangers(load(&group[GROUP / 2..])));
        if _mm256_testz_si256(found, found) == 0 {
            look_at(group);
        }
    }
}
