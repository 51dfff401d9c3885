//! Records, as an array for each field.

use super::form::Form;
use crate::error::{Decoded, require};
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};

/// `repeat` elements of `width` bytes, side by side in each record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Field<T> {
    pub width: usize,
    pub repeat: usize,
    /// What the encoder takes it to hold.
    pub nature: T,
}

/// The fields must fill a record.
pub fn write<T>(
    sink: &mut Sink,
    records: Column,
    fields: &[Field<T>],
    mut write_field: impl FnMut(&mut Sink, Column, &Field<T>),
) {
    Form::Fields.write(sink);
    let mut offset = 0;
    for field in fields {
        sink.streams.count(field.width);
        sink.streams.count(field.repeat);
        let own = records.field(offset, field.width * field.repeat);
        if field.repeat == 1 {
            write_field(sink, own, field);
        } else {
            write_field(sink, Column::new(&own.packed(), field.width), field);
        }
        offset += own.width;
    }
}

/// `read_field` is also told the field's offset.
pub fn read(
    source: &mut Source,
    records: &mut Room,
    mut read_field: impl FnMut(&mut Source, &mut Room, usize) -> Decoded,
) -> Decoded {
    let mut offset = 0;
    while offset < records.width {
        let width = source.streams.count(records.width - offset)?;
        let repeat = source.streams.count((records.width - offset) / width.max(1))?;
        require(width > 0 && repeat > 0, "a field is empty")?;
        let mut own = records.field(offset, width * repeat);
        if repeat == 1 {
            read_field(source, &mut own, offset)?;
        } else {
            own.fill_packed(|bytes| read_field(source, &mut Room::new(bytes, width), offset))?;
        }
        offset += width * repeat;
    }
    Ok(())
}
