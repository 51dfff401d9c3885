//! Turns chunks of input into blocks, and blocks into a frame.

use std::io::Write;

use super::block::BlockHeader;
use super::buffer::check_available;
use super::frame::{Footer, Place, Record, write_header};
use crate::coding::Coding;
use crate::detect::{Piece, Scanner};
use crate::error::{Error, Result};
use crate::plan::{Block, Settings};

/// Anything shorter is gathered with its neighbours into one write.
const DIRECT_WRITE: usize = 16 << 10;

/// The blocks that a chunk of input becomes. Every call must be given the same chunk.
#[derive(Default)]
pub struct Packing {
    /// Where the chunk starts in the input.
    pub offset: u64,
    /// Whether the input is known to end with it.
    pub is_last: bool,
    coded: Vec<u8>,
    pieces: Vec<Piece>,
    blocks: Vec<(BlockHeader, Block)>,
}

impl Packing {
    /// Must see every chunk of a stream, in order.
    pub fn scan(&mut self, chunk: &[u8], scanner: &mut Scanner, settings: &Settings) {
        if settings.detects_content() {
            scanner.scan(chunk, &mut self.pieces);
        }
    }

    pub fn encode(&mut self, chunk: &[u8], settings: &Settings) -> Result<()> {
        settings.check_samples(chunk, self.offset)?;
        check_available(settings.usual_encoding().memory(chunk.len()))?;
        self.coded.clear();
        let blocks = settings.encode_chunk(chunk, &self.pieces, &mut self.coded);
        let header = |block: &Block| {
            BlockHeader::new(block.coding, self.payload(chunk, block), &chunk[block.original.clone()])
        };
        self.blocks = blocks.into_iter().map(|block| (header(&block), block)).collect();
        Ok(())
    }

    fn payload<'a>(&'a self, chunk: &'a [u8], block: &Block) -> &'a [u8] {
        if block.coding == Coding::Stored {
            &chunk[block.original.clone()]
        } else {
            &self.coded[block.coded.clone()]
        }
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
        write_header(settings.usual_encoding().coding(), &mut pending);
        Self { out, pending, place: Place::FIRST, blocks: 0, index: Vec::new() }
    }

    pub fn write_blocks(&mut self, chunk: &[u8], packing: &Packing) -> Result<()> {
        for (header, block) in &packing.blocks {
            let bytes = packing.payload(chunk, block);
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
