//! The forms in which an array can be written. Fixed by the format.
//!
//! Each file writes a form as it is told to, and reads it. Some forms hold smaller arrays, which their caller writes.

pub mod digits;
pub mod distinct;
pub mod fields;
pub mod fixed;
mod form;
pub mod narrowed;
pub mod pages;
pub mod planes;
pub mod raw;
pub mod scaled;
pub mod series;

pub use form::Form;
