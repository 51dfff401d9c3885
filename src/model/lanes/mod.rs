//! What the linear and image models share when they code 32 samples at a *step*, each in a lane of its own.
//! Fixed by the format, but for where the writer ends a segment and which tables it sends.

mod context;
mod reader;
mod tile;
mod writer;

pub use self::context::Grading;
pub use self::reader::Reader;
pub use self::tile::{Run, Shuttle, TILE, Tile};
pub use self::writer::Writer;
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::simd::eights::Eight;

/// With the arithmetic method, this edition of either model is the one in lanes.
pub const EDITION: Edition = Edition::of::<1>();

pub fn latest_edition(method: Method) -> Edition {
    if method == Method::Arithmetic { EDITION } else { Edition::MIN }
}

pub const LANES: usize = 32;
pub const VECTORS: usize = LANES / 8;

/// A number for each lane.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Step(pub [[i32; 8]; VECTORS]);

impl Step {
    pub fn from_fn(mut value: impl FnMut(usize) -> i32) -> Self {
        let mut step = Self::default();
        step.lanes().iter_mut().enumerate().for_each(|(lane, slot)| *slot = value(lane));
        step
    }

    pub fn lanes(&mut self) -> &mut [i32] {
        self.0.as_flattened_mut()
    }

    #[inline(always)]
    pub fn get<V: Eight>(&self, vector: usize) -> V {
        V::load(&self.0[vector])
    }

    #[inline(always)]
    pub fn set<V: Eight>(&mut self, vector: usize, values: V) {
        values.store(&mut self.0[vector]);
    }
}

/// Runs a block for each vector of a step, with its number as a constant. The last goes first.
macro_rules! for_each_vector {
    (|$vector:ident| $work:block) => {
        $crate::model::lanes::for_each_vector!([3, 2, 1, 0], $vector, $work)
    };
    ([$($number:literal),+], $vector:ident, $work:block) => {{
        $({
            let $vector: usize = $number;
            $work
        })+
    }};
}
pub(crate) use for_each_vector;

/// The two directions of coding residuals, so that a model is written once.
pub trait Coder {
    const DECODES: bool;

    /// Takes or fills in the `folded` residuals of a step. `expected` is sixteen times their likely size, and
    /// below 2^24. Lanes outside the mask `present` take no bits, and must be zero.
    fn code<V: Eight>(
        &mut self,
        grading: Grading,
        expected: &[V; VECTORS],
        present: &[V; VECTORS],
        folded: &mut [V; VECTORS],
    );
}
