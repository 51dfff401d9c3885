//! What the CPU can do, and the vector helpers. Each has a portable twin with the same result, so nothing
//! here shows in the format.

pub mod comparison;
pub mod cpu;
pub mod eights;
pub mod fields;
pub mod masks;
pub mod memory;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod packing;
pub mod presence;
pub mod selection;
pub mod shorts;
pub mod sums;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vectors;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub mod words;
#[cfg(target_arch = "x86_64")]
pub mod x86;
