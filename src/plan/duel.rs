//! Block sorting against lz77 with the arithmetic coder, on excerpts.

use super::levels::{self, STRONG};
use super::thresholds::*;
use crate::coding::Encoding;
use crate::detect::estimate::excerpts;
use crate::model::general::lz77::Search;

/// The quick parser that stands in for the slow one over a whole block.
const SCOUT: Encoding = Encoding::Lz77(Search::TwoTables);

/// The bits a byte that each took.
#[derive(Debug, Clone, Copy)]
pub struct Duel {
    pub sorted: f32,
    pub matched: f32,
    scouted: f32,
}

fn cost(encoding: Encoding, bytes: &[u8]) -> f32 {
    let mut coded = Vec::new();
    encoding.encode(bytes, &mut coded);
    8.0 * coded.len() as f32 / bytes.len().max(1) as f32
}

impl Duel {
    pub fn on(bytes: &[u8]) -> Self {
        let length = (bytes.len() / DUEL_EXCERPT_SHARE).clamp(MIN_DUEL_EXCERPT, MAX_DUEL_EXCERPT);
        let sample = excerpts(bytes, DUEL_EXCERPTS, length).collect::<Vec<_>>().concat();
        let [sorted, matched, scouted] =
            [Encoding::Bwt, Encoding::ModelledLz77(levels::parsing(STRONG)), SCOUT]
                .map(|encoding| cost(encoding, &sample));
        Self { sorted, matched, scouted }
    }

    pub fn matches_win(&self) -> bool {
        self.matched < MATCHES_WIN * self.sorted
    }

    /// Whether matches deserve a trial on all of `bytes`, which took `size` by other means.
    pub fn matches_may_beat(&self, size: usize, bytes: &[u8]) -> bool {
        let standing = 8.0 * size as f32 / bytes.len() as f32;
        let is_like_excerpts = standing > LIKE_EXCERPTS * self.sorted;
        if is_like_excerpts && self.matched > SORTING_WINS * self.sorted {
            return false;
        }
        self.matched / self.scouted * cost(SCOUT, bytes) < MATCHES_WORTH_A_TRIAL * standing
    }
}
