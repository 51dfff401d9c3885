//! Finds what is left of the frames in a damaged file.
//!
//! It follows the structure where it can and searches for the next mark where it cannot. A mark says
//! how far back its frame began, which tells joined frames apart and exposes a `.wr` file that merely
//! lies inside a stored block.

use std::io::{Read, Seek};

use super::frame::{FOOTER_LENGTH, HEADER_LENGTH, Header, MARK_PREFIX, Place, Record};
use super::reader::read_record;
use super::{Entry, Source};
use crate::coding::{Coding, MAX_BLOCK_SIZE};
use crate::error::Result;

/// How much is passed over when a read fails.
const SECTOR: u64 = 4096;
/// No block with its mark is shorter. This bounds how much data a stretch of a file can have held.
const MIN_BLOCK_LENGTH: u64 = 16;

#[derive(Debug, Default)]
pub struct FoundFrame {
    /// In order of offset, which counts from the start of this frame.
    pub entries: Vec<Entry>,
    /// The original length, if the end mark survives.
    pub total: Option<u64>,
    /// The least original length that surviving marks prove.
    pub certain_length: u64,
    /// If it survives.
    pub header: Option<Header>,
    start: u64,
    /// Whether it was found by searching, and so may lie inside another frame's block.
    doubtful: bool,
}

impl FoundFrame {
    /// The first block's header has no checksum of its own, so it takes a later mark to vouch for it.
    pub fn confirms_length_of(&self, entry: &Entry) -> bool {
        let next = self.entries.get(1).map(|second| second.offset).or(self.total);
        entry.offset > 0 || next.is_none_or(|next| entry.end_offset() <= next)
    }
}

pub fn survey<R: Read + Seek>(source: &mut Source<R>) -> Result<Vec<FoundFrame>> {
    let length = source.seek_to_end()?;
    let mut survey = Survey { source, length, frames: Vec::new(), searching: false };
    let mut position = 0;
    while position < length {
        position = survey.step(position)?;
    }
    let mut frames = survey.frames;
    frames.iter_mut().for_each(|frame| frame.entries.sort_by_key(|entry| entry.offset));
    Ok(frames)
}

struct Survey<'a, R> {
    source: &'a mut Source<R>,
    length: u64,
    frames: Vec<FoundFrame>,
    /// Whether the thread of the structure has been lost since the last mark of an undoubted frame.
    searching: bool,
}

