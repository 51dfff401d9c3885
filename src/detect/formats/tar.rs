//! The header of a tar member.

pub const TAR_BLOCK: usize = 512;

/// The size of the member that a tar header announces, if it is one.
pub fn member_size(header: &[u8]) -> Option<u64> {
    let octal =
        |field: &[u8]| u64::from_str_radix(str::from_utf8(field).ok()?.trim_matches([' ', '\0']), 8).ok();
    let (size, checksum) = (header.get(124..136)?, header.get(148..156)?);
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u64::from(byte)).sum::<u64>();
    if header.len() < TAR_BLOCK || octal(checksum)? != sum(header) - sum(checksum) + 8 * u64::from(b' ') {
        return None;
    }
    // A size of 8 GiB or more is in binary.
    if size[0] == 0x80 { Some(u64::from_be_bytes(*size.last_chunk()?)) } else { octal(size) }
}
