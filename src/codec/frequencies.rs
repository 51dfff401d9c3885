//! Probabilities in 4096ths, as stored by the arithmetic and Tunstall coders.

use super::alphabet::Alphabet;
use crate::bits::{BitReader, BitWriter, bit_length, low_bits};
use crate::error::{Decoded, require};
use crate::theory::histogram::Histogram;

pub const PRECISION: u32 = 12;
pub const TOTAL: u32 = 1 << PRECISION;

/// A frequency for each byte; together they make [`TOTAL`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frequencies(pub [u16; 256]);

impl Frequencies {
    /// Scales a histogram that is not empty. Every byte that occurs keeps a frequency.
    pub fn scaled_from(histogram: &Histogram) -> Self {
        // Bytes too rare for a 4096th get one all the same, and the others share what is left.
        let total = u64::from(histogram.total());
        let is_rare = |count: u32| u64::from(count) << PRECISION < total;
        let (mut slots, mut mass) = (u64::from(TOTAL), total);
        for &count in histogram.0.iter().filter(|&&count| count > 0 && is_rare(count)) {
            (slots, mass) = (slots - 1, mass - u64::from(count));
        }
        let scale = (slots << 32) / mass;
        let mut frequencies = histogram
            .0
            .map(|count| (((u64::from(count) * scale + (1 << 31)) >> 32) as u16).max(count.min(1) as u16));
        // Rounding leaves a small difference. The largest frequencies feel it least.
        let mut excess =
            frequencies.iter().map(|&frequency| i32::from(frequency)).sum::<i32>() - TOTAL as i32;
        while excess != 0 {
            let largest = frequencies.iter_mut().max().expect("256 entries");
            let change = excess.min(i32::from(*largest) / 16 + 1);
            *largest = (i32::from(*largest) - change) as u16;
            excess -= change;
        }
        Self(frequencies)
    }

    /// For each byte, the sum of the frequencies before it.
    pub fn starts(&self) -> [u16; 256] {
        let mut sum = 0;
        self.0.map(|frequency| {
            sum += frequency;
            sum - frequency
        })
    }

    pub fn write(&self, writer: &mut BitWriter) {
        let present = self.0.map(|frequency| u8::from(frequency > 0));
        Alphabet::write(&present, writer);
        let mut previous = 1;
        for &symbol in Alphabet::of(&present).bytes() {
            let frequency = u64::from(self.0[usize::from(symbol)]);
            let length = bit_length(frequency);
            writer.write_difference(length as i32 - previous as i32, 1);
            writer.write(frequency & low_bits(length - 1), length - 1);
            previous = length;
        }
    }

    pub fn read(reader: &mut BitReader) -> Decoded<Self> {
        let mut frequencies = [0; 256];
        let (mut length, mut sum) = (1, 0);
        for &symbol in Alphabet::read(reader)?.bytes() {
            length += reader.read_difference(1)?;
            require((1..=PRECISION as i32 + 1).contains(&length), "a frequency is out of range")?;
            let frequency = 1 << (length - 1) | reader.read(length as u32 - 1) as u32;
            frequencies[usize::from(symbol)] = frequency as u16;
            sum += frequency;
        }
        require(sum == TOTAL, "the frequencies do not add up")?;
        Ok(Self(frequencies))
    }
}
