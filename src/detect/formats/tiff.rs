//! The directories of a TIFF or BigTIFF file, for pages that are not compressed.

use memchr::memmem;

use super::header::{Described, field};
use super::scan::{Number, Scan, decimal};
use crate::shape::sample::{ByteOrder, Sign};

const WIDTH: usize = 256;
const BITS: usize = 258;
const COMPRESSION: usize = 259;
const DESCRIPTION: usize = 270;
const STRIP_STARTS: usize = 273;
const CHANNELS: usize = 277;
const STRIP_LENGTHS: usize = 279;
const PLANES: usize = 284;
const TILE_WIDTH: usize = 322;
const TILE_STARTS: usize = 324;
const TILE_LENGTHS: usize = 325;
const NUMBER_FORMAT: usize = 339;

/// These bound the work that a file can ask for without having the samples to show for it.
const MAX_ENTRIES: usize = 256;
const MAX_IDLE_PAGES: usize = 16;
const MIN_PAGE_BYTES: u64 = 256;
const MAX_DESCRIPTION: usize = 256;

#[derive(Clone, Copy)]
struct Tiff<'a> {
    file: &'a [u8],
    order: ByteOrder,
    offset_bytes: usize,
}

/// The values of an entry.
#[derive(Clone, Copy)]
struct Values<'a> {
    bytes: &'a [u8],
    size: usize,
    order: ByteOrder,
}

impl Values<'_> {
    fn iter(self) -> impl Iterator<Item = usize> {
        self.bytes.chunks_exact(self.size).filter_map(move |value| field(value, 0, self.size, self.order))
    }
}

struct Page<'a> {
    tiff: Tiff<'a>,
    entries: &'a [u8],
}

pub fn describe(file: &[u8]) -> Vec<Described> {
    let (order, offset_bytes) = match file.get(..4) {
        Some(b"II*\0") => (ByteOrder::Little, 4),
        Some(b"MM\0*") => (ByteOrder::Big, 4),
        Some(b"II+\0") => (ByteOrder::Little, 8),
        Some(b"MM\0+") => (ByteOrder::Big, 8),
        _ => return Vec::new(),
    };
    let (tiff, mut found, mut link, mut idle_pages) =
        (Tiff { file, order, offset_bytes }, Vec::new(), offset_bytes, 0);
    while let Some((page, next_link)) = tiff.page(link).filter(|_| idle_pages < MAX_IDLE_PAGES) {
        let before = end_of(&found);
        page.add_samples(&mut found);
        (link, idle_pages) = (next_link, idle_pages + usize::from(end_of(&found) - before < MIN_PAGE_BYTES));
    }
    found
}

fn end_of(found: &[Described]) -> u64 {
    found.last().map_or(0, |last| (last.start as u64).saturating_add(last.length.unwrap_or(0)))
}

impl<'a> Tiff<'a> {
    fn entry_bytes(self) -> usize {
        4 + 2 * self.offset_bytes
    }

    /// The page that the offset at `link` names, and where its own link is.
    fn page(self, link: usize) -> Option<(Page<'a>, usize)> {
        let at = field(self.file, link, self.offset_bytes, self.order).filter(|&at| at > 0)?;
        let count_bytes = if self.offset_bytes == 4 { 2 } else { 8 };
        let count = field(self.file, at, count_bytes, self.order).filter(|&count| count <= MAX_ENTRIES)?;
        let (start, length) = (at + count_bytes, count * self.entry_bytes());
        Some((Page { tiff: self, entries: self.file.get(start..start + length)? }, start + length))
    }
}

impl<'a> Page<'a> {
    fn values(&self, tag: usize) -> Option<Values<'a>> {
        let Tiff { file, order, offset_bytes } = self.tiff;
        let mut entries = self.entries.chunks(self.tiff.entry_bytes());
        let entry = entries.find(|entry| field(entry, 0, 2, order) == Some(tag))?;
        let size = match field(entry, 2, 2, order)? {
            1 | 2 => 1,
            3 => 2,
            4 => 4,
            16 => 8,
            _ => return None,
        };
        let (length, inline) =
            (field(entry, 4, offset_bytes, order)?.checked_mul(size)?, &entry[4 + offset_bytes..]);
        let bytes =
            if length <= offset_bytes { inline } else { file.get(field(inline, 0, offset_bytes, order)?..)? };
        Some(Values { bytes: bytes.get(..length)?, size, order })
    }

    fn value(&self, tag: usize) -> Option<usize> {
        self.values(tag)?.iter().next()
    }

    /// ImageJ puts a stack's frames after the first page's samples, and their directories after those, if anywhere.
    fn frames(&self) -> Option<usize> {
        let text = self.values(DESCRIPTION)?.bytes.strip_prefix(b"ImageJ=")?;
        let count = memmem::find(&text[..text.len().min(MAX_DESCRIPTION)], b"images=")? + b"images=".len();
        decimal(text[count..].split(|byte| !byte.is_ascii_digit()).next()?)
    }

    /// Adds the strips or tiles for as long as they rise. Those that touch become one.
    fn add_samples(&self, found: &mut Vec<Described>) -> Option<()> {
        let [width, starts, lengths] = match self.values(TILE_STARTS) {
            Some(_) => [TILE_WIDTH, TILE_STARTS, TILE_LENGTHS],
            None => [WIDTH, STRIP_STARTS, STRIP_LENGTHS],
        };
        let number = match self.value(NUMBER_FORMAT) {
            Some(2) => Number::Integer(Sign::Signed),
            Some(3) => Number::Float,
            _ => Number::Integer(Sign::Unsigned),
        };
        let channels = self.value(CHANNELS).filter(|_| self.value(PLANES) != Some(2)).unwrap_or(1);
        let (bits, width) = (self.value(BITS).unwrap_or(1), self.value(width)?);
        let scan = Scan { number, bits, order: self.tiff.order, channels, width };
        let layout = scan.at(0, 2).filter(|_| self.value(COMPRESSION).unwrap_or(1) == 1)?.layout;
        let (starts, lengths) = (self.values(starts)?, self.values(lengths)?);
        let frames = self.frames().filter(|_| starts.bytes.len() == starts.size).unwrap_or(1);
        for (start, length) in starts.iter().zip(lengths.iter()) {
            let (end, length) = (end_of(found), (length as u64).checked_mul(frames as u64)?);
            match found.last_mut() {
                _ if (start as u64) < end || length == 0 => return None,
                Some(last) if start as u64 == end && last.layout == layout => {
                    last.length = Some(last.length?.checked_add(length)?)
                }
                _ => found.push(Described { layout, start, length: Some(length) }),
            }
        }
        Some(())
    }
}
