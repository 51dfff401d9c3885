//! The table of models. It feeds the command line, listings, tests and benchmarks.

use super::sample::Layout;
use super::{Level, Method, Plan, adaptive, bwt, delta, image, linear, lz77, mix, plain, ppm, rank};
use crate::bits::bytes::ByteReader;
use crate::error::{Corrupt, Decoded, Error, Result, require};

/// What to expect next in the data.
///
/// ```
/// use bitwring::{Method, Model};
///
/// assert!(Model::Order1.works_with(Method::Arithmetic));
/// assert!(!Model::Order1.works_with(Method::Lzw));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Model {
    /// The symbols as they are.
    Plain = 0,
    /// The difference from the previous sample of the same channel.
    Delta = 1,
    /// Symbols renumbered by falling frequency.
    Rank = 2,
    /// Frequencies learnt on the way.
    Adaptive = 3,
    /// Frequencies learnt for each previous byte.
    Order1 = 4,
    /// Frequencies learnt for each pair of previous bytes.
    Order2 = 5,
    /// Literals, and matches that repeat earlier bytes.
    Lz77 = 6,
    /// Block sorting.
    Bwt = 7,
    /// Prediction by partial matching.
    Ppm = 8,
    /// Context mixing.
    Mix = 9,
    /// Linear prediction, across channels too.
    Linear = 10,
    /// Prediction from neighbours in two dimensions, across colours too.
    Image = 11,
}

/// An option that only some models heed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Knob {
    /// `--sample` and `--channels`. A block of such a model starts with its [`Layout`].
    Samples,
    Width,
    Level,
    Order,
    /// The options of the method's own subcommand.
    MethodOptions,
}

pub(super) struct ModelRow {
    model: Model,
    name: &'static str,
    summary: &'static str,
    /// The first is the default; none means all.
    methods: &'static [Method],
    pub knobs: &'static [Knob],
    /// If none, the method's.
    block_size: Option<fn(Level) -> usize>,
    /// The working memory for a block of a given length at a given level, in either direction.
    memory: fn(usize, Level) -> usize,
    encode: fn(&[u8], &Plan, &mut Vec<u8>),
    decode: fn(Method, &[u8], &mut [u8]) -> Decoded,
}

const MIB: usize = 1 << 20;

const MODELS: &[ModelRow] = &[
    ModelRow {
        model: Model::Plain,
        name: "plain",
        summary: "the symbols as they are",
        methods: &[],
        knobs: &[Knob::Samples, Knob::MethodOptions],
        block_size: None,
        memory: |length, _| 2 * MIB + 9 * length,
        encode: plain::encode,
        decode: plain::decode,
    },
    ModelRow {
        model: Model::Delta,
        name: "delta",
        summary: "differences between samples",
        methods: &[],
        knobs: &[Knob::Samples, Knob::MethodOptions],
        block_size: None,
        memory: |length, _| 2 * MIB + 9 * length,
        encode: delta::encode,
        decode: delta::decode,
    },
    ModelRow {
        model: Model::Rank,
        name: "rank",
        summary: "symbols renumbered by frequency",
        methods: &[Method::Rice, Method::Golomb],
        knobs: &[Knob::Samples, Knob::MethodOptions],
        block_size: None,
        memory: |length, _| MIB + 12 * length,
        encode: rank::encode,
        decode: rank::decode,
    },
    ModelRow {
        model: Model::Adaptive,
        name: "adaptive",
        summary: "counts learnt on the way",
        methods: &[Method::Arithmetic],
        knobs: &[],
        block_size: Some(|_| MIB),
        memory: |length, _| 2 * length,
        encode: adaptive::encode::<0>,
        decode: adaptive::decode::<0>,
    },
    ModelRow {
        model: Model::Order1,
        name: "order1",
        summary: "counts given one earlier byte",
        methods: &[Method::Arithmetic],
        knobs: &[],
        block_size: Some(|_| 2 * MIB),
        memory: |length, _| MIB + 2 * length,
        encode: adaptive::encode::<1>,
        decode: adaptive::decode::<1>,
    },
    ModelRow {
        model: Model::Order2,
        name: "order2",
        summary: "counts given two earlier bytes",
        methods: &[Method::Arithmetic],
        knobs: &[],
        block_size: Some(|_| 8 * MIB),
        memory: |length, _| 17 * MIB + 2 * length,
        encode: adaptive::encode::<2>,
        decode: adaptive::decode::<2>,
    },
    ModelRow {
        model: Model::Lz77,
        name: "lz77",
        summary: "literals and matches",
        methods: &[Method::Huffman],
        knobs: &[Knob::Level],
        block_size: Some(lz77::block_size),
        memory: lz77::memory,
        encode: lz77::encode,
        decode: lz77::decode,
    },
    ModelRow {
        model: Model::Bwt,
        name: "bwt",
        summary: "block sorting",
        methods: &[Method::Arithmetic],
        knobs: &[Knob::Level],
        block_size: Some(bwt::block_size),
        memory: bwt::memory,
        encode: bwt::encode,
        decode: bwt::decode,
    },
    ModelRow {
        model: Model::Ppm,
        name: "ppm",
        summary: "prediction by partial matching",
        methods: &[Method::Arithmetic],
        knobs: &[Knob::Level, Knob::Order],
        block_size: Some(ppm::block_size),
        memory: ppm::memory,
        encode: ppm::encode,
        decode: ppm::decode,
    },
    ModelRow {
        model: Model::Mix,
        name: "mix",
        summary: "context mixing",
        methods: &[Method::Arithmetic],
        knobs: &[Knob::Level],
        block_size: Some(mix::block_size),
        memory: mix::memory,
        encode: mix::encode,
        decode: mix::decode,
    },
    ModelRow {
        model: Model::Linear,
        name: "linear",
        summary: "linear prediction, for audio and sensor series",
        methods: &[Method::Rice, Method::Arithmetic],
        knobs: &[Knob::Samples, Knob::Level],
        block_size: Some(|_| 4 * MIB),
        memory: linear::memory,
        encode: linear::encode,
        decode: linear::decode,
    },
    ModelRow {
        model: Model::Image,
        name: "image",
        summary: "prediction from neighbours, for pictures and grids",
        methods: &[Method::Golomb, Method::Arithmetic],
        knobs: &[Knob::Samples, Knob::Width, Knob::Level],
        block_size: Some(|_| 4 * MIB),
        memory: image::memory,
        encode: image::encode,
        decode: image::decode,
    },
];

