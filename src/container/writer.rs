//! Turns blocks into a frame.

use std::io::Write;

use super::frame::{Footer, Header, MAGIC, Place, Record};
use super::packing::Packing;
use crate::coding::Coding;
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::repeats::Reach;

/// Anything shorter is gathered with its neighbours into one write.
const DIRECT_WRITE: usize = 16 << 10;

pub struct FrameWriter<W> {
    out: W,
    pending: Vec<u8>,
    /// For the header, which waits for the first chunk to tell whether the frame needs a window.
    usual_coding: Coding,
    place: Place,
    blocks: u64,
    index: Vec<u8>,
}

impl<W: Write> FrameWriter<W> {
    pub fn new(out: W, settings: &Settings) -> Self {
        let usual_coding = settings.usual_encoding().coding();
        Self { out, pending: MAGIC.into(), usual_coding, place: Place::FIRST, blocks: 0, index: Vec::new() }
    }

    /// Writes the magic number now, so that frames before this one cannot pass for the whole.
    pub fn begin(&mut self) -> Result<()> {
        if self.blocks == 0 { self.write_pending() } else { Ok(()) }
    }

    fn complete_header(&mut self, reach: Option<Reach>) {
        if self.blocks == 0 {
            self.pending.extend(Header { coding: self.usual_coding, reach }.to_bytes());
        }
    }

    pub fn write_blocks(&mut self, chunk: &[u8], packing: &Packing) -> Result<()> {
        self.complete_header(packing.reach);
        for (header, parts) in packing.blocks(chunk) {
            let start = self.pending.len();
            Record::Block { header, place: self.place }.write(&mut self.pending);
            header.write(&mut self.index);
            self.blocks += 1;
            self.place.offset += header.original_length as u64;
            self.place.position += (self.pending.len() - start + header.coded_length) as u64;
            for bytes in parts {
                if self.pending.len() + bytes.len() < DIRECT_WRITE {
                    self.pending.extend(bytes);
                } else {
                    self.write_pending()?;
                    self.out.write_all(bytes).map_err(Error::Write)?;
                }
            }
        }
        Ok(())
    }

    fn write_pending(&mut self) -> Result<()> {
        self.out.write_all(&self.pending).map_err(Error::Write)?;
        self.pending.clear();
        Ok(())
    }

    /// Passes on every block so far.
    pub fn flush(&mut self) -> Result<()> {
        self.write_pending()?;
        self.out.flush().map_err(Error::Write)
    }

    /// Writes the end mark, which says that all input was read.
    pub fn finish(mut self) -> Result<W> {
        self.complete_header(None);
        if self.blocks <= 1 {
            Record::ShortEnd { total: self.place.offset }.write(&mut self.pending);
        } else {
            let start = self.pending.len();
            Record::End { place: self.place, index_length: self.index.len() as u64 }.write(&mut self.pending);
            self.pending.extend(&self.index);
            let distance = (self.pending.len() - start) as u64;
            self.pending.extend(Footer { index_checksum: crc32fast::hash(&self.index), distance }.to_bytes());
        }
        self.flush()?;
        Ok(self.out)
    }
}
