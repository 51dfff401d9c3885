//! The last rows of a picture, one plane for each colour, after the reversible colour transform.
//!
//! With three or four channels, the second (green) comes first, then the first less green, then the
//! third less the mean of those two.

use super::palette::Palette;

use crate::error::{Corrupt, Decoded};
use crate::shape::sample::Layout;

/// Samples on each side of a row, so that every sample has all its neighbours.
pub const BORDER: usize = 3;

#[derive(Clone)]
pub struct Plane {
    /// The current row, the one above it, and two more.
    pub rows: [Vec<i32>; 4],
}

pub struct Raster {
    pub planes: Vec<Plane>,
    /// The pixels in the current row. Only the last may be short.
    pub length: usize,
    layout: Layout,
    palette: Palette,
    numbers: Vec<u16>,
    samples: Vec<u32>,
}

impl Raster {
    pub fn new(layout: Layout, palette: Palette) -> Self {
        let length = layout.width.map_or(1, |width| width.count());
        let planes =
            vec![Plane { rows: [(); 4].map(|()| vec![0; length + 2 * BORDER]) }; layout.channels.count()];
        Self { planes, length, layout, numbers: palette.numbers(layout), palette, samples: Vec::new() }
    }

    /// How many values a sample can have.
    pub fn levels(&self) -> i32 {
        self.palette.count() as i32
    }

    /// Moves on to a row of so many bytes. Its left border repeats the first sample above.
    pub fn advance(&mut self, bytes: usize) {
        for Plane { rows } in &mut self.planes {
            let last = rows[0][BORDER + self.length - 1];
            rows[0][BORDER + self.length..].fill(last);
            rows.rotate_right(1);
            let first = rows[1][BORDER];
            rows[0][..BORDER].fill(first);
        }
        self.length = self.length.min(bytes / self.layout.frame_bytes());
    }

    pub fn load(&mut self, row: &[u8]) {
        self.advance(row.len());
        let (samples, channels) =
            (self.layout.sample.unpack(&row[..self.length * self.layout.frame_bytes()]), self.planes.len());
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            for (slot, pixel) in plane.rows[0][BORDER..].iter_mut().zip(samples.chunks_exact(channels)) {
                *slot = self.numbers[pixel[channel] as usize].into();
            }
        }
        if let [first, second, third] | [first, second, third, _] = &mut self.planes[..] {
            let pixels = first.rows[0].iter_mut().zip(&mut second.rows[0]).zip(&mut third.rows[0]);
            for ((red, green), blue) in pixels.skip(BORDER).take(self.length) {
                (*red, *green, *blue) = (*green, *red - *green, *blue - ((*red + *green) >> 1));
            }
        }
    }

    pub fn store(&mut self, row: &mut [u8]) {
        let (channels, span, palette) = (self.planes.len(), BORDER..BORDER + self.length, &self.palette);
        self.samples.resize(self.length * channels, 0);
        let mut coloured = 0;
        if let [first, second, third] | [first, second, third, _] = &self.planes[..] {
            let planes = first.rows[0][span.clone()]
                .iter()
                .zip(&second.rows[0][span.clone()])
                .zip(&third.rows[0][span.clone()]);
            for (pixel, ((&green, &red), &blue)) in self.samples.chunks_exact_mut(channels).zip(planes) {
                let red = red + green;
                pixel[..3]
                    .copy_from_slice(&[red, green, blue + ((red + green) >> 1)].map(i32::cast_unsigned));
            }
            coloured = 3;
        }
        for (channel, plane) in self.planes.iter().enumerate().skip(coloured) {
            let numbers = plane.rows[0][span.clone()].iter().map(|&number| number as u32);
            if channels == 1 {
                self.samples.iter_mut().zip(numbers).for_each(|(sample, number)| *sample = number);
            } else {
                self.samples
                    .chunks_exact_mut(channels)
                    .zip(numbers)
                    .for_each(|(pixel, number)| pixel[channel] = number);
            }
        }
        palette.look_up(&mut self.samples);
        self.layout.sample.pack(&self.samples, row);
    }
}

/// Writes the bytes that end each row, unless all are zero.
pub fn write_padding(rows: &[u8], layout: Layout, out: &mut Vec<u8>) {
    let padding = rows.chunks(layout.row_bytes()).flat_map(|row| &row[row.len() - layout.rows.padding()..]);
    if padding.clone().any(|&byte| byte != 0) {
        out.extend(padding);
    }
}

pub fn read_padding(mut padding: &[u8], rows: &mut [u8], layout: Layout) -> Decoded {
    let (count, is_zero) = (layout.rows.padding(), padding.is_empty());
    for row in rows.chunks_mut(layout.row_bytes()) {
        let own =
            if is_zero { &[0; 3][..count] } else { padding.split_off(..count).ok_or(Corrupt::ENDS_EARLY)? };
        row[layout.row_bytes() - count..].copy_from_slice(own);
    }
    Ok(())
}
