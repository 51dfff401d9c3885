//! Defaults from the environment. A variable is looked at only where it would count.

use std::fmt::Display;
use std::num::NonZero;
use std::str::FromStr;

use anyhow::Result;
use bitwring::internal::{Bounded, Level, Recipe, Settings};

use crate::console::message::Usage;
use crate::system::limits::Allowance;

/// Zero stands for all cores.
pub type Threads = Bounded<0, 4096>;

fn variable<T: FromStr<Err: Display>>(name: &str, tidy: fn(&str) -> &str) -> Result<Option<T>> {
    let value = std::env::var_os(name).unwrap_or_default();
    let value = value.to_string_lossy();
    let parsed = Some(value.trim()).filter(|value| !value.is_empty()).map(|value| tidy(value).parse());
    Ok(parsed.transpose().map_err(|cause| Usage(format!("{name}: {cause}")))?)
}

/// The level for a recipe that is to compress, if it has none and could have one.
pub fn level(recipe: &Recipe) -> Result<Option<Level>> {
    let with_level = Settings { level: Some(Level::MIN), ..recipe.settings.clone() };
    if recipe.settings.level.is_some() || recipe.format.validate(&with_level).is_err() {
        return Ok(recipe.settings.level);
    }
    variable("WRING_LEVEL", |level| level.strip_prefix('-').unwrap_or(level))
}

pub fn allowance(threads: Option<Threads>, memory: Option<usize>) -> Result<Allowance> {
    let threads = if threads.is_some() { threads } else { variable("WRING_THREADS", |threads| threads)? };
    Ok(Allowance { threads: threads.and_then(|threads| NonZero::new(threads.count())), memory })
}
