use std::collections::HashMap;

use super::input::{Bits, Bytes};

/// From a length and a codeword to its bytes.
pub struct Code(HashMap<(u64, u64), Vec<u8>>);

impl Code {
    /// The entries come in rising order, each with its length.
    pub fn new(mut entries: Vec<(Vec<u8>, u64)>) -> Self {
        if entries.len() == 1 {
            entries[0].1 = 0;
        }
        entries.sort_by_key(|entry| u64::MAX - entry.1);
        let (mut code, mut next, mut last_length) = (HashMap::new(), 0, entries[0].1);
        for (bytes, length) in entries {
            next >>= last_length - length;
            code.insert((length, next), bytes);
            (next, last_length) = (next + 1, length);
        }
        Self(code)
    }

    pub fn read(&self, mut next_bit: impl FnMut() -> u64) -> &[u8] {
        let mut key = (0, 0);
        while !self.0.contains_key(&key) {
            key = (key.0 + 1, key.1 << 1 | next_bit());
        }
        &self.0[&key]
    }
}

pub fn decode(mut coded: Bytes, count: usize) -> Vec<u8> {
    match coded.byte() {
        1 => stream(coded.0, count),
        size => groups(Bits::new(coded.0), size.into(), count),
    }
}

pub fn stream(coded: &[u8], count: usize) -> Vec<u8> {
    let (mut bits, mut tables, mut symbols) = (Bits::new(coded), Vec::new(), Vec::new());
    if count == 0 {
        return symbols;
    }
    for _ in 0..bits.gamma() {
        let (rounds, alphabet, mut length) = (bits.delta() - 1, bits.alphabet(), 8);
        let entry = |&byte: &u8| {
            length = if alphabet.len() > 1 { bits.after(length) } else { 0 };
            (vec![byte], length)
        };
        tables.push((rounds, Code::new(alphabet.iter().map(entry).collect())));
    }
    let has_lanes = tables.iter().any(|(rounds, code)| *rounds > 0 && code.0.len() > 1);
    let (mut windows, mut used, mut before_cursor) = ([0; 64], [0; 64], bits.rest());
    if has_lanes {
        let mut state = Bytes(before_cursor.split_off(before_cursor.len() - 536..).unwrap());
        windows.fill_with(|| state.number(8));
        let mut counts = Bits::new(state.0);
        used.fill_with(|| counts.field(3));
    }
    for (_, code) in tables.iter().flat_map(|table| std::iter::repeat_n(table, table.0 as usize)) {
        for lane in (0..320).map(|symbol| symbol % 64) {
            symbols.extend(code.read(|| {
                used[lane] += 1;
                windows[lane] >> (64 - used[lane]) & 1
            }));
        }
        for lane in (0..64).rev() {
            let bytes = used[lane] as usize / 8;
            let fresh = before_cursor.split_off(before_cursor.len() - bytes..).unwrap();
            (windows[lane], used[lane]) =
                (windows[lane] << (8 * bytes) | Bytes(fresh).number(bytes), used[lane] % 8);
        }
    }
    let mut tail: Vec<u8> =
        windows.iter().filter(|_| has_lanes).flat_map(|window| window.to_le_bytes()).collect();
    tail.extend(before_cursor);
    let mut tail = Bits::new(&tail);
    while symbols.len() < count {
        symbols.extend(tables[tables.len() - 1].1.read(|| tail.bit()));
    }
    symbols
}

fn groups(mut bits: Bits, size: usize, count: usize) -> Vec<u8> {
    let mut symbols = Vec::new();
    for first in (0..count / size).step_by(1 << 18) {
        let (mut entries, mut group, mut length) = (Vec::new(), vec![u8::MAX; size], 0);
        for _ in 0..bits.delta() {
            let shared = size - bits.gamma() as usize;
            group[shared] = group[shared].wrapping_add(bits.gamma() as u8);
            group[shared + 1..].fill_with(|| bits.field(8) as u8);
            length = bits.after(length);
            entries.push((group.clone(), length));
        }
        let code = Code::new(entries);
        (first..count / size).take(1 << 18).for_each(|_| symbols.extend(code.read(|| bits.bit())));
    }
    symbols.resize_with(count, || bits.field(8) as u8);
    symbols
}