impl<R: Read + Seek> Survey<'_, R> {
    /// Takes in whatever starts at `position`, and returns where to look next.
    fn step(&mut self, position: u64) -> Result<u64> {
        let between_frames = self.frames.last().is_none_or(|frame| frame.total.is_some());
        if self.has_header(position) || (between_frames && self.first_record(position).is_some()) {
            return self.open_frame(position);
        }
        if between_frames && let Some(start) = self.header_after_padding(position) {
            return self.open_frame(start);
        }
        match self.marked_record(position) {
            Some((Record::Block { header, place }, coded_position)) => {
                let entry =
                    Entry { header, offset: place.offset, position, coded_position, ..Entry::default() };
                let frame = self.frame_of(position, place);
                frame.certain_length = frame.certain_length.max(entry.end_offset());
                frame.entries.push(entry);
                self.after_block(&entry)
            }
            Some((Record::End { place, index_length }, index)) => {
                self.frame_of(position, place).total = Some(place.offset);
                let next = index.saturating_add(index_length + FOOTER_LENGTH as u64);
                let starts_frame =
                    self.first_record(next).is_some() || self.header_after_padding(next).is_some();
                if starts_frame { Ok(next) } else { self.search(index) }
            }
            _ => self.search(position + 1),
        }
    }

    fn header(&mut self, position: u64) -> Option<Header> {
        self.source.seek_to(position).and_then(|()| read_record(self.source, Header::read)).ok()
    }

    fn has_header(&mut self, position: u64) -> bool {
        self.header(position).is_some()
    }

    /// Where a frame starts if only zeros lie between `position` and its header.
    fn header_after_padding(&mut self, position: u64) -> Option<u64> {
        (position < self.length).then_some(())?;
        self.source.seek_to(position).and_then(|()| self.source.skip_zeros()).ok()?;
        Some(self.source.position()).filter(|&start| self.has_header(start))
    }

    /// The block or end mark at `position`, and the position after it.
    fn marked_record(&mut self, position: u64) -> Option<(Record, u64)> {
        self.source.seek_to(position).ok()?;
        let record = read_record(self.source, Record::read_later).ok()?;
        let believable = match record {
            Record::Block { place, .. } | Record::End { place, .. } => {
                place.offset / MAX_BLOCK_SIZE as u64 <= self.length / MIN_BLOCK_LENGTH
            }
            Record::ShortEnd { .. } => true,
        };
        believable.then_some((record, self.source.position()))
    }

    /// What follows the header of a frame at `start`. If the header itself is gone, only a block that
    /// the next mark confirms counts.
    fn first_record(&mut self, start: u64) -> Option<(Record, u64)> {
        let has_header = self.has_header(start);
        let position = start.checked_add(HEADER_LENGTH as u64).filter(|&position| position < self.length)?;
        self.source.seek_to(position).ok()?;
        let record = read_record(self.source, Record::read_first).ok()?;
        let after = self.source.position();
        let confirmed = match record {
            Record::Block { header, .. } => match self.marked_record(after + header.coded_length as u64) {
                Some((Record::ShortEnd { total }, _)) => total == header.original_length as u64,
                Some((Record::Block { place, .. }, _)) => place.offset == header.original_length as u64,
                _ => false,
            },
            _ => false,
        };
        (has_header || confirmed).then_some((record, after))
    }

    /// Takes in the frame that starts at `start`.
    fn open_frame(&mut self, start: u64) -> Result<u64> {
        self.close_frame_before(start);
        let (header, first) = (self.header(start), self.first_record(start));
        self.frames.push(FoundFrame { header, start, doubtful: self.searching, ..FoundFrame::default() });
        match (first, self.frames.last_mut()) {
            (Some((Record::Block { header, .. }, coded_position)), Some(frame)) => {
                let entry = Entry {
                    header,
                    offset: 0,
                    position: start + HEADER_LENGTH as u64,
                    coded_position,
                    ..Entry::default()
                };
                frame.entries.push(entry);
                self.after_block(&entry)
            }
            (Some((Record::ShortEnd { total: 0 }, next)), Some(frame)) => {
                frame.total = Some(0);
                Ok(next)
            }
            _ => self.search(start + 1),
        }
    }

    /// A frame of one block ends in its length, which places what follows even if the block is lost.
    fn close_frame_before(&mut self, next: u64) {
        if self.frames.last().is_some_and(|frame| frame.total.is_none() && frame.certain_length == 0) {
            let next = self.source.start_of_zeros_before(next).unwrap_or(next);
            let total = (2..=5).find_map(|length| match self.marked_record(next.checked_sub(length)?)? {
                (Record::ShortEnd { total }, end) if end == next && total <= MAX_BLOCK_SIZE as u64 => {
                    Some(total)
                }
                _ => None,
            });
            self.frames.last_mut().expect("just seen").total = total;
        }
    }

    fn after_block(&mut self, entry: &Entry) -> Result<u64> {
        let end = entry.end_position();
        match self.marked_record(end) {
            Some((Record::ShortEnd { total }, next)) if entry.offset == 0 && total == entry.end_offset() => {
                self.frames.last_mut().expect("the block's frame").total = Some(total);
                Ok(next)
            }
            Some((Record::Block { .. } | Record::End { .. }, _)) => Ok(end),
            // Bytes may be missing from the block, so the next mark may lie within its stated length.
            // But marks within a stored block are its contents, unless they carry on from it. A first block's length
            // may itself be wrong, and then they show a frame that began before its contents.
            _ => {
                let mut next = self.search(entry.coded_position)?;
                while entry.header.coding == Coding::Stored && next < end.min(self.length) {
                    if let Some((Record::Block { place, .. } | Record::End { place, .. }, _)) =
                        self.marked_record(next)
                        && (place.offset == entry.end_offset()
                            || (entry.offset == 0 && next.saturating_sub(place.position) < entry.position))
                    {
                        break;
                    }
                    next = self.search(next + 1)?;
                }
                Ok(next)
            }
        }
    }

    /// The frame that a mark belongs to, made if it is new.
    fn frame_of(&mut self, position: u64, place: Place) -> &mut FoundFrame {
        let start = position.saturating_sub(place.position);
        while self.frames.pop_if(|frame| frame.doubtful && frame.start > start).is_some() {}
        // Bytes that were lost or inserted shift the start, but then the offsets still carry on.
        let continues = self.frames.last().is_some_and(|frame| {
            let carries_on =
                frame.entries.last().is_none_or(|last| start <= last.coded_position.max(frame.start + 1));
            frame.total.is_none()
                && (frame.start == start || carries_on || self.follows_directly(frame, place))
        });
        if !continues {
            let entries = self.unconfirmed_first_block(start).into_iter().collect();
            self.frames.push(FoundFrame {
                start,
                entries,
                doubtful: start > 0 && self.searching,
                ..FoundFrame::default()
            });
        }
        let frame = self.frames.last_mut().expect("found or made");
        self.searching &= frame.doubtful;
        frame
    }

    fn follows_directly(&self, frame: &FoundFrame, place: Place) -> bool {
        frame.entries.last().is_some_and(|last| {
            last.end_offset() == place.offset && last.end_position() - frame.start == place.position
        })
    }

    /// The first block of a frame whose header is gone. Its checksum will show whether it is one.
    fn unconfirmed_first_block(&mut self, start: u64) -> Option<Entry> {
        let position = start + HEADER_LENGTH as u64;
        self.source.seek_to(position).ok()?;
        let Record::Block { header, .. } = read_record(self.source, Record::read_first).ok()? else {
            return None;
        };
        Some(Entry {
            header,
            offset: 0,
            position,
            coded_position: self.source.position(),
            ..Entry::default()
        })
    }

    /// The next position from `position` on at which a mark might start.
    fn search(&mut self, mut position: u64) -> Result<u64> {
        self.searching = true;
        while position < self.length {
            self.source.seek_to(position)?;
            let window = self.source.peek(MARK_PREFIX.len()).unwrap_or_default();
            match memchr::memmem::find(window, &MARK_PREFIX) {
                Some(found) => return Ok(position + found as u64),
                None if window.len() < MARK_PREFIX.len() => position += SECTOR,
                None => position += (window.len() + 1 - MARK_PREFIX.len()) as u64,
            }
        }
        Ok(self.length)
    }
}
