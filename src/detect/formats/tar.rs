//! The header of a tar member.

use memchr::memmem;

pub const TAR_BLOCK: usize = 512;
const MAGIC: &[u8] = b"ustar";
const MAGIC_AT: usize = 257;

/// The size of the member that `bytes` announce, if they start with a tar header.
pub fn member_size(bytes: &[u8]) -> Option<u64> {
    let header = bytes.get(..TAR_BLOCK)?;
    let octal =
        |field: &[u8]| u64::from_str_radix(str::from_utf8(field).ok()?.trim_matches([' ', '\0']), 8).ok();
    let (size, checksum) = (&header[124..136], &header[148..156]);
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u64::from(byte)).sum::<u64>();
    if octal(checksum)? != sum(header) - sum(checksum) + 8 * u64::from(b' ') {
        return None;
    }
    // A size of 8 GiB or more is in binary, and a volume label has none.
    Some(if size[0] == 0x80 { u64::from_be_bytes(*size.last_chunk()?) } else { octal(size).unwrap_or(0) })
}

/// The place and the member's size of the first whole header, wherever it lies.
pub fn find_anywhere(bytes: &[u8]) -> Option<(usize, u64)> {
    memmem::find_iter(bytes.get(MAGIC_AT..)?, MAGIC).find_map(|at| Some((at, member_size(&bytes[at..])?)))
}

/// The same at multiples of a block, which costs next to nothing.
pub fn find_aligned(bytes: &[u8]) -> Option<(usize, u64)> {
    let blocks = (0..).step_by(TAR_BLOCK).zip(bytes.as_chunks::<TAR_BLOCK>().0);
    let mut marked = blocks.filter(|(_, block)| block[MAGIC_AT..].starts_with(MAGIC));
    marked.find_map(|(at, block)| Some((at, member_size(block)?)))
}
