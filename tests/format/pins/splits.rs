//! Streams, arrays and columns, with their fields spelt out.

use bitwring::internal::Coding;

use super::pen::{fold, section};
use super::{Block, pin};
use crate::handmade::varint;
use crate::testing::Noise;

const HUFFMAN: u8 = 1;
const ARITHMETIC: u8 = 3;

#[derive(Default)]
struct Streams {
    control: Vec<u8>,
    body: Vec<u8>,
}

impl Streams {
    fn counts(&mut self, counts: &[usize]) -> &mut Self {
        self.control.extend(counts.iter().flat_map(|&count| varint(count)));
        self
    }

    fn number(&mut self, number: i64) -> &mut Self {
        self.control.push(8);
        self.control.extend(fold(number).to_le_bytes());
        self
    }

    /// Integers that rise by `step`, from one step after `origin`.
    fn line(&mut self, origin: i64, step: i64) -> &mut Self {
        self.counts(&[8, 1]).number(origin).number(step).counts(&[1])
    }

    fn stored(&mut self, bytes: &[u8]) -> &mut Self {
        self.body.push(0);
        self.body.extend(bytes);
        self.counts(&[2])
    }

    /// Goes before the integers of a field of eight bytes.
    fn field(&mut self) -> &mut Self {
        self.counts(&[8, 1, 3, 16, 0, 0, 0])
    }

    /// With both pools empty.
    fn finish(&self) -> Vec<u8> {
        [&varint(self.control.len())[..], &[0], &self.control, &[0; 4], &self.body].concat()
    }
}

/// Records of a key, some lines, and a mixed number that is guided by the key from as far back as the lines put it.
fn keyed_records(noise: &mut Noise, count: usize, lines: usize, favourite: usize) -> Block {
    let (mut streams, width, back) = (Streams::default(), 8 * (lines + 2), lines + 1);
    streams.counts(&[1, 1, width]).line(0, 0).line(0, 0).line(count as i64, 0).counts(&[0, 1]);
    let symbols = noise.bytes(count);
    let plain_bits = |&symbol: &u8| {
        let rank = if symbol < 100 { 99 - symbol } else { symbol - 100 };
        usize::from(rank >> 4).saturating_sub(1)
    };
    streams.field().counts(&[4]).number(noise.word() as i64).number(5).number(-3).counts(&[256, 4, 100, 0]);
    streams
        .stored(&symbols)
        .body
        .extend(noise.bytes(symbols.iter().map(plain_bits).sum::<usize>().div_ceil(8)));
    (0..lines as i64).for_each(|line| _ = streams.field().line(line, 7 - line));
    streams.field().counts(&[19, back, back, 1, 7]).number(9).number(2).counts(&[256, 3, 128, 1]);
    streams.counts(&[2, back, 0, back, 1, favourite]).body.extend(section(&noise.bytes(3 * count + 99)));
    Block::spelt([ARITHMETIC, 13], [vec![0; 4], streams.finish()].concat(), count * width)
}

/// The tables for recalling and for mixing grow with a stream, between two limits.
#[test]
fn recalled_and_mixed_integers_up_to_the_largest_array() {
    let noise = &mut Noise::new(1);
    let cases = [(128, 15, 0), (1000, 0, 129), (9000, 1, 0), (40_000, 0, 131), (1 << 18, 0, 129)];
    pin(0x64B8_846E, cases.map(|(count, lines, favourite)| keyed_records(noise, count, lines, favourite)));
}

/// Each record has 16 bytes, in four columns of hexadecimal numbers.
#[test]
fn the_longest_parts_of_columns() {
    let block = |(method, length): (u8, usize)| {
        let mut streams = Streams::default();
        streams
            .counts(&[length / 16, 4, 4, 1, 0, 7])
            .stored(b"\n,\n;\n \n")
            .line(0, 1)
            .line(4, 0)
            .line(-1, 1);
        for (least, step) in [(7, 99), (2, 0), (2, 0), (2, 0)] {
            streams.counts(&[3, 1, 0, 1, 1, 0, 0, least, least % 2]).line(0xAB, step);
        }
        let part = [varint(length), vec![1, 0], section(&streams.finish())].concat();
        Block::spelt([method, 12], part.repeat(2), 2 * length)
    };
    pin(0x9199_5904, [(HUFFMAN, 4 << 20), (ARITHMETIC, 16 << 20)].map(block));
}

fn refusal(ids: [u8; 2], coded: &[u8], length: usize) -> Option<&'static str> {
    Coding::from_ids(ids, 0).unwrap().decode(coded, &mut vec![0; length]).err().map(|cause| cause.0)
}

#[test]
fn dictionaries_nest_three_deep_and_no_more() {
    let nested = |depth: usize| {
        let mut streams = Streams::default();
        streams.counts(&[1, 1, 1]).line(0, 0).line(0, 0).line(100, 0).counts(&[0]);
        streams.counts(&[2, 100].repeat(depth)).counts(&[0]).stored(&[7; 100]);
        refusal([HUFFMAN, 13], &[vec![0; 4], streams.finish()].concat(), 100)
    };
    assert_eq!([3, 4].map(nested), [None, Some("dictionaries are nested too deeply")]);
}
