//! Integer samples, for the linear and image models: as a header describes them, or as they are inferred.

use crate::coding::{Encoding, Model};
use crate::detect::estimate::cost_by;
use crate::detect::{Guess, rows_help};
use crate::model::image;
use crate::model::media::Margins;
use crate::model::numeric::linear;
use crate::plan::candidate::{Bid, Candidate, Content, Standing};
use crate::plan::levels::{self, Level};
use crate::plan::region::Region;
use crate::plan::settings::Settings;
use crate::plan::thresholds::*;
use crate::shape::sample::Layout;

/// Trials run the fast form of a model.
const TRIAL_LEVEL: Level = Level::of::<2>();

/// With less, the tables and the start of each lane cost more than the better model saves.
const MIN_SIDE_FOR_LANES: usize = 32;
const MIN_SAMPLES_FOR_LANES: usize = 96 << 10;
/// A picture that takes less than a byte for so many samples may be better off with runs.
const MIN_SAMPLES_PER_BYTE_FOR_RUNS: usize = 12;
/// On a true picture the full model does better than its trial, so a series must cost less than this share of that.
const SERIES_WINS_OVER_ROWS: f32 = 0.95;

pub struct Samples;

impl Candidate for Samples {
    fn bid_for_piece(&self, piece: &Region, _: usize) -> Option<Bid> {
        let settings = piece.settings;
        if !piece.described.unwrap_or(settings.layout()).sample.is_narrow() {
            return None;
        }
        let certain = |layout, general_cost| Bid {
            encoding: encoding_for(piece, model_for(layout, settings), layout),
            cost: 0.0,
            content: Content::Samples { general_cost },
        };
        if let Some(layout) = piece.described {
            let is_plain = !settings.is_automatic() || !is_picture(layout) || rows_help(piece.bytes, layout);
            return Some(if is_plain {
                certain(layout, piece.general_cost())
            } else {
                doubted(piece, layout)
            });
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

    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let rival = match standing.bid.encoding {
            Encoding::Image(given) => with_runs(block, given, standing),
            Encoding::Records(_) if standing.bid.cost == 0.0 => in_place_of_records(block, standing),
            _ => None,
        };
        rival.into_iter().filter(|&rival| rival != standing.bid.encoding).collect()
    }
}

/// Lanes have no runs, which drawings and masks are made of.
fn with_runs(block: &Region, given: image::Parameters, standing: &Standing) -> Option<Encoding> {
    let is_sparse =
        standing.size * MIN_SAMPLES_PER_BYTE_FOR_RUNS < block.bytes.len() / given.layout.sample.bytes();
    is_sparse.then(|| block.settings.encoding(Model::Image, given.layout).within(given.margins))
}

/// The rows of a smooth picture come back much as long records do, and those won without a trial.
fn in_place_of_records(block: &Region, standing: &Standing) -> Option<Encoding> {
    let cost = standing.cost(block);
    let guess = block.guess().filter(|guess| guess.cost < SAMPLES_RIVAL_RECORDS * cost)?;
    let is_strong = block.settings.level() >= levels::STRONG;
    let bar = cost * if is_strong { SAMPLES_WORTH_A_STRONG_TRIAL } else { SAMPLES_WORTH_A_TRIAL };
    Some(tried(block, guess)).filter(|bid| bid.cost < bar).map(|bid| bid.encoding)
}

/// The guess, if it deserves a trial.
pub fn promising_guess(piece: &Region) -> Option<Guess> {
    let bar = || SAMPLES_WORTH_A_TRIAL * piece.general_cost().min(MAX_GENERAL_COST_FOR_TRIAL);
    piece.guess().filter(|guess| guess.cost <= bar())
}

fn is_picture(layout: Layout) -> bool {
    layout.width.is_some() && layout.sample.bits() <= image::MAX_SAMPLE_BITS
}

fn model_for(layout: Layout, settings: &Settings) -> Model {
    settings.model.unwrap_or(if is_picture(layout) { Model::Image } else { Model::Linear })
}

/// A header's rows that do not show in the samples may be clips of a series, or the header may be wrong. Samples they
/// remain, so the bid is as firm as any header's.
fn doubted(piece: &Region, layout: Layout) -> Bid {
    let as_described = tried(piece, Guess { layout, lead: 0, cost: 0.0 });
    let is_other = |guess: &Guess| {
        (guess.layout.frame_bytes(), guess.layout.sample, guess.lead)
            != (layout.frame_bytes(), layout.sample, 0)
    };
    let inferred = piece.guess().filter(is_other).map(|guess| tried(piece, guess));
    Bid {
        cost: 0.0,
        ..inferred.filter(|bid| bid.cost < SAMPLES_WIN * as_described.cost).unwrap_or(as_described)
    }
}

/// The editions in lanes are for when the method is ours to choose, and there is enough to fill the lanes.
fn encoding_for(piece: &Region, model: Model, layout: Layout) -> Encoding {
    let (settings, length) = (piece.settings, piece.bytes.len());
    let fills_lanes = match layout.width.filter(|_| model == Model::Image) {
        Some(width) => {
            width.count().min(length / layout.row_bytes()) >= MIN_SIDE_FOR_LANES
                && length / layout.sample.bytes() >= MIN_SAMPLES_FOR_LANES
        }
        None => model == Model::Linear && length / layout.frame_bytes() >= linear::MIN_FRAMES_FOR_LANES,
    };
    let encoding = settings.encoding(model, layout);
    if fills_lanes && settings.method.is_none() && settings.level() < levels::STRONG {
        encoding.in_lanes()
    } else {
        encoding
    }
}

/// Rows may be only the period of a tone, or the length of a clip, so the linear model is tried too.
fn tried(piece: &Region, guess: Guess) -> Bid {
    let (settings, Guess { layout, lead, .. }) = (piece.settings, guess.with_rows(piece.bytes));
    let tried = |model| (trial_cost(&piece.bytes[lead..], model, layout), model);
    let (mut cost, mut model) = tried(model_for(layout, settings));
    if model == Model::Image && settings.is_automatic() && settings.width.is_none() {
        let linear = tried(Model::Linear);
        if linear.0 < cost * if rows_help(&piece.bytes[lead..], layout) { SERIES_WINS_OVER_ROWS } else { 1.0 }
        {
            (cost, model) = linear;
        }
    }
    let encoding = encoding_for(piece, model, layout).within(Margins { lead, trail: 0 });
    Bid { encoding, cost, content: Content::Samples { general_cost: piece.general_cost() } }
}

/// The bits a byte that a model takes on a few excerpts.
fn trial_cost(bytes: &[u8], model: Model, layout: Layout) -> f32 {
    let row = layout.row_bytes();
    let rows = (TRIAL_BYTES / 3 / row).max(MIN_TRIAL_ROWS);
    let excerpt = |sixths: usize| {
        let start = bytes.len().saturating_sub(rows * row) / row * sixths / 6 * row;
        &bytes[start..bytes.len().min(start + rows * row)]
    };
    // Three excerpts of very long rows would be much of the whole, or even more.
    let is_one_enough = rows * row > TRIAL_BYTES.max(bytes.len() / MAX_TRIED_SHARE);
    let sample = if is_one_enough { excerpt(3).to_vec() } else { [1, 3, 5].map(excerpt).concat() };
    cost_by(Settings::at_level(TRIAL_LEVEL).encoding(model, layout), &sample)
}
