//! What the chooser can ask of a way to code.

use super::region::Region;
use crate::coding::Encoding;

/// What a candidate would make of a region.
#[derive(Debug, Clone, Copy)]
pub struct Bid {
    pub encoding: Encoding,
    /// The bits a byte that it expects to take. The lowest bid wins; zero means that there is no choice.
    pub cost: f32,
    pub content: Content,
}

/// What a block is taken to hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    General,
    Noise,
    /// Text that a split cuts into columns.
    Records,
    /// Floats, or binary records.
    Arrays,
    /// With the bits a byte that a general model was expected to take.
    Samples {
        general_cost: f32,
    },
}

/// A block that has been coded once.
#[derive(Debug, Clone, Copy)]
pub struct Standing {
    pub bid: Bid,
    /// The fewest bytes that it has taken so far, and how.
    pub size: usize,
    pub leader: Encoding,
}

impl Standing {
    /// In bits a byte.
    pub fn cost(&self, block: &Region) -> f32 {
        8.0 * self.size as f32 / block.bytes.len() as f32
    }
}

/// A candidate answers only the questions that it has a view on.
pub trait Candidate {
    /// For one file of a chunk, or the part that its header describes, if that should be a block of its own.
    /// The block would make a general model forget the `forgotten` bytes before it.
    fn bid_for_piece(&self, _piece: &Region, _forgotten: usize) -> Option<Bid> {
        None
    }

    /// For what lies between the pieces that were won.
    fn bid_for_rest(&self, _rest: &Region) -> Option<Bid> {
        None
    }

    /// Encodings that deserve a trial in full. The smallest result is kept.
    fn challenge(&self, _block: &Region, _standing: &Standing) -> Vec<Encoding> {
        Vec::new()
    }
}
