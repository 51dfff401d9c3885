//! The ways to code that the chooser knows of. Free to change.

mod columns;
mod general;
mod independent;
mod matches;
mod noise;
mod samples;

use super::candidate::Candidate;

/// Of equal bids or sizes, the first wins.
pub const ALL: &[&dyn Candidate] = &[
    &samples::Samples,
    &columns::Columns,
    &noise::Noise,
    &general::General,
    &matches::Matches,
    &independent::Independent,
];
