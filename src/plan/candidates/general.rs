//! The level's general model, or the one that the user named.

use super::thorough;
use crate::codec::method::Coder;
use crate::coding::{Encoding, Model};
use crate::detect::estimate;
use crate::model::general::lz77::Search;
use crate::plan::candidate::{Bid, Candidate, Content, Standing};
use crate::plan::levels::{self, STRONG, THOROUGH};
use crate::plan::region::Region;
use crate::plan::thresholds::*;
use crate::shape::sample::Layout;

/// The second takes shorter matches, which in records often stand in the way of long ones.
const HASTY: Encoding = Encoding::Lz77(Search::Hasty);
const GREEDY: Encoding = Encoding::Lz77(Search::Greedy);

pub struct General;

impl Candidate for General {
    fn bid_for_rest(&self, rest: &Region) -> Option<Bid> {
        let (settings, mut encoding) = (rest.settings, thorough::or_usual(rest));
        if settings.model.is_none() && matches!(encoding.method().row().coder, Coder::Integers { .. }) {
            let costs = estimate::integer_costs(rest.bytes, settings.layout());
            encoding =
                settings.encoding(costs.into_iter().min_by_key(|&(_, bits)| bits)?.0, settings.layout());
        }
        if encoding == GREEDY && settings.is_automatic() && rest.bytes.len() >= MIN_AUDITION {
            let cost = |encoding| rest.audition().on_excerpts(encoding);
            encoding = if cost(GREEDY) < SHORTER_MATCHES_WIN * cost(HASTY) { GREEDY } else { HASTY };
        }
        Some(Bid { encoding, cost: f32::MAX, content: Content::General })
    }

    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let (settings, length, mut rivals) = (block.settings, block.bytes.len(), Vec::new());
        let (is_small, is_strong) = (length < SMALL_BLOCK, settings.level() >= STRONG);
        match standing.bid.content {
            Content::Samples { general_cost } if settings.level() < THOROUGH => {
                let is_doubtful = SAMPLES_BEYOND_DOUBT * general_cost < standing.cost(block);
                if is_doubtful || (is_small && !standing.bid.encoding.is_bilevel()) {
                    rivals.push(settings.usual_encoding());
                }
            }
            Content::General if standing.bid.encoding == GREEDY && length < MIN_AUDITION => {
                rivals.push(HASTY)
            }
            Content::General if is_small => {
                // The optimal parser learns its prices as it goes, which a short block may be over before.
                if levels::search(settings.level()) > Search::Lazy {
                    rivals.push(Encoding::Lz77(Search::Lazy));
                }
                if is_strong {
                    rivals.extend(
                        [Model::Ppm, Model::Lz77].map(|model| settings.encoding(model, Layout::BYTES)),
                    );
                }
            }
            _ => {}
        }
        rivals
    }
}
