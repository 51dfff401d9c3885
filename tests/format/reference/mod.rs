//! A slow, plain decoder that follows `docs/format.md`, in its order, and shares no code with the crate.
//! It covers the container, the seven methods, and the models that levels 1 to 6 write. It panics
//! on anything that is wrong.

mod adaptive_huffman;
mod arm64;
mod arrays;
mod columns;
mod copies;
mod floats;
mod huffman;
mod image;
mod input;
mod lanes;
mod linear;
mod lz77;
mod media;
mod methods;
mod numerals;
mod pages;
mod rice;
mod streams;

use input::{Bytes, unfold};

pub fn covers([method, model]: [u8; 2]) -> bool {
    matches!((method, model % 64), (_, 0..=2) | (1, 6 | 12..=14)) || media::covers([method, model])
}

fn crc(bytes: &[u8]) -> u64 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    (!bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))).into()
}

pub fn decode(file: &[u8]) -> Vec<u8> {
    let mut input = Bytes(file);
    let mut original = frame(&mut input);
    while let Some(padding) = input.0.iter().position(|&byte| byte != 0) {
        input.take(padding);
        original.extend(frame(&mut input));
    }
    original
}

fn frame(input: &mut Bytes) -> Vec<u8> {
    let whole = input.0;
    let (magic, version) = (input.take(4), input.byte());
    assert!(magic == b"\xF7wrF" && matches!(version, 1 | 32..=52));
    let window = if version == 1 { 0 } else { 1 << (version - 16) };
    assert_eq!(version ^ input.byte() ^ input.byte(), !input.byte());
    let (mut original, mut index, mut blocks) = (Vec::new(), Vec::new(), 0);
    let place = |input: &mut Bytes, mark: &[u8], offset: usize| {
        assert_eq!([input.varint(), input.varint()], [offset, whole.len() - mark.len()]);
        assert_eq!(crc(input.since(mark)), input.number(4));
    };
    while input.0[0] != 0xFF && !input.0.starts_with(b"\xF7wrE") {
        let mark = input.0;
        assert!(blocks == 0 || input.take(4) == b"\xF7wrB");
        let header = input.0;
        let has_copies = header[0] == 0xFC && input.byte() == 0xFC;
        let [copied, list_length] = if has_copies { [input.varint(), input.varint()] } else { [0, 0] };
        let (ids, length) = ([input.byte(), input.byte()], input.varint());
        let (coded_length, checksum) = (if ids == [0, 0] { length } else { input.varint() }, input.number(4));
        index.extend(input.since(header));
        if blocks > 0 {
            place(input, mark, original.len());
        }
        let coded = input.take(coded_length);
        let (covered, decoded) =
            if ids == [0, 0] { (&[][..], coded.to_vec()) } else { (coded, block(ids, Bytes(coded), length)) };
        assert_eq!((decoded.len(), crc(&[&ids, covered, &decoded].concat())), (length, checksum));
        if has_copies {
            copies::assemble(&decoded, input.take(list_length), copied, window, &mut original);
        } else {
            original.extend(decoded);
        }
        blocks += 1;
    }
    if blocks <= 1 {
        assert_eq!((input.byte(), input.varint()), (0xFF, original.len()));
    } else {
        let mark = input.0;
        assert_eq!((input.take(4), input.varint()), (&b"\xF7wrE"[..], index.len()));
        place(input, mark, original.len());
        assert_eq!(input.take(index.len()), index);
        let distance = input.since(mark).len() as u64;
        assert_eq!(
            (input.number(4), input.number(8), input.take(4)),
            (crc(&index), distance, &b"\xF7wrI"[..])
        );
    }
    original
}

fn block([method, model]: [u8; 2], mut coded: Bytes, length: usize) -> Vec<u8> {
    if media::covers([method, model]) {
        return media::decode(model, coded, length);
    }
    match model % 64 {
        6 => return lz77::decode(model / 64, coded, length),
        12 => return columns::decode(coded),
        13 | 14 => return arrays::decode(coded, length),
        _ => {}
    }
    let (model, edition, layout) = (model % 64, model / 64, coded.byte());
    let (is_signed, is_big, size) = (layout & 1 != 0, layout & 2 != 0, usize::from(layout >> 2 & 3) + 1);
    let [channels, _, _] = [4, 5, 6].map(|bit| if layout >> bit & 1 == 1 { coded.varint() } else { 1 });
    let (frames, rest) = (length / (size * channels), coded.take(length % (size * channels)));
    let ranked = if model == 2 { coded.varint() } else { 0 };
    let by_rank: Vec<&[u8]> = coded.take(ranked * size).chunks(size).collect();
    let rice_bits = coded.0.first().copied().unwrap_or(0);
    let (mut samples, mut previous) = (Vec::new(), 0i64);
    for value in values(method, edition, coded, frames * channels, size) {
        previous = match (model, method) {
            (0, _) if is_signed => unfold(value),
            (1, 6) if is_signed => (value as i64) << (64 - rice_bits) >> (64 - rice_bits),
            (1, 6) | (0 | 2, _) => value as i64,
            _ => previous + unfold(value),
        };
        let mut sample = previous.to_le_bytes()[..size].to_vec();
        if is_big {
            sample.reverse();
        }
        samples.push(if model == 2 { by_rank[value as usize].to_vec() } else { sample });
    }
    let in_order = (0..frames * channels).flat_map(|at| &samples[at % channels * frames + at / channels]);
    in_order.chain(rest).copied().collect()
}

fn values(method: u8, edition: u8, mut coded: Bytes, count: usize, size: usize) -> Vec<u64> {
    let decode_plane = match method {
        1 => huffman::decode,
        2 => adaptive_huffman::decode,
        3 if edition == 0 => methods::arithmetic,
        3 => methods::rans,
        4 => methods::lzw,
        5 => return methods::golomb(coded, count),
        6 => return rice::decode(coded, count),
        7 => methods::tunstall,
        _ => panic!("no method {method}"),
    };
    let mut values = vec![0; count];
    for plane in 0..size {
        let bytes = decode_plane(Bytes(if plane + 1 < size { coded.section() } else { coded.0 }), count);
        assert_eq!(bytes.len(), count);
        values.iter_mut().zip(bytes).for_each(|(value, byte)| *value |= u64::from(byte) << (8 * plane));
    }
    values
}
