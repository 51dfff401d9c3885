use super::input::{Bits, Bytes, unfold};

pub fn decode(mut coded: Bytes, count: usize) -> Vec<u64> {
    let (n, j, flags, blocks) =
        (u64::from(coded.byte()), usize::from(coded.byte()), coded.byte(), coded.varint());
    read(&mut Bits::new(coded.0), (n, j, flags, blocks), count)
}

pub fn read(bits: &mut Bits, (n, j, flags, blocks): (u64, usize, u8, usize), count: usize) -> Vec<u64> {
    let l = match (flags & 4 != 0, n) {
        (true, ..=2) => 1,
        (true, ..=4) => 2,
        (_, ..=8) => 3,
        (_, ..=16) => 4,
        _ => 5,
    };
    let mut values = Vec::new();
    while values.len() < count {
        let (mut numbers, mut reference) = (Vec::new(), None);
        while numbers.len() < (blocks * j).min(count - values.len()) {
            let (id, done) = (bits.field(l), numbers.len() / j);
            let is_run = id == 0 && bits.bit() == 0;
            let skipped = usize::from(flags & 3 != 0 && done == 0);
            reference = reference.or_else(|| (skipped == 1).then(|| bits.field(n)));
            if is_run {
                let run = match bits.zeros() as usize {
                    4 => (64 - done % 64).min(blocks - done),
                    c => c + usize::from(c < 4),
                };
                numbers.extend(vec![0; run * j]);
            } else if id == 0 {
                for code in (0..j / 2).map(|_| bits.zeros()) {
                    let sum = (0..).take_while(|sum| sum * (sum + 1) / 2 <= code).last().unwrap();
                    let b = code - sum * (sum + 1) / 2;
                    numbers.extend([sum - b, b]);
                }
            } else {
                let (is_uncoded, mut block) = (id == (1 << l) - 1, vec![0; j]);
                let k = if is_uncoded { n } else { id - 1 };
                block[skipped..].fill_with(|| if is_uncoded { 0 } else { bits.zeros() });
                block[skipped..].iter_mut().for_each(|number| *number = *number << k | bits.field(k));
                numbers.extend(block);
            }
        }
        if let Some(reference) = reference {
            undo_prediction(&mut numbers, reference, n, u64::from(flags & 3 == 2) << (n - 1));
        }
        values.extend(numbers);
        bits.at = bits.at.next_multiple_of(if flags & 8 != 0 { 8 } else { 1 });
    }
    values.truncate(count);
    values
}

fn undo_prediction(numbers: &mut [u64], reference: u64, n: u64, flip: u64) {
    let largest = (1 << n) - 1;
    numbers[0] = reference;
    for at in 1..numbers.len() {
        let (p, v) = (numbers[at - 1] ^ flip, numbers[at]);
        let t = p.min(largest - p);
        let far = if t == p { v } else { largest - v };
        numbers[at] = flip ^ if v <= 2 * t { p.wrapping_add_signed(unfold(v)) } else { far };
    }
}
