use std::rc::Rc;

use super::floats::{Type, low};
use super::input::{Bits, Bytes};
use super::streams::{Numbers, Streams};
use super::{huffman, media, methods, pages};

pub struct Source<'a> {
    pub streams: Streams<'a>,
    plain: Bytes<'a>,
    guides: Vec<Numbers>,
}

pub fn decode(mut coded: Bytes, length: usize) -> Vec<u8> {
    let plain_length = coded.number(4) as usize;
    let plain = Bytes(coded.take(plain_length));
    let mut source = Source { streams: Streams::new(coded), plain, guides: Vec::new() };
    let runs = source.streams.count();
    let widths: Vec<usize> = (0..source.streams.count()).map(|_| source.streams.count()).collect();
    let [gaps, owners, counts] = [(); 3].map(|()| source.sizes(runs));
    let covered: usize = (0..runs).map(|run| counts[run] * widths[owners[run]]).sum();
    let mut between = source.streams.bytes(length - covered).into_iter();
    let mut arrays = Vec::new();
    for (owner, &width) in widths.iter().enumerate() {
        source.guides.clear();
        let count = (0..runs).filter(|&run| owners[run] == owner).map(|run| counts[run]).sum();
        arrays.push(source.array(count, width).into_iter());
    }
    let mut bytes = Vec::new();
    for run in 0..runs {
        bytes.extend(between.by_ref().take(gaps[run]));
        bytes.extend(arrays[owners[run]].by_ref().take(counts[run] * widths[owners[run]]));
    }
    assert!(source.plain.0.is_empty());
    source.streams.finish();
    bytes.into_iter().chain(between).collect()
}

