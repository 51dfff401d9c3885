//! Numbers that cannot leave their valid range.

use std::fmt;
use std::str::FromStr;

/// A whole number from `MIN` to `MAX`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bounded<const MIN: u32, const MAX: u32>(u32);

/// A number was outside the range that this error names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("expected a whole number from {min} to {max}")]
pub struct OutOfRange {
    min: u32,
    max: u32,
}

impl<const MIN: u32, const MAX: u32> Bounded<MIN, MAX> {
    pub const MIN: Self = Self(MIN);
    pub const MAX: Self = Self(MAX);
    const OUT_OF_RANGE: OutOfRange = OutOfRange { min: MIN, max: MAX };

    pub fn new(value: impl TryInto<u32>) -> Result<Self, OutOfRange> {
        value.try_into().ok().filter(|value| (MIN..=MAX).contains(value)).map(Self).ok_or(Self::OUT_OF_RANGE)
    }

    /// A constant, checked at compile time.
    pub const fn of<const VALUE: u32>() -> Self {
        const { assert!(MIN <= VALUE && VALUE <= MAX) };
        Self(VALUE)
    }

    pub const fn get(self) -> u32 {
        self.0
    }

    pub const fn count(self) -> usize {
        self.0 as usize
    }
}

impl<const MIN: u32, const MAX: u32> FromStr for Bounded<MIN, MAX> {
    type Err = OutOfRange;

    fn from_str(text: &str) -> Result<Self, OutOfRange> {
        text.parse::<u32>().map_or(Err(Self::OUT_OF_RANGE), Self::new)
    }
}

impl<const MIN: u32, const MAX: u32> fmt::Display for Bounded<MIN, MAX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
