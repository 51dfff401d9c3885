//! Salvages a damaged archive: every intact block at its right offset, and zeros for the rest.

use std::io::{Read, Seek, Write};

use super::assembly::{Assembly, Condition, Loss};
use super::frame::{self, MAX_RECORD_LENGTH};
use super::reader::Walker;
use super::survey::survey;
use super::unpacking::Unpacking;
use super::{Buffer, Entry, Resources, Source, pipeline};
use crate::error::{Error, Result};
use crate::repeats::{List, Reach};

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
    /// Of a block that has been read, the best that it can turn out to be.
    condition: Condition,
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
        let mut reads = |positions| source.read_at(positions, &mut attempt.block.coded).is_ok();
        attempt.condition = if reads(entry.coded()) {
            Condition::Intact
        } else if reads(entry.list()) {
            Condition::OnlyCopies
        } else {
            Condition::Lost
        };
        Ok(Some(attempt.block.demand(resources)))
    };
    let mut assembly = Assembly::new(out, &frames);
    pipeline::run(resources, read, Attempt::decode, |Attempt { block, frame, condition, .. }| {
        assembly.place(*frame, block, *condition, resources)
    })?;
    let losses = assembly.finish()?;
    Ok(Salvage { damaged: !well_formed || !losses.is_empty(), losses })
}

impl Attempt {
    fn decode(&mut self) -> Result<()> {
        let has_list = self.condition != Condition::Lost && self.block.read_list().is_ok();
        match (has_list && self.condition == Condition::Intact).then(|| self.block.decode_kept()) {
            Some(Ok(())) => {}
            Some(Err(error @ Error::OutOfMemory { .. })) if self.is_length_certain => return Err(error),
            _ if has_list && !self.block.list.copies.is_empty() => {
                self.condition = Condition::OnlyCopies;
                self.block.make_room(0)?;
            }
            _ => self.condition = Condition::Lost,
        }
        Ok(())
    }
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
    let (mut coded, mut list) = (Buffer::default(), List::default());
    let farthest = |mut entry: Entry| {
        entry.frame.reach = Some(Reach::MAX);
        source.read_at(entry.list(), &mut coded).and_then(|()| entry.read_list(&coded, &mut list)).ok()?;
        Reach::new(list.copies.iter().map(|copy| copy.distance).fold(Reach::MIN.bytes(), u64::max))
    };
    entries.iter().copied().filter(|entry| entry.header.copied.length > 0).filter_map(farthest).max()
}