impl Source<'_> {
    pub fn sizes(&mut self, count: usize) -> Vec<usize> {
        self.streams.integers(count, &[]).into_iter().map(|size| size as usize).collect()
    }

    fn places(&mut self) -> Vec<usize> {
        let count = self.streams.count();
        self.sizes(count)
    }

    fn become_guide(&mut self, numbers: Vec<i64>) -> Vec<i64> {
        self.guides.push(Rc::new(numbers.clone()));
        self.guides.drain(..self.guides.len().saturating_sub(16));
        numbers
    }

    pub fn guided(&mut self, count: usize) -> Vec<i64> {
        let numbers = self.streams.integers(count, &self.guides);
        self.become_guide(numbers)
    }

    fn series(&mut self, count: usize) -> Vec<i64> {
        let size = self.streams.count();
        if size == 0 {
            return self.guided(count);
        }
        let bytes = media::decode([10, 74][self.streams.count()], Bytes(self.plain.section()), count * size);
        bytes.chunks(size).map(|value| media::wrap(Bytes(value).number(size) as i64, 8 * size)).collect()
    }

    pub fn array(&mut self, count: usize, width: usize) -> Vec<u8> {
        match self.streams.byte() {
            0 => self.streams.bytes(count * width),
            1 => {
                let mut elements = vec![Vec::new(); count];
                while elements[0].len() < width {
                    let (width, repeat) = (self.streams.count(), self.streams.count());
                    let field = self.array(count * repeat, width);
                    elements
                        .iter_mut()
                        .zip(field.chunks(repeat * width))
                        .for_each(|(element, own)| element.extend(own));
                }
                elements.concat()
            }
            2 => {
                let entries = self.streams.count();
                let indexes = self.streams.indexes(count, entries, &self.guides);
                let (indexes, entries) = (self.become_guide(indexes), self.array(entries, width));
                indexes
                    .iter()
                    .flat_map(|&index| &entries[index as usize * width..][..width])
                    .copied()
                    .collect()
            }
            form @ 3..=7 => {
                let own = Type::new(self.streams.byte());
                let read = [Self::numbers, Self::fixed, Self::scaled, Self::narrowed, Self::planes]
                    [usize::from(form - 3)];
                read(self, count, own).into_iter().flat_map(|bits| own.stored(bits)).collect()
            }
            8 => self.digits(count, width),
            9 => pages::decode(self, count, width),
            form => panic!("no form {form}"),
        }
    }

    fn numbers(&mut self, count: usize, own: Type) -> Vec<u64> {
        let shift = self.streams.count() as u32;
        let strays =
            if self.streams.count() == 1 { self.streams.integers(count, &[]) } else { vec![0; count] };
        let element = |(value, stray): (i64, i64)| {
            let bits = if own.exponent > 0 { own.float(value << shift) } else { (value << shift) as u64 };
            bits >> shift << shift | low(stray as u64, shift)
        };
        self.series(count).into_iter().zip(strays).map(element).collect()
    }

    fn fixed(&mut self, count: usize, own: Type) -> Vec<u64> {
        let [top, digits, plain, tiny] = [(); 4].map(|()| self.streams.count());
        let (mut bits, mut tiny) =
            (Bits::new(self.plain.take(plain)), self.streams.integers(tiny, &[]).into_iter());
        let element = |value: i64| {
            let size = if value < 0 { -1 - value } else { value } as u64;
            let Some(first) = size.checked_ilog2() else {
                return own.signed(value < 0, tiny.next().unwrap() as u64);
            };
            let below = digits.saturating_sub(first as usize);
            let lost = own.mantissa as usize - digits + below;
            let base = ((top - below - 1) as u64) << own.mantissa;
            own.signed(value < 0, (size << lost).wrapping_add(base).wrapping_add(bits.low_first_wide(lost)))
        };
        self.series(count).into_iter().map(element).collect()
    }

    fn scaled(&mut self, count: usize, own: Type) -> Vec<u64> {
        let (digits, power) = (self.streams.number() as u64, self.streams.count() as i64 - 2048);
        let (has_misses, values) = (self.streams.count() == 1, self.series(count));
        let misses = if has_misses { self.guided(count) } else { vec![0; count] };
        let element = |(value, miss): (i64, i64)| {
            let product = own.rounded(u128::from(value.unsigned_abs()) * u128::from(digits), power);
            let near = product.map_or(0, |size| if value < 0 { -1 - size as i64 } else { size as i64 });
            own.float(near.wrapping_add(miss))
        };
        values.into_iter().zip(misses).map(element).collect()
    }

    fn narrowed(&mut self, count: usize, own: Type) -> Vec<u64> {
        let (short, places) = (Type::new(self.streams.byte()), self.places());
        let exceptions = self.streams.integers(places.len(), &[]);
        let mut floats: Vec<u64> = self
            .array(count, short.size)
            .chunks(short.size)
            .map(|element| own.widened(short, element))
            .collect();
        places.into_iter().zip(exceptions).for_each(|(place, bits)| floats[place] = bits as u64);
        floats
    }

    fn planes(&mut self, count: usize, own: Type) -> Vec<u64> {
        let mut floats = vec![0u64; count];
        for _ in 0..own.size {
            let plane = match self.streams.count() {
                0 => self.plain.take(count).to_vec(),
                1 => huffman::stream(self.plain.section(), count),
                2 => methods::rans(Bytes(self.plain.section()), count),
                _ => self.streams.bytes(count),
            };
            floats.iter_mut().zip(plane).for_each(|(float, byte)| *float = *float << 8 | u64::from(byte));
        }
        let below = 8 * own.size as u32 - 16;
        floats
            .iter()
            .map(|&float| u64::from(((float >> below) as u16).rotate_right(1)) << below | low(float, below))
            .collect()
    }

    fn digits(&mut self, count: usize, width: usize) -> Vec<u8> {
        let (decimals, least) = (self.streams.count(), self.streams.count());
        let element = |number: i64| {
            let mut digits =
                format!("{:0>least$}", number.unsigned_abs().to_string().trim_start_matches('0'));
            if (1..=digits.len()).contains(&decimals) {
                digits.insert(digits.len() - decimals, '.');
            }
            let all = format!("{}{}{digits}", " ".repeat(width), if number < 0 { "-" } else { "" });
            all.as_bytes()[all.len() - width..].to_vec()
        };
        let (mut elements, places): (Vec<Vec<u8>>, _) =
            (self.guided(count).into_iter().map(element).collect(), self.places());
        for (&place, own) in places.iter().zip(self.streams.bytes(places.len() * width).chunks(width)) {
            elements[place] = own.to_vec();
        }
        elements.concat()
    }
}
