//! File safety: which files a job takes, and how they are read, written and removed.

mod attributes;
mod clashes;
pub mod draft;
pub mod input;
pub mod lull;
pub mod mirror;
mod name_list;
pub mod naming;
pub mod output;
pub mod selection;
mod sparse;
pub mod tasks;
