//! Which distributions each part of a token is coded by. Each function has beside it how many there are.

use std::hint::select_unpredictable;

use super::blend::Contexts;
use super::starts::SYMBOLS;

pub const RECENT: usize = 4;

/// What the tokens so far say about the next.
#[derive(Clone, Copy)]
pub struct Past {
    /// The latest distances, the very latest first.
    pub recent: [u32; RECENT],
    /// Two bits for the kind of each token, the latest lowest.
    kinds: u8,
}

#[derive(Clone, Copy)]
enum Kind {
    Literal,
    New,
    Latest,
    Older,
}

impl Past {
    pub const START: Self = Self { recent: [1, 2, 3, 4], kinds: 0 };

    #[inline(always)]
    pub fn after_literal(self) -> Self {
        Self { kinds: self.kinds << 2 | Kind::Literal as u8, ..self }
    }

    /// The first place that holds `distance`, or [`RECENT`].
    #[inline(always)]
    pub fn age_of(&self, distance: u32) -> usize {
        let mut first = RECENT;
        for age in (0..RECENT).rev() {
            first = select_unpredictable(self.recent[age] == distance, age, first);
        }
        first
    }

    #[inline(always)]
    pub fn after_match(self, age: usize, distance: u32) -> Self {
        let mut recent = [distance; RECENT];
        for (place, slot) in recent.iter_mut().enumerate().skip(1) {
            *slot = select_unpredictable(place <= age, self.recent[place - 1], self.recent[place]);
        }
        let kind = [Kind::Latest, Kind::Older, Kind::Older, Kind::Older, Kind::New][age];
        Self { recent, kinds: self.kinds << 2 | kind as u8 }
    }

    /// After a match as the encoder would spell it.
    #[inline(always)]
    pub fn after(self, distance: u32) -> Self {
        self.after_match(self.age_of(distance), distance)
    }
}

/// What is known where a token starts.
#[derive(Clone, Copy)]
pub struct Place {
    kinds: usize,
    /// How many of the last tokens were literals, up to three.
    literals: usize,
    /// The low two bits of the position.
    phase: usize,
    previous: usize,
    before_previous: usize,
    /// The byte at the latest distance.
    expected: usize,
}

pub const FLAG_CONTEXTS: usize = 1 << 10;
/// The extra one keeps the rows of a context out of each other's way in the cache.
const LITERAL_ROW: usize = 256 + 512 + 256 + 1;
pub const LITERAL_CONTEXTS: usize = (1 + SYMBOLS) * LITERAL_ROW;
pub const HEAD_CONTEXTS: usize = 512 + 256;
pub const REPEAT_CONTEXTS: usize = 512 + 128;

impl Place {
    /// Bytes before the first are zeros.
    #[inline(always)]
    pub fn new(bytes: &[u8], at: usize, past: &Past) -> Self {
        let back =
            |distance: usize| bytes.get(at.wrapping_sub(distance)).map_or(0, |&byte| usize::from(byte));
        Self {
            kinds: past.kinds.into(),
            literals: (past.kinds | 1 << 6).trailing_zeros() as usize / 2,
            phase: at % 4,
            previous: back(1),
            before_previous: back(2),
            expected: back(past.recent[0] as usize),
        }
    }

    #[inline(always)]
    pub fn for_flag(&self) -> [usize; 3] {
        [4 * self.kinds + self.phase, 4 * self.previous + self.kinds % 4, 4 * self.expected + self.literals]
    }

    /// `step` is zero for the high half of a byte, and then that half plus one.
    #[inline(always)]
    pub fn for_literal(&self, step: usize) -> Contexts<3> {
        let (row, is_expected) = (step * LITERAL_ROW, step == 1 + self.expected / SYMBOLS);
        let contexts = [
            row + self.previous,
            row + 256 + 256 * usize::from(self.literals == 0) + self.expected,
            row + 768 + (self.before_previous & !3 | self.phase),
        ];
        Contexts(contexts, 4 * (usize::from(step > 0) + usize::from(is_expected)) + self.literals)
    }

    #[inline(always)]
    pub fn for_head(&self) -> Contexts<2> {
        let by_byte = 2 * self.previous + usize::from(self.literals == 0);
        Contexts([by_byte, 512 + 4 * (self.kinds % 64) + self.phase], self.kinds % 4)
    }

    /// For the length at a recent distance, whose first byte is `first`.
    #[inline(always)]
    pub fn for_repeat(&self, age: usize, first: u8) -> Contexts<2> {
        let is_older = usize::from(age > 0);
        let by_kinds = 8 * (self.kinds % 16) + 4 * is_older + self.phase;
        Contexts([2 * usize::from(first) + is_older, 512 + by_kinds], is_older)
    }
}

pub const COUNT_CONTEXTS: usize = 2 * (2 + SYMBOLS);

/// For the rest of a long match, of the kind 0 at a new distance and 1 at a recent one. The steps are its first
/// symbol, the second, and the third after each second.
#[inline(always)]
pub fn for_count(kind: usize, step: usize) -> Contexts<1> {
    Contexts([kind * (2 + SYMBOLS) + step], 0)
}

pub const LENGTH_CLASSES: usize = 8;

#[inline(always)]
pub fn length_class(length: usize) -> usize {
    const CLASSES: [u8; 14] = [0, 0, 0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 7];
    usize::from(CLASSES[length.min(CLASSES.len() - 1)]) % LENGTH_CLASSES
}

pub const COARSE_CONTEXTS: usize = LENGTH_CLASSES * (1 + SYMBOLS);

/// For the high half of a distance's slot.
#[inline(always)]
pub fn for_coarse(class: usize, last_slot: u8) -> Contexts<2> {
    Contexts([class, LENGTH_CLASSES + class * SYMBOLS + usize::from(last_slot) / SYMBOLS], 0)
}

pub const FINE_CONTEXTS: usize = SYMBOLS + 512;

#[inline(always)]
pub fn for_fine(coarse: usize, class: usize, last_slot: u8) -> Contexts<2> {
    let is_same = coarse == usize::from(last_slot) / SYMBOLS;
    let second = select_unpredictable(is_same, 256 + usize::from(last_slot), coarse * SYMBOLS + class);
    Contexts([coarse, SYMBOLS + second], usize::from(is_same))
}

pub const LOW_BITS_CONTEXTS: usize = 2 * SYMBOLS;

/// The first slots have no plain bits, so every distance in them is learnt by itself.
#[inline(always)]
pub fn for_low_bits(slot: usize) -> Contexts<1> {
    Contexts([slot.min(SYMBOLS - 1 + slot / SYMBOLS)], 0)
}
