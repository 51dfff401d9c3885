//! Input that knows its position and can look ahead.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use super::Buffer;
use crate::error::{Error, Result};
use crate::progress;

/// Small, because what is read ahead of a block is copied twice.
const READ_AHEAD: usize = 4096;
/// Tried before room is made for a whole block, so that small inputs need little memory.
const FIRST_READ: usize = 32 << 10;
/// What is read at a time when all of the input is to be looked at.
const LONG_READ: usize = 64 << 10;

/// The payload of the error by which a reader asks that what it has given so far be compressed now. It can
/// be read again afterwards.
#[derive(Debug, thiserror::Error)]
#[error("the input has paused")]
pub struct Lull;

pub struct Source<R> {
    inlet: Inlet<R>,
    ahead: Buffer,
    /// How much of `ahead` has been consumed.
    start: usize,
    position: u64,
    /// Where in its file the reader was at first, once that has been asked.
    origin: Option<u64>,
}

struct Inlet<R> {
    reader: R,
    /// The position of the next byte that the reader gives.
    position: u64,
    /// Once a terminal has reported the end, asking again would wait for more.
    ended: bool,
}

impl<R: Read> Inlet<R> {
    /// Reads until `filled` reaches `goal`, and says whether it did before the end or a [`Lull`].
    fn fill(&mut self, buffer: &mut [u8], filled: &mut usize, goal: usize) -> Result<bool> {
        while *filled < goal && !self.ended {
            match self.reader.read(&mut buffer[*filled..]) {
                Ok(count) => {
                    *filled += count;
                    self.position += count as u64;
                    self.ended = count == 0;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.get_ref().is_some_and(|cause| cause.is::<Lull>()) => break,
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(*filled >= goal)
    }
}

impl<R: Read> Source<R> {
    pub fn new(reader: R) -> Self {
        let inlet = Inlet { reader, position: 0, ended: false };
        Self { inlet, ahead: Buffer::default(), start: 0, position: 0, origin: None }
    }

    /// How many bytes have been consumed.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// At least the next `count` bytes, or all that are left.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        self.peek_with_room(count, READ_AHEAD)
    }

    /// Whatever has arrived. It waits only if that is nothing, and is empty only at the end.
    pub fn peek_some(&mut self) -> Result<&[u8]> {
        self.peek_with_room(1, LONG_READ)
    }

    /// Like [`peek`](Self::peek), but a read may bring up to `room` bytes.
    pub fn peek_with_room(&mut self, count: usize, room: usize) -> Result<&[u8]> {
        let mut filled = self.ahead.len() - self.start;
        if filled < count && !self.inlet.ended {
            self.ahead.copy_within(self.start.., 0);
            self.start = 0;
            self.ahead.set_length(count.max(room));
            let outcome = self.inlet.fill(&mut self.ahead, &mut filled, count);
            self.ahead.set_length(filled);
            outcome?;
        }
        Ok(&self.ahead[self.start..])
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.peek(1)?.is_empty() && self.inlet.ended)
    }

    /// Like [`is_at_end`](Self::is_at_end), but goes by what has been read, and never waits.
    pub fn is_known_to_be_at_end(&self) -> bool {
        self.inlet.ended && self.start == self.ahead.len()
    }

    /// Consumes bytes that [`peek`](Self::peek) has shown.
    pub fn advance(&mut self, count: usize) {
        assert!(self.start + count <= self.ahead.len());
        self.start += count;
        self.position += count as u64;
    }

    /// Undoes the consuming of `bytes`, which must be the last that were consumed.
    pub fn give_back(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            let unread = self.start..self.ahead.len();
            self.ahead.set_length(unread.end.max(bytes.len() + unread.len()));
            self.ahead.copy_within(unread.clone(), bytes.len());
            self.ahead.set_length(bytes.len() + unread.len());
            self.ahead[..bytes.len()].copy_from_slice(bytes);
            (self.start, self.position) = (0, self.position - bytes.len() as u64);
        }
    }

    /// Replaces the contents of `buffer` with the next `count` bytes, or all before the end or a [`Lull`].
    pub fn read_up_to(&mut self, count: usize, buffer: &mut Buffer) -> Result<()> {
        progress::take_on(count);
        let mut filled = count.min(self.ahead.len() - self.start);
        buffer.clear();
        buffer.set_length(filled);
        buffer.copy_from_slice(&self.ahead[self.start..][..filled]);
        self.start += filled;
        let mut goal = if self.position == 0 { count.min(FIRST_READ).max(filled) } else { count };
        while filled < count && !self.inlet.ended {
            buffer.set_length(goal);
            match self.inlet.fill(buffer, &mut filled, goal) {
                Ok(true) => goal = count,
                Ok(false) if filled == 0 => {}
                Ok(false) => break,
                Err(error) => {
                    self.position += filled as u64;
                    return Err(error);
                }
            }
        }
        buffer.set_length(filled);
        self.position += filled as u64;
        progress::take_on(filled);
        Ok(())
    }

