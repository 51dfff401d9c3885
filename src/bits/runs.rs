//! Many fields of one kind at once, several to a machine word. Golomb and Rice coding group their
//! quotients and their remainders so that both can go through here.

use super::{BitReader, BitWriter, MAX_FIELD_BITS, low_bits};
use crate::error::Decoded;
use crate::simd::fields;

/// How a unary code spells its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    /// Ones, then a zero: the textbook form.
    Ones,
    /// Zeros, then a one: the "fundamental sequence" of CCSDS.
    Zeros,
}

impl Unary {
    /// What to exclusive-or with the zeros form to get this one.
    #[inline(always)]
    fn inversion(self) -> u64 {
        match self {
            Self::Ones => u64::MAX,
            Self::Zeros => 0,
        }
    }
}

impl BitWriter<'_> {
    #[inline(always)]
    pub fn write_unary(&mut self, form: Unary, mut value: u64) {
        while value >= u64::from(MAX_FIELD_BITS) {
            self.write(form.inversion() & low_bits(MAX_FIELD_BITS), MAX_FIELD_BITS);
            value -= u64::from(MAX_FIELD_BITS);
        }
        let length = value as u32 + 1;
        self.write((1 ^ form.inversion()) & low_bits(length), length);
    }

    /// Writes `value >> shift` in unary for each value.
    #[inline(always)]
    pub fn write_unary_run(&mut self, form: Unary, values: &[u32], shift: u32) {
        let (groups, rest) = values.as_chunks::<16>();
        for group in groups {
            match fields::unary(group, shift) {
                Some((word, length)) if length <= MAX_FIELD_BITS => {
                    self.write(word ^ (form.inversion() & low_bits(length)), length)
                }
                _ => self.write_each_unary(form, group, shift),
            }
        }
        self.write_each_unary(form, rest, shift);
    }

    #[inline(always)]
    fn write_each_unary(&mut self, form: Unary, values: &[u32], shift: u32) {
        for value in values {
            self.write_unary(form, u64::from(value >> shift));
        }
    }

    /// Writes the low `width` bits, at most 32, of each value.
    #[inline(always)]
    pub fn write_fields(&mut self, values: &[u32], width: u32) {
        match width {
            0 => {}
            1..=7 => {
                let (groups, rest) = values.as_chunks();
                for group in groups {
                    let [first, second] = fields::join(group, width);
                    self.write(first, 8 * width);
                    self.write(second, 8 * width);
                }
                self.write_fields_by::<8>(rest, width);
            }
            8..=14 => self.write_fields_by::<4>(values, width),
            _ => self.write_fields_by::<1>(values, width),
        }
    }

    #[inline(always)]
    fn write_fields_by<const N: usize>(&mut self, values: &[u32], width: u32) {
        let mask = low_bits(width);
        let (groups, rest) = values.as_chunks::<N>();
        for group in groups {
            let mut word = 0;
            for (index, &value) in group.iter().enumerate() {
                word |= (u64::from(value) & mask) << (width * (N - 1 - index) as u32);
            }
            self.write(word, width * N as u32);
        }
        for &value in rest {
            self.write(u64::from(value) & mask, width);
        }
    }
}

impl BitReader<'_> {
    #[inline(always)]
    pub fn read_unary(&mut self, form: Unary) -> Decoded<u64> {
        let mut value = 0;
        loop {
            let run = (self.peek() ^ form.inversion()).leading_zeros();
            if run < MAX_FIELD_BITS {
                self.skip(run + 1);
                return Ok(value + u64::from(run));
            }
            self.skip(MAX_FIELD_BITS);
            self.check()?;
            value += u64::from(MAX_FIELD_BITS);
        }
    }

    /// Fills `values` with unary numbers; one too large to hold reads as `u32::MAX`.
    /// Returns a number that none of them is above.
    #[inline(always)]
    pub fn read_unary_run(&mut self, form: Unary, values: &mut [u32]) -> Decoded<u32> {
        let (groups, rest) = values.as_chunks_mut::<16>();
        let mut bound = 0;
        for group in groups {
            let mut word = (self.peek() ^ form.inversion()) & !low_bits(u64::BITS - MAX_FIELD_BITS);
            if (word.count_ones() as usize) < group.len() {
                bound = bound.max(self.read_each_unary(form, group)?);
                continue;
            }
            let mut length = group.len() as u32;
            for value in group {
                *value = word.leading_zeros();
                word = (word << 1).wrapping_shl(*value);
                length += *value;
            }
            self.skip(length);
            bound = bound.max(length - 16);
        }
        Ok(bound.max(self.read_each_unary(form, rest)?))
    }

    /// Returns the largest.
    #[inline(always)]
    fn read_each_unary(&mut self, form: Unary, values: &mut [u32]) -> Decoded<u32> {
        let mut largest = 0;
        for value in values {
            *value = u32::try_from(self.read_unary(form)?).unwrap_or(u32::MAX);
            largest = largest.max(*value);
        }
        Ok(largest)
    }

    /// Fills `values` with fields of `width` bits, at most 32.
    #[inline(always)]
    pub fn read_fields(&mut self, values: &mut [u32], width: u32) {
        match width {
            0..=7 => self.read_fields_by::<8>(values, width),
            8..=14 => self.read_fields_by::<4>(values, width),
            _ => self.read_fields_by::<1>(values, width),
        }
    }

    #[inline(always)]
    fn read_fields_by<const N: usize>(&mut self, values: &mut [u32], width: u32) {
        let (groups, rest) = values.as_chunks_mut::<N>();
        for group in groups {
            *group = fields::split(self.read(width * N as u32), width);
        }
        for value in rest {
            *value = self.read(width) as u32;
        }
    }
}
