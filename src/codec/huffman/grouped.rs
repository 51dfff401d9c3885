//! Extended Huffman coding: one codeword for a group of symbols.
//!
//! A table lists only the groups that occur, with their real counts, so it also captures how
//! neighbouring symbols depend on each other.

use std::collections::HashMap;

use super::Group;
use crate::bits::{BitReader, BitWriter, Msb};
use crate::error::{Decoded, require};
use crate::theory::canonical::{CanonicalCode, MAX_LENGTH};
use crate::theory::huffman::limited_lengths;

/// How many groups share a table. This bounds the table, and with it the memory.
const GROUPS_PER_TABLE: usize = 1 << 18;
/// Codewords up to this length are found without a search.
const DIRECT_BITS: u32 = 12;

pub fn encode(symbols: &[u8], group: Group, out: &mut Vec<u8>) {
    let (whole, rest) = symbols.split_at(symbols.len() - symbols.len() % group.count());
    let mut writer = BitWriter::<Msb>::new(out);
    for stretch in whole.chunks(GROUPS_PER_TABLE * group.count()) {
        encode_stretch(stretch, group.count(), &mut writer);
    }
    rest.iter().for_each(|&symbol| writer.write(u64::from(symbol), 8));
}

fn encode_stretch(symbols: &[u8], size: usize, writer: &mut BitWriter) {
    let mut numbers: HashMap<&[u8], u32> = HashMap::new();
    let mut counts: Vec<u32> = Vec::new();
    let mut count = |group| {
        let number = *numbers.entry(group).or_insert(counts.len() as u32);
        counts.resize(counts.len().max(number as usize + 1), 0);
        counts[number as usize] += 1;
        number
    };
    let message: Vec<u32> = symbols.chunks(size).map(&mut count).collect();
    let mut sorted: Vec<(&[u8], u32)> = numbers.into_iter().collect();
    sorted.sort_unstable();
    let sorted_counts: Vec<u32> = sorted.iter().map(|&(_, number)| counts[number as usize]).collect();
    let lengths = limited_lengths(&sorted_counts, MAX_LENGTH as u8);

    writer.write_delta(sorted.len() as u64);
    let (mut previous, mut previous_length): (&[u8], i32) = (&[], 0);
    for (&(group, _), &length) in sorted.iter().zip(&lengths) {
        let shared = group.iter().zip(previous).take_while(|(a, b)| a == b).count();
        writer.write_gamma((size - shared) as u64);
        let floor = previous.get(shared).map_or(0, |&symbol| u64::from(symbol) + 1);
        writer.write_gamma(u64::from(group[shared]) - floor + 1);
        group[shared + 1..].iter().for_each(|&symbol| writer.write(u64::from(symbol), 8));
        writer.write_difference(i32::from(length) - previous_length, 1);
        (previous, previous_length) = (group, i32::from(length));
    }
    if sorted.len() > 1 {
        let mut codewords = vec![(0, 0); sorted.len()];
        let code = CanonicalCode::new(&lengths).expect("Huffman codes are complete");
        code.for_each(|index, codeword, length| codewords[sorted[index].1 as usize] = (codeword, length));
        for number in message {
            let (codeword, length) = codewords[number as usize];
            writer.write(u64::from(codeword), length);
        }
    }
}

pub fn decode(coded: &[u8], group: Group, symbols: &mut [u8]) -> Decoded {
    let (whole, rest) = symbols.split_at_mut(symbols.len() - symbols.len() % group.count());
    let mut reader = BitReader::<Msb>::new(coded);
    for stretch in whole.chunks_mut(GROUPS_PER_TABLE * group.count()) {
        decode_stretch(&mut reader, group.count(), stretch)?;
    }
    rest.fill_with(|| reader.read(8) as u8);
    reader.check()
}

fn decode_stretch(reader: &mut BitReader, size: usize, symbols: &mut [u8]) -> Decoded {
    let (groups, lengths) = read_table(reader, size, symbols.len() / size)?;
    if let [lone] = groups[..] {
        symbols.chunks_mut(size).for_each(|group| group.copy_from_slice(&lone[..size]));
        return Ok(());
    }
    require(!lengths.contains(&0), "a codeword length is out of range")?;
    let code = CanonicalCode::new(&lengths)?;
    let mut shortest = [DIRECT_BITS as u8 + 1; 1 << DIRECT_BITS];
    code.for_each(|_, codeword, length| {
        if let Some(spare) = DIRECT_BITS.checked_sub(length) {
            shortest[(codeword as usize) << spare..][..1 << spare].fill(length as u8);
        }
    });
    for group in symbols.chunks_mut(size) {
        let word = reader.peek();
        let (index, length) = code.lookup(word, u32::from(shortest[(word >> (64 - DIRECT_BITS)) as usize]));
        reader.skip(length);
        group.iter_mut().zip(groups[index]).for_each(|(slot, symbol)| *slot = symbol);
    }
    reader.check()
}

fn read_table(reader: &mut BitReader, size: usize, most: usize) -> Decoded<(Vec<[u8; 8]>, Vec<u8>)> {
    let count = reader.read_delta()?;
    require(count <= most as u64, "a table lists more groups than there are")?;
    let (mut groups, mut lengths) = (Vec::new(), Vec::new());
    let (mut group, mut length) = ([0u8; 8], 0);
    for index in 0..count {
        let fresh = reader.read_gamma()?;
        require(fresh <= size as u64 && (index > 0 || fresh == size as u64), "a group has the wrong size")?;
        let shared = size - fresh as usize;
        let floor = if index == 0 { 0 } else { u64::from(group[shared]) + 1 };
        let symbol = floor + reader.read_gamma()? - 1;
        require(symbol < 256, "a table lists more than 256 bytes")?;
        group[shared] = symbol as u8;
        group[shared + 1..size].fill_with(|| reader.read(8) as u8);
        length += reader.read_difference(1)?;
        require((0..=MAX_LENGTH as i32).contains(&length), "a codeword length is out of range")?;
        reader.check()?;
        groups.push(group);
        lengths.push(length as u8);
    }
    Ok((groups, lengths))
}
