//! The container as `Write`.

use std::io::{self, Write};

use super::packing::{Packing, Search};
use super::shelf::Shelf;
use super::writer::FrameWriter;
use super::{Buffer, Resources, stream};
use crate::detect::Scanner;
use crate::error::{Error, Result};
use crate::plan::Settings;

/// Compresses what is written to it. **The output is complete only after [`finish`](Self::finish).**
///
/// Dropped before that, it leaves output that every reader reports as truncated, even behind other frames.
/// It works on the calling thread. [`flush`](Write::flush) ends a block early; without it the bytes equal
/// those of [`compress`](crate::compress).
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = bitwring::Encoder::new(Vec::new(), &bitwring::Options::new())?;
/// encoder.write_all(b"piece by piece")?;
/// assert_eq!(bitwring::decompress(&encoder.finish()?)?, b"piece by piece");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Encoder<W: Write> {
    frame: FrameWriter<W>,
    settings: Settings,
    scanner: Scanner,
    search: Search<Shelf>,
    packing: Packing,
    /// What has been written and is not in blocks yet, and how much came before it.
    waiting: Buffer,
    offset: u64,
    /// After a failure part of a block may be missing, so the frame must never get its end mark.
    failed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Afterwards {
    MoreMayCome,
    End,
}

impl<W: Write> Encoder<W> {
    pub(crate) fn with_settings(out: W, settings: Settings) -> Self {
        Self {
            frame: FrameWriter::new(out, &settings),
            search: Search::new(Shelf::new(stream::shelf_memory(&settings, Resources::ONE_THREAD))),
            settings,
            scanner: Scanner::default(),
            packing: Packing::default(),
            waiting: Buffer::default(),
            offset: 0,
            failed: false,
        }
    }

    /// Writes the rest and the end mark, flushes, and returns the writer.
    pub fn finish(mut self) -> Result<W> {
        self.guarded(|encoder| encoder.write_waiting(Afterwards::End))?;
        self.frame.finish()
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Write(io::Error::other("an earlier write failed")));
        }
        work(self).inspect(|()| self.failed = false)
    }

    fn write_waiting(&mut self, afterwards: Afterwards) -> Result<()> {
        while !self.waiting.is_empty() {
            self.write_chunk(afterwards)?;
        }
        Ok(())
    }

    fn write_chunk(&mut self, afterwards: Afterwards) -> Result<()> {
        let Self { packing, settings, waiting, .. } = self;
        let (chunk, rest) = waiting.split_at(settings.first_chunk_length(waiting));
        packing.scan(
            chunk,
            self.offset,
            afterwards == Afterwards::End && rest.is_empty(),
            &mut self.scanner,
            settings,
        );
        packing.mark(chunk, settings);
        packing.find_copies(chunk, &mut self.search, settings)?;
        packing.encode(chunk, settings)?;
        self.frame.write_blocks(chunk, packing)?;
        let (written, left) = (chunk.len(), rest.len());
        self.offset += written as u64;
        waiting.copy_within(written.., 0);
        waiting.set_length(left);
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk_size = self.settings.chunk_size();
        let is_full = self.waiting.len() == chunk_size && !bytes.is_empty();
        self.guarded(|encoder| {
            if is_full { encoder.write_chunk(Afterwards::MoreMayCome) } else { encoder.frame.begin() }
        })?;
        let filled = self.waiting.len();
        self.waiting.set_length(chunk_size);
        let count = (&mut self.waiting[filled..]).write(bytes)?;
        self.waiting.set_length(filled + count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|encoder| {
            encoder.write_waiting(Afterwards::MoreMayCome).and_then(|()| encoder.frame.flush())
        })?)
    }
}
