//! What the command needs from the operating system beyond the standard library.

pub mod calls;
pub mod cleanup;
pub mod limits;
pub mod shortage;
pub mod signals;
pub mod streams;
pub mod xattr;
