//! Text records, for the columns split.

use crate::coding::{Encoding, Model};
use crate::model::general::lz77::Search;
use crate::plan::candidate::{Bid, Candidate, Content};
use crate::plan::levels;
use crate::plan::region::Region;
use crate::plan::thresholds::*;
use crate::split::columns;
use crate::split::streams::Effort;

pub struct Columns;

impl Candidate for Columns {
    fn bid_for_piece(&self, piece: &Region, _: usize) -> Option<Bid> {
        (piece.bytes.len() >= MIN_TEXT_PIECE && piece.described.is_none())
            .then(|| self.bid_for_rest(piece))?
    }

    fn bid_for_rest(&self, rest: &Region) -> Option<Bid> {
        let settings = rest.settings;
        let is_open =
            settings.is_automatic() && !settings.states_layout() && settings.level() >= levels::DEFAULT;
        let dialect =
            (is_open && rest.bytes.len() >= MIN_RECORDS).then(|| columns::dialect_of(rest.bytes))??;
        (dialect.is_certain() || wins_on_excerpt(rest.bytes)).then(|| Bid {
            encoding: settings.encoding(Model::Columns, settings.layout()),
            cost: 0.0,
            content: Content::Records,
        })
    }
}

fn wins_on_excerpt(bytes: &[u8]) -> bool {
    let length =
        (bytes.len() / RECORDS_TRIAL_SHARE).clamp(MIN_RECORDS_TRIAL, MAX_RECORDS_TRIAL).min(bytes.len());
    let excerpt = &bytes[(bytes.len() - length) / 4 * 2..][..length];
    let [split, whole] = [Encoding::Columns(Effort::QUICK), Encoding::Lz77(Search::Greedy)].map(|encoding| {
        let mut coded = Vec::new();
        encoding.encode(excerpt, &mut coded);
        coded.len() as f32
    });
    split < RECORDS_WORTH_A_TRIAL * whole
}
