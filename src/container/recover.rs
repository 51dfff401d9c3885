//! Salvages a damaged archive: every intact block at its right offset, and zeros for the rest.

use std::io::{self, Read, Seek, Write};
use std::ops::Range;

use super::entry::Frame;
use super::frame::{self, MAX_RECORD_LENGTH};
use super::presence::Presence;
use super::reader::Walker;
use super::shelf::Shelf;
use super::survey::{FoundFrame, survey};
use super::unpacking::Unpacking;
use super::{Buffer, Entry, Resources, Source, pipeline};
use crate::error::{Error, Result};
use crate::repeats::{History, Reach};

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
    /// If not, a block too large for the memory at hand may only be a damaged header.
    is_length_certain: bool,
    intact: bool,
}

pub fn recover(
    source: &mut Source<impl Read + Seek + Send>,
    out: impl Write + Send,
    resources: Resources,
) -> Result<Salvage> {
    let well_formed = is_well_formed(source)?;
    let mut frames = survey(source)?;
    if frames.is_empty() {
        source.seek_to(0)?;
        return Err(Error::UnknownFormat { description: frame::describe_unknown(source.peek(8)?) });
    }
    for frame in &mut frames {
        let reach =
            frame.header.and_then(|header| header.reach).or_else(|| farthest_copy(&frame.entries, source));
        frame.entries.iter_mut().for_each(|entry| entry.frame.reach = reach);
    }
    let mut entries = frames
        .iter()
        .enumerate()
        .flat_map(|(index, frame)| frame.entries.iter().map(move |entry| (index, entry)));
    let read = |attempt: &mut Attempt| {
        let Some((frame, entry)) = entries.next() else { return Ok(None) };
        (attempt.frame, attempt.block.entry) = (frame, *entry);
        attempt.is_length_certain = frames[frame].confirms_length_of(entry);
        // A bad sector is one more kind of damage.
        attempt.intact =
            source.seek_to(entry.coded_position).and_then(|()| attempt.block.load(entry, source)).is_ok();
        Ok(Some(attempt.block.demand(resources)))
    };
    let decode = |attempt: &mut Attempt| {
        match attempt.intact.then(|| attempt.block.decode()) {
            Some(Err(error @ Error::OutOfMemory { .. })) if attempt.is_length_certain => return Err(error),
            outcome => attempt.intact = matches!(outcome, Some(Ok(()))),
        }
        Ok(())
    };
    let (losses, shelf, shelved) = Default::default();
    let mut assembly =
        Assembly { out, frames: &frames, frame: 0, frame_start: 0, written: 0, losses, shelf, shelved };
    pipeline::run(resources, read, decode, |attempt| {
        assembly.shelf.allowance = attempt.block.demand(resources).shared;
        assembly.place(attempt)
    })?;
    assembly.close_frames_before(frames.len())?;
    Ok(Salvage { damaged: !well_formed || !assembly.losses.is_empty(), losses: assembly.losses })
}

/// Whether all but the blocks' contents is in order. What a newer wring wrote is not damage, and fails.
fn is_well_formed(source: &mut Source<impl Read + Seek>) -> Result<bool> {
    let mut walker = Walker::default();
    source.seek_to(0)?;
    loop {
        match walker.next(source) {
            Ok(Some(entry)) => source.seek_to(entry.end_position())?,
            Err(error @ Error::NeedsNewerVersion { .. }) => {
                let is_intact = source.peek(MAX_RECORD_LENGTH).is_ok_and(frame::starts_with_checked_record);
                return if is_intact { Err(error) } else { Ok(false) };
            }
            ended => return Ok(ended.is_ok()),
        }
    }
}

