//! Stored frequencies through asymmetric numeral systems (rANS): the form of arithmetic coding whose state is one
//! number, and whose decoder does not divide.
//!
//! Symbol `i` belongs to lane `i % lanes`, and all lanes share one stream of 16-bit words. A state is a stack, so
//! the encoder goes from the last symbol to the first, and the decoder from the last word to the first.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod steps;

use std::hint::select_unpredictable;

use self::steps::{LANES, MIN_STATE, STATE_BITS, Slots, Spans};
use crate::bits::{BitReader, BitWriter};
use crate::codec::frequencies::Frequencies;
use crate::codec::segments;
use crate::error::{Corrupt, Decoded, require};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use crate::simd::cpu::Feature;
use crate::simd::cpu::{accelerated, scalar};

/// Tables can change at multiples of this.
const SEGMENT_STEP: usize = 256 * LANES;
/// Each lane costs about three bytes, so a shorter input gets few.
const MIN_SYMBOLS_FOR_ALL_LANES: usize = 1 << 15;
const FEW_LANES: usize = 2;
const WRONG_LENGTH: &str = "the coded data has the wrong length";

/// Appends the tables, the words and the states. No symbols take no bytes.
pub fn encode(mut symbols: &[u8], out: &mut Vec<u8>) {
    if symbols.is_empty() {
        return;
    }
    let has_all_lanes = symbols.len() >= MIN_SYMBOLS_FOR_ALL_LANES;
    let mut writer = BitWriter::new(out);
    writer.write(has_all_lanes.into(), 1);
    let mut tables = Vec::new();
    for segment in segments::split(symbols, SEGMENT_STEP) {
        let frequencies = Frequencies::scaled_from(&segment.histogram);
        writer.write_gamma(segment.length.div_ceil(SEGMENT_STEP) as u64);
        frequencies.write(&mut writer);
        let own = symbols.split_off(..segment.length).expect("segments cover the symbols");
        tables.push((own, steps::spans(&frequencies)));
    }
    drop(writer);
    if has_all_lanes { push_all::<LANES>(&tables, out) } else { push_all::<FEW_LANES>(&tables, out) }
}

fn push_all<const N: usize>(tables: &[(&[u8], Spans)], out: &mut Vec<u8>) {
    let mut states = [MIN_STATE; N];
    for (symbols, spans) in tables.iter().rev() {
        for piece in symbols.chunks(SEGMENT_STEP).rev() {
            let (rows, rest) = piece.as_chunks::<N>();
            push_rows(&mut states[..rest.len()], spans, rest, out);
            if !push_in_vectors(&mut states, spans, rows.as_flattened(), out) {
                push_rows(&mut states, spans, rows.as_flattened(), out);
            }
        }
    }
    out.extend(states.iter().flat_map(|state| state.to_le_bytes()));
}

#[inline(always)]
fn push_rows(states: &mut [u32], spans: &Spans, rows: &[u8], out: &mut Vec<u8>) {
    let mut written = out.len();
    out.resize(written + 2 * rows.len(), 0);
    let words = &mut out[..];
    for row in rows.rchunks_exact(states.len().max(1)) {
        for (state, &symbol) in states.iter_mut().zip(row) {
            let span = spans[usize::from(symbol)];
            let is_full = steps::is_full(*state, span);
            words[written..written + 2].copy_from_slice(&(*state as u16).to_le_bytes());
            written += 2 * usize::from(is_full);
            *state = steps::push(select_unpredictable(is_full, *state >> 16, *state), span);
        }
    }
    out.truncate(written);
}

/// Returns whether it could.
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(unused_variables, clippy::ptr_arg)
)]
fn push_in_vectors(states: &mut [u32], spans: &Spans, rows: &[u8], out: &mut Vec<u8>) -> bool {
    #[cfg(target_arch = "x86_64")]
    if let (Ok(states), true) = (states.try_into(), Feature::Avx2.is_active()) {
        let kernel = if Feature::Avx512Bytes.is_active() { avx512::push } else { avx2::push };
        // SAFETY: the CPU has every active feature.
        unsafe { kernel(states, spans, rows.as_chunks().0, out) };
        return true;
    }
    #[cfg(target_arch = "aarch64")]
    if let (Ok(states), true) = (states.try_into(), Feature::Neon.is_active()) {
        neon::push(states, spans, rows.as_chunks().0, out);
        return true;
    }
    false
}

