//! Elements as mere bytes: in order, or all the first bytes, then all the second, and so on.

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

pub fn write_transposed(sink: &mut Sink, column: Column) {
    Form::Transposed.write(sink);
    let mut transposed = vec![0; column.length()];
    for (offset, bytes) in transposed.chunks_exact_mut(column.count).enumerate() {
        Room::new(bytes, 1).copy_from(column.field(offset, 1));
    }
    sink.streams.bytes(&transposed, Texture::Text);
}

pub fn read_transposed(source: &mut Source, room: &mut Room) -> Decoded {
    for (offset, bytes) in source.bytes(room.length())?.chunks_exact(room.count).enumerate() {
        room.field(offset, 1).copy_from(Column::new(bytes, 1));
    }
    Ok(())
}