/// The window that a frame needs, for when its header is lost.
fn farthest_copy(entries: &[Entry], source: &mut Source<impl Read + Seek>) -> Option<Reach> {
    let (mut list, mut copies) = (Buffer::default(), Vec::new());
    let farthest = |entry: &Entry| {
        source.seek_to(entry.coded_position + entry.header.list_start() as u64).ok()?;
        source.read_exactly(entry.header.copied.list_length, &mut list).ok()?;
        Entry { frame: Frame { offset: 0, reach: Some(Reach::MAX) }, ..*entry }
            .read_list(&list, &mut copies)
            .ok()?;
        Reach::new(copies.iter().map(|copy| copy.distance).fold(Reach::MIN.bytes(), u64::max))
    };
    entries.iter().filter(|entry| entry.header.copied.length > 0).filter_map(farthest).max()
}

struct Assembly<'a, W> {
    out: W,
    frames: &'a [FoundFrame],
    frame: usize,
    /// The offset in the output at which the current frame starts.
    frame_start: u64,
    written: u64,
    losses: Vec<Loss>,
    /// By kept offset within the current frame.
    shelf: Shelf,
    shelved: Presence,
}

impl<W: Write> Assembly<'_, W> {
    fn place(&mut self, attempt: &mut Attempt) -> Result<()> {
        self.close_frames_before(attempt.frame)?;
        let offset = self.frame_start + attempt.block.entry.offset;
        if attempt.intact && offset >= self.written {
            self.fill_to(offset)?;
            for gap in self.fill_in_copies(&mut attempt.block)? {
                attempt.block.parts().2[gap.clone()].fill(0);
                self.lose(offset + gap.start as u64..offset + gap.end as u64);
            }
            self.out.write_all(attempt.block.original()).map_err(Error::Write)?;
            self.written += attempt.block.original().len() as u64;
        }
        Ok(())
    }

    /// Returns the parts of the block whose sources are lost.
    fn fill_in_copies(&mut self, block: &mut Unpacking) -> Result<Vec<Range<usize>>> {
        let (entry, mut gaps, mut hasher) = (block.entry, Vec::new(), crc32fast::Hasher::new());
        self.shelved.keep_only(entry.window());
        self.shelved.add(entry.kept());
        block.spread(&mut self.shelf, |shelf, span, bytes| {
            let (start, mut done) = (span.original.start, 0);
            for part in self.shelved.within(span.source..span.source + bytes.len() as u64) {
                let within = (part.start - span.source) as usize..(part.end - span.source) as usize;
                gaps.extend(Some(start + done..start + within.start).filter(|gap| !gap.is_empty()));
                done = within.end;
                shelf.read(part.start, &mut bytes[within])?;
            }
            gaps.extend(Some(start + done..span.original.end).filter(|gap| !gap.is_empty()));
            hasher.update(bytes);
            Ok(())
        })?;
        if gaps.is_empty() && hasher.finalize() != entry.header.copied.checksum {
            gaps.extend(entry.spans(&block.copies).filter(|span| span.is_copy).map(|span| span.original));
        }
        Ok(gaps)
    }

    fn close_frames_before(&mut self, next: usize) -> Result<()> {
        for frame in &self.frames[self.frame..next] {
            self.fill_to(self.frame_start + frame.total.unwrap_or(frame.certain_length))?;
            if frame.total.is_none() {
                self.losses.push(Loss { start: self.written, length: None });
            }
            self.frame_start = self.written;
            self.shelf.keep_only(0..0);
            self.shelved = Presence::default();
        }
        self.frame = next;
        Ok(())
    }

    fn fill_to(&mut self, offset: u64) -> Result<()> {
        if offset > self.written {
            self.lose(self.written..offset);
            io::copy(&mut io::repeat(0).take(offset - self.written), &mut self.out).map_err(Error::Write)?;
            self.written = offset;
        }
        Ok(())
    }

    /// Losses that touch within a frame are one.
    fn lose(&mut self, Range { start, end }: Range<u64>) {
        match self.losses.last_mut() {
            Some(Loss { start: first, length: Some(length) })
                if *first + *length == start && start > self.frame_start =>
            {
                *length += end - start;
            }
            _ => self.losses.push(Loss { start, length: Some(end - start) }),
        }
    }
}