impl Model {
    /// Its name after `--model`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Every model, in the order of the help.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        MODELS.iter().map(|row| row.model)
    }

    /// Whether it can drive `method`.
    pub fn works_with(self, method: Method) -> bool {
        self.row().methods.is_empty() || self.row().methods.contains(&method)
    }

    /// A few words on what it does.
    #[doc(hidden)]
    pub fn help(self) -> &'static str {
        self.row().summary
    }

    #[cfg(test)]
    pub(super) fn heeds_level(self) -> bool {
        self.row().knobs.contains(&Knob::Level)
    }

    pub(super) fn default_method(self) -> Method {
        self.row().methods.first().copied().unwrap_or(Method::Huffman)
    }

    pub(super) fn row(self) -> &'static ModelRow {
        MODELS.iter().find(|row| row.model == self).expect("every model has a row")
    }
}

/// How a block holds its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Coding {
    #[default]
    Stored,
    /// A pair that works together.
    Coded(Method, Model),
}

impl Coding {
    /// Every pair of a method and a model that works.
    pub fn pairs() -> impl Iterator<Item = (Method, Model)> {
        Method::all()
            .flat_map(|method| Model::all().map(move |model| (method, model)))
            .filter(|&(method, model)| model.works_with(method))
    }

    pub fn ids(self) -> [u8; 2] {
        match self {
            Self::Stored => [0, 0],
            Self::Coded(method, model) => [method as u8, model as u8],
        }
    }

    /// `offset` is where the identifiers were found.
    pub fn from_ids(ids: [u8; 2], offset: u64) -> Result<Self> {
        if ids == Self::Stored.ids() {
            return Ok(Self::Stored);
        }
        let unknown = |what, id| Error::NeedsNewerVersion { what, id, offset };
        let method =
            Method::all().find(|&method| method as u8 == ids[0]).ok_or_else(|| unknown("method", ids[0]))?;
        let model = Model::all().find(|&model| model as u8 == ids[1] && model.works_with(method));
        Ok(Self::Coded(method, model.ok_or_else(|| unknown("model", ids[1]))?))
    }

    pub fn method_name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Coded(method, _) => method.name(),
        }
    }

    pub fn model_name(self) -> &'static str {
        match self {
            Self::Stored => Model::Plain.name(),
            Self::Coded(_, model) => model.name(),
        }
    }

    /// The working memory to decode a block of `length` bytes. For lz77 the level matters only to the encoder.
    pub fn memory(self, length: usize) -> usize {
        match self {
            Self::Stored => 0,
            Self::Coded(_, model) => {
                (model.row().memory)(length, if model == Model::Lz77 { Level::MIN } else { Level::MAX })
            }
        }
    }

    /// Fills `original`, which has the length that the block states.
    pub fn decode(self, coded: &[u8], original: &mut [u8]) -> Decoded {
        match self {
            Self::Stored => {
                require(coded.len() == original.len(), Corrupt::ENDS_EARLY.0)?;
                original.copy_from_slice(coded);
                Ok(())
            }
            Self::Coded(method, model) => (model.row().decode)(method, coded, original),
        }
    }

    /// What a block takes its bytes to be, from the start of its coded form; none for plain bytes.
    pub fn layout(self, coded: &[u8]) -> Option<Layout> {
        let Self::Coded(_, model) = self else { return None };
        let layout = Layout::read(&mut ByteReader::new(coded)).ok()?;
        (model.row().knobs.contains(&Knob::Samples) && layout != Layout::BYTES).then_some(layout)
    }
}

impl Plan<'_> {
    pub fn coding(&self) -> Coding {
        Coding::Coded(self.method, self.model)
    }

    pub fn encode(&self, original: &[u8], out: &mut Vec<u8>) {
        (self.model.row().encode)(original, self, out);
    }

    /// The working memory for a block of `length` bytes, without the block itself.
    pub fn memory(&self, length: usize) -> usize {
        (self.model.row().memory)(length, self.level)
    }

    pub fn block_size(&self) -> usize {
        self.model.row().block_size.map_or(self.method.row().block_size, |size| size(self.level))
    }
}
