//! What is known in advance about the top of a tree, which most symbols pass through and which seldom changes.
//!
//! A walk from node to node ends after a number of steps that the CPU cannot guess. With the crown, it takes the
//! same steps for most symbols, and none of them waits for another.

use super::keys::{Position, ROOT, Slot};

/// The crown is the positions below this. A parent comes before its children, so it holds their ancestors too.
pub const CROWN: Position = 64;
/// So many nodes of a way to the root are raised without asking whether the way has ended.
pub const STEPS: usize = 6;
/// So many bits of a codeword are looked up at once.
const LOOKAHEAD: u32 = 6;

#[derive(Clone, Copy)]
pub struct Way {
    /// The slots of a position and of its ancestors below the root, then spare ones.
    slots: [u8; 8],
    /// Its codeword, inverted.
    pub inverse: u32,
    pub length: u32,
}

impl Way {
    #[inline(always)]
    pub fn slot(&self, step: usize) -> Slot {
        Slot(self.slots[step])
    }
}

pub struct Crown {
    ways: [Way; CROWN],
    /// From `2^LOOKAHEAD` on: for the next bits, inverted, the last position of the crown that they lead to.
    reached: [u8; 2 << LOOKAHEAD],
}

impl Crown {
    pub fn new() -> Self {
        let slots = std::array::from_fn(|step| Slot::spare(step).0);
        Self { ways: [Way { slots, inverse: 0, length: 0 }; CROWN], reached: [ROOT as u8; _] }
    }

    /// Takes the parent of each position that is in use. No node before `first` has a new parent.
    pub fn retrace(&mut self, parents: &[u16], first: Position) {
        for (position, &parent) in parents.iter().enumerate().take(CROWN).skip(first) {
            let above = &self.ways[usize::from(parent) % CROWN];
            self.ways[position] = Way {
                slots: (u64::from_le_bytes(above.slots) << 8 | u64::from(Slot::of(position).0)).to_le_bytes(),
                inverse: above.inverse << 1 | position as u32 & 1,
                length: above.length + 1,
            };
        }
    }

    /// Takes each position's first child, or a number outside the crown. Only a decoder needs this.
    pub fn look_ahead(&mut self, contents: &[u16; CROWN]) {
        let next: [[u8; 2]; CROWN] = std::array::from_fn(|position| {
            let (child, own) = (contents[position], position as u16);
            (if usize::from(child) < CROWN { child << 8 | child | 1 << 8 } else { own << 8 | own })
                .to_le_bytes()
        });
        for bits in 1..1 << LOOKAHEAD {
            let pair = next[usize::from(self.reached[bits]) % CROWN];
            self.reached[2 * bits..2 * bits + 2].copy_from_slice(&pair);
        }
    }

    #[inline(always)]
    pub fn way(&self, position: Position) -> &Way {
        &self.ways[position % CROWN]
    }

    /// Where an inverted codeword, at the top of `inverse`, has certainly led.
    #[inline(always)]
    pub fn reached(&self, inverse: u64) -> Position {
        self.reached[(1 << LOOKAHEAD) + (inverse >> (64 - LOOKAHEAD)) as usize].into()
    }
}
