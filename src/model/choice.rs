//! Decides what the user left open: where blocks end, and the method and model of each.

use super::detect::{self, Piece};
use super::estimate::{self, Glance};
use super::media::Margins;
use super::packer::{Block, Packer};
use super::sample::Layout;
use super::settings::STRONG;
use super::{Level, Method, Model, Plan, Settings, image};

/// A shorter piece gains less from a block of its own than that costs it and its neighbours.
const MIN_PIECE: usize = 8 << 10;
/// Setting noise apart saves only time, so it takes this much of it.
const MIN_NOISE: usize = 256 << 10;
/// A new block forgets the general data before it, so a piece must be at least this fraction of that.
const MAX_FORGOTTEN: usize = 64;
/// Fewer bytes than these between samples and the next block are stored with the samples.
const MAX_MARGIN: usize = 160;
const TRIAL_BYTES: usize = 32 << 10;

/// What calls for a block of its own.
enum Content<'a> {
    /// With the bits a byte that a general model is expected to take.
    Samples(Plan<'a>, f32),
    Noise,
}

impl Settings {
    /// The plan for data of which nothing is known. It sets the block size and the frame's header.
    pub fn usual_plan(&self) -> Plan<'_> {
        let automatic = match self.level().get() {
            _ if self.method.is_some() => Model::Plain,
            ..=6 => Model::Lz77,
            7 => Model::Bwt,
            _ => Model::Mix,
        };
        self.plan(self.model.unwrap_or(automatic), self.layout())
    }

    pub(super) fn plan(&self, model: Model, layout: Layout) -> Plan<'_> {
        let is_strong = self.level() >= STRONG && matches!(model, Model::Linear | Model::Image);
        let method =
            self.method.unwrap_or(if is_strong { Method::Arithmetic } else { model.default_method() });
        Plan { method, model, level: self.level(), layout, margins: Margins::default(), settings: self }
    }

    /// How much input is taken at a time. Whole frames, so that every block starts with the first channel.
    pub fn chunk_size(&self) -> usize {
        let size = self.block_size.unwrap_or_else(|| self.usual_plan().block_size());
        let frame = self.layout().frame_bytes();
        (size - size % frame).max(frame)
    }

    /// What a thread needs to compress an input of `length` bytes, its buffers included.
    pub fn memory(&self, length: usize) -> usize {
        let length = length.min(self.chunk_size());
        self.usual_plan().memory(length) + 4 * length
    }

    /// Whether the pieces that a [`Scanner`](detect::Scanner) finds can matter.
    pub fn detects_content(&self) -> bool {
        self.is_automatic() || matches!(self.model, Some(Model::Linear | Model::Image))
    }

    /// Codes a chunk that is not empty as one block or more.
    pub fn encode_chunk(&self, chunk: &[u8], pieces: &[Piece], coded: &mut Vec<u8>) -> Vec<Block> {
        let mut packer = Packer { settings: self, chunk, coded, blocks: Vec::new() };
        let whole = [Piece { span: 0..chunk.len(), layout: None }];
        let pieces = if self.states_layout() && self.detects_content() { &whole } else { pieces };
        let mut done = 0;
        for piece in pieces.iter().filter(|piece| piece.span.len() >= MIN_PIECE.min(chunk.len() / 2)) {
            let (bytes, forgotten) = (&chunk[piece.span.clone()], piece.span.start - done);
            let content = (bytes.len() >= forgotten / MAX_FORGOTTEN)
                .then(|| self.classify(bytes, piece.layout))
                .flatten();
            let is_worth_it = |content: &Content| {
                matches!(content, Content::Samples(..)) || bytes.len() >= (forgotten / 4).max(MIN_NOISE)
            };
            let Some(content) = content.filter(is_worth_it) else { continue };
            let start = if piece.span.start - done < MAX_MARGIN { done } else { piece.span.start };
            let end = if chunk.len() - piece.span.end < MAX_MARGIN { chunk.len() } else { piece.span.end };
            packer.add_general(done..start);
            match content {
                Content::Samples(mut plan, general_cost) => {
                    plan.margins.lead += piece.span.start - start;
                    plan.margins.trail = end - piece.span.end;
                    packer.add_samples(start..end, &plan, general_cost);
                }
                Content::Noise => packer.add_noise(start..end),
            }
            done = end;
            if done == chunk.len() {
                break;
            }
        }
        packer.add_general(done..chunk.len());
        packer.blocks
    }

    /// The fastest levels go by headers alone.
    fn classify(&self, bytes: &[u8], described: Option<Layout>) -> Option<Content<'_>> {
        if let Some(layout) = described {
            return Some(Content::Samples(self.sample_plan(layout), estimate::general_cost(bytes)));
        }
        let is_told = self.states_layout() || !self.is_automatic();
        if !is_told && self.level() < Settings::DEFAULT_LEVEL {
            return None;
        }
        if Glance::at(bytes).is_text() && !is_told {
            return None;
        }
        let Some(guess) = detect::infer(bytes, self) else {
            return is_told.then(|| Content::Samples(self.sample_plan(self.layout()), 0.0));
        };
        let general_cost = estimate::general_cost(bytes);
        if !is_told && guess.cost > 1.1 * general_cost.min(6.8) {
            return (self.level() > Self::DEFAULT_LEVEL && estimate::is_noise(bytes))
                .then_some(Content::Noise);
        }
        let guess = guess.with_rows(bytes);
        let mut plans = vec![self.sample_plan(guess.layout)];
        if plans[0].model == Model::Image && self.is_automatic() && self.width.is_none() {
            plans.push(self.plan(Model::Linear, guess.layout));
        }
        let costs = plans.into_iter().map(|plan| (trial_cost(&bytes[guess.lead..], &plan), plan));
        let (cost, plan) = costs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let plan = Plan { margins: Margins { lead: guess.lead, trail: 0 }, ..plan };
        (is_told || cost < 0.95 * general_cost).then_some(Content::Samples(plan, general_cost))
    }

    fn sample_plan(&self, layout: Layout) -> Plan<'_> {
        let is_picture = layout.width.is_some() && layout.sample.bits() <= image::MAX_SAMPLE_BITS;
        self.plan(self.model.unwrap_or(if is_picture { Model::Image } else { Model::Linear }), layout)
    }
}

/// The bits a byte that the fast form of a plan takes on a few excerpts.
fn trial_cost(bytes: &[u8], plan: &Plan) -> f32 {
    let plan = Plan { method: plan.model.default_method(), level: Level::of::<2>(), ..*plan };
    let row = plan.layout.row_bytes();
    let (rows, mut coded) = ((TRIAL_BYTES / 3 / row).max(8), Vec::new());
    let starts = [1, 3, 5].map(|sixths| bytes.len().saturating_sub(rows * row) / row * sixths / 6 * row);
    let sample = starts.map(|start| &bytes[start..bytes.len().min(start + rows * row)]).concat();
    plan.encode(&sample, &mut coded);
    8.0 * coded.len() as f32 / sample.len().max(1) as f32
}
