//! Numbers the values that a picture uses from zero up, so that no code is spent on the others.

use crate::bits::bytes::ByteReader;
use crate::bits::{BitReader, BitWriter, Msb};
use crate::error::{Decoded, require};
use crate::shape::sample::Layout;

pub struct Palette {
    /// Rising, with the sign bit flipped if the samples have one.
    values: Vec<u16>,
    flip: u32,
}

fn flip(layout: Layout) -> u32 {
    u32::from(layout.sample.is_signed()) << (layout.sample.bits() - 1)
}

impl Palette {
    pub fn of(rows: &[u8], layout: Layout) -> Self {
        let (mut is_used, flip) = (vec![false; 1 << layout.sample.bits()], flip(layout));
        for row in rows.chunks(layout.row_bytes()) {
            let samples =
                layout.sample.unpack(&row[..row.len().min(layout.row_bytes() - layout.rows.padding())]);
            samples.into_iter().for_each(|sample| is_used[(sample ^ flip) as usize] = true);
        }
        let mut values: Vec<u16> =
            (0..=u16::MAX).zip(is_used).filter_map(|(value, is_used)| is_used.then_some(value)).collect();
        // In a small picture of deep samples, gaps are chance, and listing them costs more than it saves.
        if values.len() > rows.len() / 64 {
            values = (values[0]..=values[values.len() - 1]).collect();
        }
        Self { values, flip }
    }

    /// The palette, if a glance shows gaps beside values that are common. Others gain too little to look for.
    pub fn with_gaps(rows: &[u8], layout: Layout) -> Option<Self> {
        const EXCERPTS: usize = 256;
        const EXCERPT_SAMPLES: usize = 32;
        const MAX_SAMPLES_PER_GAP: usize = 16;
        let (row_bytes, size, flip) = (layout.row_bytes(), layout.sample.bytes(), flip(layout));
        let (height, in_row) = (rows.len().div_ceil(row_bytes), (row_bytes - layout.rows.padding()) / size);
        let excerpt = |index: usize| {
            let start = (index as u64 * height as u64 / EXCERPTS as u64) as usize * row_bytes
                + index * 97 % EXCERPTS * in_row / EXCERPTS * size;
            rows.get(start..start + EXCERPT_SAMPLES * size)
        };
        let samples = layout.sample.unpack(&(0..EXCERPTS).filter_map(excerpt).collect::<Vec<_>>().concat());
        let mut is_used = vec![false; 1 << layout.sample.bits()];
        samples.iter().for_each(|sample| is_used[(sample ^ flip) as usize] = true);
        let gaps = samples.iter().filter(|&sample| is_used.get((sample ^ flip) as usize + 1) == Some(&false));
        let palette = (gaps.count() * MAX_SAMPLES_PER_GAP > samples.len()).then(|| Self::of(rows, layout))?;
        (usize::from(palette.values[palette.count() - 1] - palette.values[0]) >= palette.count())
            .then_some(palette)
    }

    /// The stored samples, by their numbers.
    pub fn samples(&self) -> impl Iterator<Item = usize> {
        self.values.iter().map(|&value| usize::from(value) ^ self.flip as usize)
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// For each stored sample, its number.
    pub fn numbers(&self, layout: Layout) -> Vec<u16> {
        let mut numbers = vec![0; 1 << layout.sample.bits()];
        self.values
            .iter()
            .zip(0..=u16::MAX)
            .for_each(|(&value, number)| numbers[usize::from(value) ^ self.flip as usize] = number);
        numbers
    }

    /// Turns numbers into stored samples. One that only damage can give gets the last.
    pub fn look_up(&self, numbers: &mut [u32]) {
        let (values, flip) = (&self.values[..], self.flip);
        let (first, last) = (u32::from(values[0]), values.len() - 1);
        if usize::from(values[last] - values[0]) == last {
            numbers.iter_mut().for_each(|number| *number = ((*number).min(last as u32) + first) ^ flip);
        } else {
            numbers
                .iter_mut()
                .for_each(|number| *number = u32::from(values[(*number as usize).min(last)]) ^ flip);
        }
    }

    /// The number of runs of used values, then for each the gap before it and its length.
    pub fn write(&self, out: &mut Vec<u8>) {
        let runs = self.values.chunk_by(|a, b| b - a == 1);
        let (mut writer, mut end) = (BitWriter::<Msb>::new(out), 0);
        writer.write_gamma(runs.clone().count() as u64);
        for run in runs {
            writer.write_gamma(u64::from(run[0]) + u64::from(end == 0) - end);
            writer.write_gamma(run.len() as u64);
            end = u64::from(run[0]) + run.len() as u64;
        }
    }

    pub fn read(header: &mut ByteReader, layout: Layout) -> Decoded<Self> {
        let (mut reader, mut values, mut end) = (BitReader::new(header.rest()), Vec::new(), 0);
        for _ in 0..reader.read_gamma()? {
            let start = end + reader.read_gamma()? - u64::from(end == 0);
            end = start + reader.read_gamma()?;
            require(end <= 1 << layout.sample.bits(), "the palette has more values than a sample")?;
            values.extend((start..end).map(|value| value as u16));
        }
        *header = ByteReader::new(reader.rest()?);
        Ok(Self { values, flip: flip(layout) })
    }
}
