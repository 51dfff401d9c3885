//! Writes frames of stored blocks with any copies at all, legal or not, with no code of the crate.

use crc32fast::hash;

pub const MIN_COPY: usize = 32;

#[derive(Debug, Clone, Copy)]
pub struct Claim {
    pub gap: usize,
    pub length: usize,
    pub distance: u64,
    pub is_nudged: bool,
}

#[derive(Debug, Default)]
pub struct Draft {
    pub kept: Vec<u8>,
    pub claims: Vec<Claim>,
    /// For gaps, lengths, nudges and distances.
    pub orders: [u32; 4],
    /// Changes the bit stream, by exclusive-or, before its checksum is taken.
    pub smudge: Vec<u8>,
}

pub struct Spelt {
    pub file: Vec<u8>,
    /// With zeros for what cannot be copied.
    pub original: Vec<u8>,
    /// Leaving aside any smudge.
    pub is_legal: bool,
}

fn varints(numbers: &[usize]) -> Vec<u8> {
    let digits = |&number: &usize| {
        let rests = std::iter::successors(Some(number), |&rest| (rest > 127).then_some(rest >> 7));
        rests.map(|rest| rest as u8 | u8::from(rest > 127) << 7)
    };
    numbers.iter().flat_map(digits).collect()
}

impl Draft {
    fn bit_stream(&self) -> Vec<u8> {
        let (mut bits, mut last) = (Vec::new(), 0);
        let mut field = |value: u64, count: u32| bits.extend((0..count).rev().map(|bit| value >> bit & 1));
        self.orders.into_iter().for_each(|order| field(order.into(), 5));
        for claim in &self.claims {
            let nudge = claim.distance as i64 - std::mem::replace(&mut last, claim.distance as i64);
            let source =
                if claim.is_nudged { (2, (nudge << 1 ^ nudge >> 63) as u64) } else { (3, claim.distance) };
            field(claim.is_nudged.into(), 1);
            for (kind, number) in [(0, claim.gap as u64), (1, (claim.length - MIN_COPY) as u64), source] {
                let high = (number >> self.orders[kind]) + 1;
                field(!1, high.ilog2() + 1);
                field(high, high.ilog2());
                field(number, self.orders[kind]);
            }
        }
        let byte =
            |eight: &[u64]| eight.iter().zip((0..8).rev()).map(|(bit, shift)| (bit << shift) as u8).sum();
        let mut bytes: Vec<u8> = bits.chunks(8).map(byte).collect();
        bytes.iter_mut().zip(&self.smudge).for_each(|(byte, change)| *byte ^= change);
        bytes
    }

    /// Adds the block's bytes to the original, and returns its header and its coded bytes.
    fn spell(&self, window: u64, spelt: &mut Spelt) -> [Vec<u8>; 2] {
        let (Spelt { original, is_legal, .. }, mut kept, mut covered) = (spelt, &self.kept[..], Vec::new());
        for claim in &self.claims {
            let gap = kept.split_off(..claim.gap.min(kept.len())).expect("no longer than what is left");
            original.extend(gap);
            let (start, farthest) = (original.len(), window.min(original.len() as u64));
            if gap.len() == claim.gap && (claim.length as u64..=farthest).contains(&claim.distance) {
                original.extend_from_within(
                    start - claim.distance as usize..start - claim.distance as usize + claim.length,
                );
            } else {
                *is_legal = false;
                original.resize(start + claim.length, 0);
            }
            covered.extend(&original[start - if gap.len() < 512 { gap.len() } else { 0 }..]);
        }
        original.extend(kept);
        let checksum = hash(&[&[0, 0], &self.kept[..]].concat()).to_le_bytes();
        let header = [&[0, 0], &varints(&[self.kept.len()])[..], &checksum].concat();
        let copied: usize = self.claims.iter().map(|claim| claim.length).sum();
        if copied == 0 {
            *is_legal &= !self.kept.is_empty();
            return [header, self.kept.clone()];
        }
        let mut list = [&hash(&covered).to_le_bytes()[..], &self.bit_stream()].concat();
        let lengths = [self.kept.len() + copied, copied].map(|length| (length as u32).to_le_bytes()).concat();
        list.extend(hash(&[&lengths[..], &list].concat()).to_le_bytes());
        *is_legal &= list.len() <= copied;
        [[&[0xFC], &varints(&[copied, list.len()])[..], &header].concat(), [&self.kept[..], &list].concat()]
    }
}

/// A frame with a window of `1 << power` bytes, or with none if that is 0.
pub fn frame(power: u8, blocks: &[Draft]) -> Spelt {
    let version = if power == 0 { 1 } else { 16 + power };
    let file = [&b"\xF7wrF"[..], &[version, 0, 0, !version]].concat();
    let (mut spelt, mut index) = (Spelt { file, original: Vec::new(), is_legal: true }, Vec::new());
    let mark = |start: &[&[u8]], offset: usize, position: usize| {
        let mark = [start.concat(), varints(&[offset, position])].concat();
        [&mark[..], &hash(&mark).to_le_bytes()].concat()
    };
    for block in blocks {
        let (offset, position) = (spelt.original.len(), spelt.file.len());
        let [header, coded] = block.spell(1 << power, &mut spelt);
        spelt.file.extend(if index.is_empty() {
            header.clone()
        } else {
            mark(&[b"\xF7wrB", &header], offset, position)
        });
        spelt.file.extend(coded);
        index.extend(header);
    }
    let (total, position) = (spelt.original.len(), spelt.file.len());
    if blocks.len() <= 1 {
        spelt.file.extend([vec![0xFF], varints(&[total])].concat());
    } else {
        let end = mark(&[b"\xF7wrE", &varints(&[index.len()])], total, position);
        let distance = ((end.len() + index.len()) as u64).to_le_bytes();
        spelt.file.extend([&end[..], &index, &hash(&index).to_le_bytes(), &distance, b"\xF7wrI"].concat());
    }
    spelt
}
