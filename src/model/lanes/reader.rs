//! Reads the residuals, a segment at a time.

use super::context::{Grading, MIN_STATE, PIECE_BITS, TABLES, TOKENS, meaning_of};
use super::{Coder, LANES, Step, VECTORS, for_each_vector};
use crate::bits::BitReader;
use crate::bits::bytes::ByteReader;
use crate::codec::frequencies::{Frequencies, PRECISION, TOTAL};
use crate::error::{Corrupt, Decoded, require};
use crate::simd::eights::Eight;

const SLOTS: usize = TOTAL as usize;
const LOW_BITS: i32 = TOTAL as i32 - 1;
const WRONG_LENGTH: &str = "the coded data has the wrong length";

pub struct Reader<'a> {
    segments: ByteReader<'a>,
    /// For each table and each value of a state's low bits: `TOTAL` less the frequency (top 12 bits), the start
    /// (12 bits), and the token's meaning. Zero is a token that is certain, as in a table that was never sent.
    slots: Box<[i32; TABLES * SLOTS]>,
    states: Step,
    /// The words of the segment, and then its states.
    words: &'a [u8],
    /// In bytes. It wraps if the words run out.
    unread: usize,
    tiles_left: usize,
}

impl<'a> Reader<'a> {
    pub fn new(segments: ByteReader<'a>) -> Self {
        let slots = vec![0; TABLES * SLOTS].into_boxed_slice().try_into().expect("that length");
        Self { segments, slots, states: Step::from_fn(|_| MIN_STATE), words: &[], unread: 0, tiles_left: 0 }
    }

    /// Must come before the steps of each tile.
    pub fn begin_tile(&mut self) -> Decoded {
        require(self.unread <= self.words.len(), Corrupt::ENDS_EARLY.0)?;
        if self.tiles_left == 0 {
            self.end_segment()?;
            self.begin_segment()?;
        }
        self.tiles_left -= 1;
        Ok(())
    }

    pub fn finish(mut self) -> Decoded {
        self.end_segment()?;
        require(self.tiles_left == 0 && self.segments.rest().is_empty(), WRONG_LENGTH)
    }

    fn end_segment(&mut self) -> Decoded {
        require(self.unread == 0 && *self.states.lanes() == [MIN_STATE; LANES], WRONG_LENGTH)
    }

    fn begin_segment(&mut self) -> Decoded {
        self.tiles_left = self.segments.count(u32::MAX as usize)?;
        require(self.tiles_left > 0, "a segment is empty")?;
        let mut tables = BitReader::new(self.segments.section()?);
        for slots in self.slots.as_chunks_mut::<SLOTS>().0 {
            if tables.read(1) == 1 {
                fill(slots, &Frequencies::read(&mut tables)?)?;
            }
        }
        self.words = tables.rest()?;
        self.unread = self.words.len().checked_sub(4 * LANES).ok_or(Corrupt::ENDS_EARLY)?;
        let states = self.words[self.unread..].as_chunks().0;
        self.states = Step::from_fn(|lane| i32::from_le_bytes(states[lane]));
        require(self.states.lanes().iter().all(|&state| state >= MIN_STATE), "a state is out of range")
    }
}

fn fill(mut slots: &mut [i32], frequencies: &Frequencies) -> Decoded {
    require(frequencies.0[TOKENS..].iter().all(|&frequency| frequency == 0), "a token is out of range")?;
    for (&frequency, token) in
        frequencies.0[..TOKENS].iter().zip(0..).filter(|&(&frequency, _)| frequency > 0)
    {
        let (start, (first_bits, left_out)) = ((SLOTS - slots.len()) as u32, meaning_of(token));
        let slot = (TOTAL - u32::from(frequency)) << 20 | start << 8 | u32::from(left_out << 3 | first_bits);
        slots.split_off_mut(..frequency.into()).expect("they add up").fill(slot as i32);
    }
    Ok(())
}

/// Gives a word to each state that has fallen too low.
#[inline(always)]
fn refilled<V: Eight>(states: V, words: &[u8], unread: &mut usize) -> V {
    let is_low = V::all(MIN_STATE).is_above(states);
    *unread = unread.wrapping_sub(2 * is_low.count());
    let fresh = words[(*unread).min(words.len() - 16)..].first_chunk().expect("sixteen bytes");
    states << (is_low & V::all(16)) | is_low.spread(fresh)
}

/// Takes `count` plain bits out of each state.
#[inline(always)]
fn take_piece<V: Eight>(states: &mut V, count: V, words: &[u8], unread: &mut usize) -> V {
    let rest = *states >> count;
    let piece = *states - (rest << count);
    *states = refilled(rest, words, unread);
    piece
}

impl Coder for Reader<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn code<V: Eight>(
        &mut self,
        grading: Grading,
        expected: &[V; VECTORS],
        present: &[V; VECTORS],
        folded: &mut [V; VECTORS],
    ) {
        let (words, mut unread, low_bits) = (self.words, self.unread, V::all(LOW_BITS));
        assert!(words.len() >= 16);
        let [mut states, mut counts, mut slots] = [[V::all(0); VECTORS]; 3];
        for_each_vector!(|vector| {
            let (table, shift) = grading.grade(expected[vector]);
            let place = table << V::all(PRECISION as i32) | self.states.get::<V>(vector) & low_bits;
            (slots[vector], counts[vector]) =
                (place.look_up(&self.slots) & present[vector], shift & present[vector]);
        });
        let mut excess = V::all(0);
        for_each_vector!(|vector| {
            let (slot, state) = (slots[vector], self.states.get::<V>(vector));
            let passed = (state >> V::all(PRECISION as i32)) * slot.lowered(V::all(20));
            states[vector] = refilled(state - (slot >> V::all(8) & low_bits) - passed, words, &mut unread);
            counts[vector] = counts[vector] + (slot >> V::all(3) & V::all(31));
            excess = excess | counts[vector];
        });
        for_each_vector!(|vector| {
            let count = counts[vector].min(V::all(PIECE_BITS));
            let piece = take_piece(&mut states[vector], count, words, &mut unread);
            folded[vector] = (slots[vector] & V::all(7)) << count | piece;
        });
        if !(excess >> V::all(4)).is_zero() {
            for vector in (0..VECTORS).rev() {
                let count = (counts[vector] - V::all(PIECE_BITS)).max(V::all(0)).min(V::all(PIECE_BITS));
                folded[vector] =
                    folded[vector] << count | take_piece(&mut states[vector], count, words, &mut unread);
            }
        }
        for_each_vector!(|vector| {
            self.states.set(vector, states[vector]);
        });
        self.unread = unread;
    }
}
