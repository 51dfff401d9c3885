//! Numbers the different values of a column in the order in which they first come. It serves only the encoder.

use super::span::{Span, head};

/// After this many probes a value is taken for new, so that values made to collide cannot take long.
const MAX_PROBES: usize = 32;
const INLINE: usize = 16;

pub struct Dictionary<'a> {
    text: &'a [u8],
    /// Part of the hash above the entry's number plus one, or zero.
    slots: Vec<u64>,
    heads: Vec<(u128, usize)>,
    pub entries: Vec<Span>,
}

#[inline(always)]
fn stir(hash: u64, piece: u128) -> u64 {
    let product = u128::from(piece as u64 ^ hash ^ 0x243F_6A88_85A3_08D3)
        * u128::from((piece >> 64) as u64 ^ 0x9E37_79B9_7F4A_7C15);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
pub fn hash_of(text: &[u8], value: Span, seed: u64) -> u64 {
    let (mut hash, mut at) =
        (stir(seed ^ value.len() as u64, head(text, value.start(), value.len())), value.start() + INLINE);
    while at < value.end() {
        hash = stir(hash, head(text, at, value.end() - at));
        at += INLINE;
    }
    hash
}

impl<'a> Dictionary<'a> {
    pub fn new(text: &'a [u8], expected: usize) -> Self {
        Self {
            text,
            slots: vec![0; (4 * expected).next_power_of_two().max(16)],
            heads: Vec::new(),
            entries: Vec::new(),
        }
    }

    #[inline(never)]
    pub fn index(&mut self, value: Span) -> u64 {
        let (first, tag) = (head(self.text, value.start(), value.len()), hash_of(self.text, value, 0) >> 32);
        let mut place = tag as usize;
        for _ in 0..MAX_PROBES {
            place &= self.slots.len() - 1;
            let slot = self.slots[place];
            let Some(index) = (slot as u32 as usize).checked_sub(1) else { break };
            if slot >> 32 == tag
                && self.heads[index] == (first, value.len())
                && (value.len() <= INLINE || self.entries[index].of(self.text) == value.of(self.text))
            {
                return index as u64;
            }
            place += 1;
        }
        self.add(value, first, tag, place)
    }

    /// The index of each value. Short ones are first looked for in a small table, by their bytes alone.
    pub fn index_all(&mut self, values: &[Span], indexes: &mut [u64]) {
        const RECENT_BITS: u32 = 9;
        const NONE: u128 = u128::MAX;
        /// Fewer are not worth clearing the table for.
        const MIN_VALUES: usize = 100;
        if values.len() < MIN_VALUES {
            return indexes.iter_mut().zip(values).for_each(|(index, &value)| *index = self.index(value));
        }
        let (text, mut recent) = (self.text, [(NONE, 0); 1 << RECENT_BITS]);
        for (index, &value) in indexes.iter_mut().zip(values) {
            if value.len() >= INLINE {
                *index = self.index(value);
                continue;
            }
            let key = head(text, value.start(), value.len()) | (value.len() as u128) << 120;
            let mixed =
                (key as u64 ^ ((key >> 64) as u64).rotate_left(5)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let slot = &mut recent[(mixed >> (64 - RECENT_BITS)) as usize];
            if slot.0 != key {
                *slot = (key, self.index(value));
            }
            *index = slot.1;
        }
    }

    fn add(&mut self, value: Span, first: u128, tag: u64, place: usize) -> u64 {
        self.heads.push((first, value.len()));
        self.entries.push(value);
        let mask = self.slots.len() - 1;
        self.slots[place & mask] = tag << 32 | self.entries.len() as u64;
        if 3 * self.entries.len() > self.slots.len() {
            let old = std::mem::replace(&mut self.slots, vec![0; 4 * (mask + 1)]);
            for slot in old.into_iter().filter(|&slot| slot != 0) {
                let mut places =
                    (0..MAX_PROBES).map(|probe| ((slot >> 32) as usize).wrapping_add(probe) & (4 * mask + 3));
                if let Some(place) = places.find(|&place| self.slots[place] == 0) {
                    self.slots[place] = slot;
                }
            }
        }
        self.entries.len() as u64 - 1
    }
}
