//! One file of a job, and where its data goes.

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::job::Declined;

pub struct Task {
    pub source: PathBuf,
    /// Known for a regular file.
    pub size: Option<u64>,
    pub target: Target,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// The action writes no data.
    Nowhere,
    StandardOutput,
    File(PathBuf),
    /// No name follows from the source's.
    Unnamed,
    /// Left alone, with a notice.
    Skipped(String),
    Declined(Declined),
    /// Left alone, as a failure.
    Refused(String),
}

impl Task {
    pub fn left_alone(source: impl Into<PathBuf>, why: Target) -> Self {
        Self { source: source.into(), size: Some(0), target: why }
    }

    pub fn refusal(&self) -> Result<()> {
        match &self.target {
            Target::Refused(reason) => bail!(reason.clone()),
            Target::Declined(reason) => bail!(*reason),
            _ => Ok(()),
        }
    }
}
