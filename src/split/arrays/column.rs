//! Elements of one width that lie a fixed distance apart.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::Decoded;
use crate::shape::sample::ByteOrder;
use crate::simd::cpu::accelerated;

/// `B` is bytes that start with the first element.
#[derive(Debug, Clone, Copy)]
pub struct Strided<B> {
    bytes: B,
    pub count: usize,
    pub width: usize,
    stride: usize,
}

pub type Column<'a> = Strided<&'a [u8]>;
/// A column that is to be filled.
pub type Room<'a> = Strided<&'a mut [u8]>;

impl<B: AsRef<[u8]>> Strided<B> {
    /// The whole elements of `bytes`, side by side.
    pub fn new(bytes: B, width: usize) -> Self {
        Self { count: bytes.as_ref().len() / width, bytes, width, stride: width }
    }

    pub fn length(&self) -> usize {
        self.count * self.width
    }
}

/// Calls a function whose constant parameter is a width that has code of its own, or zero.
macro_rules! for_width {
    ($width:expr, [$($own:literal),*], $function:ident $arguments:tt) => {
        match $width {
            $($own => $function::<$own> $arguments,)*
            _ => $function::<0> $arguments,
        }
    };
}

impl<'a> Column<'a> {
    #[inline(always)]
    pub fn element(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..][..self.width]
    }

    pub fn elements(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        (0..self.count).map(move |index| self.element(index))
    }

    /// A part of each element.
    pub fn field(self, offset: usize, width: usize) -> Self {
        Self { bytes: &self.bytes[offset..], width, ..self }
    }

    pub fn rows(self, rows: Range<usize>) -> Self {
        Self { bytes: &self.bytes[rows.start * self.stride..], count: rows.len(), ..self }
    }

    /// At most the first eight bytes of an element, as a little-endian number.
    #[inline(always)]
    pub fn word(&self, index: usize) -> u64 {
        let width = self.width.min(8);
        match self.bytes[index * self.stride..].first_chunk() {
            Some(&word) => u64::from_le_bytes(word) & u64::MAX >> (64 - 8 * width),
            None => word_of(&self.element(index)[..width]),
        }
    }

    /// For a width of at most eight.
    #[inline(always)]
    pub fn number(&self, index: usize, order: ByteOrder) -> u64 {
        in_order(self.word(index), self.width, order)
    }

    pub fn numbers(&self, order: ByteOrder) -> Vec<u64> {
        let mut numbers = Vec::with_capacity(self.count);
        accelerated(
            #[inline(always)]
            || {
                for_width!(self.width, [1, 2, 4, 8], load(self, &mut numbers));
                if order == ByteOrder::Big {
                    numbers.iter_mut().for_each(|number| *number = in_order(*number, self.width, order));
                }
            },
        );
        numbers
    }

    /// The elements side by side.
    pub fn packed(&self) -> Cow<'a, [u8]> {
        if self.stride == self.width {
            return Cow::Borrowed(&self.bytes[..self.length()]);
        }
        let mut packed = vec![0; self.length()];
        Room::new(&mut packed, self.width).copy_from(*self);
        Cow::Owned(packed)
    }
}

impl Room<'_> {
    #[inline(always)]
    pub fn element(&mut self, index: usize) -> &mut [u8] {
        &mut self.bytes[index * self.stride..][..self.width]
    }

    pub fn field(&mut self, offset: usize, width: usize) -> Room<'_> {
        Room { bytes: &mut self.bytes[offset..], width, count: self.count, stride: self.stride }
    }

    /// Stores the low bytes of each.
    pub fn put_numbers(&mut self, numbers: &[u64], order: ByteOrder) {
        accelerated(
            #[inline(always)]
            || for_width!(self.width, [1, 2, 4, 8], store(self, numbers, order)),
        );
    }

    /// The same, for numbers that `make` gives a few at a time. It is told the index of the first.
    #[inline(always)]
    pub fn put_in_batches(&mut self, order: ByteOrder, mut make: impl FnMut(usize, &mut [u64])) {
        const BATCH: usize = 1024;
        let mut batch = [0; BATCH];
        for start in (0..self.count).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(self.count - start)];
            accelerated(
                #[inline(always)]
                || make(start, batch),
            );
            let bytes = &mut self.bytes[start * self.stride..];
            Room { bytes, count: batch.len(), width: self.width, stride: self.stride }
                .put_numbers(batch, order);
        }
    }

    pub fn copy_from(&mut self, from: Column) {
        for_width!(self.width, [1, 2, 4, 8, 12, 16], copy(self, from));
    }

    /// Gives each element the one of `entries` that it names.
    pub fn pick_from(&mut self, entries: &[u8], picks: &[u64]) {
        for_width!(self.width, [1, 2, 4, 8, 12, 16], pick(self, entries, picks));
    }

    /// Lets `fill` write the elements side by side.
    pub fn fill_packed(&mut self, fill: impl FnOnce(&mut [u8]) -> Decoded) -> Decoded {
        let length = self.length();
        if self.stride == self.width {
            return fill(&mut self.bytes[..length]);
        }
        let mut packed = vec![0; length];
        fill(&mut packed).map(|()| self.copy_from(Column::new(&packed, self.width)))
    }
}

#[inline(always)]
fn word_of(bytes: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(word)
}

/// Between a number and the little-endian reading of its `width` bytes, in either direction.
#[inline(always)]
fn in_order(word: u64, width: usize, order: ByteOrder) -> u64 {
    if order == ByteOrder::Big { word.swap_bytes() >> (64 - 8 * width) } else { word }
}

#[inline(always)]
fn load<const WIDTH: usize>(column: &Column, numbers: &mut Vec<u64>) {
    if WIDTH == column.stride {
        let elements = column.bytes[..column.length()].chunks_exact(WIDTH);
        numbers.extend(elements.map(word_of));
    } else {
        let column = *column;
        numbers.extend((0..column.count).map(move |index| column.word(index)));
    }
}

#[inline(always)]
fn store<const WIDTH: usize>(room: &mut Room, numbers: &[u64], order: ByteOrder) {
    let width = if WIDTH == 0 { room.width } else { WIDTH };
    let put = |element: &mut [u8], number: u64| {
        element[..width].copy_from_slice(&in_order(number, width, order).to_le_bytes()[..width]);
    };
    if WIDTH == room.stride {
        room.bytes.chunks_exact_mut(WIDTH).zip(numbers).for_each(|(element, &number)| put(element, number));
    } else {
        let (bytes, stride) = (&mut *room.bytes, room.stride);
        numbers.iter().enumerate().for_each(|(index, &number)| put(&mut bytes[index * stride..], number));
    }
}

fn copy<const WIDTH: usize>(room: &mut Room, from: Column) {
    let (width, bytes) = (if WIDTH == 0 { room.width } else { WIDTH }, &mut *room.bytes);
    for index in 0..room.count {
        bytes[index * room.stride..][..width].copy_from_slice(&from.bytes[index * from.stride..][..width]);
    }
}

fn pick<const WIDTH: usize>(room: &mut Room, entries: &[u8], picks: &[u64]) {
    let (width, bytes) = (if WIDTH == 0 { room.width } else { WIDTH }, &mut *room.bytes);
    for (index, &pick) in picks.iter().enumerate() {
        bytes[index * room.stride..][..width].copy_from_slice(&entries[pick as usize * width..][..width]);
    }
}