    /// Like [`read_up_to`](Self::read_up_to), but fewer bytes are an error.
    pub fn read_exactly(&mut self, count: usize, buffer: &mut Buffer) -> Result<()> {
        self.read_up_to(count, buffer)?;
        if buffer.len() == count { Ok(()) } else { Err(self.truncated()) }
    }

    /// Consumes exactly `count` bytes, showing them to `visit` piece by piece.
    pub fn scan(&mut self, mut count: u64, mut visit: impl FnMut(&[u8])) -> Result<()> {
        while count > 0 {
            let ahead = self.peek(count.min(LONG_READ as u64) as usize)?;
            let piece = &ahead[..(ahead.len() as u64).min(count) as usize];
            if piece.is_empty() {
                return Err(self.truncated());
            }
            visit(piece);
            let length = piece.len();
            self.advance(length);
            count -= length as u64;
        }
        Ok(())
    }

    /// Consumes zeros, up to another byte or the end.
    pub fn skip_zeros(&mut self) -> Result<()> {
        while self.peek(1)?.first() == Some(&0) {
            let zeros = self.ahead[self.start..].iter().take_while(|&&byte| byte == 0).count();
            self.advance(zeros);
            self.peek_some()?;
        }
        Ok(())
    }

    /// Consumes the rest, which may only be the zeros with which tapes and archives are padded.
    pub fn expect_padding(&mut self) -> Result<()> {
        let offset = self.position;
        self.skip_zeros()?;
        if self.is_at_end()? { Ok(()) } else { Err(Error::TrailingBytes { offset }) }
    }

    /// The error for input that has ended too early.
    pub fn truncated(&self) -> Error {
        Error::Truncated { offset: self.position + (self.ahead.len() - self.start) as u64 }
    }
}

impl<R: Read + Seek> Source<R> {
    /// Positions count from where the reader was at first.
    pub fn seek_to(&mut self, position: u64) -> Result<()> {
        match position.checked_sub(self.position) {
            Some(forward) if forward <= (self.ahead.len() - self.start) as u64 => {
                self.advance(forward as usize);
                Ok(())
            }
            _ => {
                let origin = self.origin()?;
                self.jump(SeekFrom::Start(origin.saturating_add(position))).map(drop)
            }
        }
    }

    /// Replaces the contents of `buffer` with the bytes at `positions`. If there are none, it does not move.
    pub fn read_at(&mut self, positions: Range<u64>, buffer: &mut Buffer) -> Result<()> {
        if !positions.is_empty() {
            self.seek_to(positions.start)?;
        }
        self.read_exactly((positions.end - positions.start) as usize, buffer)
    }

    /// Moves to the end, and returns its position.
    pub fn seek_to_end(&mut self) -> Result<u64> {
        self.jump(SeekFrom::End(0))
    }

    /// Where the zeros start that reach up to `end`.
    pub fn start_of_zeros_before(&mut self, mut end: u64) -> Result<u64> {
        while end > 0 {
            let count = end.min(READ_AHEAD as u64) as usize;
            self.seek_to(end - count as u64)?;
            let zeros = self.peek(count)?.iter().take(count).rev().take_while(|&&byte| byte == 0).count();
            end -= zeros as u64;
            if zeros < count {
                break;
            }
        }
        Ok(end)
    }

    fn origin(&mut self) -> Result<u64> {
        if self.origin.is_none() {
            let now = self.inlet.reader.stream_position().map_err(Error::Read)?;
            self.origin = Some(now.saturating_sub(self.inlet.position));
        }
        Ok(self.origin.unwrap_or_default())
    }

    fn jump(&mut self, to: SeekFrom) -> Result<u64> {
        let origin = self.origin()?;
        let position = self.inlet.reader.seek(to).map_err(Error::Read)?.saturating_sub(origin);
        self.ahead.clear();
        (self.start, self.position) = (0, position);
        (self.inlet.position, self.inlet.ended) = (position, false);
        Ok(position)
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.advance(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Source<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // Wrapped, so that a decompressor in between cannot make it look like bad data.
        self.peek_some().map_err(io::Error::other)
    }

    fn consume(&mut self, count: usize) {
        self.advance(count);
    }
}
