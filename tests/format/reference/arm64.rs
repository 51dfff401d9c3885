//! The call filter for ARM64.

use super::input::Bytes;

pub fn stretches(coded: &mut Bytes) -> Vec<[usize; 2]> {
    if !coded.0.starts_with(&[0x80, 0]) {
        return Vec::new();
    }
    coded.take(2);
    (0..coded.varint()).map(|_| [coded.varint(), coded.varint()]).collect()
}

pub fn undo(bytes: &mut [u8], stretches: Vec<[usize; 2]>) {
    let mut end = 0;
    for [gap, size] in stretches {
        for at in (0..size / 4).map(|index| end + gap + 4 * index) {
            let mut word = Bytes(&bytes[at..]).number(4) as i64;
            let distance = ((word >> 5) << 2 | (word >> 29) & 3) << 43 >> 43;
            if word >> 26 == 0b100101 {
                word = 0b100101 << 26 | (word - (at as i64 >> 2)).rem_euclid(1 << 26);
            } else if word & 0x9F00_0000 == 0x9000_0000 && distance << 46 >> 46 == distance {
                let distance = ((distance - (at as i64 >> 12)) << 46 >> 46).rem_euclid(1 << 21);
                word = word & 0x9F00_001F | (distance % 4) << 29 | (distance / 4) << 5;
            }
            bytes[at..at + 4].copy_from_slice(&word.to_le_bytes()[..4]);
        }
        end += gap + size;
    }
}
