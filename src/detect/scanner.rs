//! Follows a stream from chunk to chunk, through the members of a tar archive and their headers.
//!
//! A member's size only says where to look first. Any header ends the file before it, so the scanner finds its
//! place again after a sparse member, inside an inner archive, and after bytes that are no archive at all.

use std::collections::VecDeque;
use std::ops::Range;

use super::formats::describe;
use super::formats::tar::{self, TAR_BLOCK};
use crate::shape::sample::Layout;

/// A header's reader may go through all that it is shown. To keep the time linear where many files are joined, the
/// readers are shown a chunk only so many times, and so many bytes more for each that they describe.
const FULL_LOOKS: usize = 4;
const LOOK_PER_BYTE_PASSED: usize = 16;

/// Part of a chunk that belongs to one file. What lies between pieces is archive structure, or a file's header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    pub span: Range<usize>,
    /// What the file's header says is here. The span then starts at the start of a frame or row.
    pub layout: Option<Layout>,
}

/// Some bytes of the stream, and the offset of the first.
#[derive(Clone, Copy)]
struct Chunk<'a> {
    bytes: &'a [u8],
    start: u64,
}

impl<'a> Chunk<'a> {
    fn end(self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// The nearest place in the chunk.
    fn place(self, offset: u64) -> usize {
        (offset.clamp(self.start, self.end()) - self.start) as usize
    }

    fn part(self, span: Range<u64>) -> &'a [u8] {
        &self.bytes[self.place(span.start)..self.place(span.end.max(span.start))]
    }
}

/// The file that the stream is in.
#[derive(Debug, Default)]
struct File {
    start: u64,
    /// Known if it is a member of an archive.
    end: Option<u64>,
    /// Where a header may describe more samples: at the start, and after those that the last one described.
    next_description: u64,
    /// In order, and apart.
    samples: VecDeque<(Range<u64>, Layout)>,
}

#[derive(Debug, Default)]
pub struct Scanner {
    offset: u64,
    file: File,
    /// The end of the stream so far, in which a tar header may have started.
    tail: Vec<u8>,
}

impl Scanner {
    /// Chunks must come in order. This reads little but headers, so it can keep up with many threads.
    pub fn scan(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        let chunk = Chunk { bytes, start: self.offset };
        let joined = [&self.tail, &bytes[..bytes.len().min(TAR_BLOCK - 1)]].concat();
        let seam = Chunk { bytes: &joined, start: self.offset - self.tail.len() as u64 };
        pieces.clear();
        for searched in [seam, chunk] {
            while let Some((end, next)) = self.file.successor(searched) {
                self.file.list_pieces(chunk, end, pieces);
                self.file = next;
            }
        }
        self.file.list_pieces(chunk, u64::MAX, pieces);
        pieces.retain(|piece| !piece.span.is_empty());
        let last = if bytes.len() < TAR_BLOCK { &joined } else { bytes };
        (self.offset, self.tail) = (chunk.end(), last[last.len().saturating_sub(TAR_BLOCK - 1)..].to_vec());
    }
}

impl File {
    fn new(start: u64, size: Option<u64>) -> Self {
        let end = size.map(|size| start.saturating_add(size));
        Self { start, end, next_description: start, samples: VecDeque::new() }
    }

    /// Where this file stops and the one that follows, if the chunk shows that.
    fn successor(&self, chunk: Chunk) -> Option<(u64, Self)> {
        let member = |from: u64, (at, size): (usize, u64)| {
            let header = from + at as u64;
            (header, Self::new(header + TAR_BLOCK as u64, Some(size)))
        };
        let from = self.start.max(chunk.start);
        let Some(end) = self.end else {
            let rest = chunk.part(from..u64::MAX);
            // The oldest headers have no mark to search for.
            let first = tar::member_size(rest).filter(|_| from == self.start).map(|size| (0, size));
            return first.or_else(|| tar::find_anywhere(rest)).map(|found| member(from, found));
        };
        let aligned = |offset: u64| {
            let blocks = (offset - self.start).div_ceil(TAR_BLOCK as u64);
            blocks.saturating_mul(TAR_BLOCK as u64).saturating_add(self.start)
        };
        let (from, expected) = (aligned(from), aligned(end));
        if let Some(found) = tar::find_aligned(chunk.part(from..expected)) {
            return Some(member(from, found));
        }
        let header = chunk.part(expected..u64::MAX).get(..TAR_BLOCK)?;
        Some(match tar::member_size(header) {
            Some(size) => member(expected, (0, size)),
            // Zeros end an archive, and another may follow.
            None if header.iter().all(|&byte| byte == 0) => member(expected, (0, 0)),
            None => (expected, Self::new(expected, None)),
        })
    }

    /// Adds what the chunk holds of this file before `end`.
    fn list_pieces(&mut self, chunk: Chunk, end: u64, pieces: &mut Vec<Piece>) {
        let end = self.end.map_or(end, |own| own.min(end)).min(chunk.end());
        let mut allowance = FULL_LOOKS * chunk.bytes.len();
        while (chunk.start..end).contains(&self.next_description) {
            let (from, rest) = (self.next_description, chunk.part(self.next_description..end));
            let shown = rest.len().min(allowance);
            self.read_description(&rest[..shown]);
            let passed = chunk.part(from..self.next_description).len();
            allowance = (allowance - shown).saturating_add(LOOK_PER_BYTE_PASSED * passed);
        }
        let mut done = self.start.min(end);
        while let Some((span, layout)) = self.samples.front().filter(|(span, _)| span.start < end).cloned() {
            // The floats model needs no whole rows.
            let unit = if layout.sample.is_narrow() { layout.row_bytes() } else { layout.frame_bytes() };
            let skipped = chunk.start.saturating_sub(span.start).next_multiple_of(unit as u64);
            if done > self.start || chunk.start > self.start {
                pieces.push(Piece { span: chunk.place(done)..chunk.place(span.start), layout: None });
            }
            done = span.end.min(end);
            let own = chunk.place(span.start + skipped)..chunk.place(done);
            pieces.push(Piece { span: own, layout: Some(layout) });
            if span.end > end {
                break;
            }
            self.samples.pop_front();
        }
        pieces.push(Piece { span: chunk.place(done)..chunk.place(end), layout: None });
    }

    fn read_description(&mut self, bytes: &[u8]) {
        let (origin, known) = (self.next_description, self.samples.len());
        for found in describe(bytes) {
            let start = origin.saturating_add(found.start as u64);
            let end = start.saturating_add(found.length.unwrap_or(u64::MAX));
            if start >= self.next_description && end > start {
                self.samples.push_back((start..end, found.layout));
                self.next_description = end;
            }
        }
        if self.samples.len() == known {
            self.next_description = u64::MAX;
        }
    }
}
