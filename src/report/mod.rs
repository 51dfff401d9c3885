//! Showing the working: measurements and explanations as data, and their renderings.

mod round_trip;

pub use round_trip::RoundTrip;
