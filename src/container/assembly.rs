//! Puts together what recovery has saved, and keeps account of what is lost, also by way of copies.

use std::io::{self, Read, Write};
use std::ops::Range;

use super::Resources;
use super::range::overlap;
use super::shelf::Shelf;
use super::survey::FoundFrame;
use super::unpacking::Unpacking;
use crate::error::{Error, Result};
use crate::repeats::{self, History, Past, Span, Stretch};

/// Copies can double the losses at each step. Past this many, a copy that touches one is given up whole.
const MAX_FINE_LOSSES: usize = 1 << 20;

/// Bytes of the original that could not be delivered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Loss {
    pub start: u64,
    /// If none, a frame's end is gone: any amount may be missing here, and nothing stands in for it.
    pub length: Option<u64>,
}

impl Loss {
    fn offsets(&self) -> Range<u64> {
        self.start..self.start + self.length.unwrap_or(0)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Condition {
    #[default]
    Lost,
    /// Its kept bytes are lost, but its list is whole.
    OnlyCopies,
    Intact,
}

pub struct Assembly<'a, W> {
    out: W,
    frames: &'a [FoundFrame],
    frame: usize,
    /// The offset in the output at which the current frame starts.
    frame_start: u64,
    written: u64,
    /// In order.
    losses: Vec<Loss>,
    /// By offset within the current frame.
    shelf: Shelf,
}

/// A shelf that answers for lost blocks too, with bytes that mean nothing.
struct Patchy<'a>(&'a mut Shelf);

impl Past for Patchy<'_> {
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>> {
        const FILLING: [u8; 4096] = [0; 4096];
        if self.0.has_room_at(offset) {
            return self.0.around(offset);
        }
        Ok(Stretch { start: offset - offset % FILLING.len() as u64, bytes: &FILLING })
    }
}

impl<'a, W: Write> Assembly<'a, W> {
    pub fn new(out: W, frames: &'a [FoundFrame]) -> Self {
        Self {
            out,
            frames,
            frame: 0,
            frame_start: 0,
            written: 0,
            losses: Vec::new(),
            shelf: Shelf::default(),
        }
    }

    /// Takes the blocks of all frames in order.
    pub fn place(
        &mut self,
        frame: usize,
        block: &mut Unpacking,
        condition: Condition,
        resources: Resources,
    ) -> Result<()> {
        self.close_frames_before(frame)?;
        let offset = self.frame_start + block.entry.offset;
        if condition == Condition::Lost || offset < self.written {
            return Ok(());
        }
        self.fill_to(offset)?;
        self.shelf.allowance = block.demand(resources).shared;
        let (entry, list, original) = block.parts();
        self.shelf.forget_before(entry.window().start);
        repeats::fill_in(&list.copies, original, entry.offset, &mut Patchy(&mut self.shelf))?;
        let place = |span: &Span| offset + span.place().start as u64..offset + span.place().end as u64;
        let spans = || repeats::spans(&list.copies, entry.header.original_length);
        for span in spans() {
            match span {
                Span::Copied { distance, .. } => self.inherit_losses(place(&span), distance),
                Span::Kept { .. } if condition == Condition::OnlyCopies => self.lose(place(&span)),
                Span::Kept { .. } => {}
            }
        }
        if self.losses_from(offset).is_empty() && list.check(original).is_err() {
            spans()
                .filter(|span| matches!(span, Span::Copied { .. }))
                .for_each(|span| self.lose(place(&span)));
        }
        for loss in self.losses_from(offset) {
            original[overlap(&loss.offsets(), offset, entry.header.original_length)].fill(0);
        }
        self.written += original.len() as u64;
        self.out.write_all(original).map_err(Error::Write)?;
        if entry.frame.reach.is_some() { self.shelf.add(entry.offset, original) } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Vec<Loss>> {
        self.close_frames_before(self.frames.len()).map(|()| self.losses)
    }

    /// Those that end after `offset`.
    fn losses_from(&self, offset: u64) -> &[Loss] {
        &self.losses[self.losses.partition_point(|loss| loss.offsets().end <= offset)..]
    }

    /// Loses of a copy what its source has lost.
    fn inherit_losses(&mut self, copy: Range<u64>, distance: u64) {
        let is_fine = self.losses.len() < MAX_FINE_LOSSES;
        let moved = self.losses_from(copy.start - distance).iter().map(|loss| {
            let Range { start, end } = loss.offsets();
            copy.start.max(start + distance)..copy.end.min(end + distance)
        });
        let mut parts = moved.take_while(|part| part.start < copy.end);
        let lost = if is_fine { parts.collect() } else { Vec::from_iter(parts.next().map(|_| copy.clone())) };
        lost.into_iter().for_each(|part| self.lose(part));
    }

    fn close_frames_before(&mut self, next: usize) -> Result<()> {
        for frame in &self.frames[self.frame..next] {
            self.fill_to(self.frame_start + frame.total.unwrap_or(frame.certain_length))?;
            if frame.total.is_none() {
                self.losses.push(Loss { start: self.written, length: None });
            }
            self.frame_start = self.written;
            self.shelf.keep_only(0..0);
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
