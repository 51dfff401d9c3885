//! The linear and image models. Filters come from the seed, and pictures use every value between their
//! lowest and highest, which leaves the palette no choice.

use bitwring::Method;
use bitwring::internal::{Bounded, Channels, Encoding, ImageParameters, Layout, Rows, Width};

use super::methods::rice_interval;
use super::pen::{Pen, fold, section};
use super::{Block, pin};
use crate::handmade::varint;
use crate::testing::Noise;

/// Two channels of `i32le` between empty margins.
const STEREO: [u8; 4] = [0x1D, 2, 0, 0];

fn filter(noise: &mut Noise, pen: &mut Pen, order: u32) {
    let (guides, shift) = (noise.below(2), noise.below(21));
    pen.field(order.into(), 6);
    pen.field(guides.into(), 1);
    pen.field(shift.into(), 5);
    pen.delta(fold(i64::from(noise.below(2000)) - 1000) + 1);
    let mut width = shift;
    for size in (0..order).step_by(4).map(|first| (order - first).min(4)).chain((guides > 0).then_some(5)) {
        pen.difference(&mut width, noise.below(26));
        (0..size).for_each(|_| pen.field(noise.word(), width));
    }
}

#[test]
fn linear_with_filters_of_every_order() {
    let (noise, mut pen, bits) = (&mut Noise::new(1), Pen::default(), [32, 13]);
    for (order, bits) in (0..=32).chain([32]).zip(bits.into_iter().cycle()) {
        filter(noise, &mut pen, order);
        rice_interval(noise, &mut pen, [bits, 64, 64], false);
    }
    let coded = [&STEREO[..], &bits.map(|bits| 32 - bits as u8), &section(&pen.bytes)].concat();
    pin(0x742C_9CA0, [Block::spelt([6, 10], coded, 17 * 4096 * 8)]);
}

/// Any bytes are a range code, so the errors come from noise.
#[test]
fn linear_with_adaptive_filters_at_every_size_of_table() {
    let noise = &mut Noise::new(1);
    let blocks = [1000, 20_000, 1 << 18].map(|length: usize| {
        let mut pen = Pen::default();
        (0..2 * length.div_ceil(8 * 4096)).for_each(|_| filter(noise, &mut pen, 2));
        let coded = [&STEREO[..], &[8, 16], &section(&pen.bytes), &noise.bytes(length * 7 / 8)].concat();
        Block::spelt([3, 10], coded, length)
    });
    pin(0x8A55_E22F, blocks);
}

fn picture(method: Method, sample: &str, [width, channels]: [usize; 2], rows: Rows, bytes: Vec<u8>) -> Block {
    let (sample, channels) = (sample.parse().unwrap(), Channels::new(channels).unwrap());
    let layout = Layout { sample, channels, width: Width::new(width).ok(), rows };
    let (margins, edition) = (Default::default(), Bounded::MIN);
    Block::encoded(Encoding::Image(ImageParameters { layout, margins, method, edition }), bytes)
}

/// Bytes of so many rows of 60 pixels, which start with a ramp through all their values.
fn shallow(height: usize, channels: usize) -> Vec<u8> {
    let mut bytes = Noise::new(1).picture(60, height, channels);
    (0..=255).for_each(|value| bytes[usize::from(value)] = value);
    bytes
}

/// `u16le` samples: a ramp through `levels` values, then a picture.
fn deep(levels: u32, height: usize) -> Vec<u8> {
    let mut noise = Noise::new(1);
    let shades = noise.picture(256, height, 1);
    let samples = shades.into_iter().map(|shade| u32::from(shade) * (levels >> 8) + noise.below(levels >> 8));
    (0..levels).chain(samples).flat_map(|sample| (sample as u16).to_le_bytes()).collect()
}

fn pictures(method: Method) -> [Block; 5] {
    [
        picture(method, "u8", [60, 1], Rows::Plain, shallow(16, 1)),
        picture(method, "u8", [60, 4], Rows::Plain, shallow(100, 4)),
        picture(method, "u16le", [256, 1], Rows::Plain, deep(512, 30)),
        picture(method, "u16le", [256, 1], Rows::Plain, deep(1 << 13, 30)),
        picture(method, "u16le", [256, 1], Rows::Plain, deep(1 << 16, 256)),
    ]
}

#[test]
fn blended_pictures_at_every_depth_and_size_of_table() {
    pin(0xD345_7F66, pictures(Method::Arithmetic));
}

