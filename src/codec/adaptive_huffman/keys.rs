//! The weights of the nodes, as keys that keep them in order.

use std::ops::{Index, IndexMut};

pub type Position = usize;
pub const ROOT: Position = 1;

/// Room for the 513 nodes, rounded up so that a mask can stand in for a bounds check.
pub const CAPACITY: usize = 1024;
/// What one occurrence adds to a key.
pub const STEP: u32 = 2;
/// Before the keys of the positions come spare ones, each after a key that it never reaches.
const SPARE_SLOTS: usize = 16;

/// For each position, twice the weight, and under Vitter one more for a merged node.
pub struct Keys([u32; SPARE_SLOTS + CAPACITY]);

/// Where the key before some node's is kept.
#[derive(Clone, Copy)]
pub struct Slot(pub u8);

impl Slot {
    /// For a position near the root.
    #[inline(always)]
    pub fn of(position: Position) -> Self {
        Self((SPARE_SLOTS - 1 + position) as u8)
    }

    /// One of eight, at which raising changes nothing that is read.
    pub fn spare(number: usize) -> Self {
        Self(2 * number as u8)
    }

    /// None for a spare key.
    #[inline(always)]
    pub fn position(self) -> Option<Position> {
        (usize::from(self.0) + 1).checked_sub(SPARE_SLOTS)
    }
}

impl Keys {
    pub fn new() -> Self {
        Self(std::array::from_fn(|slot| if slot <= SPARE_SLOTS && slot % 2 == 0 { u32::MAX } else { 0 }))
    }

    /// Raises a node's weight if that keeps the order, and returns whether it did.
    #[inline(always)]
    pub fn rise_in_place(&mut self, position: Position) -> bool {
        self.rise_after(SPARE_SLOTS - 1 + position % CAPACITY)
    }

    #[inline(always)]
    pub fn rise_at(&mut self, slot: Slot) -> bool {
        self.rise_after(slot.0.into())
    }

    #[inline(always)]
    fn rise_after(&mut self, before: usize) -> bool {
        let raised = self.0[before + 1] + STEP;
        let fits = raised <= self.0[before];
        if fits {
            self.0[before + 1] = raised;
        }
        fits
    }
}

impl Index<Position> for Keys {
    type Output = u32;

    #[inline(always)]
    fn index(&self, position: Position) -> &u32 {
        &self.0[SPARE_SLOTS + position % CAPACITY]
    }
}

impl IndexMut<Position> for Keys {
    #[inline(always)]
    fn index_mut(&mut self, position: Position) -> &mut u32 {
        &mut self.0[SPARE_SLOTS + position % CAPACITY]
    }
}
