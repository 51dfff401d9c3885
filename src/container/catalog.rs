//! The list of an archive's blocks.

use std::io::{Read, Seek};

use super::block::BlockHeader;
use super::entry::{Entry, Frame};
use super::frame::{FOOTER_LENGTH, Footer, Header, Place, Record};
use super::reader::{Walker, read_record};
use super::{Buffer, Source};
use crate::bits::bytes::ByteReader;
use crate::coding::Coding;
use crate::error::{Error, Result};
use crate::shape::contents::Contents;

#[derive(Debug, Default)]
pub struct Catalog {
    pub entries: Vec<Entry>,
    /// One for each entry after [`with_contents`](Self::with_contents) or [`read_contents`](Self::read_contents).
    pub contents: Vec<Option<Contents>>,
    /// The coding that a frame's header names, which is all that an empty archive has.
    pub header_coding: Coding,
    pub compressed_length: u64,
}

impl Catalog {
    pub fn original_length(&self) -> u64 {
        self.entries.last().map_or(0, Entry::end_offset)
    }

    /// Reads all of the input.
    pub fn from_stream(source: &mut Source<impl Read>) -> Result<Self> {
        Self::walk(source, None, |source, entry| source.scan(entry.header.coded_length as u64, |_| {}))
    }

    /// The same, and what each block holds. That takes decoding for a split.
    pub fn with_contents(source: &mut Source<impl Read>) -> Result<Self> {
        let mut contents = Vec::new();
        let catalog = Self::walk(source, None, |source, entry| {
            contents.push(entry.contents(source)?);
            source.scan(entry.end_position() - source.position(), |_| {})
        })?;
        Ok(Self { contents, ..catalog })
    }

    /// Reads the indexes from the back as far as frames have one, and hops over the blocks of the rest.
    pub fn from_file(source: &mut Source<impl Read + Seek>) -> Result<Self> {
        let length = source.seek_to_end()?;
        let (mut indexed, mut start) = (Vec::new(), length);
        while let Some(frame) = indexed_frame_before(source, start)? {
            start = frame.0;
            indexed.push(frame);
        }
        source.seek_to(0)?;
        let stop = (!indexed.is_empty()).then_some(start);
        let mut catalog = Self::walk(source, stop, |source, entry| {
            if entry.end_position() > length {
                return Err(Error::Truncated { offset: length });
            }
            source.seek_to(entry.end_position())
        })?;
        // A walk that passed the stop has read everything: what looked like a frame lay inside a block.
        if stop == Some(catalog.compressed_length) {
            for (_, entries) in indexed.into_iter().rev() {
                let before = catalog.original_length();
                catalog.entries.extend(entries.into_iter().map(|entry| entry.after(before)));
            }
        }
        Ok(Self { compressed_length: length, ..catalog })
    }

    pub fn read_contents(&mut self, source: &mut Source<impl Read + Seek>) -> Result<()> {
        let contents =
            |entry: &Entry| source.seek_to(entry.coded_position).and_then(|()| entry.contents(source));
        self.contents = self.entries.iter().map(contents).collect::<Result<_>>()?;
        Ok(())
    }

    fn walk<R: Read>(
        source: &mut Source<R>,
        stop: Option<u64>,
        mut pass: impl FnMut(&mut Source<R>, &Entry) -> Result<()>,
    ) -> Result<Self> {
        let (mut walker, mut entries) = (Walker::stopping_at(stop), Vec::new());
        while let Some(entry) = walker.next(source)? {
            pass(source, &entry)?;
            entries.push(entry);
        }
        Ok(Self {
            entries,
            contents: Vec::new(),
            header_coding: walker.header_coding,
            compressed_length: source.position(),
        })
    }
}

/// The start and the blocks of the frame that ends at `end` or before the zeros there, if it has an index in good order.
/// Anything amiss is left for the walk from the front to name.
fn indexed_frame_before(
    source: &mut Source<impl Read + Seek>,
    end: u64,
) -> Result<Option<(u64, Vec<Entry>)>> {
    let end = source.start_of_zeros_before(end)?;
    let Some(footer_position) = end.checked_sub(FOOTER_LENGTH as u64) else { return Ok(None) };
    source.seek_to(footer_position)?;
    let Some(footer) = Footer::parse(source.peek(FOOTER_LENGTH)?) else { return Ok(None) };
    let Some(end_mark) = footer_position.checked_sub(footer.distance) else { return Ok(None) };
    source.seek_to(end_mark)?;
    let Ok(Record::End { place: end_place, index_length }) = read_record(source, Record::read_later) else {
        return Ok(None);
    };
    let Some(start) = end_mark.checked_sub(end_place.position) else { return Ok(None) };
    if footer_position.checked_sub(source.position()) != Some(index_length) {
        return Ok(None);
    }
    let mut index = Buffer::default();
    source.read_exactly(index_length as usize, &mut index)?;
    source.seek_to(start)?;
    let Ok(Header { reach, .. }) = read_record(source, Header::read) else { return Ok(None) };

    let (mut reader, mut place, mut entries) = (ByteReader::new(&index), Place::FIRST, Vec::new());
    let frame = Frame { offset: 0, reach };
    while let Some(header) = BlockHeader::read(&mut reader, 0).ok().filter(|header| header.fits(reach)) {
        let position = start + place.position;
        let coded_position = position + Record::Block { header, place }.length();
        let entry = Entry { header, offset: place.offset, position, coded_position, frame };
        place = Place { offset: entry.end_offset(), position: entry.end_position() - start };
        entries.push(entry);
    }
    let intact = crc32fast::hash(&index) == footer.index_checksum;
    Ok((intact && place == end_place).then_some((start, entries)))
}
