//! What the headers of scans share: a number type, and rows of one width. Frames, slices and tiles follow each other
//! as more rows.

use super::header::{Described, picture};
use crate::shape::sample::{ByteOrder, Layout, Rows, SampleType, Sign};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Integer(Sign),
    Float,
}

#[derive(Debug, Clone, Copy)]
pub struct Scan {
    pub number: Number,
    pub bits: usize,
    pub order: ByteOrder,
    pub channels: usize,
    pub width: usize,
}

impl Scan {
    /// So many rows from `start`. A single row, or one too wide for a picture, is a series.
    pub fn at(self, start: usize, rows: usize) -> Option<Described> {
        if (self.bits, self.channels) == (1, 1) {
            return picture(SampleType::U8, 1, [self.width.div_ceil(8), rows], Rows::Bilevel, start);
        }
        let bytes = self.bits.is_multiple_of(8).then_some(self.bits / 8)?;
        let sample = match self.number {
            Number::Integer(sign) => SampleType::new(bytes, sign, self.order)?,
            Number::Float => SampleType::float(bytes, self.order)?,
        };
        let grid = picture(sample, self.channels, [self.width, rows], Rows::Plain, start);
        grid.filter(|_| rows > 1 && self.width > 1).or_else(|| {
            let series =
                picture(sample, self.channels, [1, self.width.checked_mul(rows)?], Rows::Plain, start)?;
            Some(Described { layout: Layout { width: None, ..series.layout }, ..series })
        })
    }

    /// The same for an array with these axes, the quickest first.
    pub fn with_axes(self, start: usize, axes: impl Iterator<Item = usize>) -> Option<Described> {
        let mut axes = axes.filter(|&axis| axis != 1);
        Self { width: axes.next()?, ..self }.at(start, axes.try_fold(1, usize::checked_mul)?)
    }
}

/// A whole number in a field of text.
pub fn decimal<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.trim_matches([' ', '\0']).parse().ok()
}
