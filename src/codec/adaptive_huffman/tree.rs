//! The tree of an adaptive Huffman code.
//!
//! Nodes sit in an array in order of falling weight, the root at 1 and siblings at `2k` (bit 1) and
//! `2k + 1` (bit 0). A tree in that order is a Huffman tree, so an update only has to keep the order.
//! Nearly always a node's weight can rise without passing its neighbour, and then nothing moves.

use std::hint::select_unpredictable;

use super::crown::{CROWN, Crown, STEPS};
use super::keys::{CAPACITY, Keys, Position, ROOT, STEP};
use crate::bits::{BitReader, BitWriter, low_bits};
use crate::error::{Decoded, require};

/// How the tree is kept in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Algorithm {
    /// Also keeps merged nodes ahead of leaves of the same weight, which makes the tree shallowest.
    #[default]
    Vitter = 0,
    /// Faller, Gallager and Knuth: a node swaps with the first of its weight.
    Fgk = 1,
}

impl Algorithm {
    pub const ALL: [Self; 2] = [Self::Vitter, Self::Fgk];

    pub fn name(self) -> &'static str {
        match self {
            Self::Vitter => "vitter",
            Self::Fgk => "fgk",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Node {
    Symbol(u8),
    /// The leaf that stands for every symbol not yet seen.
    Escape,
    Merged {
        zero: Position,
        one: Position,
    },
}

/// Marks a leaf in `contents`; the rest is its symbol.
const LEAF: u16 = 0x400;
const ESCAPE: u16 = LEAF | 0x100;
/// Past every position in use.
const NOWHERE: u16 = CAPACITY as u16 - 2;
/// When the root reaches this weight all weights are halved, so that old symbols fade. It also keeps
/// codewords below 24 bits.
const WEIGHT_LIMIT: u32 = 1 << 15;

pub struct Tree {
    /// They do not rise along the array.
    keys: Keys,
    /// A leaf's symbol, or the position of a merged node's first child.
    contents: [u16; CAPACITY],
    parents: [u16; CAPACITY],
    /// The position of each symbol, or zero. The last is not read.
    leaves: [u16; 257],
    /// The position of the escape leaf, which is the last.
    escape: Position,
    algorithm: Algorithm,
    alphabet: u32,
    crown: Crown,
    /// The first position whose parent has changed since the crown was traced, or [`CROWN`].
    first_moved: Position,
    /// Whether the crown's table for decoding is out of date.
    has_moved: bool,
}

impl Tree {
    pub const ROOT: Position = ROOT;

    /// A tree with only the escape leaf, for symbols below `alphabet`, which is from 1 to 256.
    pub fn new(algorithm: Algorithm, alphabet: u32) -> Self {
        let mut contents = [0; CAPACITY];
        contents[Self::ROOT] = ESCAPE;
        Self {
            keys: Keys::new(),
            contents,
            parents: [0; CAPACITY],
            leaves: [0; _],
            escape: Self::ROOT,
            algorithm,
            alphabet,
            crown: Crown::new(),
            first_moved: CROWN,
            has_moved: false,
        }
    }

    pub fn weight(&self, position: Position) -> u32 {
        self.keys[position] / STEP
    }

    pub fn node(&self, position: Position) -> Node {
        match self.contents[position] {
            ESCAPE => Node::Escape,
            leaf if leaf >= LEAF => Node::Symbol(leaf as u8),
            child => Node::Merged { one: usize::from(child), zero: usize::from(child) + 1 },
        }
    }

    /// Writes the code of `symbol`, then updates the tree.
    #[inline(always)]
    pub fn encode(&mut self, symbol: u8, writer: &mut BitWriter) {
        let leaf = usize::from(self.leaves[usize::from(symbol)]);
        if leaf == 0 {
            let (codeword, length) = self.codeword(self.escape);
            writer.write(codeword, length);
            let (codeword, length) = self.first_codeword(symbol);
            writer.write(codeword.into(), length);
            return self.add(symbol);
        }
        let (codeword, length) = self.codeword(leaf);
        writer.write(codeword, length);
        self.update(leaf);
    }

    #[inline(always)]
    fn codeword(&self, leaf: Position) -> (u64, u32) {
        if leaf == ROOT {
            return (0, 0);
        }
        let (mut inverse, mut length, mut position) = (leaf as u64 & 1, 1, self.parent(leaf));
        while position >= CROWN {
            (inverse, length) = (inverse | (position as u64 & 1) << length, length + 1);
            position = self.parent(position);
        }
        let way = self.crown.way(position);
        ((u64::from(way.inverse) << length | inverse) ^ low_bits(length + way.length), length + way.length)
    }

    /// Reads one symbol, then updates the tree.
    #[inline(always)]
    pub fn decode(&mut self, reader: &mut BitReader) -> Decoded<u8> {
        self.decode_from(&mut reader.peek(), reader)
    }

    /// The same, given at least the next byte of bits at the top of `next_bits`. It leaves those after the symbol
    /// there, which is sooner than the reader could.
    #[inline(always)]
    pub fn decode_from(&mut self, next_bits: &mut u64, reader: &mut BitReader) -> Decoded<u8> {
        if self.has_moved {
            self.has_moved = false;
            self.crown.look_ahead(self.contents.first_chunk().expect("the crown is a part"));
        }
        let (bits, position) = (reader.peek(), self.crown.reached(!*next_bits));
        let (content, length) = (self.contents[position % CAPACITY], self.crown.way(position).length);
        // One more step is often needed, and is taken without a branch.
        let (inverse, is_leaf) = ((!bits).wrapping_shl(length), content >= LEAF);
        let mut position =
            select_unpredictable(is_leaf, position, usize::from(content) | (inverse >> 63) as usize);
        let (mut inverse, mut length) = (inverse << 1, length + u32::from(!is_leaf));
        let mut content = self.contents[position % CAPACITY];
        *next_bits = bits.wrapping_shl(length);
        reader.skip(length);
        if content < LEAF {
            length = 0;
            while content < LEAF {
                position = usize::from(content) | (inverse >> 63) as usize;
                content = self.contents[position % CAPACITY];
                (inverse, length) = (inverse << 1, length + 1);
            }
            reader.skip(length);
            *next_bits = reader.peek();
        }
        if content == ESCAPE {
            let symbol = self.read_first_codeword(reader);
            require(self.leaves[usize::from(symbol)] == 0, "a symbol is introduced twice")?;
            self.add(symbol);
            *next_bits = reader.peek();
            return Ok(symbol);
        }
        self.update(position);
        Ok(content as u8)
    }

    /// The fixed code of a new symbol. With `2^e + r` symbols, the first `2r` take `e + 1` bits.
    pub fn first_codeword(&self, symbol: u8) -> (u32, u32) {
        let (bits, symbol) = (self.alphabet.ilog2(), u32::from(symbol));
        let extra = self.alphabet - (1 << bits);
        if symbol < 2 * extra { (symbol, bits + 1) } else { (symbol - extra, bits) }
    }

    #[inline(always)]
    fn read_first_codeword(&self, reader: &mut BitReader) -> u8 {
        let bits = self.alphabet.ilog2();
        let (extra, value) = (u64::from(self.alphabet - (1 << bits)), reader.read(bits));
        (if value < extra { value << 1 | reader.read(1) } else { value + extra }) as u8
    }

    #[inline(always)]
    fn parent(&self, position: Position) -> Position {
        usize::from(self.parents[position % CAPACITY])
    }

    /// Raises a node and its ancestors below the root for as long as that keeps the order. Returns the first
    /// that must move, if any.
    #[inline(always)]
    fn climb(&mut self, mut position: Position) -> Result<(), Position> {
        loop {
            if !self.keys.rise_in_place(position) {
                return Err(position);
            }
            position = self.parent(position);
            if position < CROWN {
                break;
            }
        }
        loop {
            let way = self.crown.way(position);
            for step in 0..STEPS {
                if !self.keys.rise_at(way.slot(step)) {
                    return Err(way.slot(step).position().expect("a spare key always rises"));
                }
            }
            let Some(above) = way.slot(STEPS).position() else { return Ok(()) };
            position = above;
        }
    }

    /// Counts the symbol at `leaf`.
    #[inline(always)]
    fn update(&mut self, leaf: Position) {
        if let Err(blocked) = self.climb(leaf) {
            self.move_and_climb(blocked);
        }
        self.raise_root();
    }

    #[inline(never)]
    fn move_and_climb(&mut self, mut blocked: Position) {
        if blocked + 1 == self.escape {
            return self.reorder_from(blocked);
        }
        loop {
            let next = self.move_and_rise(blocked);
            self.retrace();
            if next == ROOT {
                return;
            }
            let Err(next) = self.climb(next) else { return };
            blocked = next;
        }
    }

    /// Raises a node that must move first, and returns the next node to raise.
    #[inline(always)]
    fn move_and_rise(&mut self, from: Position) -> Position {
        if self.algorithm == Algorithm::Fgk {
            let to = self.swap_with_leader(from);
            self.keys[to] += STEP;
            return self.parent(to);
        }
        let (raised, content) = (self.keys[from] + STEP, self.contents[from % CAPACITY]);
        if self.keys[from - 2] >= raised {
            // There is only one node to pass, as is usual, and then to lead and to slide are the same.
            self.place(from, self.keys[from - 1], self.contents[(from - 1) % CAPACITY]);
            self.place(from - 1, raised, content);
            return self.parent(from - usize::from(content >= LEAF));
        }
        let from = if content >= LEAF { self.swap_with_leader(from) } else { from };
        self.slide_and_rise(from)
    }

    #[inline(always)]
    fn retrace(&mut self) {
        if self.first_moved < CROWN {
            self.crown.retrace(&self.parents[..=self.escape], self.first_moved);
            (self.first_moved, self.has_moved) = (CROWN, true);
        }
    }

    #[inline(always)]
    fn raise_root(&mut self) {
        self.keys[Self::ROOT] += STEP;
        if self.keys[Self::ROOT] >= WEIGHT_LIMIT * STEP {
            self.halve_weights();
        }
    }

    fn merged_bonus(&self) -> u32 {
        u32::from(self.algorithm == Algorithm::Vitter)
    }

    /// Splits the escape leaf into a leaf for `symbol` and a new escape leaf, and counts the symbol.
    #[cold]
    fn add(&mut self, symbol: u8) {
        let (merged, leaf) = (self.escape, self.escape + 1);
        self.escape += 2;
        self.place(merged, self.merged_bonus(), leaf as u16);
        self.place(leaf, 0, LEAF | u16::from(symbol));
        self.place(self.escape, 0, ESCAPE);
        // The leaf is alone at weight zero but for its parent, so it can rise where it is.
        self.reorder_from(merged);
        self.keys[leaf] += STEP;
        self.raise_root();
    }

    /// Raises the node at `position` and its ancestors below the root, moving them as needed.
    #[inline(never)]
    fn reorder_from(&mut self, mut position: Position) {
        if self.algorithm == Algorithm::Fgk {
            while position != Self::ROOT {
                position = self.move_and_rise(position);
            }
            return self.retrace();
        }
        let mut postponed = None;
        if self.contents[position] >= LEAF {
            position = self.swap_with_leader(position);
            // The escape leaf's sibling weighs as much as its parent, and must not slide past it.
            if position + 1 == self.escape {
                postponed = Some(position);
                position = self.parent(position);
            }
        }
        while position != Self::ROOT {
            position = self.slide_and_rise(position);
        }
        if let Some(leaf) = postponed {
            self.keys[Self::ROOT] += STEP;
            self.slide_and_rise(leaf);
            self.keys[Self::ROOT] -= STEP;
        }
        self.retrace();
    }

    /// Swaps a node with the first that has its key, its own parent excepted, and returns where it is now.
    #[inline(always)]
    fn swap_with_leader(&mut self, position: Position) -> Position {
        let (key, content) = (self.keys[position], self.contents[position]);
        let mut leader = position;
        while self.keys[leader - 1] == key {
            leader -= 1;
        }
        if leader == self.parent(position) {
            leader += 1;
        }
        if leader != position {
            self.place(position, key, self.contents[leader]);
            self.place(leader, key, content);
        }
        leader
    }

    /// Vitter's step: slides a node past those it will outweigh, and returns the next node to raise.
    #[inline(always)]
    fn slide_and_rise(&mut self, from: Position) -> Position {
        let (raised, content) = (self.keys[from] + STEP, self.contents[from]);
        let mut to = from;
        while self.keys[to - 1] < raised {
            self.place(to, self.keys[to - 1], self.contents[to - 1]);
            to -= 1;
        }
        if to == from {
            self.keys[to] = raised;
        } else {
            self.place(to, raised, content);
        }
        // A leaf passes nodes of its old weight, a merged node passes leaves of its new one.
        self.parent(if content >= LEAF { to } else { from })
    }

    #[inline(always)]
    fn place(&mut self, position: Position, key: u32, content: u16) {
        self.keys[position] = key;
        self.contents[position % CAPACITY] = content;
        self.first_moved = self.first_moved.min(content.into());
        // A node is of either kind by chance, so both notes are made, one of them where it does no harm.
        let child = usize::from(content.min(NOWHERE));
        self.parents[child..child + 2].fill(position as u16);
        self.leaves[usize::from(content ^ LEAF).min(256)] = position as u16;
    }

    /// Halves each leaf's weight, rounding up, and builds the tree again from the lightest leaf.
    #[cold]
    fn halve_weights(&mut self) {
        let positions = (Self::ROOT..=self.escape).rev().filter(|&position| self.contents[position] >= LEAF);
        let leaves: Vec<(u32, u16)> = positions
            .map(|position| (self.weight(position).div_ceil(2) * STEP, self.contents[position]))
            .collect();
        let mut leaves = leaves.into_iter().peekable();
        // The first child of the lightest pair that has no parent yet.
        let mut pair = self.escape - 1;
        for position in (Self::ROOT..=self.escape).rev() {
            let merged = (pair > position).then(|| (self.weight(pair) + self.weight(pair + 1)) * STEP);
            match leaves.next_if(|&(key, _)| merged.is_none_or(|merged| key <= merged)) {
                Some((key, content)) => self.place(position, key, content),
                None => {
                    self.place(
                        position,
                        merged.expect("a leaf or a pair is left") + self.merged_bonus(),
                        pair as u16,
                    );
                    pair -= 2;
                }
            }
        }
        self.retrace();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Noise, seeded};

    fn assert_is_huffman_tree(tree: &Tree) {
        assert!((0..=tree.escape).map(|position| tree.keys[position]).is_sorted_by(|a, b| a >= b));
        for position in Tree::ROOT..=tree.escape {
            match tree.node(position) {
                Node::Merged { zero, one } => {
                    assert_eq!(tree.weight(position), tree.weight(zero) + tree.weight(one));
                    assert_eq!([tree.parent(zero), tree.parent(one)], [position; 2]);
                }
                Node::Symbol(symbol) => assert_eq!(usize::from(tree.leaves[usize::from(symbol)]), position),
                Node::Escape => assert_eq!((position, tree.weight(position)), (tree.escape, 0)),
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn every_update_leaves_a_huffman_tree(seed: u64, alphabet in 1u32..40, fgk: bool, long in 0..10) {
            let mut tree = Tree::new(if fgk { Algorithm::Fgk } else { Algorithm::Vitter }, alphabet);
            let (mut noise, mut out) = (Noise::new(seed), Vec::new());
            let mut writer = BitWriter::new(&mut out);
            for _ in 0..if long == 0 { 2 * WEIGHT_LIMIT } else { 600 } {
                let bound = noise.below(alphabet) + 1;
                tree.encode(noise.below(bound) as u8, &mut writer);
                assert_is_huffman_tree(&tree);
            }
        }
    }

    /// Rare symbols tie after each halving, which is where the algorithms have their odd corners.
    #[test]
    fn short_cuts_change_no_update() {
        for algorithm in Algorithm::ALL {
            let (mut noise, [mut quick, mut plain]) =
                (Noise::new(1), [(); 2].map(|()| Tree::new(algorithm, 256)));
            for _ in 0..5 * WEIGHT_LIMIT {
                let bound = if noise.below(100) == 0 { 256 } else { 1 + noise.below(40) };
                let symbol = noise.below(bound) as u8;
                match usize::from(plain.leaves[usize::from(symbol)]) {
                    0 => [&mut quick, &mut plain].into_iter().for_each(|tree| tree.add(symbol)),
                    leaf => {
                        quick.update(leaf);
                        plain.reorder_from(leaf);
                        plain.raise_root();
                    }
                }
                assert!(quick.contents == plain.contents);
            }
        }
    }

    #[test]
    fn a_new_symbol_can_come_just_as_weights_are_halved() {
        for algorithm in Algorithm::ALL {
            let (mut tree, mut out) = (Tree::new(algorithm, 256), Vec::new());
            let mut writer = BitWriter::new(&mut out);
            (1..=WEIGHT_LIMIT).for_each(|count| tree.encode(u8::from(count == WEIGHT_LIMIT), &mut writer));
            assert_is_huffman_tree(&tree);
        }
    }

    #[test]
    fn fgk_codes_aardva_as_in_the_textbook() {
        let (mut tree, mut out) = (Tree::new(Algorithm::Fgk, 26), Vec::new());
        let mut writer = BitWriter::new(&mut out);
        b"aardva".iter().for_each(|letter| tree.encode(letter - b'a', &mut writer));
        let length = writer.position();
        drop(writer);
        let bits: String = out.iter().map(|byte| format!("{byte:08b}")).collect();
        assert_eq!(bits[..length], "00000 1 010001 0000011 0001011 0".replace(' ', ""));
    }
}
