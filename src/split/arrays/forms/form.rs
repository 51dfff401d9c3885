//! The byte that starts an array.

use crate::error::{Corrupt, Decoded};
use crate::split::arrays::ends::{Sink, Source};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Bytes,
    Fields,
    Distinct,
    Numbers,
    Fixed,
    Scaled,
    Narrowed,
    Planes,
    Digits,
    Pages,
}

impl Form {
    const ALL: [Self; 10] = {
        use Form::*;
        [Bytes, Fields, Distinct, Numbers, Fixed, Scaled, Narrowed, Planes, Digits, Pages]
    };

    pub(super) fn write(self, sink: &mut Sink) {
        sink.streams.byte(self as u8);
    }

    pub fn read(source: &mut Source) -> Decoded<Self> {
        Self::ALL
            .get(usize::from(source.streams.byte()?))
            .copied()
            .ok_or(Corrupt("an array has an unknown form"))
    }
}
