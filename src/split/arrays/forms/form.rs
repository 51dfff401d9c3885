//! The byte that starts an array.

use crate::error::{Corrupt, Decoded};
use crate::split::arrays::ends::{Sink, Source};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Bytes,
    Transposed,
    Fields,
    Distinct,
    Ranked,
    Numbers,
    Fixed,
    Scaled,
    Narrowed,
    Planes,
    Mixed,
    Digits,
    Pages,
}

impl Form {
    const ALL: [Self; 13] = {
        use Form::*;
        [
            Bytes, Transposed, Fields, Distinct, Ranked, Numbers, Fixed, Scaled, Narrowed, Planes, Mixed,
            Digits, Pages,
        ]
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
