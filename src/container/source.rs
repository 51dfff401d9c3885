//! Input that knows its position and can look ahead.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::Buffer;
use crate::error::{Error, Result};

/// Small, because what is read ahead of a block is copied twice.
const READ_AHEAD: usize = 4096;
/// Tried before room is made for a whole block, so that small inputs need little memory.
const FIRST_READ: usize = 32 << 10;

pub struct Source<R> {
    inner: R,
    ahead: Buffer,
    /// How much of `ahead` has been consumed.
    start: usize,
    position: u64,
    /// Once a terminal has reported the end, asking again would wait for more.
    ended: bool,
}

impl<R: Read> Source<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, ahead: Buffer::default(), start: 0, position: 0, ended: false }
    }

    /// How many bytes have been consumed.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// At least the next `count` bytes, or all that are left.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let mut filled = self.ahead.len() - self.start;
        if filled < count && !self.ended {
            self.ahead.copy_within(self.start.., 0);
            self.start = 0;
            self.ahead.set_length(count.max(READ_AHEAD));
            let outcome = read_at_least(&mut self.inner, &mut self.ahead, &mut filled, count);
            self.ahead.set_length(filled);
            outcome?;
            self.ended = filled < count;
        }
        Ok(&self.ahead[self.start..])
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.peek(1)?.is_empty())
    }

    /// Consumes bytes that [`peek`](Self::peek) has shown.
    pub fn advance(&mut self, count: usize) {
        assert!(self.start + count <= self.ahead.len());
        self.start += count;
        self.position += count as u64;
    }

    /// Replaces the contents of `buffer` with the next `count` bytes, or all that are left.
    pub fn read_up_to(&mut self, count: usize, buffer: &mut Buffer) -> Result<()> {
        let mut filled = count.min(self.ahead.len() - self.start);
        buffer.clear();
        buffer.set_length(filled);
        buffer.copy_from_slice(&self.ahead[self.start..][..filled]);
        self.start += filled;
        let first = if self.position == 0 { count.min(FIRST_READ) } else { count };
        for goal in [first, count] {
            if filled < goal && !self.ended {
                buffer.set_length(goal);
                read_at_least(&mut self.inner, buffer, &mut filled, goal)?;
                self.ended = filled < goal;
            }
        }
        buffer.set_length(filled);
        self.position += filled as u64;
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
            let ahead = self.peek(count.min(1 << 16) as usize)?;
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

    /// Consumes the rest, which may only be the zeros with which tapes and archives are padded.
    pub fn expect_padding(&mut self) -> Result<()> {
        let offset = self.position;
        loop {
            let ahead = self.peek(1 << 16)?;
            if ahead.iter().any(|&byte| byte != 0) {
                return Err(Error::TrailingBytes { offset });
            }
            match ahead.len() {
                0 => return Ok(()),
                length => self.advance(length),
            }
        }
    }

    /// The error for input that has ended too early.
    pub fn truncated(&self) -> Error {
        Error::Truncated { offset: self.position + (self.ahead.len() - self.start) as u64 }
    }
}

impl<R: Read + Seek> Source<R> {
    /// Positions count from the start of the file.
    pub fn seek_to(&mut self, position: u64) -> Result<()> {
        match position.checked_sub(self.position) {
            Some(forward) if forward <= (self.ahead.len() - self.start) as u64 => {
                self.advance(forward as usize)
            }
            _ => {
                self.inner.seek(SeekFrom::Start(position)).map_err(Error::Read)?;
                self.forget(position);
            }
        }
        Ok(())
    }

    /// Moves to the end, and returns the length of the file.
    pub fn seek_to_end(&mut self) -> Result<u64> {
        let length = self.inner.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        self.forget(length);
        Ok(length)
    }

    fn forget(&mut self, position: u64) {
        self.ahead.clear();
        (self.start, self.position, self.ended) = (0, position, false);
    }
}

fn read_at_least(inner: &mut impl Read, buffer: &mut [u8], filled: &mut usize, goal: usize) -> Result<()> {
    while *filled < goal {
        match inner.read(&mut buffer[*filled..]) {
            Ok(0) => break,
            Ok(count) => *filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
    Ok(())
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
        let count = if self.start == self.ahead.len() { 1 << 16 } else { 1 };
        // Wrapped, so that a decompressor in between cannot make it look like bad data.
        self.peek(count).map_err(io::Error::other)
    }

    fn consume(&mut self, count: usize) {
        self.advance(count);
    }
}
