//! Edition 2 of lz77 with huffman, for short blocks, where five tables of bytes cost more room and time than they save.
//!
//! Runs, lengths and distances each have a Huffman code for a few size classes, and share one bit stream. The
//! literals come last, so nothing needs a count or a length but the sequences.

mod chains;
mod classes;
#[cfg(test)]
mod tests;

use self::chains::Chains;
use self::classes::{Class, ClassCode, ClassTable, Counts};
use super::Search;
use super::copier::{TOO_FAR, repeat};
use super::matching::Parser;
use super::optimal::Optimal;
use super::sequence::{MIN_LENGTH, RECENT, Recent, Sequence};
use crate::bits::{BitReader, BitWriter};
use crate::codec::edition::Edition;
use crate::codec::huffman;
use crate::error::{Corrupt, Decoded, require};
use crate::progress;

pub const EDITION: Edition = Edition::of::<2>();
/// The format allows no longer block.
pub const MAX_LENGTH: usize = 1 << 15;
/// From this length on, it saves too little to be worth its slower decoding.
pub const WORTHWHILE: usize = 16 << 10;

/// Each number below two to this power has a class of its own.
const RUN_PRECISION: u32 = 2;
const LENGTH_PRECISION: u32 = 3;
const DISTANCE_PRECISION: u32 = 1;

/// Fewer literals cannot pay for a table.
const MIN_CODED: usize = 24;

pub fn encode(bytes: &[u8], search: Search, out: &mut Vec<u8>) {
    assert!(bytes.len() <= MAX_LENGTH);
    let mut sequences = Vec::with_capacity(bytes.len() / 4);
    match search {
        Search::Optimal(effort) => {
            Optimal::new(bytes.len(), effort).parse(bytes, 0..bytes.len(), &mut sequences)
        }
        _ => Chains::new(bytes).parse(search, &mut sequences),
    }
    write_sequences(&sequences, out);
    write_literals(bytes, &sequences, out);
    progress::advance(bytes.len());
}

fn write_sequences(sequences: &[Sequence], out: &mut Vec<u8>) {
    let (mut recent, mut counts) = (Recent::default(), [Counts::default(); 3]);
    let classify = |sequence: &Sequence| {
        let name = recent.name(sequence.distance);
        let new = Class::of(sequence.distance - 1, DISTANCE_PRECISION);
        let classes = [
            Class::of(sequence.literals, RUN_PRECISION),
            Class::of(sequence.length - MIN_LENGTH, LENGTH_PRECISION),
            if name < RECENT { Class::exact(name) } else { new.after(RECENT) },
        ];
        counts.iter_mut().zip(classes).for_each(|(counts, class)| counts.add(class));
        classes
    };
    let classes: Vec<[Class; 3]> = sequences.iter().map(classify).collect();
    let mut writer = BitWriter::new(out);
    writer.write_gamma(sequences.len() as u64 + 1);
    if sequences.is_empty() {
        return;
    }
    let codes = counts.each_ref().map(ClassCode::optimal);
    codes.iter().for_each(|code| code.write(&mut writer));
    for classes in classes {
        let [run, length, distance] = [0, 1, 2].map(|part| codes[part].field(classes[part]));
        writer.write(run.0 << length.1 | length.0, run.1 + length.1);
        writer.write(distance.0, distance.1);
    }
}

fn write_literals(bytes: &[u8], sequences: &[Sequence], out: &mut Vec<u8>) {
    /// A run up to this long is one move.
    const PIECE: usize = 16;
    let (mut literals, mut count, mut at) = (vec![0; bytes.len() + PIECE], 0, 0);
    for sequence in sequences {
        let run = sequence.literals as usize;
        match bytes[at..].first_chunk::<PIECE>() {
            Some(piece) if run <= PIECE => literals[count..][..PIECE].copy_from_slice(piece),
            _ => literals[count..][..run].copy_from_slice(&bytes[at..][..run]),
        }
        (count, at) = (count + run, at + run + sequence.length as usize);
    }
    literals.truncate(count);
    literals.extend(&bytes[at..]);
    let start = out.len();
    if literals.len() >= MIN_CODED {
        huffman::encode_stream(&literals, out);
        if out.len() - start < literals.len() {
            return;
        }
    }
    out.truncate(start);
    out.extend(literals);
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    require(bytes.len() <= MAX_LENGTH, "a short block is past its limit")?;
    let mut reader = BitReader::new(coded);
    let sequences = read_sequences(&mut reader, bytes.len())?;
    let sum = |part: fn(&Sequence) -> u32| sequences.iter().map(|each| u64::from(part(each))).sum::<u64>();
    let matched = sum(|each| each.length);
    require(
        matched + sum(|each| each.literals) <= bytes.len() as u64,
        "a match passes the end of its block",
    )?;
    // The literals wait at the end of the block, which the output reaches only as they are used up.
    let (rest, mut next_literal, mut at) = (reader.rest()?, matched as usize, 0);
    match &mut bytes[next_literal..] {
        literals if literals.len() == rest.len() => literals.copy_from_slice(rest),
        literals if literals.len() > rest.len() => huffman::decode_stream(rest, literals)?,
        _ => return Err(Corrupt("the literals have the wrong length")),
    }
    for Sequence { literals, length, distance } in sequences {
        let (run, end) = (literals as usize, at + (literals + length) as usize);
        bytes.copy_within(next_literal..next_literal + run, at);
        (next_literal, at) = (next_literal + run, at + run);
        let from = at.checked_sub(distance as usize).ok_or(TOO_FAR)?;
        repeat(&mut bytes[from..end], distance as usize);
        at = end;
    }
    Ok(())
}

fn read_sequences(reader: &mut BitReader, length: usize) -> Decoded<Vec<Sequence>> {
    let count = reader.read_gamma()? - 1;
    require(count <= length as u64 / u64::from(MIN_LENGTH), "there are too many matches")?;
    if count == 0 {
        return Ok(Vec::new());
    }
    let (runs, lengths, distances) =
        (ClassTable::read(reader)?, ClassTable::read(reader)?, ClassTable::read(reader)?);
    let mut recent = Recent::default();
    let read = |_| {
        let literals = Class::read_number(runs.symbol(reader), RUN_PRECISION, reader)?;
        let length = MIN_LENGTH + Class::read_number(lengths.symbol(reader), LENGTH_PRECISION, reader)?;
        let symbol = distances.symbol(reader);
        let new = 1 + Class::read_number(symbol.saturating_sub(RECENT), DISTANCE_PRECISION, reader)?;
        Ok(Sequence { literals, length, distance: recent.take(symbol, new) })
    };
    (0..count).map(read).collect()
}
