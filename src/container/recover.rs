//! Salvages a damaged archive: every intact block at its right offset, and zeros for the rest.

use std::io::{self, Read, Seek, Write};

use super::block::Unpacking;
use super::survey::{FoundFrame, survey};
use super::{Resources, Source, frame, pipeline};
use crate::error::{Error, Result};

/// Bytes of the original that could not be delivered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Loss {
    pub start: u64,
    /// If none, a frame's end is gone: any amount may be missing here, and nothing stands in for it.
    pub length: Option<u64>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Salvage {
    pub losses: Vec<Loss>,
    /// Whether anything at all was amiss, even if no data was lost by it.
    pub damaged: bool,
}

#[derive(Default)]
struct Attempt {
    block: Unpacking,
    frame: usize,
    offset: u64,
    /// If not, a block too large for the memory at hand may only be a damaged header.
    is_length_certain: bool,
    intact: bool,
}

pub fn recover(
    source: &mut Source<impl Read + Seek + Send>,
    out: impl Write + Send,
    resources: Resources,
) -> Result<Salvage> {
    let frames = survey(source)?;
    source.seek_to(0)?;
    if frames.is_empty() {
        return Err(Error::UnknownFormat { description: frame::describe_unknown(source.peek(8)?) });
    }
    let mut walker = super::reader::Walker::default();
    let well_formed = loop {
        match walker.next(source) {
            Ok(Some(entry)) => source.seek_to(entry.end_position())?,
            ended => break ended.is_ok(),
        }
    };

    let mut entries = frames
        .iter()
        .enumerate()
        .flat_map(|(index, frame)| frame.entries.iter().map(move |entry| (index, entry)));
    let read = |attempt: &mut Attempt| {
        let Some((frame, entry)) = entries.next() else { return Ok(None) };
        (attempt.frame, attempt.offset) = (frame, entry.offset);
        attempt.is_length_certain = frames[frame].confirms_length_of(entry);
        // A bad sector is one more kind of damage.
        attempt.intact = source
            .seek_to(entry.coded_position)
            .and_then(|()| entry.load(source, &mut attempt.block))
            .is_ok();
        Ok(Some(entry.header.demand()))
    };
    let decode = |attempt: &mut Attempt| {
        match attempt.intact.then(|| attempt.block.decode()) {
            Some(Err(error @ Error::OutOfMemory { .. })) if attempt.is_length_certain => return Err(error),
            outcome => attempt.intact = matches!(outcome, Some(Ok(()))),
        }
        Ok(())
    };
    let mut assembly =
        Assembly { out, frames: &frames, frame: 0, frame_start: 0, written: 0, losses: Vec::new() };
    pipeline::run(resources, read, decode, |attempt| assembly.place(attempt).map_err(Error::Write))?;
    assembly.close_frames_before(frames.len()).map_err(Error::Write)?;
    Ok(Salvage { damaged: !well_formed || !assembly.losses.is_empty(), losses: assembly.losses })
}

struct Assembly<'a, W> {
    out: W,
    frames: &'a [FoundFrame],
    frame: usize,
    /// The offset in the output at which the current frame starts.
    frame_start: u64,
    written: u64,
    losses: Vec<Loss>,
}

impl<W: Write> Assembly<'_, W> {
    fn place(&mut self, attempt: &Attempt) -> io::Result<()> {
        self.close_frames_before(attempt.frame)?;
        let offset = self.frame_start + attempt.offset;
        if attempt.intact && offset >= self.written {
            self.fill_to(offset)?;
            self.out.write_all(attempt.block.original())?;
            self.written += attempt.block.original().len() as u64;
        }
        Ok(())
    }

    fn close_frames_before(&mut self, next: usize) -> io::Result<()> {
        for frame in &self.frames[self.frame..next] {
            self.fill_to(self.frame_start + frame.total.unwrap_or(frame.certain_length))?;
            if frame.total.is_none() {
                self.losses.push(Loss { start: self.written, length: None });
            }
            self.frame_start = self.written;
        }
        self.frame = next;
        Ok(())
    }

    fn fill_to(&mut self, offset: u64) -> io::Result<()> {
        if offset > self.written {
            self.losses.push(Loss { start: self.written, length: Some(offset - self.written) });
            io::copy(&mut io::repeat(0).take(offset - self.written), &mut self.out)?;
            self.written = offset;
        }
        Ok(())
    }
}
