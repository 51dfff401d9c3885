//! Text records, for the columns split.

use crate::coding::{Encoding, Model};
use crate::detect::estimate::cost_by;
use crate::model::general::lz77::Search;
use crate::plan::candidate::{Bid, Candidate, Content, Standing};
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

    /// Columns seldom lose, and the general model is tried only where they might.
    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let is_doubtful = || {
            let expected = cost_by(Encoding::Lz77(Search::Hasty), excerpt(block.bytes, RECORDS_CHECK_SHARE));
            standing.cost(block) > RECORDS_BEYOND_DOUBT * expected || has_repeated_records(block.bytes)
        };
        let is_ours = standing.bid.content == Content::Records && block.settings.level() < levels::THOROUGH;
        (is_ours && is_doubtful()).then(|| block.settings.usual_encoding()).into_iter().collect()
    }
}

/// One part in `share`, from the middle. It starts at an even place, as UTF-16 needs.
fn excerpt(bytes: &[u8], share: usize) -> &[u8] {
    let length = (bytes.len() / share).max(MIN_RECORDS_EXCERPT).min(bytes.len());
    &bytes[(bytes.len() - length) / 4 * 2..][..length]
}

fn wins_on_excerpt(bytes: &[u8]) -> bool {
    let excerpt = excerpt(bytes, RECORDS_TRIAL_SHARE);
    cost_by(Encoding::Columns(Effort::QUICK), excerpt)
        < RECORDS_WORTH_A_TRIAL * cost_by(Encoding::Lz77(Search::Hasty), excerpt)
}

/// Whether whole records come back further apart than an excerpt shows. Columns pay for their numbers again.
fn has_repeated_records(bytes: &[u8]) -> bool {
    [5, 7].into_iter().any(|eighths| {
        let (before, after) = bytes.split_at(bytes.len() / 8 * eighths);
        after.get(..REPEATED_RECORDS).is_some_and(|records| memchr::memmem::find(before, records).is_some())
    })
}
