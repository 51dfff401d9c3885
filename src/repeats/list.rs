//! The bytes of a block's list of copies. It has a checksum of its own, so that a reader can follow copies
//! through a block without decoding it, and even if the rest of it is damaged.

use super::copies::{FarCopy, MIN_COPY, checksum_of_copies, copied_length};
use crate::bits::{BitReader, BitWriter, MAX_FIELD_BITS, bit_length, low_bits};
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;

/// The two checksums.
pub const LIST_FRAMING: usize = 8;
const ORDER_BITS: u32 = 5;
/// No number of a list is longer, even with `1 << order` added.
const NUMBER_BITS: u32 = 40;
/// A distance that differs by less than this from the last one is written as a nudge.
const MAX_NUDGE: u64 = 2 << 10;
/// Before the first copy of a list.
const NO_COPY: FarCopy = FarCopy { at: 0, length: 0, distance: 0 };

/// The numbers of a list. Each kind has its own order of the exponential Golomb code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Gap,
    Length,
    Nudge,
    Distance,
}

/// The numbers that write `copy`. The last is of this field.
#[inline(always)]
fn numbers(last: FarCopy, copy: FarCopy) -> ([u64; 3], Field) {
    let nudge = copy.distance as i64 - last.distance as i64;
    let is_near = nudge.unsigned_abs() < MAX_NUDGE;
    let source = if is_near { (nudge << 1 ^ nudge >> 63) as u64 } else { copy.distance };
    let (gap, length) = (copy.at - last.at - last.length, copy.length - MIN_COPY as u32);
    ([gap.into(), length.into(), source], if is_near { Field::Nudge } else { Field::Distance })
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

/// It covers the block's lengths too, for which the header of a frame's first block has no check.
fn checksum(list: &[u8], original_length: usize, copied_length: usize) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher
        .update([original_length, copied_length].map(|length| (length as u32).to_le_bytes()).as_flattened());
    hasher.update(list);
    hasher.finalize().to_le_bytes()
}

/// The bits after gamma's leading one and the low bits lie together in `number + (1 << order)`.
#[inline(always)]
fn write_number(writer: &mut BitWriter, number: u64, order: u32) {
    let raised = number + (1 << order);
    let (bits, ones) = (raised.ilog2(), raised.ilog2() - order);
    if ones + 1 + bits <= MAX_FIELD_BITS {
        return writer.write(low_bits(ones) << (bits + 1) | raised ^ 1 << bits, ones + 1 + bits);
    }
    writer.write(low_bits(ones) << 1, ones + 1);
    writer.write(raised ^ 1 << bits, bits);
}

/// Appends the list of a block, which takes fewer bytes than it copies. No copies take no bytes.
pub fn write_list(copies: &[FarCopy], block: &[u8], out: &mut Vec<u8>) {
    if copies.is_empty() {
        return;
    }
    let start = out.len();
    out.extend(checksum_of_copies(copies, block).to_le_bytes());
    accelerated(
        #[inline(always)]
        || write_copies(copies, out),
    );
    out.extend(checksum(&out[start..], block.len(), copied_length(copies)));
}

#[inline(always)]
fn write_copies(copies: &[FarCopy], out: &mut Vec<u8>) {
    let mut counts = [[0; NUMBER_BITS as usize]; 4];
    let all_numbers =
        || copies.iter().scan(NO_COPY, |last, &copy| Some(numbers(std::mem::replace(last, copy), copy)));
    for ([gap, length, source], source_field) in all_numbers() {
        counts[Field::Gap as usize][bit_length(gap) as usize] += 1;
        counts[Field::Length as usize][bit_length(length) as usize] += 1;
        counts[source_field as usize][bit_length(source) as usize] += 1;
    }
    let orders = counts.map(|counts| best_order(&counts));
    let mut writer: BitWriter = BitWriter::new(out);
    orders.into_iter().for_each(|order| writer.write(order.into(), ORDER_BITS));
    for ([gap, length, source], source_field) in all_numbers() {
        writer.write((source_field == Field::Nudge).into(), 1);
        write_number(&mut writer, gap, orders[Field::Gap as usize]);
        write_number(&mut writer, length, orders[Field::Length as usize]);
        write_number(&mut writer, source, orders[source_field as usize]);
    }
}

/// What a list has to fit.
pub struct ListBounds {
    pub original_length: usize,
    pub copied_length: usize,
    /// Original bytes of the frame before the block.
    pub offset: u64,
    pub window: u64,
}

#[derive(Default)]
pub struct List {
    pub copies: Vec<FarCopy>,
    /// See [`checksum_of_copies`].
    checksum: u32,
}

impl List {
    /// Replaces the contents. Every copy then lies within the bounds, and together they have the stated length.
    pub fn read(&mut self, bytes: &[u8], bounds: &ListBounds) -> Decoded {
        self.copies.clear();
        self.checksum = 0;
        if bounds.copied_length == 0 {
            return Ok(());
        }
        let (checked, stated) = bytes.split_last_chunk().ok_or(Corrupt::ENDS_EARLY)?;
        let (of_copies, bits) = checked.split_first_chunk().ok_or(Corrupt::ENDS_EARLY)?;
        require(
            *stated == checksum(checked, bounds.original_length, bounds.copied_length),
            "the list of copies of the block there fails its checksum",
        )?;
        self.checksum = u32::from_le_bytes(*of_copies);
        accelerated(
            #[inline(always)]
            || read_copies(bits, bounds, &mut self.copies),
        )
    }

    /// For a block whose copies have all been filled in.
    pub fn check(&self, block: &[u8]) -> Decoded {
        require(
            self.copies.is_empty() || checksum_of_copies(&self.copies, block) == self.checksum,
            "the copies of the block there fail their checksum",
        )
    }
}

#[inline(always)]
fn read_number(reader: &mut BitReader, order: u32) -> Decoded<u64> {
    let mut word = reader.peek();
    let ones = word.leading_ones();
    let bits = ones + order;
    require(bits < NUMBER_BITS, "a number is too large")?;
    reader.skip(ones);
    word = if ones + 1 + bits <= MAX_FIELD_BITS { word << ones } else { reader.peek() };
    reader.skip(1 + bits);
    // The zero that ends the ones stands where the leading one belongs.
    Ok(((word | 1 << 63) >> (63 - bits)) - (1 << order))
}

#[inline(always)]
fn read_copies(bits: &[u8], bounds: &ListBounds, copies: &mut Vec<FarCopy>) -> Decoded {
    let mut reader: BitReader = BitReader::new(bits);
    let [gaps, lengths, nudges, distances] = [(); 4].map(|()| reader.read(ORDER_BITS) as u32);
    let (mut left, mut end, mut distance) = (bounds.copied_length as u64, 0, 0u64);
    while left > 0 {
        let is_nudged = reader.read(1) == 1;
        let at = end + read_number(&mut reader, gaps)?;
        let length = MIN_COPY as u64 + read_number(&mut reader, lengths)?;
        let number = read_number(&mut reader, if is_nudged { nudges } else { distances })?;
        let nudged = distance.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg());
        (end, distance) = (at + length, if is_nudged { nudged } else { number });
        reader.check()?;
        require(
            end <= bounds.original_length as u64 && length <= left,
            "a copy passes the end of its block",
        )?;
        require(distance <= bounds.offset + at, "a copy starts before its frame")?;
        require(distance <= bounds.window, "a copy starts before the window")?;
        require(length <= distance, "a copy overlaps its source")?;
        copies.push(FarCopy { at: at as u32, length: length as u32, distance });
        left -= length;
    }
    require(reader.rest()?.is_empty(), "a list of copies is too long")
}
