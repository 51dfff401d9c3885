//! Values that are numbers: integers, decimals, hexadecimal and times. Their spelling is kept.

mod batch;
mod decimal;
mod digits;
mod hexadecimal;
mod notation;
mod parsing;
mod printing;
mod time;

pub use batch::ROOM;
pub use parsing::{Parsed, Spelling};
pub use printing::{Forms, System};
