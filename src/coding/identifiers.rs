//! How a block holds its bytes, and the two bytes that say so.

use super::model::{Model, WITH_ARM64};
use crate::bits::bytes::ByteReader;
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::error::{Corrupt, Decoded, Error, Result, require};
use crate::model::lanes;
use crate::shape::contents::Contents;
use crate::shape::sample::Layout;
use crate::split::streams::Family;
use crate::split::{arrays, calls, columns};

/// No block takes more memory than this to decode, its buffers included.
pub const MAX_DECODING_MEMORY: usize = 900 << 20;
/// The most original bytes in a block. Decoders refuse a larger claim before they allocate.
pub const MAX_BLOCK_SIZE: usize = 64 << 20;

/// The second identifier has the model in its low bits, and the edition above.
const MODEL_BITS: u32 = 6;

/// How a block holds its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Coding {
    #[default]
    Stored,
    /// A pair that works together.
    Coded(Method, Model, Edition),
}

impl Coding {
    /// Every pair of a method and a model that works.
    pub fn pairs() -> impl Iterator<Item = (Method, Model)> {
        Method::all()
            .flat_map(|method| Model::all().map(move |model| (method, model)))
            .filter(|&(method, model)| model.works_with(method))
    }

    /// Every edition of every pair.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::pairs().flat_map(|(method, model)| {
            let editions = (0..=(model.row().latest)(method).get()).flat_map(Edition::new);
            editions.map(move |edition| Self::Coded(method, model, edition))
        })
    }

    pub fn ids(self) -> [u8; 2] {
        match self {
            Self::Stored => [0, 0],
            Self::Coded(method, model, edition) => {
                [method as u8, model as u8 | (edition.get() as u8) << MODEL_BITS]
            }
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
        let edition = Edition::new(ids[1] >> MODEL_BITS).expect("two bits");
        Model::all()
            .filter(|&model| model.works_with(method) && edition <= (model.row().latest)(method))
            .map(|model| Self::Coded(method, model, edition))
            .find(|coding| coding.ids() == ids)
            .ok_or_else(|| unknown("model", ids[1]))
    }

    pub fn method_name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Coded(method, ..) => method.name(),
        }
    }

    pub fn model_name(self) -> &'static str {
        match self {
            Self::Stored => Model::Plain.name(),
            Self::Coded(_, model, _) => model.name(),
        }
    }

    /// The working memory to decode a block of `length` bytes.
    pub fn memory(self, length: usize) -> usize {
        match self {
            Self::Stored => 0,
            Self::Coded(method, model, _) => (model.row().memory)(method, length),
        }
    }

    /// What must be free before decoding starts. A split's bound is for the worst that a block may claim, which is many
    /// times what a real one takes, so only its streams are asked for.
    pub fn memory_to_start(self, length: usize) -> usize {
        match self {
            Self::Coded(_, Model::Columns | Model::Records | Model::Floats, _) => 2 * length,
            // Lanes have none of the adaptive tables that the bound of their method allows for.
            Self::Coded(_, Model::Linear | Model::Image, edition) if edition == lanes::EDITION => 2 * length,
            _ => self.memory(length),
        }
    }

    /// Whether a block that starts so has been through the ARM64 call filter.
    pub fn has_arm64(self, coded: &[u8]) -> bool {
        matches!(self, Self::Coded(_, model, _) if model.filters_calls()) && calls::lists_arm64(coded)
    }

    /// With the edition that these coded bytes need. Blocks that need no later one stay open to older readers.
    pub fn for_coded(self, coded: &[u8]) -> Self {
        match self {
            Self::Coded(method, model, edition) if self.has_arm64(coded) => {
                Self::Coded(method, model, edition.max(WITH_ARM64))
            }
            _ => self,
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
            Self::Coded(method, model, edition) => {
                require(self.for_coded(coded) == self, "this edition has no ARM64 call filter")?;
                (model.row().decode)(method, edition, coded, original)
            }
        }
    }

    /// Whether [`contents`](Self::contents) has anything to tell.
    pub fn is_split(self) -> bool {
        matches!(self, Self::Coded(_, Model::Columns | Model::Records | Model::Floats, _))
    }

    /// What a split found in a block of `length` bytes. This takes as long as decoding.
    pub fn contents(self, coded: &[u8], length: usize) -> Option<Contents> {
        match self {
            Self::Coded(method, Model::Columns, _) => {
                columns::summarise(Family::of(method), coded, length).ok()
            }
            Self::Coded(method, Model::Records | Model::Floats, _) => {
                arrays::summarise(Family::of(method), coded, length).ok()
            }
            _ => None,
        }
    }

    /// What a block takes its bytes to be, from the start of its coded form; none for plain bytes.
    pub fn layout(self, coded: &[u8]) -> Option<Layout> {
        let Self::Coded(_, model, _) = self else { return None };
        let layout = Layout::read(&mut ByteReader::new(coded)).ok()?;
        (model.takes_samples() && layout != Layout::BYTES).then_some(layout)
    }
}
