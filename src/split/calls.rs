//! The x86 call filter. A call names its target relative to itself; made absolute, all calls of one
//! function look alike.

use std::borrow::Cow;
use std::ops::Range;

use crate::bits::bytes::{ByteReader, write_varint};
use crate::bits::integer::sign_extend;
use crate::error::Decoded;

const CALL: u8 = 0xE8;
/// Distances of up to this many bits, the sign included, are taken to be real.
const DISTANCE_BITS: u32 = 25;
/// Each page is judged by its first bytes.
const PAGE: usize = 16 << 10;
const LOOKED_AT: usize = 2 << 10;
/// Random bytes have one likely call in 32 KiB; compiled code has hundreds.
const MIN_CALLS: usize = 4;
/// Code with few calls can lie between pages with many.
const MAX_GAP: usize = 4 * PAGE;

/// Writes the stretches that hold code, and returns the bytes with those filtered.
pub fn filter<'a>(bytes: &'a [u8], out: &mut Vec<u8>) -> Cow<'a, [u8]> {
    let (stretches, mut filtered, mut previous_end) = (find_code(bytes), Cow::Borrowed(bytes), 0);
    write_varint(out, stretches.len() as u64);
    for stretch in stretches {
        write_varint(out, (stretch.start - previous_end) as u64);
        write_varint(out, stretch.len() as u64);
        previous_end = stretch.end;
        convert(filtered.to_mut(), stretch, u32::wrapping_add);
    }
    filtered
}

/// The reverse of [`filter`]: `fill` gets what was written after it, and fills in the filtered bytes.
pub fn restore(coded: &[u8], bytes: &mut [u8], fill: impl FnOnce(&[u8], &mut [u8]) -> Decoded) -> Decoded {
    let (mut reader, mut stretches, mut end) = (ByteReader::new(coded), Vec::new(), 0);
    for _ in 0..reader.count(bytes.len().div_ceil(PAGE))? {
        let start = end + reader.count(bytes.len() - end)?;
        end = start + reader.count(bytes.len() - start)?;
        stretches.push(start..end);
    }
    fill(reader.rest(), bytes)?;
    stretches.into_iter().for_each(|stretch| convert(bytes, stretch, u32::wrapping_sub));
    Ok(())
}

/// The stretches that the filter takes for code.
pub fn find_code(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (page, start) in bytes.chunks(PAGE).zip((0..).step_by(PAGE)) {
        let seen = &page[..page.len().min(LOOKED_AT)];
        // Tables of small numbers have the opcode and the top byte too, but little between them.
        let is_call = |&at: &usize| matches!(seen.get(at + 1..at + 5), Some(&[_, middle, high, top @ (0 | 0xFF)]) if middle != top && (high ^ top) < 0x80);
        let (opcodes, calls) = memchr::memchr_iter(CALL, seen)
            .take(64)
            .fold((0, 0), |(all, calls), at| (all + 1, calls + usize::from(is_call(&at))));
        if calls >= MIN_CALLS && 2 * calls > opcodes && has_code_bytes(seen) {
            match stretches.last_mut() {
                Some(last) if start - last.end <= MAX_GAP => last.end = start + page.len(),
                _ => stretches.push(start..start + page.len()),
            }
        }
    }
    stretches
}

/// The two commonest forms of `mov` make up some percent of any compiled code.
fn has_code_bytes(bytes: &[u8]) -> bool {
    bytes.iter().filter(|&&byte| byte == 0x89 || byte == 0x8B).count() > bytes.len() / 80
}

/// The four bytes after an opcode are never opcodes themselves, so both directions visit the same calls.
fn convert(bytes: &mut [u8], stretch: Range<usize>, shift: impl Fn(u32, u32) -> u32) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Noise;

    #[test]
    fn calls_of_one_function_become_equal_and_come_back() {
        let (mut noise, mut code) = (Noise::new(1), Vec::new());
        while code.len() < 3 * PAGE {
            code.extend([0x8B, noise.below(200) as u8, CALL]);
            code.extend((70_000 - code.len() as i32 - 4).to_le_bytes());
        }
        code.extend([CALL, CALL, 0, 0, 0, 0, CALL, 1]);
        let mut header = Vec::new();
        let filtered = filter(&code, &mut header);
        assert!(filtered.chunks(7).take(PAGE / 3).all(|call| call[3..] == 70_000i32.to_le_bytes()));
        let mut restored = filtered.to_vec();
        restore(&header, &mut restored, |_, _| Ok(())).unwrap();
        assert_eq!(restored, code);
    }
}
