//! What prediction leaves of a stream: signed numbers, mostly near a centre.

use super::bins::Bins;
use super::bytes::Texture;
use super::effort::Family;
use super::limits::MIN_MIXED;
use super::mixed::Spelling;
use super::reader::Reader;
use super::writer::Writer;
use super::{contexts, mixed};
use crate::bits::{BitReader, BitWriter, Lsb, MAX_FIELD_BITS, low_bits};
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::accelerated;

/// A finer table pays only if each of its symbols is used about this often.
const NUMBERS_PER_SYMBOL: usize = 24;
/// Numbers that a byte holds keep a symbol each, so that lz77 and the pools can find their repeats.
const MAX_DIRECT: u64 = 255;
const MIN_SYMBOLS: usize = 48;

const MIN_BITS_SAVED_PER_DECISION: f32 = 0.06;
/// Mixing is not expected to save more of a stream.
const MAX_SHARE_SAVED: f32 = 0.5;
/// Whether mixing is worth its time is first tried on one part in so many.
const START_SHARE: usize = 16;
const MIN_START: usize = 3000;

const BINNED: u8 = 0;
const MIXED: u8 = 1;

pub fn write(writer: &mut Writer, residuals: &[u64], centre: u64, earlier: &[&[u64]]) {
    let (low, high) = accelerated(
        #[inline(always)]
        || {
            let centred = residuals.iter().map(|residual| residual.wrapping_sub(centre) as i64);
            centred.fold((0, 0), |(low, high), number| (number.min(low), number.max(high)))
        },
    );
    let is_direct = high.abs_diff(low) <= MAX_DIRECT;
    let most = if is_direct { 256 } else { (residuals.len() / NUMBERS_PER_SYMBOL).clamp(MIN_SYMBOLS, 256) };
    let (centre, low, high) =
        if is_direct { (centre.wrapping_add_signed(low), 0, high - low) } else { (centre, low, high) };
    let bins = Bins::covering(low, high, most as u32);
    writer.number(centre);
    writer.count(bins.symbols as usize);
    if bins.symbols == 1 {
        return;
    }
    writer.count(bins.precision as usize);
    writer.count(bins.negatives as usize);
    if writer.effort.family() == Family::Fast || residuals.len() < MIN_MIXED {
        return write_binned(writer, residuals, centre, bins);
    }
    let (effort, mut header) = (writer.effort, Writer::new(writer.effort));
    let centred: Vec<u64> = residuals.iter().map(|residual| residual.wrapping_sub(centre)).collect();
    header.byte(MIXED);
    let contexts = contexts::write_best(&mut header, &centred, bins, earlier);
    let spelling = Spelling::for_numbers(&centred, bins);
    spelling.write(&mut header);
    // Each decision takes the mixer some time, which only the last levels spend for any gain at all.
    let toll = if effort.is_mixing() { 0.0 } else { MIN_BITS_SAVED_PER_DECISION / 8.0 };
    let tried = |count: usize, effort| {
        let (mut binned, mut mixed) = (Writer::new(effort), Vec::new());
        write_binned(&mut binned, &residuals[..count], centre, bins);
        let (size, toll) = (binned.size() as f32, toll * spelling.decisions(&centred[..count]) as f32);
        let is_hopeful = size * MAX_SHARE_SAVED > toll;
        if is_hopeful {
            mixed::encode(centred[..count].to_vec(), spelling, &contexts, &mut mixed);
        }
        if is_hopeful && (header.size() + mixed.len()) as f32 + toll < size { Ok(mixed) } else { Err(binned) }
    };
    let start = MIN_START.max(residuals.len() / START_SHARE);
    if !effort.is_mixing() && 2 * start < residuals.len() && tried(start, effort.for_trials()).is_err() {
        return write_binned(writer, residuals, centre, bins);
    }
    match tried(residuals.len(), effort) {
        Ok(mixed) => {
            writer.append(header);
            writer.body.extend(mixed);
        }
        Err(binned) => writer.append(binned),
    }
}

