//! Elements that come again and again, as an array of the different ones and a number for each use.

use super::form::Form;
use crate::error::{Decoded, require};
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};
use crate::split::streams;

/// Each holds its indexes while its entries are read, so this bounds the memory.
const MAX_NESTED: usize = 3;

#[derive(Clone)]
pub struct Dictionary {
    pub entries: Vec<u8>,
    pub width: usize,
    pub uses: Vec<u64>,
}

impl Dictionary {
    pub fn entries(&self) -> Column<'_> {
        Column::new(&self.entries, self.width)
    }
}

pub fn is_allowed(sink: &Sink) -> bool {
    sink.dictionaries < MAX_NESTED
}

/// It must be allowed, and the entries be in the order of their first use.
pub fn write(sink: &mut Sink, dictionary: Dictionary, write_entries: impl FnOnce(&mut Sink, Column)) {
    let count = dictionary.entries().count;
    Form::Distinct.write(sink);
    sink.streams.count(count);
    streams::write_indexes(&mut sink.streams, &dictionary.uses, count, &sink.guides.list());
    let Dictionary { entries, width, uses } = dictionary;
    sink.guides.add(uses);
    sink.dictionaries += 1;
    write_entries(sink, Column::new(&entries, width));
    sink.dictionaries -= 1;
}

pub fn read(
    source: &mut Source,
    room: &mut Room,
    read_entries: impl FnOnce(&mut Source, &mut Room) -> Decoded,
) -> Decoded {
    require(source.dictionaries < MAX_NESTED, "dictionaries are nested too deeply")?;
    let count = source.streams.count(room.count)?;
    let indexes = streams::read_indexes(&mut source.streams, room.count, count, &source.guides.list())?;
    let uses = source.guides.add(indexes);
    let mut entries = vec![0; count * room.width];
    source.dictionaries += 1;
    read_entries(source, &mut Room::new(&mut entries, room.width))?;
    source.dictionaries -= 1;
    room.pick_from(&entries, &uses);
    Ok(())
}
