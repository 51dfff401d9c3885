//! Finds the nearest match of every length, in a binary search tree of the positions with one hash.
//!
//! Each new position becomes the root. The search splits the old tree into its two subtrees on the way
//! down, so looking up and recording are one walk. Each step of a walk waits for memory, so many walks go on
//! by turns. One that follows another through a tree waits at the links which that has yet to fill, and so
//! the result is the same as if they had gone one after the other.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::matching::*;
use crate::simd::comparison::{Comparer, Comparing, WIDTH, with_comparer};
use crate::simd::memory::{bytes_at, prefetch, random_access_table};

/// No match is this far.
pub const WINDOW: usize = 1 << 23;
/// Strings are compared this far at most.
pub const LONGEST: usize = 255;
const HASHED_BYTES: u32 = 5;
const SHORT_BITS: u32 = 16;
/// So many positions are searched at a time, and so many of their walks go on by turns.
const BATCH: usize = 256;
const WALKS: usize = 24;
/// Of the positions that a parser passes over, only so many at the end are recorded.
const RECORDED_END: usize = 24;
/// A position has room for this many matches, of which the last is spare.
const ROOM: usize = 8;
/// A link that a walk has yet to fill.
const OPEN: u32 = u32::MAX;

/// A length of at most [`LONGEST`], and a distance within the window.
#[derive(Clone, Copy, Default)]
pub struct Found(u32);

impl Found {
    #[inline(always)]
    pub fn new(length: usize, distance: usize) -> Self {
        Self((distance << 8 | length) as u32)
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        usize::from(self.0 as u8)
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0 >> 8) as usize
    }
}

/// Ever longer matches, of which the last may go on further.
pub struct Matches([Found; ROOM], u8);

impl Matches {
    #[inline(always)]
    pub fn as_slice(&self) -> &[Found] {
        &self.0[..usize::from(self.1) % ROOM]
    }

    /// Of no length if there is none.
    #[inline(always)]
    pub fn longest(&self) -> Found {
        select_unpredictable(self.1 > 0, self.0[usize::from(self.1.wrapping_sub(1)) % ROOM], Found::default())
    }
}

/// The search for one position.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Walk {
    /// Ever longer matches.
    found: [Found; ROOM],
    count: u8,
    longest: u8,
    steps_left: u8,
    /// How many bytes the candidate has in common, and whether it is the larger.
    length: u8,
    is_larger: bool,
    candidate: u32,
    /// For the smaller side and the larger: the link to fill next, and the bytes known to be equal.
    links: [u32; 2],
    known: [u32; 2],
}

impl Walk {
    /// Once the room is full, a longer match takes the place of the last.
    #[inline(always)]
    fn note(&mut self, length: u8, distance: usize) {
        self.found[usize::from(self.count) % ROOM] = Found::new(length.into(), distance);
        self.count += u8::from(length > self.longest);
        self.longest = self.longest.max(length);
        if usize::from(self.count) == ROOM {
            self.drop_last_but_one();
        }
    }

    #[cold]
    #[inline(always)]
    fn drop_last_but_one(&mut self) {
        (self.found[ROOM - 2], self.count) = (self.found[ROOM - 1], ROOM as u8 - 1);
    }
}

/// Position zero stands for none, and is never matched.
pub struct Tree {
    roots: Vec<u32>,
    /// The last position of each hash of three bytes, and of four.
    short: [Vec<u32>; 2],
    /// For each position in the window, the root of the smaller strings and that of the larger.
    children: Vec<u32>,
    depth: u8,
    /// Strings are compared only this far.
    enough: usize,
    batch: Range<usize>,
    walks: Box<[Walk; BATCH]>,
}

impl Tree {
    pub fn new(length: usize, depth: u8, enough: usize) -> Self {
        assert!(enough <= LONGEST);
        Self {
            roots: random_access_table(1 << table_bits(length, 20)),
            short: [(); 2].map(|()| vec![0; 1 << table_bits(length, SHORT_BITS)]),
            children: random_access_table(2 * length.min(WINDOW)),
            depth,
            enough,
            batch: 0..0,
            walks: Box::new([Walk::default(); BATCH]),
        }
    }

    pub fn memory(length: usize) -> usize {
        (5 << 20) + 8 * length.min(WINDOW)
    }

