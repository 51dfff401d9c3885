//! The call filters. A call names its target relative to itself; made absolute, all calls of one function look alike.
//! Fixed by the format, but for how code is recognised.

mod arm64;
mod x86;

use std::borrow::Cow;
use std::ops::Range;

use crate::bits::bytes::{ByteReader, write_varint};
use crate::error::Decoded;

/// A list has at most one stretch for so many bytes. Fixed by the format.
const BYTES_PER_STRETCH: usize = 16 << 10;
/// Each page is judged by its first bytes, and can start a stretch.
const PAGE: usize = BYTES_PER_STRETCH;
const LOOKED_AT: usize = 2 << 10;
/// Code with few calls can lie between pages with many.
const MAX_GAP: usize = 4 * PAGE;
/// Comes before a list of ARM64 code. No varint starts so.
const ARM64_MARK: &[u8] = &[0x80, 0];

type Stretches = Vec<Range<usize>>;

/// Writes the stretches that hold code, and returns the bytes with those filtered.
pub fn filter<'a>(bytes: &'a [u8], out: &mut Vec<u8>) -> Cow<'a, [u8]> {
    let (arm64, x86) = (find_code(bytes, arm64::alignment), find_code(bytes, x86::alignment));
    if !arm64.is_empty() {
        out.extend(ARM64_MARK);
        write_stretches(&arm64, out);
    }
    write_stretches(&x86, out);
    let mut filtered = Cow::Borrowed(bytes);
    x86.into_iter().for_each(|stretch| x86::convert(filtered.to_mut(), stretch, u32::wrapping_add));
    arm64.into_iter().for_each(|stretch| arm64::convert(filtered.to_mut(), stretch, u32::wrapping_add));
    filtered
}

/// The reverse of [`filter`]: `fill` gets what was written after it, and fills in the filtered bytes.
pub fn restore(coded: &[u8], bytes: &mut [u8], fill: impl FnOnce(&[u8], &mut [u8]) -> Decoded) -> Decoded {
    let mut reader = ByteReader::new(coded.strip_prefix(ARM64_MARK).unwrap_or(coded));
    let arm64 = if lists_arm64(coded) { read_stretches(&mut reader, bytes.len())? } else { Vec::new() };
    let x86 = read_stretches(&mut reader, bytes.len())?;
    fill(reader.rest(), bytes)?;
    arm64.into_iter().for_each(|stretch| arm64::convert(bytes, stretch, u32::wrapping_sub));
    x86.into_iter().for_each(|stretch| x86::convert(bytes, stretch, u32::wrapping_sub));
    Ok(())
}

/// From the start of what [`filter`] wrote.
pub fn lists_arm64(coded: &[u8]) -> bool {
    coded.starts_with(ARM64_MARK)
}

/// The stretches that the filter takes for x86 code.
pub fn find_x86(bytes: &[u8]) -> Vec<Range<usize>> {
    find_code(bytes, x86::alignment)
}

fn write_stretches(stretches: &Stretches, out: &mut Vec<u8>) {
    write_varint(out, stretches.len() as u64);
    let mut previous_end = 0;
    for stretch in stretches {
        write_varint(out, (stretch.start - previous_end) as u64);
        write_varint(out, stretch.len() as u64);
        previous_end = stretch.end;
    }
}

fn read_stretches(reader: &mut ByteReader, length: usize) -> Decoded<Stretches> {
    let (mut stretches, mut end) = (Vec::new(), 0);
    for _ in 0..reader.count(length.div_ceil(BYTES_PER_STRETCH))? {
        let start = end + reader.count(length - end)?;
        end = start + reader.count(length - start)?;
        stretches.push(start..end);
    }
    Ok(stretches)
}

/// `alignment` says where the first instruction of a page starts, if it has any.
fn find_code(bytes: &[u8], alignment: fn(&[u8]) -> Option<usize>) -> Stretches {
    let mut stretches = Stretches::new();
    for (page, start) in bytes.chunks(PAGE).zip((0..).step_by(PAGE)) {
        let Some(skipped) = alignment(&page[..page.len().min(LOOKED_AT)]) else { continue };
        match stretches.last_mut() {
            Some(last) if start - last.end <= MAX_GAP && last.start % PAGE == skipped => {
                last.end = start + page.len()
            }
            _ => stretches.push(start + skipped..start + page.len()),
        }
    }
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Noise;

    const CALL: u8 = 0xE8;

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

    #[test]
    fn arm64_calls_and_pages_become_equal_at_any_alignment_and_come_back() {
        for lead in 0..4 {
            let (mut noise, mut code) = (Noise::new(1), vec![0; lead]);
            while code.len() < 3 * PAGE {
                let at = code.len() as u32;
                let (call, pages) =
                    (5000u32.wrapping_sub(at / 4) % (1 << 26), 6u32.wrapping_sub((at + 4) >> 12));
                let page_of = 0x9000_0003 | (pages % 4) << 29 | ((pages >> 2) % (1 << 19)) << 5;
                let words =
                    [0x9400_0000 | call, page_of, 0xF940_0000 | noise.below(1 << 16), noise.word() as u32];
                code.extend(words.map(u32::to_le_bytes).as_flattened());
            }
            let mut header = Vec::new();
            let mut filtered = filter(&code, &mut header).into_owned();
            let absolute = [0x9400_0000u32 | 5000, 0xD000_0023].map(u32::to_le_bytes);
            assert!(
                filtered[lead..].chunks(16).all(|words| words.starts_with(absolute.as_flattened())),
                "{lead}"
            );
            restore(&header, &mut filtered, |_, _| Ok(())).unwrap();
            assert!(filtered == code);
        }
    }

    #[test]
    fn text_noise_and_calls_that_are_not_linked_yet_are_left_alone() {
        let unlinked = [0x9400_0000u32, 0xF940_0001].map(u32::to_le_bytes).as_flattened().repeat(PAGE);
        for bytes in [unlinked, "日本語 — 田".repeat(PAGE).into_bytes(), Noise::new(1).bytes(100 * PAGE)]
        {
            assert_eq!(find_code(&bytes, arm64::alignment), []);
        }
    }
}
