//! Carries out sequences: copies their literals, and then their matches.
//!
//! Copies go in whole pieces, and may run over into bytes that are written later. The margins for that are
//! checked once for a batch, and a plain loop does the last sequences of a section.

use super::batch::{AWKWARD, Batch, Extent, OVERHANG, PLAIN_LENGTH, PLAIN_RUN};
use crate::bits::low_bits;
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::{accelerated, scalar};
use crate::simd::memory::prefetch;

pub const PIECE: usize = PLAIN_LENGTH;
const WORD: usize = size_of::<u64>();
/// A match is fetched into the cache this many sequences early.
const FETCH_AHEAD: usize = OVERHANG;
pub const TOO_LONG: Corrupt = Corrupt("a sequence runs past the end of its data");
pub const TOO_FAR: Corrupt = Corrupt("a match starts before its block");

pub struct Copier<'a> {
    /// Those not yet used, and a piece of margin.
    literals: &'a [u8],
    out: &'a mut [u8],
    at: usize,
}

impl<'a> Copier<'a> {
    /// A piece of margin must follow the literals.
    pub fn new(literals: &'a [u8], out: &'a mut [u8], at: usize) -> Self {
        assert!(literals.len() >= PIECE && at <= out.len());
        Self { literals, out, at }
    }

    /// Carries out the first `count` sequences of a batch.
    pub fn carry_out(&mut self, batch: &mut Batch, count: usize) -> Decoded {
        let (Extent { literals, mut end, is_too_far }, mut quick) = (batch.locate(count, self.at), count);
        require(literals <= self.literals.len() - PIECE && end <= self.out.len(), TOO_LONG.0)?;
        require(!is_too_far, TOO_FAR.0)?;
        let [runs, lengths, _] = batch.located();
        while quick > 0 && end + 2 * PIECE > self.out.len() {
            quick -= 1;
            end -= ((runs[quick] & !AWKWARD) + lengths[quick]) as usize;
        }
        accelerated(
            #[inline(always)]
            // SAFETY: the sources and the margins have just been checked.
            || unsafe { self.copy_in_pieces(batch, quick) },
        );
        (quick..count).for_each(|index| self.copy_exactly(batch, index));
        Ok(())
    }

    /// The literals that are left must fill the rest.
    pub fn finish(self) -> Decoded {
        let (last, room) = (&self.literals[..self.literals.len() - PIECE], &mut self.out[self.at..]);
        require(last.len() == room.len(), "the sequences do not give the stated length")?;
        room.copy_from_slice(last);
        Ok(())
    }

    fn copy_exactly(&mut self, batch: &Batch, index: usize) {
        let [run, length, source] = batch.located().map(|numbers| numbers[index]);
        let (run, source) = ((run & !AWKWARD) as usize, source as usize);
        let (literals, to) = (self.literals.split_off(..run).expect("the batch fits"), self.at + run);
        self.out[self.at..to].copy_from_slice(literals);
        self.at = to + length as usize;
        repeat(&mut self.out[source..self.at], to - source);
    }

