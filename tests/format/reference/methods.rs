//! The methods that take a function each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::input::{Bits, Bytes};

pub fn arithmetic(mut coded: Bytes, count: usize) -> Vec<u8> {
    let stripes = (0..count).step_by(1 << 18);
    stripes.flat_map(|start| stripe(coded.section(), (count - start).min(1 << 18))).collect()
}

fn stripe(section: &[u8], count: usize) -> Vec<u8> {
    let lanes = if count < 32768 { 2 } else { 64 };
    let (mut tables, mut cursor, mut symbols) = (Bits::new(section), section.len() - 4 * lanes, Vec::new());
    let mut states: Vec<[u64; 2]> =
        section[cursor..].chunks(4).map(|code| [Bytes(code).number(4), u32::MAX.into()]).collect();
    while symbols.len() < count {
        let (end, frequencies) =
            (count.min(symbols.len() + 16384 * tables.gamma() as usize), tables.frequencies());
        while symbols.len() < end {
            for [code, range] in states.iter_mut().take(end - symbols.len()) {
                let (unit, mut start, mut entry) = (*range >> 12, 0, 0);
                while start + frequencies[entry].1 <= (*code / unit).min(4095) {
                    (start, entry) = (start + frequencies[entry].1, entry + 1);
                }
                (*code, *range) = (*code - unit * start, unit * frequencies[entry].1);
                symbols.push(frequencies[entry].0);
            }
            for [code, range] in states.iter_mut().rev().filter(|state| state[1] < 1 << 16) {
                cursor -= 2;
                (*code, *range) = ((*code << 16) + Bytes(&section[cursor..]).number(2), *range << 16);
            }
        }
    }
    assert_eq!(cursor, tables.at.div_ceil(8));
    symbols
}

pub fn rans(Bytes(coded): Bytes, count: usize) -> Vec<u8> {
    let (mut tables, mut symbols) = (Bits::new(coded), Vec::new());
    if count == 0 {
        return symbols;
    }
    let mut cursor = coded.len() - 4 * if tables.bit() == 1 { 64 } else { 2 };
    let mut states: Vec<u64> = coded[cursor..].chunks(4).map(|state| Bytes(state).number(4)).collect();
    while symbols.len() < count {
        let (end, frequencies) =
            (count.min(symbols.len() + 16384 * tables.gamma() as usize), tables.frequencies());
        while symbols.len() < end {
            for x in states.iter_mut().take(end - symbols.len()) {
                let (mut start, mut entry) = (0, 0);
                while start + frequencies[entry].1 <= *x % 4096 {
                    (start, entry) = (start + frequencies[entry].1, entry + 1);
                }
                *x = frequencies[entry].1 * (*x >> 12) + *x % 4096 - start;
                symbols.push(frequencies[entry].0);
            }
            for x in states.iter_mut().rev().filter(|x| **x < 1 << 15) {
                cursor -= 2;
                *x = (*x << 16) + Bytes(&coded[cursor..]).number(2);
            }
        }
    }
    assert!(cursor == tables.at.div_ceil(8) && states.iter().all(|&x| x == 1 << 15));
    symbols
}

pub fn lzw(mut coded: Bytes, _: usize) -> Vec<u8> {
    let (widest, mut bits) = (usize::from(coded.byte()), Bits::new(coded.0));
    let mut dictionary: Vec<Vec<u8>> = (0..=256).map(|byte| vec![byte as u8]).collect();
    let (mut width, mut codes, mut before, mut symbols) = (9, 0usize, Vec::new(), Vec::new());
    loop {
        if dictionary.len() >> width > 0 && width < widest {
            (width, codes) = (width + 1, 0);
        }
        if bits.at + width > 8 * coded.0.len() {
            return symbols;
        }
        let code = bits.low_first(width);
        codes += 1;
        if code == 256 {
            bits.at += (codes.next_multiple_of(8) - codes) * width;
            dictionary.truncate(257);
            (width, codes, before) = (9, 0, Vec::new());
            continue;
        }
        if !before.is_empty() && dictionary.len() < 1 << widest {
            before.push(dictionary.get(code).unwrap_or(&before)[0]);
            dictionary.push(before);
        }
        before = dictionary[code].clone();
        symbols.extend(&before);
    }
}

pub fn golomb(mut coded: Bytes, count: usize) -> Vec<u64> {
    let (fixed, mut bits) = (coded.varint() as u64, Bits::new(coded.0));
    let (mut rung, mut values) = (0, Vec::new());
    while values.len() < count {
        let mut m = fixed;
        if fixed == 0 {
            rung = bits.after(rung);
            m = if rung < 3 { rung + 1 } else { (4 + (rung - 3) % 4) << ((rung - 3) / 4) };
        }
        let (b, t) = (u64::from(m.ilog2()), (2 << m.ilog2()) - m);
        let mut quotients: Vec<u64> = (values.len()..count).take(32).map(|_| bits.unary()).collect();
        quotients
            .iter_mut()
            .filter(|quotient| **quotient == 32)
            .for_each(|quotient| *quotient = 31 + bits.delta());
        let mut remainders: Vec<u64> = quotients.iter().map(|_| bits.field(b)).collect();
        remainders.iter_mut().rev().filter(|s| **s >= t).for_each(|s| *s = 2 * *s + bits.bit() - t);
        values.extend(quotients.iter().zip(remainders).map(|(quotient, remainder)| quotient * m + remainder));
    }
    values
}

pub fn tunstall(coded: Bytes, count: usize) -> Vec<u8> {
    let (mut header, mut symbols) = (Bits::new(coded.0), Vec::new());
    if count == 0 {
        return symbols;
    }
    let (b, frequencies) = (header.field(5) as usize, header.frequencies());
    if let [(lone, _)] = frequencies[..] {
        return vec![lone; count];
    }
    // The greatest of these is split next. A word is the split that made it, and its last byte.
    let mut words = BinaryHeap::from([(1u64 << 48, Reverse(0), 0, Reverse(0))]);
    let mut origins = Vec::new();
    for split in 0..((1 << b) - 1) / (frequencies.len() - 1) {
        let (probability, Reverse(origin), _, Reverse(byte)) = words.pop().unwrap();
        origins.push((origin, byte));
        words.extend(frequencies.iter().map(|&(byte, frequency)| {
            ((probability * frequency) >> 12, Reverse(split), frequency, Reverse(byte))
        }));
    }
    let mut words: Vec<(usize, u8)> = words.into_iter().map(|word| (word.1.0, word.3.0)).collect();
    words.sort_unstable();
    let mut codes = Bits::new(header.rest());
    for end in (1..=count.div_ceil(16000)).map(|stretch| count.min(16000 * stretch)) {
        while symbols.len() < end {
            let backwards = std::iter::successors(Some(words[codes.low_first(b)]), |&(split, _)| {
                (split > 0).then(|| origins[split])
            });
            symbols.extend(backwards.map(|word| word.1).collect::<Vec<u8>>().iter().rev());
        }
        symbols.truncate(end);
    }
    symbols
}
