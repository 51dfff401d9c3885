//! Whole rounds through the lanes. Symbol `i` of a round belongs to lane `i % 64`.
//!
//! The portable loops also serve AVX2, where the gain is from BMI2's shifts: without byte permutes
//! across a register, table lookups in vectors cost more than the scalar loads they replace.

use super::table::ByteCode;
use super::{ROUND, SYMBOLS_PER_LANE};
#[cfg(target_arch = "x86_64")]
use crate::bits::cpu::InstructionSet;
use crate::bits::cpu::accelerated;
use crate::bits::lanes::{LANES, LaneReader, LaneWriter};
use crate::error::Decoded;

pub fn encode(rounds: &[[u8; ROUND]], code: &ByteCode, lanes: &mut LaneWriter) {
    #[cfg(target_arch = "x86_64")]
    if InstructionSet::active() == InstructionSet::Avx512 {
        // SAFETY: the CPU supports the active set.
        return unsafe { super::avx512::encode(rounds, code, lanes) };
    }
    // The codeword at the top and its length at the bottom: one load serves shift, merge and count.
    let mut entries = [0u64; 256];
    code.canonical.for_each(|symbol, codeword, length| {
        entries[symbol] = u64::from(codeword) << (64 - length) | u64::from(length);
    });
    accelerated(
        #[inline(always)]
        || encode_portably(rounds, &entries, lanes),
    );
}

#[inline(always)]
fn encode_portably(rounds: &[[u8; ROUND]], entries: &[u64; 256], lanes: &mut LaneWriter) {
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
    if InstructionSet::active() == InstructionSet::Avx512 {
        // SAFETY: the CPU supports the active set.
        return lanes.read_with(|lanes, bytes, unread| unsafe {
            super::avx512::decode(lanes, bytes, unread, code, rounds)
        });
    }
    accelerated(
        #[inline(always)]
        || decode_portably(lanes, code, rounds),
    )
}

#[inline(always)]
fn decode_portably(lanes: &mut LaneReader, code: &ByteCode, rounds: &mut [[u8; ROUND]]) -> Decoded {
    let table = code.decode_table();
    for round in rounds {
        lanes.read_round(
            #[inline(always)]
            |lane, mut bits| {
                let mut count = 0;
                for row in 0..SYMBOLS_PER_LANE {
                    let length;
                    (round[row * LANES + lane], length) = table.lookup(bits);
                    bits = bits.wrapping_shl(length);
                    count += length;
                }
                count
            },
        )?;
    }
    Ok(())
}
