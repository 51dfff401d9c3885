//! Codes the blocks of a chunk, and keeps the smaller where there is doubt about the plan.

use std::ops::Range;

use super::estimate::{self, Glance};
use super::methods::Coder;
use super::sample::{Layout, Rows};
use super::settings::STRONG;
use super::{Coding, Level, Method, Model, Plan, Settings};
use crate::bits::bytes::varint_length;

/// A shorter block is quickly coded in more than one way.
const SMALL_BLOCK: usize = 16 << 10;
const LAZY: Level = Level::of::<5>();

/// Part of a chunk, and how it was coded.
#[derive(Debug, Clone)]
pub struct Block {
    pub coding: Coding,
    pub original: Range<usize>,
    /// Empty if it is stored.
    pub coded: Range<usize>,
}

pub struct Packer<'a> {
    pub settings: &'a Settings,
    pub chunk: &'a [u8],
    pub coded: &'a mut Vec<u8>,
    pub blocks: Vec<Block>,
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

    pub fn add_samples(&mut self, span: Range<usize>, plan: &Plan, general_cost: f32) {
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

    /// The fastest parser skips through noise, and still finds what the excerpts missed.
    pub fn add_noise(&mut self, span: Range<usize>) {
        self.add(span, &Plan { level: Level::MIN, ..self.settings.plan(Model::Lz77, Layout::BYTES) });
    }

    pub fn add_general(&mut self, span: Range<usize>) {
        let (settings, bytes, mut plan) =
            (self.settings, &self.chunk[span.clone()], self.settings.usual_plan());
        if bytes.is_empty() {
            return;
        }
        if settings.is_automatic() && plan.level > Settings::DEFAULT_LEVEL && estimate::is_noise(bytes) {
            return self.add_noise(span);
        }
        if settings.model.is_none() && matches!(plan.method.row().coder, Coder::Integers { .. }) {
            plan.model = estimate::best_integer_model(bytes, plan.layout);
        }
        self.add(span, &plan);
        if !settings.is_automatic() {
            return;
        }
        // The optimal parser learns its prices as it goes, which a short block may be over before.
        if plan.level > LAZY && bytes.len() < SMALL_BLOCK {
            self.try_instead(&Plan { level: LAZY, ..settings.plan(Model::Lz77, Layout::BYTES) });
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
