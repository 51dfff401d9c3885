//! Everything that a user can say about how to compress.

use super::cuts::Cuts;
use super::far::Long;
use super::levels::{self, Level};
use crate::codec::edition::Edition;
use crate::codec::method::{MethodOptions, RiceSettings};
use crate::codec::rice::{MAX_RESTRICTED_BITS, OptionSet, SampleBits};
use crate::codec::{adaptive_huffman, golomb, huffman, lzw, tunstall};
use crate::coding::{Encoding, MAX_BLOCK_SIZE, Method, Model};
use crate::detect::Hints;
use crate::error::{Error, Result};
use crate::model::general::ppm::Order;
use crate::model::image;
use crate::model::media::Margins;
use crate::model::numeric::{linear, series};
use crate::shape::sample::{Channels, Layout, SampleType, Width};
use crate::split::arrays::{self, Expected};

/// An option that only some models heed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Knob {
    /// `--sample` and `--channels`.
    Samples,
    Width,
    Level,
    Order,
    /// The options of the method's own subcommand.
    MethodOptions,
}

impl Knob {
    fn is_heeded_by(self, model: Model) -> bool {
        match self {
            Self::Samples => model.takes_samples() || model == Model::Floats,
            Self::Width => matches!(model, Model::Image | Model::Floats),
            Self::Level => levels::matter_to(model),
            Self::Order => model == Model::Ppm,
            Self::MethodOptions => matches!(model, Model::Plain | Model::Delta | Model::Rank),
        }
    }
}

/// The choices that decide the compressed bytes. What is left out, wring chooses.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings {
    pub level: Option<Level>,
    pub method: Option<Method>,
    pub model: Option<Model>,
    pub block_size: Option<usize>,
    pub cuts: Cuts,
    pub long: Option<Long>,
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

impl Settings {
    pub const DEFAULT_LEVEL: Level = levels::DEFAULT;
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

    pub(super) fn hints(&self) -> Hints {
        Hints { sample: self.sample, channels: self.channels, width: self.width }
    }

    /// Whether the pieces that a [`Scanner`](crate::detect::Scanner) finds can matter.
    pub fn detects_content(&self) -> bool {
        self.is_automatic() || matches!(self.model, Some(Model::Linear | Model::Image))
    }

    /// The encoding for data of which nothing is known. It sets the block size and the frame's header.
    pub fn usual_encoding(&self) -> Encoding {
        let automatic =
            if self.method.is_some() { Model::Plain } else { levels::general_model(self.level()) };
        self.encoding(self.model.unwrap_or(automatic), self.layout())
    }

    /// A model, with the parameters that the level and the options give it.
    pub(super) fn encoding(&self, model: Model, layout: Layout) -> Encoding {
        let Self { group, algorithm, max_width, divisor, code_bits, rice, .. } = *self;
        let (level, margins) = (self.level(), Margins::default());
        let method = self.method.unwrap_or(levels::method(model, level));
        let options = MethodOptions { group, algorithm, max_width, divisor, code_bits, rice };
        let series = series::Parameters { layout, method, options };
        let arrays = |expected| arrays::Parameters { effort: levels::effort(level, method), expected };
        match model {
            Model::Plain => Encoding::Plain(series),
            Model::Delta => Encoding::Delta(series),
            Model::Rank => Encoding::Rank(series),
            Model::Adaptive => Encoding::Adaptive,
            Model::Order1 => Encoding::Order1,
            Model::Order2 => Encoding::Order2,
            Model::Lz77 if method == Method::Arithmetic => Encoding::ModelledLz77(levels::parsing(level)),
            Model::Lz77 => Encoding::Lz77(levels::search(level)),
            Model::Bwt => Encoding::Bwt,
            Model::Columns => Encoding::Columns(levels::effort(level, method)),
            Model::Records => Encoding::Records(arrays(Expected::Records(1))),
            Model::Floats if layout == Layout::BYTES => Encoding::Floats(arrays(Expected::Floats)),
            Model::Floats => Encoding::Floats(arrays(Expected::Stated(layout, margins))),
            Model::Ppm => Encoding::Ppm(self.order.unwrap_or(levels::ppm_order(level))),
            Model::Mix => Encoding::Mix(levels::breadth(level)),
            Model::Linear => Encoding::Linear(linear::Parameters {
                layout,
                margins,
                method,
                edition: Edition::MIN,
                max_order: levels::filter_order(level),
            }),
            Model::Image => {
                Encoding::Image(image::Parameters { layout, margins, method, edition: Edition::MIN })
            }
        }
    }

    /// The most input that is taken at a time. Whole frames, so that every block starts with the first channel.
    pub fn chunk_size(&self) -> usize {
        let usual = self.usual_encoding();
        let size = self.block_size.unwrap_or(self.cuts.longest(levels::block_size(
            usual.method(),
            usual.model(),
            self.level(),
        )));
        let frame = self.layout().frame_bytes();
        (size - size % frame).max(frame)
    }

    /// What a thread needs to compress an input of `length` bytes, its buffers included.
    pub fn memory(&self, length: usize) -> usize {
        let length = length.min(self.chunk_size());
        let matches = Encoding::ModelledLz77(levels::parsing(self.level()));
        let rival =
            if self.is_automatic() && self.level() >= levels::STRONG { matches.memory(length) } else { 0 };
        self.usual_encoding().memory(length).max(rival) + if self.reach().is_some() { 6 } else { 4 } * length
    }

    /// Refuses an option that would have no effect, or that contradicts another.
    pub fn validate(&self) -> Result<()> {
        let refuse = |reason: String| Err(Error::invalid_options(reason));
        if self.block_size.is_some_and(|size| !(Self::MIN_BLOCK_SIZE..=MAX_BLOCK_SIZE).contains(&size)) {
            return refuse(format!("--block-size must be from 1K to {}M", MAX_BLOCK_SIZE >> 20));
        }
        if matches!(self.long, Some(Long::Window(_))) && self.reach().is_none() {
            return refuse("--long takes a size from 64K to 64G, such as --long=128M".into());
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
            let heeded = if self.is_automatic() { knob != Knob::Order } else { knob.is_heeded_by(model) };
            if !heeded {
                let heeding = names(Model::all().filter(|&model| knob.is_heeded_by(model)));
                return refuse(format!("{option} applies only with --model {heeding}"));
            }
        }
        if !self.layout().sample.is_narrow() && !self.is_automatic() && model != Model::Floats {
            return refuse(format!("--sample {} applies only with --model floats", self.layout().sample));
        }
        if model == Model::Floats && self.states_layout() && self.sample.is_none() {
            return refuse("--model floats needs --sample to go with --channels or --width".into());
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
