//! What is compressed already. The fastest parser skips through it, and still finds what the excerpts missed.

use super::samples::promising_guess;
use crate::coding::Encoding;
use crate::model::general::lz77::Search;
use crate::plan::candidate::{Bid, Candidate, Content};
use crate::plan::levels;
use crate::plan::region::Region;
use crate::plan::thresholds::*;

pub struct Noise;

impl Candidate for Noise {
    fn bid_for_piece(&self, piece: &Region, forgotten: usize) -> Option<Bid> {
        let is_long = piece.bytes.len() >= (forgotten / MAX_FORGOTTEN_FOR_NOISE).max(MIN_NOISE);
        let is_unknown = piece.described.is_none() && !piece.settings.states_layout();
        (is_long && is_unknown)
            .then(|| self.bid_for_rest(piece))?
            .filter(|_| promising_guess(piece).is_none())
    }

    fn bid_for_rest(&self, rest: &Region) -> Option<Bid> {
        let saves_time = rest.settings.is_automatic() && rest.settings.level() > levels::DEFAULT;
        (saves_time && rest.is_noise()).then_some(Bid {
            encoding: Encoding::Lz77(Search::Hasty),
            cost: 8.0,
            content: Content::Noise,
        })
    }
}
