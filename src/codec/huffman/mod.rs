//! Canonical Huffman coding, with a new table wherever one pays.
//!
//! Most symbols go through 64 [lanes](crate::bits::lanes), five to a lane in each round. The last
//! ones form a plain bit stream, the tail, whose start fills the lanes' final windows. So lanes cost
//! only their alignment, about 50 bytes, and a short input is all tail.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod grouped;
#[cfg(target_arch = "x86_64")]
mod lookup;
#[cfg(target_arch = "aarch64")]
mod neon;
mod rounds;
mod table;
mod tail;

use self::table::Table;
use super::segments;
use crate::bits::bytes::ByteReader;
use crate::bits::lanes::{LANES, LaneReader, LaneWriter, WINDOW_BYTES};
use crate::bits::{BitReader, BitWriter};
use crate::bounded::Bounded;
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;

/// How many symbols share one codeword.
pub type Group = Bounded<1, 8>;

/// Five codewords of at most 11 bits fit the 56 that a lane can take in a round.
const MAX_LENGTH: u32 = 11;
const SYMBOLS_PER_LANE: usize = 5;
const ROUND: usize = LANES * SYMBOLS_PER_LANE;
/// Tables can change this often. Finer steps save little and cost an estimate each.
const SEGMENT_STEP: usize = 50 * ROUND;
/// Below this many symbols, lanes would cost more bytes than the time they save is worth.
const MIN_SYMBOLS_FOR_LANES: usize = 8192;
/// Output is fetched into the cache this many bytes before it is written.
const FETCH_AHEAD: usize = 2048;

/// The huffman method: the group size, then the symbols.
pub fn encode(symbols: &[u8], group: Group, out: &mut Vec<u8>) {
    out.push(group.get() as u8);
    if group == Group::MIN { encode_stream(symbols, out) } else { grouped::encode(symbols, group, out) }
}

pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    let group = Group::new(reader.byte()?).map_err(|_| Corrupt("the group size is out of range"))?;
    if group == Group::MIN {
        decode_stream(reader.rest(), symbols)
    } else {
        grouped::decode(reader.rest(), group, symbols)
    }
}

/// Codes single bytes: the tables, the tail less its start, then the lanes.
pub fn encode_stream(symbols: &[u8], out: &mut Vec<u8>) {
    let mut segments: Vec<(usize, Table)> = segments::split(symbols, SEGMENT_STEP)
        .iter()
        .map(|segment| (segment.length, Table::optimal(&segment.histogram)))
        .collect();
    let Some((last_length, last_table)) = segments.last_mut() else { return };
    let last_start = symbols.len() - *last_length;
    *last_length = if symbols.len() < MIN_SYMBOLS_FOR_LANES {
        0
    } else {
        lane_share(&symbols[last_start..], last_table)
    };
    let (mut in_lanes, tail_symbols) = symbols.split_at(last_start + *last_length);
    write_tables(&segments, out);
    let write_tail = |out: &mut Vec<u8>| {
        if let Some((_, Table::Code(code))) = segments.last() {
            tail::encode(tail_symbols, code, out);
        }
    };
    if segments.iter().all(|(length, table)| *length == 0 || matches!(table, Table::Lone(_))) {
        return write_tail(out);
    }
    let mut tail = Vec::with_capacity(4 * WINDOW_BYTES);
    write_tail(&mut tail);
    tail.resize(tail.len().max(WINDOW_BYTES), 0);
    let (leftover, rest) = tail.split_first_chunk().expect("resized to hold the windows");
    out.extend(rest);
    let mut lanes = LaneWriter::new(leftover, out);
    for (length, table) in segments.iter().rev() {
        let own;
        (in_lanes, own) = in_lanes.split_at(in_lanes.len() - length);
        if let Table::Code(code) = table {
            rounds::encode(own.as_chunks().0, code, &mut lanes);
        }
    }
    lanes.finish();
}

fn write_tables(segments: &[(usize, Table)], out: &mut Vec<u8>) {
    accelerated(
        #[inline(always)]
        || {
            let mut writer = BitWriter::new(out);
            writer.write_gamma(segments.len() as u64);
            for (length, table) in segments {
                writer.write_delta((length / ROUND) as u64 + 1);
                table.write(&mut writer);
            }
        },
    );
}

/// How many symbols of the last segment go through lanes, leaving enough to fill the windows.
fn lane_share(symbols: &[u8], table: &Table) -> usize {
    let mut share = symbols.len();
    if let Table::Code(code) = table {
        let mut tail_bits = 0;
        for round in symbols.chunks(ROUND).rev() {
            share -= round.len();
            tail_bits +=
                round.iter().map(|&symbol| usize::from(code.lengths[usize::from(symbol)])).sum::<usize>();
            if tail_bits >= WINDOW_BYTES * 8 {
                break;
            }
        }
    }
    share - share % ROUND
}

pub fn decode_stream(coded: &[u8], mut symbols: &mut [u8]) -> Decoded {
    if symbols.is_empty() {
        return Ok(());
    }
    let mut reader = BitReader::new(coded);
    let segments = reader.read_gamma()?;
    require(segments <= (symbols.len() / ROUND + 1) as u64, "there are more tables than rounds")?;
    let mut lanes: Option<LaneReader> = None;
    let mut table = Table::Lone(0);
    for _ in 0..segments {
        let rounds = reader.read_delta()? - 1;
        require(rounds <= (symbols.len() / ROUND) as u64, "a table covers more symbols than there are")?;
        table = Table::read(&mut reader)?;
        let own;
        (own, symbols) = symbols.split_at_mut(rounds as usize * ROUND);
        match &table {
            Table::Lone(symbol) => own.fill(*symbol),
            Table::Code(_) if rounds == 0 => {}
            Table::Code(code) => {
                let lanes = match &mut lanes {
                    Some(lanes) => lanes,
                    None => lanes.insert(LaneReader::new(coded)?),
                };
                rounds::decode(lanes, code, own.as_chunks_mut().0)?;
            }
        }
    }
    let after_tables = reader.rest()?;
    let Some(lanes) = lanes else { return decode_tail(after_tables, &table, symbols) };
    let mut tail = Vec::with_capacity(2 * WINDOW_BYTES);
    let unread = lanes.finish(&mut tail);
    tail.extend(coded.get(coded.len() - after_tables.len()..unread).ok_or(Corrupt::ENDS_EARLY)?);
    decode_tail(&tail, &table, symbols)
}

fn decode_tail(coded: &[u8], table: &Table, symbols: &mut [u8]) -> Decoded {
    match table {
        Table::Lone(lone) => symbols.fill(*lone),
        Table::Code(code) => tail::decode(coded, code, symbols)?,
    }
    Ok(())
}
