//! Which of its layouts a coder uses.

use crate::bounded::Bounded;

/// A pair of a method and a model keeps its name when it is given a better layout, and the old one stays
/// readable. The first is zero.
pub type Edition = Bounded<0, 3>;
