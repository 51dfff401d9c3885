//! Whole rounds through the lanes. Symbol `i` of a round belongs to lane `i % 64`.

use super::table::ByteCode;
use super::{ROUND, SYMBOLS_PER_LANE};
use crate::bits::lanes::{LANES, LaneReader, LaneWriter};
use crate::error::Decoded;
#[cfg(target_arch = "x86_64")]
use crate::simd::cpu::Feature;
use crate::simd::cpu::scalar;

pub fn encode(rounds: &[[u8; ROUND]], code: &ByteCode, lanes: &mut LaneWriter) {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        let kernel =
            if Feature::Avx512Bytes.is_active() { super::avx512::encode } else { super::avx2::encode };
        // SAFETY: the CPU has every active feature.
        return unsafe { kernel(rounds, code, lanes) };
    }
    // The codeword at the top and its length at the bottom: one load serves shift, merge and count.
    let mut entries = [0u64; 256];
    code.canonical.for_each(|symbol, codeword, length| {
        entries[symbol] = u64::from(codeword) << (64 - length) | u64::from(length);
    });
    for round in rounds.iter().rev() {
        lanes.prepend_round(
            #[inline(always)]
            |lane| {
                let (mut bits, mut count) = (0u64, 0u64);
                for row in (0..SYMBOLS_PER_LANE).rev() {
                    let entry = entries[usize::from(round[row * LANES + lane])];
                    bits = bits.wrapping_shr(entry as u32) | entry;
                    count = count.wrapping_add(entry);
                }
                (bits & !0xFF, count)
            },
        );
    }
}

pub fn decode(lanes: &mut LaneReader, code: &ByteCode, rounds: &mut [[u8; ROUND]]) -> Decoded {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        let kernel =
            if Feature::Avx512Bytes.is_active() { super::avx512::decode } else { super::avx2::decode };
        // SAFETY: the CPU has every active feature.
        return lanes.read_with(|lanes, bytes, unread| unsafe { kernel(lanes, bytes, unread, code, rounds) });
    }
    let table = code.decode_table();
    for round in rounds {
        lanes.read_round(
            #[inline(always)]
            |first, bits| {
                for row in 0..SYMBOLS_PER_LANE {
                    for (lane, bits) in bits.iter_mut().enumerate() {
                        let (symbol, length) = table.lookup(*bits);
                        round[row * LANES + first + lane] = scalar(symbol.into()) as u8;
                        *bits = bits.wrapping_shl(length);
                    }
                }
            },
        )?;
    }
    Ok(())
}
