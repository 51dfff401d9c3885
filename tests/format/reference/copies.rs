//! Follows `docs/format/copies.md`.

use super::crc;
use super::input::{Bits, Bytes, unfold};

/// Appends a block with copies to the frame's `original`.
pub fn assemble(kept: &[u8], list: &[u8], copied: usize, window: u64, original: &mut Vec<u8>) {
    let (checked, stated) = list.split_at(list.len() - 4);
    let lengths = [kept.len() + copied, copied].map(|length| (length as u32).to_le_bytes()).concat();
    assert_eq!(crc(&[&lengths, checked].concat()), Bytes(stated).number(4));
    let (mut bits, mut kept) = (Bits::new(&checked[4..]), Bytes(kept));
    let [gaps, lengths, nudges, distances] = [(); 4].map(|()| bits.field(5));
    let (mut left, mut distance, mut covered) = (copied, 0u64, Vec::new());
    while left > 0 {
        let is_nudge = bits.bit() == 1;
        let mut number = |order| (bits.gamma() - 1) << order | bits.field(order);
        let (gap, length) = (kept.take(number(gaps) as usize), number(lengths) as usize + 32);
        distance = if is_nudge {
            distance.checked_add_signed(unfold(number(nudges))).unwrap()
        } else {
            number(distances)
        };
        assert!(length as u64 <= distance && distance <= window);
        original.extend(gap);
        let source = original.len().checked_sub(distance as usize).unwrap();
        original.extend_from_within(source..source + length);
        covered.extend(if gap.len() < 512 { gap } else { &[] });
        covered.extend(&original[source..source + length]);
        left = left.checked_sub(length).unwrap();
    }
    assert!(bits.rest().is_empty() && crc(&covered) == Bytes(checked).number(4));
    original.extend(kept.0);
}