#[test]
fn median_pictures_at_every_depth_and_with_the_longest_runs() {
    let mut wide = vec![0; 6 << 20];
    (1..6).for_each(|row| wide[(row << 20) - row] = 1);
    let wide = picture(Method::Golomb, "u8", [1 << 20, 1], Rows::Plain, wide);
    pin(0x8FCA_8009, pictures(Method::Golomb).into_iter().chain([wide]));
}

#[test]
fn bilevel_templates_at_every_size_of_table() {
    let noise = &mut Noise::new(1);
    let blocks = [500, 20_000, 1 << 20].map(|length: usize| {
        let mut bytes = vec![0; length];
        for at in (0..length).filter(|at| at % (1 << 17) < 5000) {
            bytes[at] =
                [0, 0xFF, noise.word() as u8, bytes[at.saturating_sub(4)]][noise.below(8).min(3) as usize];
        }
        picture(Method::Arithmetic, "u8", [4, 1], Rows::Bilevel, bytes)
    });
    pin(0xBC68_A7DD, blocks);
}

/// Each row is three runs, given by their own lengths, across the widest picture.
#[test]
fn bilevel_edges_with_the_longest_runs() {
    let (mut noise, width) = (Noise::new(1), 1 << 20);
    let mut pen = Pen::after([vec![0xA0], varint(width), vec![0, 0]].concat());
    for _ in 0..3 {
        let [white, black] = [(); 2].map(|()| u64::from(noise.below(4 << 20)));
        for (run, low_bits) in [(white, 3), (black, 2), (8 * width as u64 - white - black - 2, 3)] {
            pen.zeros(3);
            pen.gamma((run >> low_bits) + 1);
            pen.field(run, low_bits);
        }
    }
    pin(0x9C0B_4F5C, [Block::spelt([5, 11], pen.bytes, 3 * width)]);
}

/// Segments of so many tiles. Each table has one certain token, so the residuals follow their own sizes and take no words.
fn certain_segments(noise: &mut Noise, tiles: [usize; 2]) -> Vec<u8> {
    let segment = |tiles: usize| {
        let mut pen = Pen::default();
        for _ in 0..32 {
            let token = 1 + noise.below(7) as usize;
            pen.field(1, 1);
            pen.frequencies(&std::array::from_fn(|other| if other == token { 4096 } else { 0 }));
        }
        [varint(tiles), section(&[pen.bytes, [0, 0x80, 0, 0].repeat(32)].concat())].concat()
    };
    tiles.map(segment).concat()
}

#[test]
fn linear_in_lanes_with_the_longest_stretch_and_every_order() {
    let noise = &mut Noise::new(1);
    // Two channels of `i16le`, and of `i32le`: a lead-in of 32, a stretch of 1024 tiles, and one of three steps.
    let blocks = [(0x15, 2, 16), (0x1D, 4, 25)].map(|(layout, size, bits): (u8, usize, u32)| {
        let mut pen = Pen::default();
        for order in (0..=32).cycle().take(2 * 32 * 2) {
            let mut width = noise.below(bits.min(20) + 1);
            [(order, 6), (1, 1), (width, 5)]
                .into_iter()
                .for_each(|(field, bits)| pen.field(field.into(), bits));
            pen.delta(noise.word() % (1 << 32) + 1);
            for size in (0..order).step_by(4).map(|first| (order - first).min(4)).chain([6]) {
                pen.difference(&mut width, noise.below(bits + 1));
                (0..size).for_each(|_| pen.field(noise.word(), width));
            }
        }
        let head = [vec![layout, 2, 0, 0, 0, 3, 32], varint(1024), section(&pen.bytes)].concat();
        Block::spelt(
            [3, 74],
            [head, certain_segments(noise, [1000, 26])].concat(),
            (32 * 65_571 - 5) * 2 * size,
        )
    });
    pin(0xAF19_7197, blocks);
}

#[test]
fn bands_of_the_widest_row_and_of_the_most_planes() {
    let noise = &mut Noise::new(1);
    let blocks = [(1, 1 << 20, 3), (256, 5, 33)].map(|(planes, width, height): (usize, usize, usize)| {
        let predictors =
            (0..planes).flat_map(|plane| [vec![plane as u8 % 2], noise.bytes(20)].concat()).collect();
        let head = [vec![0x34], varint(planes), varint(width), vec![0; 3], predictors].concat();
        let tiles = (width + 66).div_ceil(64) * height.div_ceil(32);
        Block::spelt(
            [3, 75],
            [head, certain_segments(noise, [1, tiles - 1])].concat(),
            2 * planes * width * height,
        )
    });
    pin(0xD137_27FA, blocks);
}
