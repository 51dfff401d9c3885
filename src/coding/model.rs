//! The table of models. It feeds the command line, listings, tests and benchmarks.

use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::error::Decoded;
use crate::model::general::lz77::{self, Search};
use crate::model::general::mix::{self, Breadth};
use crate::model::general::{adaptive, bwt, ppm};
use crate::model::numeric::{delta, linear, plain, rank};
use crate::model::{image, lanes};
use crate::split::streams::{Duty, Family};
use crate::split::{arrays, calls, columns};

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
    /// Text records, cut into columns of numbers, times and words.
    Columns = 12,
    /// Binary records and database pages, cut into their fields.
    Records = 13,
    /// Arrays of floats or 64-bit integers, such as measurements and a network's weights.
    Floats = 14,
}

pub(super) struct ModelRow {
    model: Model,
    name: &'static str,
    summary: &'static str,
    /// The first is the default; none means all.
    methods: &'static [Method],
    /// Whether a block of it starts with a [`Layout`](crate::shape::sample::Layout).
    pub takes_samples: bool,
    /// The working memory to decode a block of a given length.
    pub memory: fn(Method, usize) -> usize,
    /// The latest edition with a given method. Every one before it can be read too.
    pub latest: fn(Method) -> Edition,
    pub decode: fn(Method, Edition, &[u8], &mut [u8]) -> Decoded,
}

/// The edition of the general models whose call filter may list ARM64 code. It is the first in all else.
pub(super) const WITH_ARM64: Edition = Edition::of::<1>();

const MIB: usize = 1 << 20;

const MODELS: &[ModelRow] = &[
    ModelRow {
        model: Model::Plain,
        name: "plain",
        summary: "the symbols as they are",
        methods: &[],
        takes_samples: true,
        memory: |_, length| 2 * MIB + 9 * length,
        latest: Method::latest_edition,
        decode: plain::decode,
    },
    ModelRow {
        model: Model::Delta,
        name: "delta",
        summary: "differences between samples",
        methods: &[],
        takes_samples: true,
        memory: |_, length| 2 * MIB + 9 * length,
        latest: Method::latest_edition,
        decode: delta::decode,
    },
    ModelRow {
        model: Model::Rank,
        name: "rank",
        summary: "symbols renumbered by frequency",
        methods: &[Method::Rice, Method::Golomb],
        takes_samples: true,
        memory: |_, length| MIB + 12 * length,
        latest: Method::latest_edition,
        decode: rank::decode,
    },
    ModelRow {
        model: Model::Adaptive,
        name: "adaptive",
        summary: "counts learnt on the way",
        methods: &[Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| 2 * length,
        latest: |_| Edition::MIN,
        decode: |_, _, coded, bytes| adaptive::decode::<0>(coded, bytes),
    },
    ModelRow {
        model: Model::Order1,
        name: "order1",
        summary: "counts given one earlier byte",
        methods: &[Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| MIB + 2 * length,
        latest: |_| Edition::MIN,
        decode: |_, _, coded, bytes| adaptive::decode::<1>(coded, bytes),
    },
    ModelRow {
        model: Model::Order2,
        name: "order2",
        summary: "counts given two earlier bytes",
        methods: &[Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| 17 * MIB + 2 * length,
        latest: |_| Edition::MIN,
        decode: |_, _, coded, bytes| adaptive::decode::<2>(coded, bytes),
    },
    ModelRow {
        model: Model::Lz77,
        name: "lz77",
        summary: "literals and matches",
        methods: &[Method::Huffman, Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| lz77::memory(length, Search::Hasty),
        latest: |method| if method == Method::Huffman { lz77::short::EDITION } else { WITH_ARM64 },
        decode: |method, edition, coded, bytes| {
            let fill = match (method, edition) {
                (Method::Huffman, lz77::short::EDITION) => lz77::short::decode,
                (Method::Huffman, _) => lz77::decode,
                _ => lz77::modelled::decode,
            };
            calls::restore(coded, bytes, fill)
        },
    },
    ModelRow {
        model: Model::Bwt,
        name: "bwt",
        summary: "block sorting",
        methods: &[Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| bwt::memory(length),
        latest: |_| WITH_ARM64,
        decode: |_, _, coded, bytes| calls::restore(coded, bytes, bwt::decode),
    },
    ModelRow {
        model: Model::Ppm,
        name: "ppm",
        summary: "prediction by partial matching",
        methods: &[Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| ppm::memory(length),
        latest: |_| WITH_ARM64,
        decode: |_, _, coded, bytes| calls::restore(coded, bytes, ppm::decode),
    },
    ModelRow {
        model: Model::Mix,
        name: "mix",
        summary: "context mixing",
        methods: &[Method::Arithmetic],
        takes_samples: false,
        memory: |_, length| mix::memory(length, Breadth::All),
        latest: |_| WITH_ARM64,
        decode: |_, _, coded, bytes| calls::restore(coded, bytes, mix::decode),
    },
    ModelRow {
        model: Model::Linear,
        name: "linear",
        summary: "linear prediction, for audio and sensor series",
        methods: &[Method::Rice, Method::Arithmetic],
        takes_samples: true,
        memory: |_, length| linear::memory(length),
        latest: lanes::latest_edition,
        decode: linear::decode,
    },
    ModelRow {
        model: Model::Image,
        name: "image",
        summary: "prediction from neighbours, for pictures and grids",
        methods: &[Method::Golomb, Method::Arithmetic],
        takes_samples: true,
        memory: |_, length| image::memory(length),
        latest: lanes::latest_edition,
        decode: image::decode,
    },
    ModelRow {
        model: Model::Columns,
        name: "columns",
        summary: "tables, JSON, logs and dumps, cut into columns",
        methods: &[Method::Huffman, Method::Arithmetic],
        takes_samples: false,
        memory: |method, length| columns::memory(length, Duty::Read(Family::of(method))),
        latest: |_| Edition::MIN,
        decode: |method, _, coded, bytes| columns::decode(Family::of(method), coded, bytes),
    },
    ModelRow {
        model: Model::Records,
        name: "records",
        summary: "binary records and database pages, cut into fields",
        methods: &[Method::Huffman, Method::Arithmetic],
        takes_samples: false,
        memory: |method, length| arrays::memory(length, Duty::Read(Family::of(method))),
        latest: |_| Edition::MIN,
        decode: |method, _, coded, bytes| arrays::decode(Family::of(method), coded, bytes),
    },
    ModelRow {
        model: Model::Floats,
        name: "floats",
        summary: "arrays of floats, and model weights",
        methods: &[Method::Huffman, Method::Arithmetic],
        takes_samples: false,
        memory: |method, length| arrays::memory(length, Duty::Read(Family::of(method))),
        latest: |_| Edition::MIN,
        decode: |method, _, coded, bytes| arrays::decode(Family::of(method), coded, bytes),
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

    /// Whether it is told what kind of samples the bytes are.
    pub(crate) fn takes_samples(self) -> bool {
        self.row().takes_samples
    }

    /// Whether a block of it starts with the call filter.
    pub(super) fn filters_calls(self) -> bool {
        matches!(self, Self::Lz77 | Self::Bwt | Self::Ppm | Self::Mix)
    }

    pub(crate) fn default_method(self) -> Method {
        self.row().methods.first().copied().unwrap_or(Method::Huffman)
    }

    pub(super) fn row(self) -> &'static ModelRow {
        MODELS.iter().find(|row| row.model == self).expect("every model has a row")
    }
}
