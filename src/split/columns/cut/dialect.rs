//! Tells from a few excerpts which tokeniser suits a text.

use super::delimited::{Rows, Syntax};
use super::scanning::lines;
use crate::split::columns::kinds::Genre;
use crate::theory::histogram::Histogram;

const EXCERPTS: usize = 3;
const EXCERPT: usize = 2 << 10;
/// An excerpt grows, up to this length, until it has so many lines.
const MAX_EXCERPT: usize = 32 << 10;
const MIN_LINES: usize = 8;
/// Markup has a key or a tag in at most so many bytes.
const BYTES_PER_KEY: usize = 250;
/// Of the lines of a table, this share has the commonest number of fields.
const REGULAR: f32 = 0.7;
/// A space or a colon parts fields only in lines as regular as this.
const VERY_REGULAR: f32 = 0.95;
/// With only two or three fields, they are no longer than this. Otherwise it is prose with a comma in it.
const MAX_MEAN_FIELD: usize = 40;
/// Prose and programs have a smaller share of digits than a log.
const MIN_DIGITS: f32 = 0.06;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Delimited(Syntax),
    FixedWidth,
    Sequences,
    Json,
    Xml,
    Words,
}

impl Dialect {
    /// One for each tokeniser.
    pub const EXAMPLES: [Self; 7] = {
        use Dialect::*;
        [
            Delimited(Syntax::Separator(b',')),
            Delimited(Syntax::Insert),
            FixedWidth,
            Sequences,
            Json,
            Xml,
            Words,
        ]
    };

    /// None unless most excerpts hold records of some kind.
    pub fn of(text: &[u8]) -> Option<Self> {
        let mut votes = Vec::new();
        for index in 0..EXCERPTS {
            votes.extend(Excerpt::at(text, text.len() / (2 * EXCERPTS) * (2 * index + 1)).dialect());
            if 2 * (index + 1 - votes.len()) > EXCERPTS {
                return None;
            }
            if let [first, second] = votes[..]
                && first == second
            {
                break;
            }
        }
        let support =
            |dialect: &Self| (votes.iter().filter(|&vote| vote == dialect).count(), *dialect != Self::Words);
        votes.iter().copied().max_by_key(support)
    }

    /// Whether it is told by its syntax. Text of the other dialects may only look like records.
    pub fn is_certain(self) -> bool {
        matches!(
            self,
            Self::Delimited(Syntax::Separator(b'\t' | b',' | b';' | b'|') | Syntax::Insert)
                | Self::Sequences
                | Self::Json
        )
    }

    /// Another that may do better, for an encoder with time to try both.
    pub fn rival(self) -> Option<Self> {
        matches!(self, Self::FixedWidth | Self::Delimited(Syntax::Separator(b' ' | b':')))
            .then_some(Self::Words)
    }

    pub fn genre(self) -> Genre {
        match self {
            Self::Delimited(Syntax::Insert) => Genre::Sql,
            Self::Delimited(_) => Genre::Table,
            Self::FixedWidth => Genre::FixedWidth,
            Self::Sequences => Genre::Sequences,
            Self::Json => Genre::Json,
            Self::Xml => Genre::Xml,
            Self::Words => Genre::Log,
        }
    }
}

struct Excerpt<'a> {
    /// Whole lines, if it has any.
    text: &'a [u8],
    lines: Vec<&'a [u8]>,
    counts: Histogram,
}

impl<'a> Excerpt<'a> {
    fn at(text: &'a [u8], middle: usize) -> Self {
        let rest = &text[middle.saturating_sub(EXCERPT / 2)..];
        let rest = &rest[..rest.len().min(MAX_EXCERPT)];
        let feeds: Vec<usize> = memchr::memchr_iter(b'\n', rest)
            .enumerate()
            .take_while(|&(count, at)| count <= MIN_LINES || at < EXCERPT)
            .map(|(_, at)| at)
            .collect();
        let (text, lines) = match feeds[..] {
            [first, .., last] => (
                &rest[first + 1..=last],
                lines(&rest[first + 1..=last])
                    .map(|(start, end, _)| &rest[first + 1..][start..end])
                    .filter(|line| !line.is_empty())
                    .collect(),
            ),
            _ => (&rest[..rest.len().min(EXCERPT)], Vec::new()),
        };
        Self { text, lines, counts: Histogram::of(text) }
    }

