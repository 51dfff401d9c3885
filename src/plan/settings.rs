//! Everything that a user can say about how to compress.

use super::cuts::Cuts;
use super::levels::{self, Level};
use crate::codec::edition::Edition;
use crate::codec::method::{MethodOptions, RiceSettings};
use crate::codec::rice::SampleBits;
use crate::codec::{adaptive_huffman, golomb, huffman, lzw, tunstall};
use crate::coding::{Encoding, Method, Model};
use crate::detect::Hints;
use crate::model::general::ppm::Order;
use crate::model::image;
use crate::model::media::Margins;
use crate::model::numeric::{linear, series};
use crate::repeats::Reach;
use crate::shape::sample::{Channels, Layout, SampleType, Width};
use crate::split::arrays::{self, Expected};

/// What the user has said about far repeats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Long {
    Off,
    /// In bytes.
    Window(u64),
}

impl Long {
    pub const USUAL: Self = Self::Window(Reach::USUAL.bytes());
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

    /// `input` must hold a longest chunk, or all that is left.
    pub fn first_chunk_length(&self, input: &[u8]) -> usize {
        self.cuts.first_length(input, self.chunk_size(), self.layout().frame_bytes())
    }

    /// The window, if far repeats are looked for.
    pub fn reach(&self) -> Option<Reach> {
        let is_usual = self.method.is_none() && self.level() >= levels::DEFAULT && self.cuts == Cuts::Even;
        match self.long {
            Some(Long::Window(bytes)) => Reach::new(bytes),
            Some(Long::Off) => None,
            None => is_usual.then_some(Reach::USUAL),
        }
    }

    /// What a thread needs to compress an input of `length` bytes, its buffers included.
    pub fn memory(&self, length: usize) -> usize {
        let length = length.min(self.chunk_size());
        let matches = Encoding::ModelledLz77(levels::parsing(self.level()));
        let rival =
            if self.is_automatic() && self.level() >= levels::STRONG { matches.memory(length) } else { 0 };
        self.usual_encoding().memory(length).max(rival) + if self.reach().is_some() { 6 } else { 4 } * length
    }
}
