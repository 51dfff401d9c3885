//! Decides what the user left open: where blocks end, and the method and model of each.

use std::ops::Range;

use super::detect::{self, Piece};
use super::estimate::{self, Glance};
use super::media::Margins;
use super::methods::Coder;
use super::sample::{Layout, Rows};
use super::{Coding, Level, Method, Model, Plan, Settings, image};
use crate::bits::bytes::varint_length;

/// From this level on, models drive the arithmetic coder.
const STRONG: Level = Level::of::<7>();
/// A shorter piece gains less from a block of its own than that costs it and its neighbours.
const MIN_PIECE: usize = 8 << 10;
/// Fewer bytes than these between samples and the next block are stored with the samples.
const MAX_MARGIN: usize = 160;
/// Bytes with more entropy than this, in bits, are taken to be compressed already.
const NOISE: f32 = 7.9;
/// A shorter block is quickly coded in more than one way.
const SMALL_BLOCK: usize = 16 << 10;
const TRIAL_BYTES: usize = 32 << 10;

/// Part of a chunk, and how it was coded.
#[derive(Debug, Clone)]
pub struct Block {
    pub coding: Coding,
    pub original: Range<usize>,
    /// Empty if it is stored.
    pub coded: Range<usize>,
}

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

    fn plan(&self, model: Model, layout: Layout) -> Plan<'_> {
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
            let Some(content) = self.classify(&chunk[piece.span.clone()], piece.layout) else { continue };
            let start = if piece.span.start - done < MAX_MARGIN { done } else { piece.span.start };
            let end = if chunk.len() - piece.span.end < MAX_MARGIN { chunk.len() } else { piece.span.end };
            packer.add_general(done..start);
            match content {
                Content::Samples(mut plan, general_cost) => {
                    plan.margins.lead += piece.span.start - start;
                    plan.margins.trail = end - piece.span.end;
                    packer.add_samples(start..end, &plan, general_cost);
                }
                // The fastest parser skips through noise, and still finds what the excerpts missed.
                Content::Noise => packer
                    .add(start..end, &Plan { level: Level::MIN, ..self.plan(Model::Lz77, Layout::BYTES) }),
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
        let glance = Glance::at(bytes);
        if glance.is_text() && !is_told {
            return None;
        }
        let Some(guess) = detect::infer(bytes, self) else {
            return is_told.then(|| Content::Samples(self.sample_plan(self.layout()), 0.0));
        };
        let general_cost = estimate::general_cost(bytes);
        if !is_told && guess.cost > 1.1 * general_cost.min(6.8) {
            let is_noise =
                glance.entropy() > NOISE && general_cost > NOISE && self.level() > Settings::DEFAULT_LEVEL;
            return is_noise.then_some(Content::Noise);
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

struct Packer<'a> {
    settings: &'a Settings,
    chunk: &'a [u8],
    coded: &'a mut Vec<u8>,
    blocks: Vec<Block>,
}

impl Packer<'_> {
    /// Adds a block, which is stored unless the plan makes it smaller.
    fn add(&mut self, original: Range<usize>, plan: &Plan) {
        self.blocks.push(Block {
            coding: Coding::Stored,
            original,
            coded: self.coded.len()..self.coded.len(),
        });
        self.try_instead(plan);
    }

    /// The bytes that the last block takes.
    fn size(&self) -> usize {
        self.blocks.last().map_or(0, |block| match block.coding {
            Coding::Stored => block.original.len(),
            Coding::Coded(..) => block.coded.len() + varint_length(block.coded.len() as u64),
        })
    }

    /// Codes the last block again, and keeps the smaller.
    fn try_instead(&mut self, plan: &Plan) {
        let (size, start) = (self.size(), self.coded.len());
        let block = self.blocks.last_mut().expect("a block was added");
        plan.encode(&self.chunk[block.original.clone()], self.coded);
        let length = self.coded.len() - start;
        if length + varint_length(length as u64) < size {
            self.coded.drain(block.coded.clone());
            (block.coding, block.coded.end) = (plan.coding(), self.coded.len());
        }
        self.coded.truncate(block.coded.end);
    }

    fn add_samples(&mut self, span: Range<usize>, plan: &Plan, general_cost: f32) {
        self.add(span.clone(), plan);
        // Excerpts flatter neither drawings nor the strong models, so a near miss is tried in full.
        let benefit_of_doubt = if plan.level >= STRONG { 0.62 } else { 0.85 };
        let is_doubtful = benefit_of_doubt * general_cost / 8.0 * (span.len() as f32) < self.size() as f32;
        if self.settings.is_automatic()
            && (is_doubtful || (span.len() < SMALL_BLOCK && plan.layout.rows != Rows::Bilevel))
        {
            self.try_instead(&self.settings.usual_plan());
        }
    }

    fn add_general(&mut self, span: Range<usize>) {
        let (settings, bytes, mut plan) =
            (self.settings, &self.chunk[span.clone()], self.settings.usual_plan());
        if bytes.is_empty() {
            return;
        }
        if settings.model.is_none() && matches!(plan.method.row().coder, Coder::Integers { .. }) {
            plan.model = estimate::best_integer_model(bytes, plan.layout);
        }
        self.add(span, &plan);
        if !settings.is_automatic() {
            return;
        }
        if plan.level >= STRONG && bytes.len() < SMALL_BLOCK {
            self.try_instead(&settings.plan(Model::Ppm, Layout::BYTES));
            self.try_instead(&settings.plan(Model::Lz77, Layout::BYTES));
        }
        // Matches only get in the way where bytes are uneven but independent.
        if Glance::at(bytes).plain_size(bytes.len()) < self.size() - self.size() / 50 {
            self.try_instead(&Plan {
                method: Method::Arithmetic,
                ..settings.plan(Model::Plain, Layout::BYTES)
            });
        }
    }
}
