//! The size of a window.

/// How many bytes back a copy may start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach(u64);

impl Reach {
    pub const MIN: Self = Self(64 << 10);
    pub const USUAL: Self = Self(64 << 20);
    /// A decoder must be told to accept more.
    pub const UNASKED: Self = Self(1 << 30);
    pub const MAX: Self = Self(64 << 30);

    pub fn new(bytes: u64) -> Option<Self> {
        Some(Self(bytes)).filter(|reach| (Self::MIN..=Self::MAX).contains(reach))
    }

    pub const fn bytes(self) -> u64 {
        self.0
    }

    /// A frame's header can state only a power of two.
    pub fn as_stated(self) -> Self {
        Self(self.0.next_power_of_two())
    }
}
