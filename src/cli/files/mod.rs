//! File safety: which files a job takes, and how they are read, written and removed.

pub mod input;
pub mod lull;
mod name_list;
pub mod output;
pub mod tasks;