    fn count(&self, bytes: &[u8]) -> usize {
        bytes.iter().map(|&byte| self.counts[byte] as usize).sum()
    }

    fn occurrences(&self, needle: &[u8]) -> usize {
        if needle.iter().any(|&byte| self.counts[byte] == 0) {
            0
        } else {
            memchr::memmem::find_iter(self.text, needle).count()
        }
    }

    fn share_of_lines(&self, holds: impl Fn(&[u8]) -> bool) -> f32 {
        (self.lines.iter().filter(|line| holds(line)).count() as f32 + 0.01)
            / (self.lines.len() as f32 + 0.01)
    }

    fn dialect(&self) -> Option<Dialect> {
        let (length, digits) = (self.text.len(), self.count(b"0123456789"));
        let controls = self.count(&[2, 3, 4, 5, 6, 7, 8, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26]);
        let starts_with = |firsts: &[u8]| {
            self.share_of_lines(|line| {
                line.trim_ascii_start().first().is_none_or(|first| firsts.contains(first))
            })
        };
        let keys = self.occurrences(b"\":") + self.occurrences(b"\" :");
        let is_numbers = (self.count(b"[") > 0 || self.lines.is_empty())
            && 10 * (digits + self.count(b"[],.- \n\r\t")) > 9 * length
            && self.count(b",") > 0;
        let tags = self.count(b"<").min(self.count(b">"));
        if length == 0 || controls > length / 200 {
            None
        } else if (keys * BYTES_PER_KEY > length
            && starts_with(b"{}[]\"-0123456789") > REGULAR
            && starts_with(b"{}[]\"") > 0.3
            && self
                .separator()
                .is_none_or(|_| starts_with(b"\"") < REGULAR || keys * 4 > 3 * self.count(b",")))
            || is_numbers
        {
            Some(Dialect::Json)
        } else if tags * BYTES_PER_KEY > length
            && self.share_of_lines(|line| {
                line.trim_ascii_start().starts_with(b"<") || line.ends_with(b"\"") || line.ends_with(b">")
            }) > 0.5
            && self.occurrences(b"</") + self.occurrences(b"/>") > tags / 4
        {
            // The pages of a site repeat each other more than they do themselves.
            let is_html = [&b"<a href"[..], b"<a class", b"<div", b"<span", b"<p>", b"<li>"]
                .iter()
                .any(|tag| self.occurrences(tag) > 0);
            (!is_html).then_some(Dialect::Xml)
        } else if self.are_inserts() {
            Some(Dialect::Delimited(Syntax::Insert))
        } else if self.lines.is_empty() {
            None
        } else if self.share_of_lines(|line| {
            line.len() >= 20
                && (line.iter().all(u8::is_ascii_uppercase)
                    || line.iter().all(|byte| b"acgtnACGTN".contains(byte)))
        }) > 0.2
        {
            Some(Dialect::Sequences)
        } else if let Some(separator) = self.separator() {
            Some(Dialect::Delimited(Syntax::Separator(separator)))
        } else if (digits as f32) < MIN_DIGITS * length as f32 {
            None
        } else if self.is_aligned() {
            Some(Dialect::FixedWidth)
        } else {
            let separator = [b' ', b':'].into_iter().find(|&separator| {
                self.regularity(separator).is_some_and(|(share, _)| share >= VERY_REGULAR)
                    && !self.is_spaced(separator)
            });
            Some(
                separator
                    .map_or(Dialect::Words, |separator| Dialect::Delimited(Syntax::Separator(separator))),
            )
        }
    }

    fn are_inserts(&self) -> bool {
        let is_row = |line: &[u8]| {
            line.get(..11).is_some_and(|start| start.eq_ignore_ascii_case(b"INSERT INTO"))
                || (line.trim_ascii_start().starts_with(b"(") && line.ends_with(b"),"))
        };
        self.occurrences(b"),(") * 2 * BYTES_PER_KEY > self.text.len()
            || (!self.lines.is_empty() && self.share_of_lines(is_row) > 0.5)
    }