/// Fills `symbols` from exactly the bytes that [`encode`] gave.
pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    if symbols.is_empty() {
        return Ok(());
    }
    let mut tables = BitReader::new(coded);
    match tables.read(1) {
        0 => pop_all::<FEW_LANES>(coded, tables, symbols),
        _ => pop_all::<LANES>(coded, tables, symbols),
    }
}

fn pop_all<const N: usize>(coded: &[u8], mut tables: BitReader, mut symbols: &mut [u8]) -> Decoded {
    let mut unread = coded.len().checked_sub(4 * N).ok_or(Corrupt::ENDS_EARLY)?;
    let mut states: [u32; N] =
        std::array::from_fn(|lane| u32::from_le_bytes(coded[unread..].as_chunks().0[lane]));
    require(
        states.iter().all(|state| (MIN_STATE..1 << STATE_BITS).contains(state)),
        "a state is out of range",
    )?;
    let mut slots = Slots::EMPTY;
    while !symbols.is_empty() {
        let steps = tables.read_gamma()?;
        require(
            steps <= symbols.len().div_ceil(SEGMENT_STEP) as u64,
            "a table covers more symbols than there are",
        )?;
        let own;
        (own, symbols) = symbols.split_at_mut(symbols.len().min(steps as usize * SEGMENT_STEP));
        let frequencies = Frequencies::read(&mut tables)?;
        accelerated(
            #[inline(always)]
            || slots.fill(&frequencies),
        );
        let done = pop_in_vectors(&mut states, &slots, coded, &mut unread, own);
        let (rows, rest) = own[done..].as_chunks_mut::<N>();
        for row in rows {
            unread = pop_row(&mut states, &slots, coded, unread, row)?;
        }
        unread = pop_row(&mut states, &slots, coded, unread, rest)?;
    }
    require(unread == tables.position().div_ceil(8) && states == [MIN_STATE; N], WRONG_LENGTH)
}

/// Returns how many bytes are left unread.
#[inline(always)]
fn pop_row(
    states: &mut [u32],
    slots: &Slots,
    coded: &[u8],
    mut unread: usize,
    row: &mut [u8],
) -> Decoded<usize> {
    for (state, symbol) in states.iter_mut().zip(row).rev() {
        let before;
        (*symbol, before) = slots.pop(scalar((*state).into()) as u32);
        // Tables come first, so two bytes are there even when no word is left.
        let word = coded.get(unread.wrapping_sub(2)..unread).ok_or(Corrupt::ENDS_EARLY)?;
        let refilled = before << 16 | u32::from(u16::from_le_bytes([word[0], word[1]]));
        *state = select_unpredictable(before < MIN_STATE, refilled, before);
        unread -= 2 * usize::from(before < MIN_STATE);
    }
    Ok(unread)
}

/// Returns how many symbols it decoded. It stops where a row might run out of bytes.
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(unused_variables))]
fn pop_in_vectors(
    states: &mut [u32],
    slots: &Slots,
    coded: &[u8],
    unread: &mut usize,
    symbols: &mut [u8],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let (Ok(states), true) = (states.try_into(), Feature::Avx2.is_active()) {
        // SAFETY: the CPU has every active feature.
        return LANES * unsafe { avx2::pop(states, slots, coded, unread, symbols.as_chunks_mut().0) };
    }
    #[cfg(target_arch = "aarch64")]
    if let (Ok(states), true) = (states.try_into(), Feature::Neon.is_active()) {
        return LANES * neon::pop(states, slots, coded, unread, symbols.as_chunks_mut().0);
    }
    0
}
