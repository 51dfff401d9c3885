//! The ways to code that the chooser knows of. Free to change.

mod arrays;
mod columns;
mod general;
mod independent;
mod noise;
mod quicker;
mod samples;
mod thorough;
mod tiny_series;

use self::thorough::Thorough;
use super::candidate::Candidate;

/// Of equal bids or sizes, the first wins.
pub const ALL: &[&dyn Candidate] = &[
    &arrays::Arrays,
    &samples::Samples,
    &columns::Columns,
    &noise::Noise,
    &general::General,
    &quicker::Quicker,
    &Thorough::Mixing,
    &Thorough::Sorting,
    &Thorough::Matching,
    &independent::Independent,
];

/// For a tiny file without a header at the quick levels, where asking all would take several times as long as coding.
pub const FOR_TINY: &[&dyn Candidate] =
    &[&tiny_series::TinySeries, &general::General, &independent::Independent];