    /// `at` is not zero, never goes back, and is more than [`MARGIN`] before the end of the bytes, which are
    /// always the same.
    #[inline(always)]
    pub fn matches(&mut self, bytes: &[u8], at: usize) -> Matches {
        if at >= self.batch.end {
            self.search_from(bytes, at);
        }
        let walk = &self.walks[(at - self.batch.start) % BATCH];
        Matches(walk.found, walk.count)
    }

    #[inline(never)]
    fn search_from(&mut self, bytes: &[u8], at: usize) {
        let start = self.batch.end.max(at.saturating_sub(RECORDED_END)).max(1);
        self.batch = start..(start + BATCH).min(bytes.len() - MARGIN);
        with_comparer(Search { tree: self, bytes });
    }
}

struct Search<'a> {
    tree: &'a mut Tree,
    bytes: &'a [u8],
}

impl Comparing for Search<'_> {
    type Output = ();

    /// A round goes over the walks several times, in loops whose stores have their addresses early. One long
    /// loop would make the loads of each walk wait for the stores of the last.
    #[inline(always)]
    fn run(mut self, comparer: impl Comparer) {
        self.begin();
        let Tree { children, walks, batch, enough, .. } = self.tree;
        let (walks, first, length) = (&mut **walks, batch.start, batch.len().min(BATCH));
        // The nodes of a batch take the places of the oldest.
        let oldest = batch.end.saturating_sub(WINDOW) as u32;
        let mut forest = Forest { comparer, bytes: self.bytes, children, enough: *enough };
        let (mut live, mut ended, mut count, mut started) = ([0u8; BATCH], [0u8; BATCH], 0, 0);
        while count > 0 || started < length {
            for &index in &live[..count] {
                forest.compare(&mut walks[usize::from(index)], first + usize::from(index));
            }
            let (mut kept, mut ends) = (0, 0);
            for turn in 0..count {
                let index = live[turn % BATCH];
                let walk = &mut walks[usize::from(index)];
                if forest.step(walk, first + usize::from(index)) {
                    let goes_on = usize::from((walk.candidate > oldest) & (walk.steps_left > 0));
                    (live[kept % BATCH], ended[ends % BATCH]) = (index, index);
                    (kept, ends) = (kept + goes_on, ends + 1 - goes_on);
                }
            }
            for &index in &ended[..ends] {
                forest.fill(&walks[usize::from(index)], [0; 2]);
            }
            count = kept;
            let more = (WALKS - count).min(length - started);
            for index in started..started + more {
                let (walk, node) = (&mut walks[index % BATCH], 2 * (first + index) as u32);
                let goes_on = walk.candidate > oldest;
                (walk.links, live[count % BATCH]) = ([node, node + 1], index as u8);
                forest.fill(walk, [u32::from(goes_on) * OPEN; 2]);
                forest.fetch(walk.candidate, 0);
                count += usize::from(goes_on);
            }
            started += more;
        }
    }
}

impl Search<'_> {
    /// Gives each position of the batch its short matches, and makes it a root.
    #[inline(always)]
    fn begin(&mut self) {
        let (Tree { roots, short: [threes, fours], walks, batch, depth, .. }, bytes) =
            (&mut *self.tree, self.bytes);
        let (roots, threes, fours, depth) = (&mut roots[..], &mut threes[..], &mut fours[..], *depth);
        let (root_bits, short_bits) = (roots.len().ilog2(), threes.len().ilog2());
        for (walk, at) in walks.iter_mut().zip(batch.clone()) {
            let here = word(bytes, at);
            let slot = hash::<HASHED_BYTES>(here, root_bits);
            prefetch(roots, slot);
            walk.candidate = slot as u32;
            walk.links[0] = std::mem::replace(&mut threes[hash::<3>(here, short_bits)], at as u32);
            walk.links[1] = std::mem::replace(&mut fours[hash::<4>(here, short_bits)], at as u32);
            prefetch(bytes, walk.links[1] as usize);
        }
        for (walk, at) in walks.iter_mut().zip(batch.clone()) {
            walk.candidate = std::mem::replace(&mut roots[walk.candidate as usize], at as u32);
            let near = |candidate: u32| {
                let distance = at - candidate as usize;
                let length =
                    (word(bytes, candidate as usize) ^ word(bytes, at)).trailing_zeros() as usize / 8;
                Found::new(select_unpredictable(distance < WINDOW, length, 0), distance)
            };
            let (three, four) = (near(walk.links[0]), near(walk.links[1]));
            let (has_three, longest) = (three.length() > 2, three.length().max(2));
            (walk.found[0], walk.found[1]) = (select_unpredictable(has_three, three, four), four);
            walk.count = u8::from(has_three) + u8::from(four.length() > longest);
            (walk.longest, walk.known, walk.steps_left) = (longest.max(four.length()) as u8, [0; 2], depth);
        }
    }
}