    /// Of the usual separators, that which gives the most regular rows.
    fn separator(&self) -> Option<u8> {
        let score = |separator: u8| {
            let (share, fields) = self.regularity(separator)?;
            let is_ragged_table = separator == b'\t'
                && fields > 4
                && self.share_of_lines(|line| {
                    line.iter().filter(|&&byte| byte == b'\t').count() > 3 && line[0] != b'\t'
                }) > REGULAR;
            let is_short = fields > 3 || self.text.len() <= MAX_MEAN_FIELD * fields * self.lines.len();
            // Programs end their lines with a separator, and indent them with another.
            let is_code = self.share_of_lines(|line| {
                line[0] == b'\t' || line[0] == b' ' || (fields <= 2 && line.ends_with(&[separator]))
            }) > REGULAR
                && (fields <= 4 || separator != b'\t');
            ((share >= REGULAR || is_ragged_table) && is_short && !is_code && !self.is_spaced(separator))
                .then_some(separator)
        };
        [b'\t', 1, b';', b'|', b','].into_iter().find_map(score)
    }

    /// Whether lines are sentences with a few such marks in them, as in a log.
    fn is_spaced(&self, separator: u8) -> bool {
        const MARKS_PER_SPACE: usize = 2;
        const MAX_WORDY_FIELDS: usize = 8;
        let starts_with_clock = |line: &[u8]| {
            let first = line.split(|&byte| byte == b',').next().unwrap_or_default();
            matches!(first, [.., b':', _, _])
                && line[first.len()..].iter().skip(4).take(1).any(|byte| b" ]".contains(byte))
        };
        match separator {
            b':' => self.count(b" ") * MARKS_PER_SPACE > self.count(b":"),
            b' ' => {
                self.count(b"\"") == 0
                    && self.count(b"aeiou") > self.count(b" ")
                    && self.count(b" ") > MAX_WORDY_FIELDS * self.lines.len()
            }
            b',' => self.share_of_lines(starts_with_clock) > 0.5,
            _ => false,
        }
    }

    /// The commonest number of fields, and the share of rows that have it.
    fn regularity(&self, separator: u8) -> Option<(f32, usize)> {
        if (self.counts[separator] as f32) < REGULAR * self.lines.len() as f32 || self.lines.len() < 2 {
            return None;
        }
        let (mut rows, mut fields, mut counts, mut at) =
            (Rows::new(self.text, Syntax::Separator(separator)), Vec::new(), Vec::new(), 0);
        while at < self.text.len() {
            let start = at;
            at = rows.read::<false>(start, &mut fields);
            counts.extend((at - start > 2 && self.text[start] != b'#').then_some(fields.len()));
        }
        counts.sort_unstable();
        let commonest =
            counts.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).filter(|same| same[0] > 1)?;
        Some((commonest.len() as f32 / counts.len() as f32, commonest[0]))
    }

    /// Whether runs of spaces pad the lines, and numbers end at few positions.
    fn is_aligned(&self) -> bool {
        const POSITIONS_PER_NUMBER: f32 = 2.6;
        let (mut is_end, mut most) = ([false; 256], 0);
        for line in &self.lines {
            let ends = line
                .windows(2)
                .zip(&mut is_end)
                .filter(|(pair, _)| pair[0].is_ascii_digit() && pair[1] == b' ');
            most = most.max(ends.map(|(_, is_end)| *is_end = true).count());
        }
        let is_padded = self
            .share_of_lines(|line| line.trim_ascii_start().windows(2).any(|pair| pair == b"  "))
            > REGULAR;
        let is_even = self.share_of_lines(|line| line.len() == self.lines[self.lines.len() / 2].len())
            > VERY_REGULAR
            && self.count(b" ") > 2 * self.lines.len();
        is_even
            || (is_padded
                && 4 * self.count(b" ") > self.text.len()
                && is_end.iter().filter(|&&is_end| is_end).count() as f32
                    <= POSITIONS_PER_NUMBER * most as f32)
    }
}