fn write_binned(writer: &mut Writer, residuals: &[u64], centre: u64, bins: Bins) {
    let (mut symbols, mut plain) = (vec![0; residuals.len()], Vec::new());
    accelerated(
        #[inline(always)]
        || {
            let pairs =
                symbols.iter_mut().zip(residuals.iter().map(|residual| residual.wrapping_sub(centre)));
            let mut bits = BitWriter::<Lsb>::new(&mut plain);
            match bins.widest() {
                0 => pairs
                    .for_each(|(symbol, number)| *symbol = (number as u8).wrapping_add(bins.negatives as u8)),
                1..=MAX_FIELD_BITS => {
                    for (symbol, number) in pairs {
                        let count;
                        (*symbol, count) = bins.symbol(number);
                        bits.write(number & low_bits(count), count);
                    }
                }
                _ => {
                    for (symbol, number) in pairs {
                        let count;
                        (*symbol, count) = bins.symbol(number);
                        bits.write(number & low_bits(count / 2), count / 2);
                        bits.write((number & low_bits(count)) >> (count / 2), count - count / 2);
                    }
                }
            }
        },
    );
    writer.byte(BINNED);
    writer.bytes(&symbols, Texture::Symbols);
    writer.body.extend(plain);
}

pub fn read(reader: &mut Reader, length: usize, earlier: &[&[u64]]) -> Decoded<Vec<u64>> {
    let (centre, symbols) = (reader.number()?, reader.count(256)?);
    if symbols == 1 {
        return Ok(vec![centre; length]);
    }
    let bins = Bins::new(reader.count(u8::MAX.into())?, reader.count(256)?, symbols)?;
    match reader.byte()? {
        BINNED => read_bins(reader, length, centre, bins),
        MIXED if reader.family == Family::Strong && length >= MIN_MIXED => {
            let contexts = contexts::read(reader, length, earlier)?;
            let spelling = Spelling::read(reader, bins)?;
            let mut residuals = mixed::decode(reader.body.section()?, length, spelling, &contexts)?;
            residuals.iter_mut().for_each(|residual| *residual = residual.wrapping_add(centre));
            Ok(residuals)
        }
        _ => Err(Corrupt("a stream has a coder that is not allowed there")),
    }
}

fn read_bins(reader: &mut Reader, length: usize, centre: u64, bins: Bins) -> Decoded<Vec<u64>> {
    let mut symbols = vec![0; length];
    reader.bytes(&mut symbols)?;
    let mut bits = BitReader::<Lsb>::new(reader.body.rest());
    let residuals = accelerated(
        #[inline(always)]
        || {
            if symbols.iter().copied().max().is_some_and(|symbol| u32::from(symbol) >= bins.symbols) {
                return Err(Corrupt("a symbol has no bin"));
            }
            if bins.widest() == 0 {
                let lowest = centre.wrapping_sub(bins.negatives.into());
                return Ok(symbols.iter().map(|&symbol| lowest.wrapping_add(symbol.into())).collect());
            }
            let (mut lowest, mut counts) = ([0; 256], [0; 256]);
            for symbol in 0..bins.symbols as usize {
                let (start, count) = bins.range(symbol as u32);
                (lowest[symbol], counts[symbol]) = (start.wrapping_add(centre), count as u8);
            }
            let (mut residuals, mut own) = (vec![0; length], bits);
            let is_wide = bins.widest() > MAX_FIELD_BITS;
            for (residual, &symbol) in residuals.iter_mut().zip(&symbols) {
                let count = u32::from(counts[usize::from(symbol)]);
                let plain = if is_wide {
                    own.read(count / 2) | own.read(count - count / 2) << (count / 2)
                } else {
                    own.read(count)
                };
                *residual = lowest[usize::from(symbol)].wrapping_add(plain);
            }
            bits = own;
            Ok(residuals)
        },
    )?;
    reader.body.take(bits.position().div_ceil(8))?;
    Ok(residuals)
}
