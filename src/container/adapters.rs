//! The container as `Write` and `Read`.

use std::io::{self, Read, Write};

use super::block::Unpacking;
use super::reader::Walker;
use super::writer::{FrameWriter, Packing};
use super::{Buffer, Source};
use crate::detect::Scanner;
use crate::error::{Error, Result};
use crate::plan::Settings;

/// Compresses what is written to it, on the calling thread.
///
/// The output is complete only after [`finish`](Self::finish). Dropped before that, it leaves output
/// that every reader reports as truncated. [`flush`](Write::flush) ends a block early; without it the
/// bytes equal those of [`compress`](crate::compress).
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
    chunk: Buffer,
    packing: Packing,
    filled: usize,
    /// After a failure part of a block may be missing, so the frame must never get its end mark.
    failed: bool,
}

impl<W: Write> Encoder<W> {
    pub(crate) fn with_settings(out: W, settings: Settings) -> Self {
        Self {
            frame: FrameWriter::new(out, &settings),
            settings,
            scanner: Scanner::default(),
            chunk: Buffer::default(),
            packing: Packing::default(),
            filled: 0,
            failed: false,
        }
    }

    /// Writes the rest and the end mark, flushes, and returns the writer.
    pub fn finish(mut self) -> Result<W> {
        self.write_chunk()?;
        self.frame.finish()
    }

    fn write_chunk(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Write(io::Error::other("an earlier write failed")));
        }
        if self.filled > 0 {
            self.chunk.set_length(self.filled);
            self.packing.scan(&self.chunk, &mut self.scanner, &self.settings);
            self.packing.encode(&self.chunk, &self.settings)?;
            self.frame.write_blocks(&self.chunk, &self.packing)?;
            self.packing.offset += std::mem::take(&mut self.filled) as u64;
        }
        self.failed = false;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk_size = self.settings.chunk_size();
        if self.filled == chunk_size || self.failed {
            self.write_chunk()?;
        }
        self.chunk.set_length(chunk_size);
        let count = (&mut self.chunk[self.filled..]).write(bytes)?;
        self.filled += count;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_chunk()?;
        Ok(self.frame.flush().inspect_err(|_| self.failed = true)?)
    }
}

/// Decompresses what is read through it, on the calling thread. It gives out only checked bytes.
///
/// An error from bad data holds an [`Error`], which [`io::Error::downcast`] gives back.
///
/// ```
/// let compressed = bitwring::compress(b"piece by piece", &bitwring::Options::new())?;
/// let text = std::io::read_to_string(bitwring::Decoder::new(&compressed[..]))?;
/// assert_eq!(text, "piece by piece");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Decoder<R: Read> {
    source: Source<R>,
    walker: Walker,
    block: Unpacking,
    /// How much of the block has not been given out.
    unread: usize,
    /// After a failure a block has been lost, so what follows must never pass for the rest.
    failed: bool,
}

impl<R: Read> Decoder<R> {
    /// Reads every frame that `input` holds.
    pub fn new(input: R) -> Self {
        Self {
            source: Source::new(input),
            walker: Walker::default(),
            block: Unpacking::default(),
            unread: 0,
            failed: false,
        }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread == 0 {
            if std::mem::replace(&mut self.failed, true) {
                return Err(io::Error::other("an earlier read failed"));
            }
            if self.walker.next_into(&mut self.source, &mut self.block)?.is_some() {
                self.block.decode()?;
                self.unread = self.block.original().len();
            }
            self.failed = false;
        }
        let original = self.block.original();
        let count = (&original[original.len() - self.unread..]).read(buffer)?;
        self.unread -= count;
        Ok(count)
    }
}