/// The trees, as the walks hold them.
struct Forest<'a, C> {
    comparer: C,
    bytes: &'a [u8],
    children: &'a mut [u32],
    enough: usize,
}

impl<C: Comparer> Forest<'_, C> {
    #[inline(always)]
    fn link(&mut self, number: u32) -> &mut u32 {
        // SAFETY: there are two children for each position of the block or of the window, whichever is less.
        unsafe { self.children.get_unchecked_mut(number as usize % (2 * WINDOW)) }
    }

    #[inline(always)]
    fn fill(&mut self, walk: &Walk, with: [u32; 2]) {
        *self.link(walk.links[0]) = with[0];
        *self.link(walk.links[1]) = with[1];
    }

    #[inline(always)]
    fn fetch(&self, candidate: u32, known: u32) {
        prefetch(self.children, 2 * candidate as usize % (2 * WINDOW));
        prefetch(self.bytes, (candidate + known) as usize);
        prefetch(self.bytes, (candidate + known) as usize + WIDTH - 1);
    }

    /// A candidate that is the same up to the end of the bytes gets the length that is enough.
    #[inline(always)]
    fn compare(&self, walk: &mut Walk, at: usize) {
        let (candidate, mut length) = (walk.candidate as usize, walk.known[0].min(walk.known[1]) as usize);
        while let Some(here) = bytes_at(self.bytes, at + length) {
            // SAFETY: links lead only to earlier positions, so these bytes are there too.
            let there: &[u8; WIDTH] = unsafe { &*self.bytes.as_ptr().add(candidate + length).cast() };
            let same = self.comparer.differences(&here, there).trailing_zeros() as usize;
            if same < WIDTH {
                // SAFETY: the byte was among those just compared.
                walk.is_larger = there[same] > unsafe { *self.bytes.get_unchecked(at + length + same) };
                walk.length = (length + same).min(self.enough) as u8;
                return;
            }
            length += WIDTH;
            if length >= self.enough {
                walk.length = self.enough as u8;
                return;
            }
        }
        compare_near_end(self.bytes, walk, at, self.enough);
    }

    /// Goes past the candidate, unless it must wait. Returns false if the walk has ended and filled its links.
    #[inline(always)]
    fn step(&mut self, walk: &mut Walk, at: usize) -> bool {
        let (candidate, length, side) = (walk.candidate, walk.length, usize::from(walk.is_larger));
        if usize::from(length) == self.enough {
            let below = [*self.link(2 * candidate), *self.link(2 * candidate + 1)];
            if below[0].max(below[1]) == OPEN {
                return true;
            }
            walk.note((self.bytes.len() - at).min(self.enough) as u8, at - candidate as usize);
            self.fill(walk, below);
            return false;
        }
        let link = 2 * candidate + 1 - side as u32;
        let next = std::mem::replace(self.link(link), OPEN);
        if next != OPEN {
            *self.link(std::mem::replace(&mut walk.links[side], link)) = candidate;
            self.fetch(next, walk.known[1 - side].min(length.into()));
            walk.note(length, at - candidate as usize);
            (walk.known[side], walk.candidate, walk.steps_left) = (length.into(), next, walk.steps_left - 1);
        }
        true
    }
}

#[cold]
fn compare_near_end(bytes: &[u8], walk: &mut Walk, at: usize, enough: usize) {
    let length = common_length(bytes, walk.candidate as usize, at);
    walk.is_larger =
        bytes.get(at + length).is_some_and(|&byte| bytes[walk.candidate as usize + length] > byte);
    walk.length = if at + length < bytes.len() { length.min(enough) } else { enough } as u8;
}
