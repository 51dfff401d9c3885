//! File safety: which files a job takes, and how they are read, written and removed.

pub mod input;
mod name_list;
pub mod output;
pub mod tasks;
