//! Extracts part of the original, decoding only the blocks that hold it.

use std::io::{self, Read, Seek, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::reader::Walker;
use super::stream::decode_blocks;
use super::{Catalog, Entry, Resources, Source};
use crate::error::{Error, Result};

/// Bytes of the original.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ByteRange {
    pub start: u64,
    /// If none, up to the end.
    pub length: Option<u64>,
}

impl ByteRange {
    fn end(self) -> u64 {
        self.start.saturating_add(self.length.unwrap_or(u64::MAX))
    }

    fn overlaps(self, entry: &Entry) -> bool {
        entry.offset.max(self.start) < entry.end_offset().min(self.end())
    }

    /// Fails unless an original of `length` bytes holds all of the range.
    pub fn check_within(self, length: u64) -> Result<()> {
        let needed = if self.length.is_some() { self.end() } else { self.start };
        if needed <= length { Ok(()) } else { Err(Error::RangePastEnd { length }) }
    }
}

/// Passes on only those bytes that lie in a range.
pub struct Window<'a, W> {
    pub out: W,
    pub range: ByteRange,
    /// The offset of the next byte to be written.
    pub offset: &'a AtomicU64,
}

impl<W: Write> Write for Window<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let offset = self.offset.fetch_add(bytes.len() as u64, Relaxed);
        let within = |bound: u64| bound.saturating_sub(offset).min(bytes.len() as u64) as usize;
        self.out.write_all(&bytes[within(self.range.start)..within(self.range.end())])?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Finds the blocks through the index. A range past the end fails before anything is written.
pub fn extract_from_file(
    source: &mut Source<impl Read + Seek + Send>,
    range: ByteRange,
    out: impl Write + Send,
    resources: Resources,
) -> Result<()> {
    let catalog = Catalog::from_file(source)?;
    range.check_within(catalog.original_length())?;
    let mut wanted = catalog.entries.iter().filter(|entry| range.overlaps(entry)).peekable();
    let offset = AtomicU64::new(wanted.peek().map_or(0, |entry| entry.offset));
    let load = |block: &mut _| {
        let Some(&entry) = wanted.next() else { return Ok(None) };
        source.seek_to(entry.coded_position)?;
        entry.load(source, block).map(|()| Some(entry))
    };
    decode_blocks(resources, load, Window { out, range, offset: &offset })
}

/// Reads past the blocks before the range, and stops after it.
pub fn extract_from_stream(
    source: &mut Source<impl Read + Send>,
    range: ByteRange,
    out: impl Write + Send,
    resources: Resources,
) -> Result<()> {
    let (mut walker, offset) = (Walker::default(), AtomicU64::new(0));
    let load = |block: &mut _| {
        while walker.frames == 0 || walker.offset < range.end() {
            let Some(entry) = walker.next(source)? else { break };
            if range.overlaps(&entry) {
                return entry.load(source, block).map(|()| Some(entry));
            }
            source.scan(entry.header.coded_length as u64, |_| {})?;
            offset.store(entry.end_offset(), Relaxed);
        }
        range.check_within(walker.offset).map(|()| None)
    };
    decode_blocks(resources, load, Window { out, range, offset: &offset })
}
