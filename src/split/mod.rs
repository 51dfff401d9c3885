//! Reversible changes to a block that come before a model. Fixed by the format, but for how an encoder finds
//! where to apply them.

pub mod arrays;
pub mod calls;
pub mod columns;
pub mod streams;
