//! Turns chunks of input into blocks, and blocks into a frame.

use std::io::Write;
use std::ops::Range;

use super::Buffer;
use super::block::BlockHeader;
use super::frame::{Footer, Place, Record, write_header};
use crate::bits::bytes::varint_length;
use crate::error::{Error, Result};
use crate::model::{Coding, Settings};

/// Anything shorter is gathered with its neighbours into one write.
const DIRECT_WRITE: usize = 16 << 10;

/// A chunk of input on its way to becoming blocks.
#[derive(Default)]
pub struct Packing {
    pub original: Buffer,
    /// Where the chunk starts in the input.
    pub offset: u64,
    coded: Vec<u8>,
    /// Each block's bytes lie in `coded`, or in `original` if it is stored.
    blocks: Vec<(BlockHeader, Range<usize>)>,
}

impl Packing {
    pub fn encode(&mut self, settings: &Settings) -> Result<()> {
        settings.check_samples(&self.original, self.offset)?;
        self.coded.clear();
        self.blocks.clear();
        let (span, start) = (0..self.original.len(), self.coded.len());
        let original = &self.original[span.clone()];
        let plan = settings.plan_for(original);
        plan.encode(original, &mut self.coded);
        let coded = &self.coded[start..];
        if coded.len() + varint_length(coded.len() as u64) < original.len() {
            self.blocks.push((BlockHeader::new(plan.coding(), coded, original), start..self.coded.len()));
        } else {
            self.coded.truncate(start);
            self.blocks.push((BlockHeader::new(Coding::Stored, original, original), span));
        }
        Ok(())
    }
}

pub struct FrameWriter<W> {
    out: W,
    pending: Vec<u8>,
    place: Place,
    blocks: u64,
    index: Vec<u8>,
}

impl<W: Write> FrameWriter<W> {
    pub fn new(out: W, settings: &Settings) -> Self {
        let mut pending = Vec::new();
        write_header(settings.usual_plan().coding(), &mut pending);
        Self { out, pending, place: Place::FIRST, blocks: 0, index: Vec::new() }
    }

    pub fn write_blocks(&mut self, chunk: &Packing) -> Result<()> {
        for (header, span) in &chunk.blocks {
            let bytes = &(if header.coding == Coding::Stored { &*chunk.original } else { &chunk.coded })
                [span.clone()];
            let start = self.pending.len();
            Record::Block { header: *header, place: self.place }.write(&mut self.pending);
            header.write(&mut self.index);
            self.blocks += 1;
            self.place.offset += header.original_length as u64;
            self.place.position += (self.pending.len() - start + bytes.len()) as u64;
            if self.pending.len() + bytes.len() < DIRECT_WRITE {
                self.pending.extend(bytes);
            } else {
                self.write_pending()?;
                self.out.write_all(bytes).map_err(Error::Write)?;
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
