//! Which coders stand behind the streams.

use crate::codec::method::Method;
use crate::model::general::mix::{self, Breadth};
use crate::model::general::{bwt, lz77};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    pub search: lz77::Search,
    pub strength: Strength,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strength {
    /// Stored tables and lz77, chosen from samples.
    Quick,
    /// The same coders, with larger samples and trials in full.
    Careful,
    /// Text by block sorting or modelled matches, and numbers by context mixing where that is worth its time.
    Sorting,
    /// All by context mixing.
    Mixing(Breadth),
}

/// The coders that a block may use, which its method tells. They bound its memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Fast,
    Strong,
}

impl Effort {
    pub const QUICK: Self = Self { search: lz77::Search::TwoTables, strength: Strength::Quick };

    /// That by which ways to code are compared. If it is another, the best way is then coded again.
    pub fn for_trials(self) -> Self {
        match self.strength {
            Strength::Careful | Strength::Sorting => Self::QUICK,
            Strength::Quick | Strength::Mixing(_) => self,
        }
    }

    /// For lz77 with the arithmetic coder.
    pub(super) fn parsing(self) -> lz77::Effort {
        if let lz77::Search::Optimal(effort) = self.search { effort } else { lz77::Effort::MIN }
    }

    pub fn is_mixing(self) -> bool {
        matches!(self.strength, Strength::Mixing(_))
    }

    pub fn family(self) -> Family {
        match self.strength {
            Strength::Quick | Strength::Careful => Family::Fast,
            Strength::Sorting | Strength::Mixing(_) => Family::Strong,
        }
    }
}

/// What is asked of the coders.
#[derive(Debug, Clone, Copy)]
pub enum Duty {
    Write(Effort),
    Read(Family),
}

impl Duty {
    pub fn family(self) -> Family {
        match self {
            Self::Write(effort) => effort.family(),
            Self::Read(family) => family,
        }
    }

    /// Their working memory for a stream of `length` bytes.
    pub fn memory(self, length: usize) -> usize {
        let slow = || bwt::memory(length).max(lz77::modelled::memory(length));
        match self {
            Self::Read(Family::Fast) => lz77::memory(length, lz77::Search::Hasty),
            Self::Read(Family::Strong) => bwt::memory(length).max(mix::memory(length, Breadth::All)),
            Self::Write(Effort { search, strength }) => lz77::memory(length, search).max(match strength {
                Strength::Quick | Strength::Careful => 0,
                Strength::Sorting => slow(),
                Strength::Mixing(breadth) => mix::memory(length, breadth).max(slow()),
            }),
        }
    }
}

impl Family {
    pub fn of(method: Method) -> Self {
        if method == Method::Arithmetic { Self::Strong } else { Self::Fast }
    }

    pub fn method(self) -> Method {
        match self {
            Self::Fast => Method::Huffman,
            Self::Strong => Method::Arithmetic,
        }
    }
}
