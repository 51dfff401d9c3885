//! Follows copies back from a part of the original, to find the least that must be read and decoded for it.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::presence::Presence;
use super::range::overlap;
use super::shelf::Shelf;
use super::unpacking::Unpacking;
use super::{Buffer, Entry};
use crate::error::Result;
use crate::repeats::{self, History, List, Past, Span};

/// Copies can double the parts at each step. Past this many in all, blocks are taken whole.
const MAX_PARTS: usize = 1 << 19;
/// What is copied within the shelf at a time.
const COPY_STEP: usize = 16 << 10;

/// Fills a buffer with the coded bytes at some positions.
pub type Fetch<'a> = dyn FnMut(Range<u64>, &mut Buffer) -> Result<()> + 'a;

/// What is needed of a block.
#[derive(Default)]
pub enum Need {
    #[default]
    Whole,
    /// In order. All of them are copies, so its list is enough.
    Copies(Vec<Span>),
    /// In order, and some of them are kept bytes.
    Parts(Vec<Span>),
}

#[derive(Default)]
pub struct Step {
    pub block: Unpacking,
    pub need: Need,
}

/// The blocks that hold `wanted` or anything that it comes from, in order, short of what is `at_hand`.
pub fn trace(
    entries: &[Entry],
    wanted: Range<u64>,
    at_hand: &Presence,
    fetch: &mut Fetch,
) -> Result<Vec<(Entry, Need)>> {
    let mut tracer = Tracer { at_hand, open: BinaryHeap::new(), done: wanted.end, room: MAX_PARTS };
    let (mut steps, mut coded, mut list) = (Vec::new(), Buffer::default(), List::default());
    tracer.want(wanted.clone());
    while let Some(&(end, _)) = tracer.open.peek() {
        let entry = entries[entries.partition_point(|entry| entry.end_offset() < end)];
        let is_self_contained = entry.header.copied.length == 0 || entry.window().start >= wanted.start;
        let is_all_wanted = wanted.start <= entry.offset && entry.end_offset() <= wanted.end;
        let spans = if is_self_contained && is_all_wanted {
            Vec::new()
        } else {
            fetch(entry.list(), &mut coded)?;
            entry.read_list(&coded, &mut list)?;
            repeats::spans(&list.copies, entry.header.original_length).collect()
        };
        steps.extend(tracer.pass(&entry, &spans).map(|need| (entry, need)));
    }
    steps.reverse();
    Ok(steps)
}

struct Tracer<'a> {
    at_hand: &'a Presence,
    /// The ends and starts of ranges that are needed. Sources lie before their copies, so the last goes first.
    open: BinaryHeap<(u64, u64)>,
    /// Whatever is needed from this offset on has been traced.
    done: u64,
    /// How many more parts may be listed.
    room: usize,
}

impl Tracer<'_> {
    fn want(&mut self, offsets: Range<u64>) {
        let missing = self.at_hand.missing(offsets.start..offsets.end.min(self.done));
        self.open.extend(missing.map(|part| (part.end, part.start)));
    }

    /// Takes what is open within a block. Without `spans` it is needed whole, and needs nothing new.
    fn pass(&mut self, entry: &Entry, spans: &[Span]) -> Option<Need> {
        let (mut parts, length) = (Vec::new(), entry.header.original_length);
        while let Some(&(end, start)) = self.open.peek().filter(|(end, _)| *end > entry.offset) {
            self.open.pop();
            if start < entry.offset {
                self.open.push((entry.offset, start));
            }
            let part = overlap(&(start..end.min(self.done)), entry.offset, length);
            if part.is_empty() {
                continue;
            }
            if part.len() == length || spans.is_empty() || parts.len() >= self.room {
                self.pass_whole(entry, spans);
                return Some(Need::Whole);
            }
            self.done = entry.offset + part.start as u64;
            let before_end = &spans[..spans.partition_point(|span| span.place().start < part.end)];
            for span in before_end.iter().rev().take_while(|span| span.place().end > part.start) {
                parts.push(span.within(&part));
                self.want_source(entry, &span.within(&part));
            }
        }
        self.room = self.room.saturating_sub(parts.len());
        parts.reverse();
        let has_kept = parts.iter().any(|part| matches!(part, Span::Kept { .. }));
        (!parts.is_empty()).then_some(if has_kept { Need::Parts(parts) } else { Need::Copies(parts) })
    }

    fn pass_whole(&mut self, entry: &Entry, spans: &[Span]) {
        self.done = entry.offset;
        while let Some(&(_, start)) = self.open.peek().filter(|(end, _)| *end > entry.offset) {
            self.open.pop();
            self.open.extend((start < entry.offset).then_some((entry.offset, start)));
        }
        spans.iter().for_each(|span| self.want_source(entry, span));
    }

    fn want_source(&mut self, entry: &Entry, span: &Span) {
        if let Span::Copied { place, distance } = span {
            let start = entry.offset + place.start as u64 - distance;
            self.want(start..start + place.len() as u64);
        }
    }
}

impl Step {
    pub fn load(&mut self, (entry, need): (Entry, Need), fetch: &mut Fetch) -> Result<()> {
        (self.block.entry, self.need) = (entry, need);
        if let Need::Copies(_) = self.need { Ok(()) } else { fetch(entry.coded(), &mut self.block.coded) }
    }

    /// The work that needs no other block.
    pub fn decode(&mut self) -> Result<()> {
        if let Need::Copies(_) = self.need { Ok(()) } else { self.block.decode() }
    }

    /// In the order of the steps. Returns the block's original bytes if it has them all; otherwise those that
    /// are needed are on the shelf.
    pub fn finish(&mut self, shelf: &mut Shelf) -> Result<Option<&[u8]>> {
        let entry = self.block.entry;
        match &self.need {
            Need::Copies(parts) | Need::Parts(parts) if entry.frame.reach.is_some() => {
                shelf.forget_before(entry.window().start);
                parts.iter().try_for_each(|part| self.shelve(part, shelf)).map(|()| None)
            }
            _ => self.block.complete(shelf).map(|()| Some(self.block.original())),
        }
    }

    /// A copy must have its source on the shelf, and kept bytes must have been decoded.
    pub fn shelve(&self, part: &Span, shelf: &mut Shelf) -> Result<()> {
        let offset = self.block.entry.offset + part.place().start as u64;
        match part {
            Span::Kept { place, before } => shelf.put(offset, &self.block.kept()[*before..][..place.len()]),
            Span::Copied { place, distance } => {
                let mut buffer = vec![0; place.len().min(COPY_STEP)];
                (0..place.len()).step_by(COPY_STEP).try_for_each(|done| {
                    let (to, bytes) =
                        (offset + done as u64, &mut buffer[..COPY_STEP.min(place.len() - done)]);
                    shelf.read(to - distance, bytes).and_then(|()| shelf.put(to, bytes))
                })
            }
        }
    }
}
