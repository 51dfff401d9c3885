//! Integer samples, for the linear and image models: as a header describes them, or as they are inferred.

use crate::coding::Model;
use crate::detect::Guess;
use crate::model::image;
use crate::model::media::Margins;
use crate::plan::candidate::{Bid, Candidate, Content};
use crate::plan::levels::{self, Level};
use crate::plan::region::Region;
use crate::plan::settings::Settings;
use crate::plan::thresholds::*;
use crate::shape::sample::Layout;

/// Trials run the fast form of a model.
const TRIAL_LEVEL: Level = Level::of::<2>();

pub struct Samples;

impl Candidate for Samples {
    fn bid_for_piece(&self, piece: &Region, _: usize) -> Option<Bid> {
        let settings = piece.settings;
        let certain = |layout, general_cost| Bid {
            encoding: settings.encoding(model_for(layout, settings), layout),
            cost: 0.0,
            content: Content::Samples { general_cost },
        };
        if let Some(layout) = piece.described {
            return Some(certain(layout, piece.general_cost()));
        }
        if settings.states_layout() || !settings.is_automatic() {
            return Some(piece.guess().map_or(certain(settings.layout(), 0.0), |guess| tried(piece, guess)));
        }
        // The fastest levels go by headers alone.
        if settings.level() < levels::DEFAULT || piece.glance().is_text() {
            return None;
        }
        Some(tried(piece, promising_guess(piece)?))
            .filter(|bid| bid.cost < SAMPLES_WIN * piece.general_cost())
    }
}

/// The guess, if it deserves a trial.
pub fn promising_guess(piece: &Region) -> Option<Guess> {
    let bar = || SAMPLES_WORTH_A_TRIAL * piece.general_cost().min(MAX_GENERAL_COST_FOR_TRIAL);
    piece.guess().filter(|guess| guess.cost <= bar())
}

fn model_for(layout: Layout, settings: &Settings) -> Model {
    let is_picture = layout.width.is_some() && layout.sample.bits() <= image::MAX_SAMPLE_BITS;
    settings.model.unwrap_or(if is_picture { Model::Image } else { Model::Linear })
}

/// Rows that were only inferred may be the period of a tone, so the linear model is tried too.
fn tried(piece: &Region, guess: Guess) -> Bid {
    let (settings, Guess { layout, lead, .. }) = (piece.settings, guess.with_rows(piece.bytes));
    let tried = |model| (trial_cost(&piece.bytes[lead..], model, layout), model);
    let (mut cost, mut model) = tried(model_for(layout, settings));
    if model == Model::Image && settings.is_automatic() && settings.width.is_none() {
        let linear = tried(Model::Linear);
        if linear.0 < cost {
            (cost, model) = linear;
        }
    }
    let encoding = settings.encoding(model, layout).within(Margins { lead, trail: 0 });
    Bid { encoding, cost, content: Content::Samples { general_cost: piece.general_cost() } }
}

/// The bits a byte that a model takes on a few excerpts.
fn trial_cost(bytes: &[u8], model: Model, layout: Layout) -> f32 {
    let row = layout.row_bytes();
    let (rows, mut coded) = ((TRIAL_BYTES / 3 / row).max(MIN_TRIAL_ROWS), Vec::new());
    let starts = [1, 3, 5].map(|sixths| bytes.len().saturating_sub(rows * row) / row * sixths / 6 * row);
    let sample = starts.map(|start| &bytes[start..bytes.len().min(start + rows * row)]).concat();
    Settings::at_level(TRIAL_LEVEL).encoding(model, layout).encode(&sample, &mut coded);
    8.0 * coded.len() as f32 / sample.len().max(1) as f32
}
