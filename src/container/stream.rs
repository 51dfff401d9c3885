//! Whole inputs through the pipeline.

use std::io::{Read, Write};

use super::block::Unpacking;
use super::pipeline::{self, Demand, Resources};
use super::reader::Walker;
use super::writer::{FrameWriter, Packing};
use super::{Buffer, Entry, Source};
use crate::detect::Scanner;
use crate::error::{Error, Result};
use crate::plan::Settings;

/// Writes one frame that holds the rest of `source`. The settings must be valid.
pub fn compress(
    source: &mut Source<impl Read + Send>,
    out: impl Write + Send,
    settings: &Settings,
    resources: Resources,
) -> Result<()> {
    let chunk_size = settings.chunk_size();
    let (mut frame, mut scanner) = (FrameWriter::new(out, settings), Scanner::default());
    let read = |(chunk, packing): &mut (Buffer, Packing)| {
        packing.offset = source.position();
        source.read_up_to(chunk_size, chunk)?;
        packing.is_last = source.is_known_to_be_at_end();
        packing.scan(chunk, &mut scanner, settings);
        Ok((!chunk.is_empty()).then(|| Demand { bytes: chunk.len(), memory: settings.memory(chunk.len()) }))
    };
    pipeline::run(
        resources,
        read,
        |(chunk, packing)| packing.encode(chunk, settings),
        |(chunk, packing)| {
            frame.write_blocks(chunk, packing)?;
            if packing.is_last { Ok(()) } else { frame.flush() }
        },
    )?;
    frame.finish().map(drop)
}

/// Decodes every frame. No byte is written before its block has passed its check.
pub fn decompress(
    source: &mut Source<impl Read + Send>,
    mut out: impl Write + Send,
    resources: Resources,
) -> Result<()> {
    let mut walker = Walker::default();
    decode_blocks(resources, |block| walker.next_into(source, block), &mut out)
}

/// Decodes and writes the blocks that `load` supplies.
pub(super) fn decode_blocks(
    resources: Resources,
    mut load: impl FnMut(&mut Unpacking) -> Result<Option<Entry>> + Send,
    mut out: impl Write + Send,
) -> Result<()> {
    let read = |block: &mut Unpacking| Ok(load(block)?.map(|entry| entry.header.demand()));
    pipeline::run(resources, read, Unpacking::decode, |block| {
        out.write_all(block.original()).and_then(|()| out.flush()).map_err(Error::Write)
    })
}
