//! Turns stored samples into the signed numbers that are predicted: through a palette if that has gaps to close,
//! and then through the colour transform.

use crate::bits::bytes::ByteReader;
use crate::bits::integer::sign_extend;
use crate::error::{Decoded, require};
use crate::model::image::palette::Palette;
use crate::model::lanes::{Tile, for_each_vector};
use crate::shape::sample::{Layout, SampleType};
use crate::simd::eights::Eight;

const VALUES: usize = 1 << 16;

pub struct Numbering {
    sample: SampleType,
    /// From samples to numbers for the encoder, and the other way for the decoder.
    table: Option<Box<[i32; VALUES]>>,
}

fn table_of(entries: impl Iterator<Item = (usize, usize)>) -> Box<[i32; VALUES]> {
    let mut table = vec![0; VALUES];
    entries.for_each(|(index, entry)| table[index] = entry as i32);
    table.into_boxed_slice().try_into().expect("that length")
}

impl Numbering {
    /// Also writes the choice.
    pub fn choose(rows: &[u8], layout: Layout, out: &mut Vec<u8>) -> Self {
        let palette = Palette::with_gaps(rows, layout).filter(|palette| palette.count() <= VALUES / 2);
        out.push(palette.is_some().into());
        palette.iter().for_each(|palette| palette.write(out));
        Self { sample: layout.sample, table: palette.map(|palette| table_of(palette.samples().zip(0..))) }
    }

    pub fn read(reader: &mut ByteReader, layout: Layout) -> Decoded<Self> {
        let has_palette = reader.byte()?;
        require(has_palette <= 1, "the mark of a palette is out of range")?;
        let palette = (has_palette == 1).then(|| Palette::read(reader, layout)).transpose()?;
        Ok(Self {
            sample: layout.sample,
            table: palette.map(|palette| table_of((0..).zip(palette.samples()))),
        })
    }

    /// What [`apply`](Self::apply) does, for the stored samples of some pixels.
    pub fn apply_to_pixels(&self, bytes: &[u8], channels: usize) -> Vec<i32> {
        let number = |sample: u32| match &self.table {
            Some(table) => table[sample as usize % VALUES],
            None => sign_extend(sample ^ self.sample.middle(), self.sample.bits()),
        };
        let mut numbers: Vec<i32> = self.sample.unpack(bytes).into_iter().map(number).collect();
        for pixel in numbers.chunks_mut(channels) {
            if let [red, green, blue] | [red, green, blue, _] = pixel {
                (*red, *green, *blue) = (*green, *red - *green, *blue - ((*red + *green) >> 1));
            }
        }
        numbers
    }

    #[inline(always)]
    pub fn apply<V: Eight>(&self, tiles: &mut [Tile]) {
        let (bits, middle) = (self.sample.bits() as i32, V::all(self.sample.middle() as i32));
        for step in tiles.as_flattened_mut() {
            for_each_vector!(|vector| {
                let samples = step.get::<V>(vector);
                step.set(
                    vector,
                    match &self.table {
                        Some(table) => (samples & V::all((1 << bits) - 1)).look_up(table),
                        None => (samples ^ middle).wrapped(bits),
                    },
                );
            });
        }
        if let [first, second, third] | [first, second, third, _] = tiles {
            for ((first, second), third) in first.iter_mut().zip(second).zip(third) {
                for_each_vector!(|vector| {
                    let (red, green) = (first.get::<V>(vector), second.get::<V>(vector));
                    first.set(vector, green);
                    second.set(vector, red - green);
                    third.set(vector, third.get::<V>(vector) - ((red + green) >> V::all(1)));
                });
            }
        }
    }

    #[inline(always)]
    pub fn undo<V: Eight>(&self, tiles: &mut [Tile]) {
        if let [first, second, third] | [first, second, third, _] = tiles {
            for ((first, second), third) in first.iter_mut().zip(second).zip(third) {
                for_each_vector!(|vector| {
                    let green = first.get::<V>(vector).wrapped(16);
                    let red = (second.get::<V>(vector) + green).wrapped(16);
                    first.set(vector, red);
                    second.set(vector, green);
                    third.set(vector, third.get::<V>(vector) + ((red + green) >> V::all(1)));
                });
            }
        }
        let middle = V::all(self.sample.middle() as i32);
        for step in tiles.as_flattened_mut() {
            for_each_vector!(|vector| {
                let numbers = step.get::<V>(vector);
                step.set(
                    vector,
                    match &self.table {
                        Some(table) => numbers.look_up(table),
                        None => numbers ^ middle,
                    },
                );
            });
        }
    }
}
