//! A coder with all of its choices given.

use super::identifiers::Coding;
use super::model::Model;
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::model::general::{adaptive, bwt, lz77, mix, ppm};
use crate::model::media::Margins;
use crate::model::numeric::{delta, linear, plain, rank, series};
use crate::model::{image, lanes};
use crate::shape::sample::Rows;
use crate::split::streams::{Duty, Effort};
use crate::split::{arrays, calls, columns};

/// How one block is to be coded, with nothing left open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Plain(series::Parameters),
    Delta(series::Parameters),
    Rank(series::Parameters),
    Adaptive,
    Order1,
    Order2,
    Lz77(lz77::Search),
    ModelledLz77(lz77::Effort),
    /// For at most [`lz77::short::MAX_LENGTH`] bytes.
    ShortLz77(lz77::Search),
    Bwt,
    Ppm(ppm::Order),
    Mix(mix::Breadth),
    Linear(linear::Parameters),
    Image(image::Parameters),
    Columns(Effort),
    Records(arrays::Parameters),
    Floats(arrays::Parameters),
}

impl Encoding {
    pub fn model(&self) -> Model {
        match self {
            Self::Plain(_) => Model::Plain,
            Self::Delta(_) => Model::Delta,
            Self::Rank(_) => Model::Rank,
            Self::Adaptive => Model::Adaptive,
            Self::Order1 => Model::Order1,
            Self::Order2 => Model::Order2,
            Self::Lz77(_) | Self::ShortLz77(_) | Self::ModelledLz77(_) => Model::Lz77,
            Self::Bwt => Model::Bwt,
            Self::Ppm(_) => Model::Ppm,
            Self::Mix(_) => Model::Mix,
            Self::Linear(_) => Model::Linear,
            Self::Image(_) => Model::Image,
            Self::Columns(_) => Model::Columns,
            Self::Records(_) => Model::Records,
            Self::Floats(_) => Model::Floats,
        }
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Plain(given) | Self::Delta(given) | Self::Rank(given) => given.method,
            Self::Linear(given) => given.method,
            Self::Image(given) => given.method,
            Self::Columns(effort) => effort.family().method(),
            Self::ModelledLz77(_) => Method::Arithmetic,
            Self::Records(given) | Self::Floats(given) => given.effort.family().method(),
            _ => self.model().default_method(),
        }
    }

    /// What it has written may need [a later edition](Coding::for_coded).
    pub fn coding(&self) -> Coding {
        let edition = match self {
            Self::Linear(given) => given.edition,
            Self::Image(given) => given.edition,
            Self::ShortLz77(_) => lz77::short::EDITION,
            _ if self.model().filters_calls() => Edition::MIN,
            _ => (self.model().row().latest)(self.method()),
        };
        Coding::Coded(self.method(), self.model(), edition)
    }

    pub fn is_bilevel(&self) -> bool {
        matches!(self, Self::Image(given) if given.layout.rows == Rows::Bilevel)
    }

    /// The edition in lanes, if there is one for this model and layout.
    pub fn in_lanes(mut self) -> Self {
        let is_unsuited = matches!(self, Self::Image(given) if !image::suits_bands(given.layout));
        if let Self::Linear(linear::Parameters { method, edition, .. })
        | Self::Image(image::Parameters { method, edition, .. }) = &mut self
            && !is_unsuited
        {
            (*method, *edition) = (Method::Arithmetic, lanes::EDITION);
        }
        self
    }

    /// For the same content with these many more bytes of something else around it.
    pub fn within(mut self, more: Margins) -> Self {
        if let Self::Linear(linear::Parameters { margins, .. })
        | Self::Image(image::Parameters { margins, .. })
        | Self::Floats(arrays::Parameters { expected: arrays::Expected::Stated(_, margins), .. }) =
            &mut self
        {
            *margins = Margins { lead: margins.lead + more.lead, trail: margins.trail + more.trail };
        }
        self
    }

    /// Appends the coded form of `bytes`.
    pub fn encode(&self, bytes: &[u8], out: &mut Vec<u8>) {
        match *self {
            Self::Plain(given) => plain::encode(bytes, &given, out),
            Self::Delta(given) => delta::encode(bytes, &given, out),
            Self::Rank(given) => rank::encode(bytes, &given, out),
            Self::Adaptive => adaptive::encode::<0>(bytes, out),
            Self::Order1 => adaptive::encode::<1>(bytes, out),
            Self::Order2 => adaptive::encode::<2>(bytes, out),
            Self::Lz77(search) => lz77::encode(&calls::filter(bytes, out), search, out),
            Self::ModelledLz77(effort) => lz77::modelled::encode(&calls::filter(bytes, out), effort, out),
            Self::ShortLz77(search) => lz77::short::encode(&calls::filter(bytes, out), search, out),
            Self::Bwt => bwt::encode(&calls::filter(bytes, out), out),
            Self::Ppm(order) => ppm::encode(&calls::filter(bytes, out), order, out),
            Self::Mix(breadth) => mix::encode(&calls::filter(bytes, out), breadth, out),
            Self::Linear(given) => linear::encode(bytes, &given, out),
            Self::Image(given) => image::encode(bytes, &given, out),
            Self::Columns(effort) => columns::encode(bytes, effort, out),
            Self::Records(given) | Self::Floats(given) => arrays::encode(bytes, &given, out),
        }
    }

    /// The working memory for a block of `length` bytes, without the block itself.
    pub fn memory(&self, length: usize) -> usize {
        match *self {
            Self::Lz77(search) | Self::ShortLz77(search) => lz77::memory(length, search),
            Self::ModelledLz77(_) => lz77::modelled::memory(length),
            Self::Mix(breadth) => mix::memory(length, breadth),
            Self::Columns(effort) => columns::memory(length, Duty::Write(effort)),
            Self::Records(given) | Self::Floats(given) => arrays::memory(length, Duty::Write(given.effort)),
            _ => self.coding().memory(length),
        }
    }
}
