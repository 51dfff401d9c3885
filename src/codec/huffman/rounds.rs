//! Whole rounds through the lanes. Symbol `i` of a round belongs to lane `i % 64`.

use std::sync::atomic::{Ordering, compiler_fence};

use super::table::{ByteCode, DecodeTable, EncodeTable};
use super::{FETCH_AHEAD, ROUND, SYMBOLS_PER_LANE};
use crate::bits::lanes::{GROUP, LANES, LaneReader, LaneWriter};
use crate::error::Decoded;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use crate::simd::cpu::Feature;
use crate::simd::cpu::scalar;
use crate::simd::memory::prefetch_all;

pub fn encode(rounds: &[[u8; ROUND]], code: &ByteCode, lanes: &mut LaneWriter) {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        let kernel =
            if Feature::Avx512Bytes.is_active() { super::avx512::encode } else { super::avx2::encode };
        // SAFETY: the CPU has every active feature.
        return unsafe { kernel(rounds, code, lanes) };
    }
    #[cfg(target_arch = "aarch64")]
    if Feature::Neon.is_active() {
        // SAFETY: the CPU has every active feature.
        return unsafe { super::neon::encode(rounds, code, lanes) };
    }
    let mut table = EncodeTable::EMPTY;
    table.fill(code);
    for round in rounds.iter().rev() {
        lanes.prepend_round(
            #[inline(always)]
            |lane| table.joined((0..SYMBOLS_PER_LANE).map(|row| &round[row * LANES + lane])),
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
    #[cfg(target_arch = "aarch64")]
    if Feature::Neon.is_active() {
        // SAFETY: the CPU has every active feature.
        return lanes.read_with(|lanes, bytes, unread| unsafe {
            super::neon::decode(lanes, bytes, unread, code, rounds)
        });
    }
    let mut table = DecodeTable::EMPTY;
    table.fill(code);
    for round in rounds {
        prefetch_all(round, FETCH_AHEAD);
        lanes.read_round(
            #[inline(always)]
            |first, bits| {
                for row in 0..SYMBOLS_PER_LANE {
                    let symbols = &mut round[row * LANES + first..][..GROUP];
                    for (lane, bits) in bits.iter_mut().enumerate().rev() {
                        // A whole entry is stored, and the next symbol covers its length.
                        let entry = scalar(table.entry(*bits).into()) as u16;
                        match lane {
                            0 => symbols[0] = (entry >> 8) as u8,
                            _ => symbols[lane - 1..=lane].copy_from_slice(&entry.to_le_bytes()),
                        }
                        *bits = bits.wrapping_shl(entry.into());
                        // Or the compiler would merge the stores, at more cost.
                        compiler_fence(Ordering::SeqCst);
                    }
                }
            },
        )?;
    }
    Ok(())
}
