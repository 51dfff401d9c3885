//! Elements as mere bytes.

use super::form::Form;
use crate::error::Decoded;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams::Texture;

pub fn write(sink: &mut Sink, column: Column) {
    Form::Bytes.write(sink);
    sink.streams.bytes(&column.packed(), Texture::Text);
}

pub fn read(source: &mut Source, room: &mut Room) -> Decoded {
    room.fill_packed(|bytes| source.streams.bytes(bytes))
}
