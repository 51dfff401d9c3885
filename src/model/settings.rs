//! Everything that a user can say about how to compress.

use super::media::Margins;
use super::models::Knob;
use super::sample::{Channels, Layout, SampleType, Width};
use super::{Method, Model, image};
use crate::bounded::Bounded;
use crate::codec::rice::{
    BlockSamples, IntervalBlocks, IntervalEnd, MAX_RESTRICTED_BITS, OptionSet, Parameters, Preprocessing,
    SampleBits,
};
use crate::codec::{adaptive_huffman, golomb, huffman, lzw, tunstall};
use crate::error::{Error, Result};

/// Effort, from fastest to smallest.
pub type Level = Bounded<1, 9>;

/// How many earlier bytes the ppm model looks at.
pub type Order = Bounded<1, 16>;

/// From this level on, models drive the arithmetic coder.
pub const STRONG: Level = Level::of::<7>();
/// No block takes more memory than this to decode, its buffers included.
pub const MAX_DECODING_MEMORY: usize = 900 << 20;
/// The most original bytes in a block. Decoders refuse a larger claim before they allocate.
pub const MAX_BLOCK_SIZE: usize = 64 << 20;

/// The choices that decide the compressed bytes. What is left out, wring chooses.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings {
    pub level: Option<Level>,
    pub method: Option<Method>,
    pub model: Option<Model>,
    pub block_size: Option<usize>,
    pub sample: Option<SampleType>,
    pub channels: Option<Channels>,
    pub width: Option<Width>,
    pub order: Option<Order>,
    pub group: Option<huffman::Group>,
    pub algorithm: Option<adaptive_huffman::Algorithm>,
    pub max_width: Option<lzw::MaxWidth>,
    pub divisor: Option<golomb::Divisor>,
    pub code_bits: Option<tunstall::CodeBits>,
    pub rice: RiceSettings,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RiceSettings {
    pub bits: Option<SampleBits>,
    pub block: Option<BlockSamples>,
    pub interval: Option<IntervalBlocks>,
    pub options: OptionSet,
    pub interval_end: IntervalEnd,
}

impl RiceSettings {
    /// For samples stored in `sample_bits`.
    pub fn parameters(&self, sample_bits: u32, preprocessing: Preprocessing) -> Parameters {
        Parameters {
            bits: self.bits.unwrap_or(SampleBits::new(sample_bits).expect("samples have 1 to 32 bits")),
            block: self.block.unwrap_or(BlockSamples::J16),
            interval: self.interval.unwrap_or(IntervalBlocks::of::<256>()),
            preprocessing,
            options: self.options,
            interval_end: self.interval_end,
        }
    }
}

/// How one block is to be coded, with nothing left open.
#[derive(Debug, Clone, Copy)]
pub struct Plan<'a> {
    pub method: Method,
    pub model: Model,
    pub level: Level,
    pub layout: Layout,
    pub margins: Margins,
    pub settings: &'a Settings,
}

impl Settings {
    pub const DEFAULT_LEVEL: Level = Level::of::<3>();
    pub const MIN_BLOCK_SIZE: usize = 1000;

    pub fn named(method: Method, model: Model) -> Self {
        Self { method: Some(method), model: Some(model), ..Self::default() }
    }

    pub fn at_level(level: Level) -> Self {
        Self { level: Some(level), ..Self::default() }
    }

    pub fn level(&self) -> Level {
        self.level.unwrap_or(Self::DEFAULT_LEVEL)
    }

    /// Whether both the method and the model are left to wring.
    pub fn is_automatic(&self) -> bool {
        self.method.is_none() && self.model.is_none()
    }

    /// Whether the user has said what the input holds.
    pub fn states_layout(&self) -> bool {
        self.sample.is_some() || self.channels.is_some() || self.width.is_some()
    }

    /// The layout as stated, with defaults for the rest.
    pub fn layout(&self) -> Layout {
        let sample =
            self.sample.unwrap_or_else(|| SampleType::holding(self.rice.bits.map_or(8, SampleBits::get)));
        Layout {
            sample,
            channels: self.channels.unwrap_or(Channels::MIN),
            width: self.width,
            ..Layout::BYTES
        }
    }

    /// Refuses an option that would have no effect, or that contradicts another.
    pub fn validate(&self) -> Result<()> {
        let refuse = |reason: String| Err(Error::invalid_options(reason));
        if self.block_size.is_some_and(|size| !(Self::MIN_BLOCK_SIZE..=MAX_BLOCK_SIZE).contains(&size)) {
            return refuse(format!("--block-size must be from 1K to {}M", MAX_BLOCK_SIZE >> 20));
        }
        let model = self.model.unwrap_or(Model::Plain);
        if let Some(method) = self.method.filter(|&method| !model.works_with(method)) {
            let usable = names(Model::all().filter(|model| model.works_with(method)));
            return refuse(format!(
                "{} cannot use --model {}; it takes {usable}",
                method.name(),
                model.name()
            ));
        }
        let has_method_options =
            self.group.is_some() || self.divisor.is_some() || self.rice != RiceSettings::default();
        let knobs = [
            (self.level.is_some(), Knob::Level, "a level"),
            (self.sample.is_some(), Knob::Samples, "--sample"),
            (self.channels.is_some(), Knob::Samples, "--channels"),
            (self.width.is_some(), Knob::Width, "--width"),
            (self.order.is_some(), Knob::Order, "--order"),
            (has_method_options, Knob::MethodOptions, "an option of the method"),
        ];
        for (_, knob, option) in knobs.into_iter().filter(|(given, ..)| *given) {
            let heeded =
                if self.is_automatic() { knob != Knob::Order } else { model.row().knobs.contains(&knob) };
            if !heeded {
                let heeding = names(Model::all().filter(|model| model.row().knobs.contains(&knob)));
                return refuse(format!("{option} applies only with --model {heeding}"));
            }
        }
        let stored_bits = self.layout().sample.bits();
        if model == Model::Image && stored_bits > image::MAX_SAMPLE_BITS {
            return refuse("--model image takes samples of 8 or 16 bits; use --model linear".into());
        }
        if self.layout().row_bytes() / self.layout().sample.bytes() > image::MAX_ROW_SAMPLES {
            return refuse(format!("--width times --channels must be at most {}", image::MAX_ROW_SAMPLES));
        }
        let bits = self.rice.bits.map_or(stored_bits, SampleBits::get);
        if bits > stored_bits {
            return refuse(format!(
                "--bits must be from 1 to {stored_bits} for --sample {}",
                self.layout().sample
            ));
        }
        if self.rice.options == OptionSet::Restricted && bits > MAX_RESTRICTED_BITS {
            return refuse(format!("--restricted needs --bits from 1 to {MAX_RESTRICTED_BITS}"));
        }
        Ok(())
    }

    /// Fails on the first sample that does not fit `--bits`. `offset` is where `bytes` start in the input.
    pub fn check_samples(&self, bytes: &[u8], offset: u64) -> Result<()> {
        let (Some(bits), sample) = (self.rice.bits, self.layout().sample) else { return Ok(()) };
        let values = sample.unpack(bytes);
        let Some(index) = values.iter().position(|&value| sample.widen(value, bits.get()) != value) else {
            return Ok(());
        };
        let cause = format!("is {}, which does not fit --bits {bits}", sample.number(values[index]));
        Err(Error::BadSample { offset: offset + (index * sample.bytes()) as u64, cause })
    }
}

fn names(models: impl Iterator<Item = Model>) -> String {
    models.map(Model::name).collect::<Vec<_>>().join(", ")
}
