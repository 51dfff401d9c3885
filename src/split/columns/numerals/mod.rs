//! Values that are numbers: integers, decimals, hexadecimal and times. Their spelling is kept.

mod decimal;
mod digits;
mod hexadecimal;
mod notation;
mod parsing;
mod printing;
mod time;

pub use digits::ROOM;
pub use parsing::{Parsed, parse};
pub use printing::{Forms, System};
