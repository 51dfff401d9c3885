//! lz77 and the call filter, from sequences that no parser chose.

use bitwring::internal::TokenWriter;

use super::methods::huffman_stream;
use super::pen::{Pen, section};
use super::{Block, pin};
use crate::handmade::varint;
use crate::testing::Noise;

const SECTION: usize = 1 << 19;

#[derive(Default)]
struct Section {
    literals: usize,
    tokens: Vec<u8>,
    distances: Vec<u8>,
    /// For literals, and for lengths.
    excesses: [Vec<u8>; 2],
    rests: Vec<u8>,
    extra_bits: Pen,
}

impl Section {
    /// Returns as much of `number` as a token holds.
    fn split(&mut self, stream: usize, number: usize, most: usize) -> u8 {
        if let Some(excess) = number.checked_sub(most) {
            self.excesses[stream].push(excess.min(255) as u8);
            self.rests.extend(excess.checked_sub(255).map(varint).unwrap_or_default());
        }
        number.min(most) as u8
    }

    /// The match starts at `at`, after its literals, and copies from anywhere before.
    fn add(&mut self, noise: &mut Noise, literals: usize, length: usize, at: usize) {
        let token = self.split(0, literals, 7) | self.split(1, length - 2, 31) << 3;
        self.tokens.push(token);
        self.literals += literals;
        let reach = at >> if noise.below(2) == 0 { 0 } else { noise.below(at.ilog2()) };
        let number = u64::from(noise.below(reach as u32)) + 8;
        let count = number.ilog2() - 3;
        if noise.below(4) == 0 {
            self.distances.push(noise.below(3) as u8);
        } else {
            self.distances.push(3 + 8 * count as u8 + (number >> count & 4 | number & 3) as u8);
            self.extra_bits.low_first(number >> 2, count);
        }
    }

    fn finish(self, noise: &mut Noise) -> Vec<u8> {
        let stored = |bytes: &[u8]| [&varint(2 * bytes.len()), bytes].concat();
        let literals = if self.literals > 100_000 {
            [varint(2 * self.literals + 1), section(&huffman_stream(noise, self.literals, 2))].concat()
        } else {
            let call_like = |byte: u8| [0xE8, 0, 0xFF, byte][usize::from(byte >> 3) % 4];
            stored(&noise.bytes(self.literals).into_iter().map(call_like).collect::<Vec<u8>>())
        };
        let others = [&self.tokens, &self.distances, &self.excesses[0], &self.excesses[1]];
        let others = others.map(|stream| stored(stream)).concat();
        [literals, others, section(&self.rests), section(&self.extra_bits.bytes)].concat()
    }
}

#[test]
fn the_largest_block_with_every_distance_and_the_most_stretches_of_code() {
    let (noise, length) = (&mut Noise::new(1), 64 << 20);
    let mut coded = varint(length >> 14);
    (0..length >> 14).for_each(|_| coded.extend([varint(16_300), varint(84)].concat()));
    for start in (0..length).step_by(SECTION) {
        let (mut streams, mut at, end) = (Section::default(), start, start + SECTION);
        let mut add = |at: &mut usize, noise: &mut Noise, literals: usize, length: usize| {
            streams.add(noise, literals, length, *at + literals);
            *at += literals + length;
        };
        // All literals, the most tokens, the longest match, the longest run of literals, then mixtures.
        match start / SECTION {
            0 => {}
            1 => (0..SECTION / 2).for_each(|_| add(&mut at, noise, 0, 2)),
            2 => add(&mut at, noise, 0, SECTION),
            3 => add(&mut at, noise, SECTION - 2, 2),
            _ => {
                for _ in 0..301 {
                    let [literals, length] = [(); 2].map(|()| {
                        let bound = 2 << noise.below(9);
                        noise.below(bound) as usize
                    });
                    add(&mut at, noise, literals, 2 + length);
                }
                let length = end - at - noise.below(3) as usize;
                add(&mut at, noise, 0, length);
            }
        }
        streams.literals += end - at;
        coded.extend(streams.finish(noise));
    }
    pin(0x028D_10BE, [Block::spelt([1, 6], coded, length)]);
}

/// The first match has the longest form of a length, and lets later ones reach the highest slots.
#[test]
fn the_largest_block_for_the_arithmetic_coder_with_every_kind_of_token() {
    let (noise, length) = (&mut Noise::new(1), 64 << 20);
    let (mut bytes, mut path) = (noise.prose(9), vec![(1, 0); 9]);
    let (mut recent, mut count) = ([9; 6], length - (3 << 20));
    while bytes.len() < length - 1 {
        let (distance, end) = (recent[0] as usize, (bytes.len() + count).min(length));
        path.push((end - bytes.len(), recent[0]));
        (bytes.len()..end).for_each(|at| bytes.push(bytes[at - distance]));
        for _ in 0..(noise.below(5) as usize).min(length - end) {
            let bound = 16 << noise.below(5);
            bytes.push(noise.below(bound) as u8);
            path.push((1, 0));
        }
        let age = noise.below(8).min(5) as usize;
        if age == 5 {
            let reach = bytes.len() as u32 >> noise.below(26);
            recent[age] = 1 + noise.below(reach);
        }
        recent[..=age].rotate_right(1);
        let bound = if noise.below(2000) == 0 { 1 << 16 } else { 2 << noise.below(9) };
        count = 2 + noise.below(bound) as usize;
    }
    if bytes.len() < length {
        bytes.push(0);
        path.push((1, 0));
    }
    path.reverse();
    let (mut writer, mut coded) = (TokenWriter::new(&bytes), vec![0]);
    writer.write(&path);
    writer.finish(&mut coded);
    let block = Block::spelt([3, 6], coded, length);
    assert!(block.original == bytes);
    pin(0x3602_1C4D, [block]);
}
