//! Whole inputs through the pipeline.

use std::io::{Read, Write};

use super::packing::{Packing, Search};
use super::pipeline::{self, Demand, Resources, Turns};
use super::reader::Walker;
use super::shelf::Shelf;
use super::unpacking::Unpacking;
use super::writer::FrameWriter;
use super::{Buffer, Limits, Source};
use crate::detect::Scanner;
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::repeats::History;

/// How a job of [`pack`] holds its chunk.
pub(super) trait Chunk<H>: AsRef<[u8]> + Default + Send {
    fn find_copies(&self, packing: &mut Packing, search: &mut Search<H>, settings: &Settings) -> Result<()>;
}

impl Chunk<Shelf> for Buffer {
    fn find_copies(
        &self,
        packing: &mut Packing,
        search: &mut Search<Shelf>,
        settings: &Settings,
    ) -> Result<()> {
        packing.find_copies(self, search, settings)
    }
}

impl<'a, H: History<'a>> Chunk<H> for &'a [u8] {
    fn find_copies(&self, packing: &mut Packing, search: &mut Search<H>, settings: &Settings) -> Result<()> {
        packing.find_copies(self, search, settings)
    }
}

/// The memory for the shelf of a compressor with these settings.
pub(super) fn shelf_memory(settings: &Settings, resources: Resources) -> usize {
    settings.reach().map_or(0, |reach| {
        let others = settings.memory(usize::MAX) + settings.finder_memory();
        resources.for_window(reach.bytes(), others)
    })
}

/// Writes one frame that holds the rest of `source`. The settings must be valid.
pub fn compress(
    source: &mut Source<impl Read + Send>,
    out: impl Write + Send,
    settings: &Settings,
    resources: Resources,
) -> Result<()> {
    let (window, start) = (shelf_memory(settings, resources), source.position());
    let next = |chunk: &mut Buffer| {
        let is_first = source.position() == start;
        source.read_up_to(settings.chunk_size(), chunk)?;
        let length = settings.first_chunk_length(chunk);
        if is_first && length == settings.chunk_size() {
            return source.is_at_end();
        }
        source.give_back(&chunk[length..]);
        chunk.set_length(length);
        Ok(source.is_known_to_be_at_end())
    };
    pack(next, Shelf::new(window), window, out, settings, resources)
}

/// Writes a frame of the chunks that `next` gives, up to an empty one. It says whether the input is known to end
/// after each. The history takes `window` bytes of memory.
pub(super) fn pack<H: Send, C: Chunk<H>>(
    mut next: impl FnMut(&mut C) -> Result<bool> + Send,
    history: H,
    window: usize,
    out: impl Write + Send,
    settings: &Settings,
    resources: Resources,
) -> Result<()> {
    let (mut frame, mut scanner) = (FrameWriter::new(out, settings), Scanner::default());
    let (search, shared) = (Turns::new(Search::new(history)), window + settings.finder_memory());
    let (mut offset, mut turns) = (0, 0..);
    let read = |(chunk, packing, turn): &mut (C, Packing, u64)| {
        let is_last = next(chunk)?;
        let bytes = chunk.as_ref().len();
        packing.scan(chunk.as_ref(), offset, is_last, &mut scanner, settings);
        (offset, *turn) = (offset + bytes as u64, turns.next().expect("endless"));
        Ok((bytes > 0).then(|| Demand { bytes, memory: settings.memory(bytes), shared }))
    };
    let encode = |(chunk, packing, turn): &mut (C, Packing, u64)| {
        if packing.reach.is_some() {
            packing.mark(chunk.as_ref(), settings);
            search.take(*turn, |search| chunk.find_copies(packing, search, settings))?;
        }
        packing.encode(chunk.as_ref(), settings)
    };
    pipeline::run(resources, read, encode, |(chunk, packing, _)| {
        frame.write_blocks(chunk.as_ref(), packing)?;
        if packing.is_last { Ok(()) } else { frame.flush() }
    })?;
    frame.finish().map(drop)
}

/// Decodes every frame. No byte is written before its block has passed its checks.
pub fn decompress(
    source: &mut Source<impl Read + Send>,
    mut out: impl Write + Send,
    limits: &Limits,
    resources: Resources,
) -> Result<()> {
    let (mut walker, mut shelf) = (Walker::default(), Shelf::default());
    let read = |block: &mut Unpacking| {
        let Some(entry) = walker.next(source)? else { return Ok(None) };
        limits.admit(&entry)?;
        block.load(&entry, source).map(|()| Some(block.demand(resources)))
    };
    pipeline::run(resources, read, Unpacking::decode, |block| {
        shelf.allowance = block.demand(resources).shared;
        block.complete(&mut shelf)?;
        deliver(block.original(), &mut out)
    })
}

/// A reader at the other end of a pipe may be waiting for just these bytes.
pub(super) fn deliver(bytes: &[u8], out: &mut impl Write) -> Result<()> {
    out.write_all(bytes).and_then(|()| out.flush()).map_err(Error::Write)
}