    /// # Safety
    /// The batch must have been located here, with no match too far. After the first `count` sequences, a piece
    /// of the literals and two of the output must be left.
    #[inline(always)]
    unsafe fn copy_in_pieces(&mut self, batch: &Batch, count: usize) {
        let [runs, lengths, sources] = batch.located();
        let (runs, lengths) = (&runs[..count], &lengths[..count]);
        let (sources, coming) = (&sources[..count], &sources[FETCH_AHEAD..][..count]);
        let (base, mut literal) = (self.out.as_mut_ptr(), self.literals.as_ptr());
        // SAFETY: each copy starts within its sequence and ends at most two pieces after that. A match starts
        // within the output, and before its copy.
        unsafe {
            let mut to = base.add(self.at);
            for index in 0..count {
                let (mut run, length) = (runs[index] as usize, lengths[index] as usize);
                let from = base.add(sources[index] as usize);
                prefetch(std::slice::from_raw_parts(base, 0), coming[index] as usize);
                copy::<PLAIN_RUN>(literal, to);
                if runs[index] < AWKWARD {
                    copy::<PIECE>(from, to.add(run));
                } else {
                    run -= AWKWARD as usize;
                    if run > PLAIN_RUN {
                        copy_on::<PIECE>(literal, to, PLAIN_RUN, run);
                    }
                    let distance = to.add(run).offset_from_unsigned(from);
                    copy::<PIECE>(from, to.add(run));
                    if length > distance.min(PIECE) {
                        finish_match(from, to.add(run), length, distance);
                    }
                }
                (literal, to) = (literal.add(run), to.add(run + length));
            }
            self.at = to.offset_from_unsigned(base);
            self.literals = &self.literals[literal.offset_from_unsigned(self.literals.as_ptr())..];
        }
    }
}

/// # Safety
/// `N` bytes must be valid at each place. They may overlap.
#[inline(always)]
unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: by the contract.
    unsafe { to.cast::<[u8; N]>().write(from.cast::<[u8; N]>().read()) }
}

/// Copies from the offset `done` to `length` or a little past it, `N` bytes at a time.
///
/// # Safety
/// `done` must be below `length`, and `length + N` bytes valid at each place.
#[inline(always)]
unsafe fn copy_on<const N: usize>(from: *const u8, to: *mut u8, mut done: usize, length: usize) {
    loop {
        // SAFETY: by the contract.
        unsafe { copy::<N>(from.add(done), to.add(done)) };
        // Without the barrier this becomes a call of `memmove`, or is unrolled, and both are slower.
        done = scalar((done + N) as u64) as usize;
        if done >= length {
            return;
        }
    }
}

/// The rest of a match that is longer than its first piece, or overlaps itself.
///
/// # Safety
/// `to` must lie `distance` after `from`, and all from there to two pieces after the match be valid.
#[inline(always)]
unsafe fn finish_match(from: *mut u8, to: *mut u8, length: usize, distance: usize) {
    // SAFETY: by the contract.
    unsafe {
        if distance >= PIECE {
            copy::<PIECE>(from.add(PIECE), to.add(PIECE));
            if length > 2 * PIECE {
                copy_on::<PIECE>(from, to, 2 * PIECE, length);
            }
        } else if distance >= WORD {
            spread(from.cast::<[u8; PIECE]>().read(), to, distance, length);
        } else {
            // Reading back what has just been written is slow, so the pattern is doubled in a register.
            let mut word =
                u64::from_le_bytes(from.cast::<[u8; WORD]>().read()) & low_bits(8 * distance as u32);
            for copies in [1, 2, 4] {
                word |= word.unbounded_shl(8 * copies * distance as u32);
            }
            if distance.is_power_of_two() {
                spread([word.to_le_bytes(); PIECE / WORD], to, PIECE, length);
            } else {
                spread(word.to_le_bytes(), to, distance << usize::from(2 * distance < WORD), length);
            }
        }
    }
}

/// Stores `pattern` every `step` bytes, until `length` are covered.
///
/// # Safety
/// The pattern must be bytes, and `length` bytes and the size of the pattern valid from `to`.
#[inline(always)]
unsafe fn spread<T: Copy>(pattern: T, to: *mut u8, step: usize, length: usize) {
    let mut done = 0;
    while done < length {
        // SAFETY: by the contract.
        unsafe { to.add(done).cast::<T>().write_unaligned(pattern) };
        done = scalar((done + step) as u64) as usize;
    }
}

/// Fills `bytes` with repeats of its first `period`. Each copy can be twice the one before.
pub fn repeat(bytes: &mut [u8], period: usize) {
    let mut filled = period;
    while filled < bytes.len() {
        let count = filled.min(bytes.len() - filled);
        bytes.copy_within(..count, filled);
        filled += count;
    }
}
