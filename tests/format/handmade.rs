//! The golden files that no encoder writes: legal ones, bad ones, and ones from a later release.

pub enum Expected {
    Original(Vec<u8>),
    Message(&'static str),
}

pub struct Handmade {
    pub name: &'static str,
    pub proves: &'static str,
    pub bytes: Vec<u8>,
    pub expected: Expected,
}

const ORIGINAL: [u8; 100] = [b'a'; 100];

pub fn varint(number: usize) -> Vec<u8> {
    if number < 128 { vec![number as u8] } else { [vec![number as u8 | 128], varint(number >> 7)].concat() }
}

/// A frame of one block, whose header names no coding.
pub fn frame(ids: [u8; 2], coded: &[u8], original: &[u8]) -> Vec<u8> {
    let checksum = crc32fast::hash(&[&ids, coded, original].concat()).to_le_bytes();
    let lengths = [original.len(), coded.len()].map(varint);
    [&b"\xF7wrF\x01\0\0\xFE"[..], &ids, &lengths.concat(), &checksum, coded, &[0xFF], &lengths[0]].concat()
}

/// Some bytes, then a bit stream.
fn with_bits(bytes: &[u8], bits: &str) -> Vec<u8> {
    let bits = bits.replace(' ', "");
    let packed = bits
        .as_bytes()
        .chunks(8)
        .map(|eight| eight.iter().zip((0..8).rev()).map(|(bit, shift)| (bit - b'0') << shift).sum::<u8>());
    bytes.iter().copied().chain(packed).collect()
}

/// Nine-bit codes after a plain layout and the widest code.
fn lzw(codes: &[u16]) -> Vec<u8> {
    let bit = |at: usize| codes.get(at / 9).map_or(0, |code| (code >> (at % 9) & 1) as u8) << (at % 8);
    [0, 16]
        .into_iter()
        .chain((0..(9 * codes.len()).div_ceil(8)).map(|byte| (8 * byte..8 * byte + 8).map(bit).sum()))
        .collect()
}

pub fn all() -> Vec<Handmade> {
    // The alphabets of `a` alone and of `a` and `b`.
    let (lone, pair) = ("0 1111110100001 0 111111100011110", "0 1111110100001 100 111111100011101");
    let run_of_a: Vec<u16> = [97].into_iter().chain(257..269).chain([264]).collect();
    let good =
        |name, proves, bytes| Handmade { name, proves, bytes, expected: Expected::Original(ORIGINAL.into()) };
    let bad =
        |name, message, bytes| Handmade { name, proves: "", bytes, expected: Expected::Message(message) };
    let block = |ids, coded: &[u8]| frame(ids, coded, &ORIGINAL);
    let plain = block([1, 0], &with_bits(&[0, 1], &format!("0 0 {lone}")));
    // Two rANS lanes, and a table in which `a` has all 4096 parts.
    let certain = with_bits(&[0], &format!("0 0 {lone} 1111111111110 0 000000000000"));
    // One sequence whose three codes have one class each: a run of 1, a length from 98 to 113, and a recent distance.
    let short = |distances: &str, length: &str| {
        let bits = format!("100 000001 00 010110 {} {distances} {length}", "0".repeat(23));
        block([1, 134], &[with_bits(&[0], &bits), vec![b'a']].concat())
    };
    let changed = |at: usize, byte: u8| [&plain[..at], &[byte], &plain[at + 1..]].concat();
    vec![
        good(
            "good-padded",
            "An empty frame first, a header that differs from its block, and zeros last",
            [&b"\xF7wrF\x01\x04\0\xFA\xFF\0"[..], &plain, &[0; 9]].concat(),
        ),
        good(
            "good-unused-symbol",
            "A table with a symbol that never comes",
            block([1, 0], &[with_bits(&[0, 1], &format!("0 0 {pair} 11111101 00")), vec![0; 13]].concat()),
        ),
        good(
            "good-extra-clears",
            "Two clears in a row, and one at the end",
            block(
                [4, 0],
                &lzw(&[&[97, 256, 0, 0, 0, 0, 0, 0, 256, 0, 0, 0, 0, 0, 0, 0], &run_of_a[..13], &[263, 256]]
                    .concat()),
            ),
        ),
        good(
            "good-plain-predictor",
            "The rice predictor under the plain model, and a run past the last value",
            block([6, 0], &with_bits(&[0, 8, 8, 1, 64], "000 0 01100001 00001")),
        ),
        good(
            "good-short-matches",
            "A match of two bytes, and recent distances before any match",
            block([1, 6], &[0, 4, 97, 97, 4, 2, 0xF8, 4, 0, 1, 0, 2, 63, 0, 0]),
        ),
        good("good-lone-classes", "Short lz77 with codes that take no bits", short("000000 0", "0001")),
        bad("bad-short-early-match", "starts before its block", short("000001 00", "0001")),
        bad("bad-short-late-match", "passes the end of its block", short("000000 0", "0010")),
        bad("bad-checksum", "fails its checksum", changed(12, !plain[12])),
        bad("bad-header", "the header fails its check", changed(7, 0)),
        bad("bad-end", "does not match the blocks", changed(plain.len() - 1, 99)),
        bad("bad-cut", "truncated", plain[..plain.len() - 1].into()),
        bad("bad-trailing", "trailing bytes", [&plain[..], b"\0x"].concat()),
        bad("bad-huge-block", "past its limit", [&plain[..10], b"\x81\x80\x80\x20", &plain[11..]].concat()),
        bad("bad-layout", "layout is out of range", block([1, 0], &[0x10, 0])),
        bad(
            "bad-incomplete-code",
            "complete code",
            block([1, 0], &with_bits(&[0, 1], &format!("0 0 {pair} 11111101 100"))),
        ),
        bad("bad-frequencies", "do not add up", block([7, 0], &with_bits(&[0], &format!("01000 {lone} 00")))),
        bad(
            "bad-rans-state",
            "a state is out of range",
            block([3, 64], &[certain.clone(), [0, 0, 0, 0x80].repeat(2)].concat()),
        ),
        bad(
            "bad-rans-end",
            "the wrong length",
            block([3, 64], &[certain, [1, 0x80, 0, 0].repeat(2)].concat()),
        ),
        bad("bad-lzw-code", "not in the dictionary", block([4, 0], &lzw(&[97, 258]))),
        bad(
            "bad-rice-run",
            "passes the end of its segment",
            block([6, 0], &with_bits(&[0, 8, 8, 0, 2], "000 0 001")),
        ),
        bad("bad-rank", "not in the table", block([6, 2], &with_bits(&[0, 0, 8, 8, 0, 64], "000 0 00001"))),
        bad("bad-early-match", "starts before its block", block([1, 6], &[0, 2, 97, 2, 1, 2, 1, 0, 0, 0, 0])),
        bad("bad-sort-index", "sort index", block([3, 7], &[0, 100, 0])),
        bad("bad-ppm-order", "ppm order", block([3, 8], &[0, 17, 0])),
        bad("bad-mix-size", "number of contexts", block([3, 9], &[0, 200, 0])),
        bad("bad-wide-picture", "does not fit the picture", block([5, 11], &[0x20, 0x80, 0x80, 0x40, 0, 0])),
        bad("bad-narrow-bands", "does not fit the picture", block([3, 75], &[0x20, 1, 0, 0])),
        bad("unsupported-version", "format version 2 at byte 4: a newer wring", changed(4, 2)),
        bad("unsupported-method", "method 200 at byte 8: a newer wring", changed(8, 200)),
        bad("unsupported-model", "model 200 at byte 8: a newer wring", changed(9, 200)),
    ]
}
