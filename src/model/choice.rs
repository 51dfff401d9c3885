//! Decides what the user left open.

use super::methods::Coder;
use super::sample::Layout;
use super::{Model, Plan, Settings, delta, plain, rank, series};
use crate::codec::golomb::STRETCH;
use crate::theory::information::fast_log2;

impl Settings {
    /// The plan for data of which nothing is known. It sets the block size and the frame's header.
    pub fn usual_plan(&self) -> Plan<'_> {
        let model = self.model.unwrap_or(Model::Plain);
        let method = self.method.unwrap_or(model.default_method());
        Plan { method, model, level: self.level(), layout: self.layout(), settings: self }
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
        self.usual_plan().coding().memory(length) + 4 * length
    }

    pub fn plan_for(&self, bytes: &[u8]) -> Plan<'_> {
        let mut plan = self.usual_plan();
        if self.model.is_none() && matches!(plan.method.row().coder, Coder::Integers { .. }) {
            plan.model = best_integer_model(bytes, plan.layout);
        }
        plan
    }
}

/// Of plain, delta and rank, the model that leaves the smallest numbers in a spread of excerpts.
fn best_integer_model(bytes: &[u8], layout: Layout) -> Model {
    const EXCERPTS: usize = 16;
    const EXCERPT_FRAMES: usize = 8 * STRETCH;
    let (frame, sample) = (layout.frame_bytes(), layout.sample);
    let step = (bytes.len() / frame).div_ceil(EXCERPTS).max(EXCERPT_FRAMES);
    let excerpts =
        bytes.chunks(step * frame).map(|part| &part[..(part.len() / frame).min(EXCERPT_FRAMES) * frame]);
    let values: Vec<u32> = excerpts.flat_map(|excerpt| series::by_channel(excerpt, layout)).collect();
    let bits_for = |model: Model| {
        let mut values = values.clone();
        let mut table_bits = 0;
        match model {
            Model::Plain => plain::transform(&mut values, sample),
            Model::Delta => delta::transform(&mut values, sample),
            _ => table_bits = rank::transform(&mut values, sample).len() * sample.bits() as usize,
        }
        let stretch_bits = |stretch: &[u32]| {
            let mean = stretch.iter().map(|&value| value as f32).sum::<f32>() / stretch.len() as f32;
            stretch.len() as f32 * fast_log2(mean + 0.7)
        };
        (values.chunks(STRETCH).map(stretch_bits).sum::<f32>() + table_bits as f32) as i64
    };
    [Model::Plain, Model::Delta, Model::Rank]
        .into_iter()
        .min_by_key(|&model| bits_for(model))
        .unwrap_or(Model::Plain)
}
