use super::arm64;
use super::huffman::{self, Code};
use super::input::{Bits, Bytes, unfold};

pub fn sections(mut coded: Bytes, length: usize) -> Vec<u8> {
    let (mut bytes, mut recent) = (Vec::new(), vec![1, 4, 8]);
    while bytes.len() < length {
        let [mut literals, tokens, distances, mut literal_excesses, mut length_excesses] =
            [(); 5].map(|()| stream(&mut coded).into_iter());
        let (mut rests, mut extra) = (Bytes(coded.section()), Bits::new(coded.section()));
        let mut excess = |excesses: &mut std::vec::IntoIter<u8>| match excesses.next().unwrap() {
            255 => 255 + rests.varint(),
            excess => usize::from(excess),
        };
        for (token, symbol) in tokens.map(usize::from).zip(distances.map(usize::from)) {
            let run = token % 8 + if token % 8 == 7 { excess(&mut literal_excesses) } else { 0 };
            let matched = token / 8 + 2 + if token / 8 == 31 { excess(&mut length_excesses) } else { 0 };
            let mut distance = recent.remove(symbol.min(2));
            if symbol >= 3 {
                let (c, b) = ((symbol - 3) / 8, (symbol - 3) % 8);
                distance = ((8 + (b & 4)) << c) + 4 * extra.low_first(c) + (b & 3) - 7;
            }
            recent.insert(0, distance);
            bytes.extend(literals.by_ref().take(run));
            (0..matched).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
        }
        bytes.extend(literals);
    }
    bytes
}

pub fn short(coded: Bytes, length: usize) -> Vec<u8> {
    let (mut bits, mut sequences, mut recent) = (Bits::new(coded.0), Vec::new(), vec![1, 4, 8]);
    let count = bits.gamma() - 1;
    let codes: Vec<Code> = (0..if count > 0 { 3 } else { 0 }).map(|_| class_code(&mut bits)).collect();
    for _ in 0..count {
        let class = |code: &Code, bits: &mut Bits| usize::from(code.read(|| bits.bit())[0]);
        let number = |class: usize, step: usize, bits: &mut Bits| {
            let plain = (class / step).saturating_sub(1);
            ((class - plain * step) << plain) + bits.field(plain as u64) as usize
        };
        let run = number(class(&codes[0], &mut bits), 2, &mut bits);
        let matched = 2 + number(class(&codes[1], &mut bits), 4, &mut bits);
        let symbol = class(&codes[2], &mut bits);
        let old = recent.remove(symbol.min(2));
        recent.insert(0, if symbol < 3 { old } else { 1 + number(symbol - 3, 1, &mut bits) });
        sequences.push([run, matched, recent[0]]);
    }
    let (count, rest) = (length - sequences.iter().map(|each| each[1]).sum::<usize>(), bits.rest());
    let mut literals =
        if rest.len() == count { rest.to_vec() } else { huffman::stream(rest, count) }.into_iter();
    let mut bytes = Vec::new();
    for [run, matched, distance] in sequences {
        bytes.extend(literals.by_ref().take(run));
        (0..matched).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
    }
    bytes.extend(literals);
    bytes
}

fn class_code(bits: &mut Bits) -> Code {
    let (last, mut length, mut entries) = (bits.field(6) as u8, 3, Vec::new());
    for class in 0..=last {
        if bits.bit() == 1 {
            length += unfold(bits.unary());
            entries.push((vec![class], length as u64));
        }
    }
    Code::new(if entries.is_empty() { vec![(vec![last], 0)] } else { entries })
}

pub fn decode(edition: u8, mut coded: Bytes, length: usize) -> Vec<u8> {
    let for_arm64 = arm64::stretches(&mut coded);
    let stretches: Vec<[usize; 2]> = (0..coded.varint()).map(|_| [coded.varint(), coded.varint()]).collect();
    let mut bytes = if edition < 2 { sections(coded, length) } else { short(coded, length) };
    arm64::undo(&mut bytes, for_arm64);
    let mut end = 0;
    for [gap, size] in stretches {
        let mut at = end + gap;
        end = at + size;
        while at + 5 <= end {
            if bytes[at] == 0xE8 {
                let number = Bytes(&bytes[at + 1..]).number(4) as i32;
                if number << 7 >> 7 == number {
                    bytes[at + 1..at + 5]
                        .copy_from_slice(&((number - (at as i32 + 5)) << 7 >> 7).to_le_bytes());
                }
                at += 4;
            }
            at += 1;
        }
    }
    bytes
}

fn stream(coded: &mut Bytes) -> Vec<u8> {
    match coded.varint() {
        header if header % 2 == 1 => huffman::stream(coded.section(), header / 2),
        header => coded.take(header / 2).to_vec(),
    }
}
