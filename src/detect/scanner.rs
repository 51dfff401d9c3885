//! Follows a stream from chunk to chunk, through the members of a tar archive and their headers.

use std::ops::Range;

use super::formats::describe;
use super::formats::tar::{TAR_BLOCK, member_size};
use crate::shape::sample::Layout;

/// Part of a chunk that belongs to one file. What lies between pieces is archive structure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    pub span: Range<usize>,
    /// What the file's header says is here. The span then starts at the start of a frame or row.
    pub layout: Option<Layout>,
}

/// The file that the stream is in.
#[derive(Debug, Clone)]
struct Member {
    span: Range<u64>,
    samples: Option<(Range<u64>, Layout)>,
}

#[derive(Debug, Default)]
pub struct Scanner {
    offset: u64,
    member: Option<Member>,
    /// The start of a tar header that the last chunk ended in.
    header: Vec<u8>,
}

impl Scanner {
    /// Chunks must come in order. This reads only headers, so it can keep up with any number of threads.
    pub fn scan(&mut self, chunk: &[u8], pieces: &mut Vec<Piece>) {
        let (start, end) = (self.offset, self.offset + chunk.len() as u64);
        let within = |offset: u64| (offset.clamp(start, end) - start) as usize;
        self.offset = end;
        pieces.clear();
        let mut next_header = 0;
        loop {
            if let Some(member) = &mut self.member {
                let span = within(member.span.start)..within(member.span.end);
                if (start..end).contains(&member.span.start) {
                    member.read_header(&chunk[span.clone()]);
                }
                let mut rest = span.clone();
                if let Some((samples, layout)) = &member.samples {
                    let skipped =
                        start.saturating_sub(samples.start).next_multiple_of(layout.row_bytes() as u64);
                    rest.start = within(samples.end).max(span.start);
                    pieces.push(Piece {
                        span: within(samples.start + skipped)..rest.start,
                        layout: Some(*layout),
                    });
                }
                pieces.push(Piece { span: rest, layout: None });
                next_header = member.span.end.checked_next_multiple_of(TAR_BLOCK as u64).unwrap_or(u64::MAX);
            }
            self.header
                .extend(&chunk[within(next_header)..within(next_header.saturating_add(TAR_BLOCK as u64))]);
            if self.header.len() < TAR_BLOCK && next_header > 0 {
                break;
            }
            let (header, contents) = (std::mem::take(&mut self.header), next_header + TAR_BLOCK as u64);
            let span = match member_size(&header) {
                Some(size) => contents..contents.saturating_add(size),
                // Zeros end an archive, and another may follow.
                None if next_header > 0 && header.iter().all(|&byte| byte == 0) => contents..contents,
                None => next_header..u64::MAX,
            };
            self.member = Some(Member { span, samples: None });
        }
        pieces.retain(|piece| !piece.span.is_empty());
    }
}

impl Member {
    fn read_header(&mut self, file: &[u8]) {
        self.samples = describe(file).map(|found| {
            let start = self.span.start.saturating_add(found.start as u64).min(self.span.end);
            (start..start.saturating_add(found.length.unwrap_or(u64::MAX)).min(self.span.end), found.layout)
        });
    }
}
