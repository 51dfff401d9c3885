//! What slow general models would make of a region, from excerpts of it and one quick pass over all of it.

use std::cell::{OnceCell, RefCell};

use super::thresholds::*;
use crate::coding::Encoding;
use crate::detect::estimate::{cost_by, excerpts};
use crate::model::general::lz77::Search;
use crate::theory::information::fast_log2;

/// Shows how the whole differs from its excerpts.
const SCOUT: Encoding = Encoding::Lz77(Search::TwoTables);

/// All costs are in bits a byte, and each is measured once.
pub struct Audition<'a> {
    bytes: &'a [u8],
    sample: Vec<u8>,
    heard: RefCell<Vec<(Encoding, f32)>>,
    scouted: OnceCell<f32>,
}

impl<'a> Audition<'a> {
    pub fn on(bytes: &'a [u8]) -> Self {
        let length = (bytes.len() / AUDITION_SHARE).clamp(MIN_AUDITION_EXCERPT, MAX_AUDITION_EXCERPT);
        let sample = excerpts(bytes, AUDITION_EXCERPTS, length).collect::<Vec<_>>().concat();
        Self { bytes, sample, heard: RefCell::default(), scouted: OnceCell::new() }
    }

    pub fn on_excerpts(&self, encoding: Encoding) -> f32 {
        let mut heard = self.heard.borrow_mut();
        if let Some(&(_, cost)) = heard.iter().find(|(own, _)| *own == encoding) {
            return cost;
        }
        heard.push((encoding, cost_by(encoding, &self.sample)));
        heard[heard.len() - 1].1
    }

    /// What a quick lz77 takes for the whole.
    pub fn scouted(&self) -> f32 {
        *self.scouted.get_or_init(|| cost_by(SCOUT, self.bytes))
    }

    /// About the least that an encoding may take for the whole.
    pub fn at_best(&self, encoding: Encoding) -> f32 {
        let forecast = self.on_excerpts(encoding) / self.on_excerpts(SCOUT) * self.scouted();
        let learnt =
            (LEARNT_AT_ONE_BIT - LEARNT_PER_DOUBLING * fast_log2(forecast)).clamp(MIN_LEARNT, MAX_LEARNT);
        let is_matching = matches!(encoding, Encoding::Lz77(_) | Encoding::ModelledLz77(_));
        forecast * (1.0 - if is_matching { LEARNT_BY_MATCHING * learnt } else { learnt })
    }
}
