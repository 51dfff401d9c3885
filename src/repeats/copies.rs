//! A block's list of copies. Its bytes are fixed by the format.

use std::ops::Range;

use crate::bits::bytes::{ByteReader, write_varint};
use crate::bits::{BitReader, BitWriter, bit_length, low_bits};
use crate::error::{Corrupt, Decoded, require};

/// This bounds the memory that a list takes when it is read.
pub const MIN_COPY: usize = 32;
const ORDER_BITS: u32 = 5;
/// A source that lies closer than this to where the last one left off is written as a nudge from there.
const MAX_NUDGE: u64 = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FarCopy {
    /// Kept bytes of its block before it.
    pub at: u32,
    pub length: u32,
    /// Kept bytes from the start of its source up to it. At least the length.
    pub distance: u64,
}

/// The numbers of a list. Each kind has its own order of the exponential Golomb code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Gap,
    Length,
    Nudge,
    Distance,
}

impl FarCopy {
    /// Before the first copy of a list.
    const NONE: Self = Self { at: 0, length: 0, distance: 0 };

    /// `kept_offset` is that of its block.
    pub fn source(self, kept_offset: u64) -> Range<u64> {
        let start = kept_offset + u64::from(self.at) - self.distance;
        start..start + u64::from(self.length)
    }

    /// The distance of a later copy that carries on in the same source, past bytes that were only changed.
    fn sequel(self) -> i64 {
        self.distance as i64 - i64::from(self.length)
    }
}

fn fields(copies: &[FarCopy], shortest: u32) -> impl Iterator<Item = (Field, u64)> {
    [FarCopy::NONE].iter().chain(copies).zip(copies).flat_map(move |(last, copy)| {
        let nudge = copy.distance as i64 - last.sequel();
        let source = if nudge.unsigned_abs() < MAX_NUDGE {
            (Field::Nudge, (nudge << 1 ^ nudge >> 63) as u64)
        } else {
            (Field::Distance, copy.distance)
        };
        [(Field::Gap, (copy.at - last.at).into()), (Field::Length, (copy.length - shortest).into()), source]
    })
}

/// `counts` has how many numbers there are of each bit length.
fn best_order(counts: &[usize]) -> u32 {
    let bits =
        |order: usize, length: usize| order + if length <= order { 1 } else { (2 * (length - order)).max(3) };
    let total = |&order: &usize| {
        counts.iter().enumerate().map(|(length, count)| count * bits(order, length)).sum::<usize>()
    };
    (0..1 << ORDER_BITS).min_by_key(total).unwrap_or(0) as u32
}

/// Appends a list, which takes fewer bytes than it copies. No copies take no bytes.
pub fn write_list(copies: &[FarCopy], out: &mut Vec<u8>) {
    let Some(shortest) = copies.iter().map(|copy| copy.length).min() else { return };
    let mut counts = [[0; 40]; 4];
    fields(copies, shortest)
        .for_each(|(field, value)| counts[field as usize][bit_length(value) as usize] += 1);
    let orders = counts.map(|counts| best_order(&counts));
    write_varint(out, shortest.into());
    let mut writer: BitWriter = BitWriter::new(out);
    orders.into_iter().for_each(|order| writer.write(order.into(), ORDER_BITS));
    fields(copies, shortest).for_each(|(field, value)| {
        if matches!(field, Field::Nudge | Field::Distance) {
            writer.write((field == Field::Nudge).into(), 1);
        }
        let order = orders[field as usize];
        writer.write_gamma((value >> order) + 1);
        writer.write(value & low_bits(order), order);
    });
}

/// What a list has to fit.
pub struct ListBounds {
    pub kept_length: usize,
    pub copied_length: usize,
    /// Kept bytes of the frame before the block.
    pub kept_before: u64,
    pub window: u64,
}

/// Replaces the contents of `copies`. Every one of them then lies within the bounds.
pub fn read_list(list: &[u8], bounds: &ListBounds, copies: &mut Vec<FarCopy>) -> Decoded {
    copies.clear();
    let (mut left, mut header) = (bounds.copied_length as u64, ByteReader::new(list));
    if left == 0 {
        return Ok(());
    }
    let shortest = header.count(bounds.copied_length)? as u64;
    require(shortest >= MIN_COPY as u64, "a copy is too short")?;
    let mut reader: BitReader = BitReader::new(header.rest());
    let orders = [(); 4].map(|()| reader.read(ORDER_BITS) as u32);
    let number = |reader: &mut BitReader, field: Field| {
        let (high, order) = (reader.read_gamma()? - 1, orders[field as usize]);
        require(high < 1 << (40 - order), "a number is too large")?;
        Ok::<_, Corrupt>(high << order | reader.read(order))
    };
    let mut last = FarCopy::NONE;
    while left > 0 {
        let at = u64::from(last.at) + number(&mut reader, Field::Gap)?;
        let length = shortest + number(&mut reader, Field::Length)?;
        let distance = if reader.read(1) == 1 {
            let folded = number(&mut reader, Field::Nudge)? as i64;
            (last.sequel() + (folded >> 1 ^ -(folded & 1))) as u64
        } else {
            number(&mut reader, Field::Distance)?
        };
        reader.check()?;
        require(at <= bounds.kept_length as u64 && length <= left, "a copy passes the end of its block")?;
        require(distance <= bounds.kept_before + at, "a copy starts before its frame")?;
        require(distance <= bounds.window, "a copy starts before the window")?;
        require(length <= distance, "a copy overlaps its source")?;
        last = FarCopy { at: at as u32, length: length as u32, distance };
        copies.push(last);
        left -= length;
    }
    Ok(())
}

/// Part of a block's original bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub original: Range<usize>,
    /// The kept offset of its bytes.
    pub source: u64,
    pub is_copy: bool,
}

/// The parts of a block in order, none of them empty. `kept` has the kept offsets of the block's own bytes.
pub fn spans(copies: &[FarCopy], kept: Range<u64>) -> impl Iterator<Item = Span> {
    let (mut copies, mut next, mut end) = (copies.iter().peekable(), kept.start, 0);
    std::iter::from_fn(move || {
        let own = next..copies.peek().map_or(kept.end, |copy| kept.start + u64::from(copy.at));
        let is_copy = own.is_empty();
        next = own.end;
        let source = if is_copy { copies.next()?.source(kept.start) } else { own };
        let original = end..end + (source.end - source.start) as usize;
        end = original.end;
        Some(Span { original, source: source.start, is_copy })
    })
}
