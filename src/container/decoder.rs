//! The container as `Read` and `Seek`.

use std::io::{self, Read, Seek, SeekFrom};

use super::random_access::RandomAccess;
use super::reader::Walker;
use super::shelf::Shelf;
use super::unpacking::Unpacking;
use super::{Catalog, Limits, Source};
use crate::error::Result;

/// Decompresses what is read through it, on the calling thread. It gives out only checked bytes.
///
/// An error from bad data holds an [`Error`](crate::Error), which [`io::Error::downcast`] gives back. For input
/// that is not trusted, see [`with_limits`](Self::with_limits).
///
/// If the input can seek, so can the decoder. It then reads the index, and decodes only the blocks that hold
/// the bytes asked for or that those are copied from.
///
/// ```
/// use std::io::{Cursor, Seek, SeekFrom, read_to_string};
///
/// let compressed = bitwring::compress(b"piece by piece", &bitwring::Options::new())?;
/// let mut decoder = bitwring::Decoder::new(Cursor::new(compressed));
/// assert_eq!(read_to_string(&mut decoder)?, "piece by piece");
/// decoder.seek(SeekFrom::End(-8))?;
/// assert_eq!(read_to_string(&mut decoder)?, "by piece");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Decoder<R: Read> {
    source: Source<R>,
    limits: Limits,
    /// That of the next byte to be given out.
    offset: u64,
    way: Way<R>,
}

enum Way<R> {
    InOrder(Box<InOrder>),
    /// Reading in order has lost a block, so what follows must never pass for the rest.
    Failed,
    /// From the first seek on.
    Anywhere(Box<RandomAccess<R>>),
}

#[derive(Default)]
struct InOrder {
    walker: Walker,
    block: Unpacking,
    shelf: Shelf,
}

impl<R: Read> Decoder<R> {
    /// Reads every frame that `input` holds.
    pub fn new(input: R) -> Self {
        Self::with_limits(input, &Limits::new())
    }

    /// Fails at the first block that would pass a limit.
    pub fn with_limits(input: R, limits: &Limits) -> Self {
        Self { source: Source::new(input), limits: *limits, offset: 0, way: Way::InOrder(Box::default()) }
    }
}

impl InOrder {
    /// The bytes from `offset` to the end of their block.
    fn bytes_at(&mut self, offset: u64, source: &mut Source<impl Read>, limits: &Limits) -> Result<&[u8]> {
        if offset == self.walker.offset
            && let Some(entry) = self.walker.next(source)?
        {
            limits.admit(&entry)?;
            self.shelf.allowance = limits.window_memory(&entry);
            self.block.load(&entry, source)?;
            self.block.decode()?;
            self.block.complete(&mut self.shelf)?;
        }
        Ok(&self.block.original()[(offset - self.block.entry.offset) as usize..])
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.way {
            Way::InOrder(reader) => match reader.bytes_at(self.offset, &mut self.source, &self.limits) {
                Ok(mut bytes) => bytes.read(buffer)?,
                Err(error) => {
                    self.way = Way::Failed;
                    return Err(error.into());
                }
            },
            Way::Failed => return Err(io::Error::other("an earlier read failed")),
            Way::Anywhere(_) if buffer.is_empty() => 0,
            Way::Anywhere(reader) => reader.read(self.offset, buffer, &mut self.source, &self.limits)?,
        };
        self.offset += count as u64;
        Ok(count)
    }
}

/// Offsets are those of the original. As in a file, one may lie past the end.
impl<R: Read + Seek> Seek for Decoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let length = match &self.way {
            Way::Anywhere(reader) => reader.length(),
            Way::InOrder(_) if to == SeekFrom::Current(0) => return Ok(self.offset),
            _ => {
                self.way = Way::Failed;
                let entries = Catalog::from_file(&mut self.source)?.entries;
                entries.iter().try_for_each(|entry| self.limits.admit(entry))?;
                self.way = Way::Anywhere(Box::new(RandomAccess::new(entries, Source::read_at)));
                return self.seek(to);
            }
        };
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => length.checked_add_signed(step),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
        };
        let outside =
            || io::Error::new(io::ErrorKind::InvalidInput, "a seek to before the start, or too far");
        self.offset = offset.ok_or_else(outside)?;
        Ok(self.offset)
    }
}
