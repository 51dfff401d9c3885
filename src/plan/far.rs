//! Which far repeats are worth a copy, with each model.

use super::levels;
use super::settings::Settings;
use crate::coding::Model;
use crate::repeats::{MIN_COPY, Reach, Thresholds};

/// The quick parsers of lz77 forget most of what lies further back.
const QUICK_MEMORY: u64 = 256 << 10;
/// For a model that finds repeats anywhere in its block, and for one that finds none.
const WHOLE_BLOCK: u64 = u64::MAX;
const NO_MEMORY: u64 = 0;
/// Twice the anchors gain up to 3%, and cost the default level a tenth of its speed.
const SPARSE: u16 = 128;
const DENSE: u16 = 64;
/// In a larger window than has room for this many anchors, they are rarer.
const MAX_ANCHORS: u64 = 1 << 23;

impl Settings {
    /// The stronger the model, the less a short repeat costs it, and the more it misses the context.
    pub fn copy_thresholds(&self, reach: Reach) -> Thresholds {
        // Whoever asks for a larger window wants size more than speed.
        let is_hasty = self.level() <= levels::DEFAULT && reach <= Reach::USUAL;
        let (near, shortest) = match (self.usual_encoding().model(), self.level().get()) {
            (Model::Lz77, ..=3) => (QUICK_MEMORY, if is_hasty { 128 } else { 64 }),
            (Model::Lz77, 4) => (QUICK_MEMORY, 128),
            (Model::Lz77, 5) => (QUICK_MEMORY, 256),
            (Model::Lz77, _) => (WHOLE_BLOCK, 256),
            (Model::Mix, _) => (WHOLE_BLOCK, 1024),
            (
                Model::Plain | Model::Delta | Model::Rank | Model::Adaptive | Model::Order1 | Model::Order2,
                _,
            ) => (NO_MEMORY, 64),
            _ => (WHOLE_BLOCK, 512),
        };
        let rarity = if is_hasty { SPARSE } else { DENSE.max(reach.bytes().div_ceil(MAX_ANCHORS) as u16) };
        Thresholds { rarity, near, shortest, shortest_sequel: MIN_COPY.max(shortest / 4) }
    }

    /// What the search takes, besides the window.
    pub fn finder_memory(&self) -> usize {
        self.reach().map_or(0, |reach| self.copy_thresholds(reach).memory(reach))
    }
}
