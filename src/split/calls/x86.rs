//! x86: the opcode `E8`, and a distance of four bytes.

use std::ops::Range;

use crate::bits::integer::sign_extend;

const CALL: u8 = 0xE8;
/// Distances of up to this many bits, the sign included, are taken to be real.
const DISTANCE_BITS: u32 = 25;
/// Random bytes have one likely call in 32 KiB; compiled code has hundreds.
const MIN_CALLS: usize = 4;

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
    let (bytes, mut at) = (&mut bytes[..stretch.end], stretch.start);
    while let Some(skipped) = memchr::memchr(CALL, &bytes[at..]) {
        at += skipped + 5;
        let Some(operand) = bytes.get_mut(at - 4..at) else { return };
        let distance = u32::from_le_bytes(operand.try_into().expect("four bytes"));
        if sign_extend(distance, DISTANCE_BITS) == distance as i32 {
            operand.copy_from_slice(&sign_extend(shift(distance, at as u32), DISTANCE_BITS).to_le_bytes());
        }
    }
}
