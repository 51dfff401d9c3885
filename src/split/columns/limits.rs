//! What a part may hold. The encoder keeps the same account as the decoder, and declines what that would refuse.
//! Fixed by the format.

use crate::error::{Corrupt, Decoded};
use crate::split::streams::Family;

pub const MAX_COLUMNS: usize = 1 << 14;
/// In a step without a value.
pub const NO_COLUMN: u32 = u32::MAX;
/// Of one set of records.
pub const MAX_STEPS: usize = 1 << 16;
pub const MAX_TEMPLATES: usize = 1 << 16;
/// Columns within columns, of any kind.
pub const MAX_DEPTH: usize = 8;
pub const MAX_FORMS: usize = 255;
/// The columns of records within a column may be guided by so many of the columns before that one.
pub const MAX_OUTER_GUIDES: usize = 32;

/// Each part has an allowance of its own, so only the last may be shorter than this.
pub const MIN_PART: usize = 1 << 14;

/// The most original bytes in a part.
pub fn max_part(family: Family) -> usize {
    match family {
        Family::Fast => 4 << 20,
        Family::Strong => 16 << 20,
    }
}

/// What is left of a part's allowance.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    numbers: usize,
    columns: usize,
}

impl Budget {
    pub fn new(length: usize, family: Family) -> Self {
        Self { numbers: max_numbers(length, family), columns: MAX_COLUMNS }
    }

    /// For a column of `count` values.
    pub fn take_column(&mut self, count: usize) -> Decoded {
        self.columns = self.columns.checked_sub(1).ok_or(Corrupt("there are too many columns"))?;
        self.take_numbers(count)
    }

    pub fn take_numbers(&mut self, count: usize) -> Decoded {
        self.numbers = self.numbers.checked_sub(count).ok_or(Corrupt("the columns hold too many values"))?;
        Ok(())
    }
}

pub fn max_numbers(length: usize, family: Family) -> usize {
    (4 * length + 64).min(max_part(family) / 8 * 3)
}

pub const TOO_MUCH_TEXT: Corrupt = Corrupt("the columns spell too much text");

/// The most bytes that the values of all columns spell out together.
pub fn max_text(length: usize) -> usize {
    2 * length + 64
}
