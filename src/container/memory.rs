//! Input that is in memory already. With one thread it is coded where it lies, without the pipeline's copies.

use std::io::Cursor;

use super::reader::Walker;
use super::writer::{FrameWriter, Packing};
use super::{Resources, Source};
use crate::detect::Scanner;
use crate::error::{Error, Result};
use crate::plan::Settings;

/// Replaces the contents of `out`.
pub fn compress_slice(
    original: &[u8],
    out: &mut Vec<u8>,
    settings: &Settings,
    resources: Resources,
) -> Result<()> {
    out.clear();
    if resources.threads.get() > 1 {
        return super::compress(&mut Source::new(original), out, settings, resources);
    }
    let (mut frame, mut scanner, mut packing) =
        (FrameWriter::new(out, settings), Scanner::default(), Packing::default());
    for chunk in original.chunks(settings.chunk_size()) {
        packing.scan(chunk, &mut scanner, settings);
        packing.encode(chunk, settings)?;
        frame.write_blocks(chunk, &packing)?;
        packing.offset += chunk.len() as u64;
    }
    frame.finish().map(drop)
}

/// Replaces the contents of `out`, which are of no use after an error.
pub fn decompress_slice(compressed: &[u8], out: &mut Vec<u8>, resources: Resources) -> Result<()> {
    let (mut source, mut walker) = (Source::new(Cursor::new(compressed)), Walker::default());
    if resources.threads.get() > 1 {
        out.clear();
        return super::decompress(&mut source, out, resources);
    }
    while let Some(entry) = walker.next(&mut source)? {
        let coded = compressed.get(entry.coded_position as usize..entry.end_position() as usize);
        let coded = coded.ok_or(Error::Truncated { offset: compressed.len() as u64 })?;
        let (start, end) = (entry.offset as usize, entry.offset as usize + entry.header.original_length);
        if end > out.len() {
            out.try_reserve(end - out.len()).map_err(|cause| Error::Write(cause.into()))?;
            out.resize(end, 0);
        }
        entry.header.decode(coded, &mut out[start..end]).map_err(|cause| cause.at(entry.position))?;
        source.seek_to(entry.end_position())?;
    }
    out.truncate(walker.offset as usize);
    Ok(())
}
