//! x86: the opcode `E8`, and a distance of four bytes.
//! The format fixes [`convert`]; [`alignment`] is free to change.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::bits::integer::sign_extend;
use crate::simd::cpu::accelerated;
use crate::simd::masks::{WINDOW, Window};

const CALL: u8 = 0xE8;
/// Distances of up to this many bits, the sign included, are taken to be real.
const DISTANCE_BITS: u32 = 25;
/// Random bytes have one likely call in 32 KiB; compiled code has hundreds.
const MIN_CALLS: usize = 4;
/// Opcodes are listed for so many bytes at a time.
const BATCH: usize = 2 << 10;

/// Zero if these bytes are code: its instructions start anywhere.
pub fn alignment(seen: &[u8]) -> Option<usize> {
    // Tables of small numbers have the opcode and the top byte too, but little between them.
    let is_call = |&at: &usize| matches!(seen.get(at + 1..at + 5), Some(&[_, middle, high, top @ (0 | 0xFF)]) if middle != top && (high ^ top) < 0x80);
    let (opcodes, calls) = memchr::memchr_iter(CALL, seen)
        .take(64)
        .fold((0, 0), |(all, calls), at| (all + 1, calls + usize::from(is_call(&at))));
    (calls >= MIN_CALLS && 2 * calls > opcodes && has_code_bytes(seen)).then_some(0)
}

/// The two commonest forms of `mov` make up some percent of any compiled code.
fn has_code_bytes(bytes: &[u8]) -> bool {
    bytes.iter().filter(|&&byte| byte == 0x89 || byte == 0x8B).count() > bytes.len() / 80
}

/// The four bytes after an opcode are never opcodes themselves, so both directions visit the same calls.
pub fn convert(bytes: &mut [u8], stretch: Range<usize>, shift: impl Fn(u32, u32) -> u32) {
    let (bytes, mut places, mut free) = (&mut bytes[..stretch.end], [0; BATCH + WINDOW], stretch.start);
    for start in stretch.step_by(BATCH) {
        let count = accelerated(
            #[inline(always)]
            || find_opcodes(bytes, start, &mut places),
        );
        for at in places[..count].iter().map(|&place| start + usize::from(place)) {
            let Some(operand) = bytes[at + 1..].first_chunk_mut() else { return };
            let (distance, is_opcode) = (u32::from_le_bytes(*operand), at >= free);
            let target = sign_extend(shift(distance, at as u32 + 5), DISTANCE_BITS) as u32;
            let is_call = is_opcode & (sign_extend(distance, DISTANCE_BITS) == distance as i32);
            *operand = select_unpredictable(is_call, target, distance).to_le_bytes();
            free = select_unpredictable(is_opcode, at + 5, free);
        }
    }
}

/// Lists the opcode's places in the batch from `start`, and returns how many there are. The first few of each window
/// are stored whether they are there or not, so that no branch depends on how many it has.
#[inline(always)]
fn find_opcodes(bytes: &[u8], start: usize, places: &mut [u16; BATCH + WINDOW]) -> usize {
    const USUAL_MOST: usize = 3;
    let mut count = 0;
    for offset in (0..BATCH.min(bytes.len() - start)).step_by(WINDOW) {
        let mut found = Window::at(bytes, start + offset).equal(CALL);
        let (room, more) = (&mut places[count..][..WINDOW], found.count_ones() as usize);
        for (index, place) in room.iter_mut().enumerate() {
            if index >= USUAL_MOST && found == 0 {
                break;
            }
            *place = offset as u16 + found.trailing_zeros() as u16;
            found &= found.wrapping_sub(1);
        }
        count += more;
    }
    count
}
