//! The views of the past from which the next byte is predicted: orders, words, and record structure.

use crate::model::mixing::scramble;

pub struct Contexts {
    /// The last eight bytes, the latest lowest.
    pub latest: u64,
    /// Hashes of the word so far and of the one before it.
    words: [u64; 2],
    /// A hash of the latest kinds of character, with runs of one kind taken once.
    shape: u64,
    line: Line,
    records: Records,
    /// The bytes one and two records back, or in the line above.
    above: [u8; 3],
    column: usize,
}

#[derive(Default)]
struct Line {
    start: usize,
    previous_start: usize,
    first_byte: u8,
    /// Commas, tabs and the like so far.
    field: u64,
}

/// Guesses a fixed record length from bytes that keep coming back at one distance.
struct Records {
    last_at: [usize; 256],
    gaps: [[usize; 2]; 256],
    length: usize,
    votes: u32,
    rival: usize,
    rival_votes: u32,
}

impl Records {
    #[inline(always)]
    fn advance(&mut self, byte: u8, at: usize) {
        let gap = at - std::mem::replace(&mut self.last_at[usize::from(byte)], at);
        let gaps = &mut self.gaps[usize::from(byte)];
        if gap > 2 && *gaps == [gap; 2] {
            if gap == self.length {
                self.votes = (self.votes + 1).min(16);
            } else if gap == self.rival {
                self.rival_votes += 1;
                self.votes = self.votes.saturating_sub(1);
            } else {
                (self.rival, self.rival_votes) = (gap, 1);
            }
            if self.rival_votes > self.votes + 1 {
                (self.length, self.votes, self.rival_votes) = (self.rival, self.rival_votes, 0);
            }
        }
        *gaps = [gap, gaps[0]];
    }
}

impl Contexts {
    pub fn new() -> Self {
        let records =
            Records { last_at: [0; 256], gaps: [[0; 2]; 256], length: 0, votes: 0, rival: 0, rival_votes: 0 };
        Self { latest: 0, words: [0; 2], shape: 0, line: Line::default(), records, above: [0; 3], column: 0 }
    }

    /// `past` has grown by one byte.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8]) {
        let (at, byte) = (past.len(), past[past.len() - 1]);
        self.latest = self.latest << 8 | u64::from(byte);
        if byte.is_ascii_alphabetic() || byte >= 0x80 {
            self.words[0] = scramble(self.words[0] + u64::from(byte.to_ascii_lowercase()));
        } else if self.words[0] != 0 {
            self.words = [0, self.words[0]];
        }
        let kind = match byte {
            b'a'..=b'z' => b'a',
            b'A'..=b'Z' => b'A',
            b'0'..=b'9' => b'0',
            0x80..=0xFE => 0x80,
            other => other,
        };
        if kind != self.shape as u8 || kind == b'0' {
            self.shape = self.shape << 8 | u64::from(kind);
        }
        match byte {
            b'\n' => self.line = Line { start: at, previous_start: self.line.start, first_byte: 0, field: 0 },
            b',' | b'\t' | b';' | b'|' | b'"' => self.line.field += 1,
            b' ' => {}
            _ if self.line.first_byte == 0 => self.line.first_byte = byte,
            _ => {}
        }
        self.records.advance(byte, at);
        let line_length = self.line.start - self.line.previous_start;
        let is_text = at - self.line.start < 256 && !self.latest.to_le_bytes().contains(&0);
        let (stride, column) = match self.records.length {
            length @ 1.. if !is_text => (length, at % length),
            _ => (line_length.max(2), (at - self.line.start).min(255)),
        };
        self.above =
            [stride, 2 * stride, stride - 1].map(|back| at.checked_sub(back).map_or(0, |from| past[from]));
        self.column = column;
    }

    /// The most useful first. The first leaves room for what the match model expects.
    #[inline(always)]
    pub fn hashes(&self) -> [u64; 10] {
        let order = |bytes: u32| self.latest & ((1 << (8 * bytes)) - 1);
        let [above, higher, ahead] = self.above.map(u64::from);
        [
            order(1),
            order(2),
            order(3),
            order(4),
            order(6),
            self.words[0].wrapping_add(self.words[1].rotate_left(7)) ^ order(1),
            if self.words[0] == 0 { self.latest & 0xFFFF_0000 } else { self.words[0] },
            (self.shape << 24 | u64::from(self.line.first_byte) << 8 | self.line.field & 0xFF)
                ^ self.words[0],
            (ahead << 8 | above) << 8 | order(1),
            ((self.column as u64) << 8 | higher) << 8 | above,
        ]
    }
}
