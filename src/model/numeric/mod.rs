//! Models for series of integer samples. Fixed by the format, but for the search for linear filters.

pub mod delta;
pub mod linear;
pub mod plain;
pub mod rank;
pub mod series;
