//! The golden files that the encoder wrote: for each its name, what it proves, and how it was made.

use bitwring::internal::Coding;
use bitwring::{Method, Model};

use crate::testing::Noise;
use crate::text_specimens::Specimen;
use crate::{array_specimens, splits};

pub struct Sample {
    pub name: String,
    pub proves: &'static str,
    /// The command line that wrote it.
    pub options: String,
    pub original: Vec<u8>,
}

fn noise() -> Noise {
    Noise::new(1)
}

/// Long, and yet small when compressed.
fn sparse(length: usize) -> Vec<u8> {
    let mut noise = noise();
    (0..length)
        .map(|at| if noise.below(400) == 0 { noise.below(9) as u8 } else { (at / 40_000) as u8 })
        .collect()
}

fn words(count: usize, bytes: usize, shift: u32) -> Vec<u8> {
    noise()
        .signal(count, 3)
        .iter()
        .flat_map(|&sample| (sample << shift).to_be_bytes()[4 - bytes..].to_vec())
        .chain([7])
        .collect()
}

fn machine_code() -> Vec<u8> {
    let (mut noise, mut code) = (noise(), Vec::new());
    while code.len() < 3000 {
        code.extend([0x8B, noise.below(4) as u8, 0xE8]);
        code.extend((70_000 - code.len() as i32).to_le_bytes());
    }
    code
}

/// After an odd byte: calls of one function, a page that is near and one that is too far, and loads.
fn arm64_code(length: usize) -> Vec<u8> {
    let (mut noise, mut code) = (noise(), vec![7]);
    while code.len() < length {
        let call = 0x9400_0000 | (600u32.wrapping_sub(code.len() as u32 / 4) % (1 << 26));
        let words = [call, 0xB0FF_FFE1, 0x9040_0002, 0xF940_0000 | noise.below(2)];
        code.extend(words.map(u32::to_le_bytes).as_flattened());
    }
    code
}

fn bilevel() -> Vec<u8> {
    let pixels = noise().picture(160, 60, 1);
    let bytes =
        pixels.chunks(8).map(|eight| eight.iter().fold(0, |byte, &shade| byte << 1 | u8::from(shade > 100)));
    b"P4 160 60\n".iter().copied().chain(bytes).collect()
}

fn padded_bmp(padding: u8) -> Vec<u8> {
    let header = b"BM\0\0\0\0\0\0\0\0\x22\0\0\0\x28\0\0\0\x15\0\0\0\x20\0\0\0\x01\0\x18\0\0\0\0\0";
    let rows = noise().picture(21, 32, 3);
    header.iter().copied().chain(rows.chunks(63).flat_map(|row| [row, &[padding]].concat())).collect()
}

/// Long enough for lanes, and yet small when compressed: `lively` at the start, in the middle and at the end.
fn mostly_flat(lively: &[u8], flat: usize) -> Vec<u8> {
    [lively; 3].join(&vec![0; flat][..])
}

pub fn all() -> Vec<Sample> {
    let pair = |(method, model): (Method, Model)| {
        let (layout, original) = match model {
            Model::Image => (" --width 30", noise().picture(30, 33, 1)),
            Model::Columns => ("", Specimen::Table(b',').text(1, 12, 0)),
            Model::Records => ("", array_specimens::Specimen::Points.bytes(1, 1260)),
            Model::Floats => (" --sample f64le", array_specimens::Specimen::Prices.bytes(1, 800)),
            Model::Delta | Model::Linear => (" --sample i16le --channels 2", noise().stereo(1001)),
            Model::Plain if matches!(method, Method::Golomb | Method::Rice) => ("", noise().fibonacci(700)),
            _ => ("", noise().prose(700)),
        };
        let (method, model) = (method.name(), model.name());
        Sample {
            name: format!("{method}-{model}"),
            proves: "This pair of method and model",
            options: format!("{method} --model {model}{layout}"),
            original,
        }
    };
    let small: Vec<u8> = noise().fibonacci(3000).iter().map(|&byte| 15 - byte.min(15)).collect();
    let late_symbol = [vec![0; 32_767], noise().prose(400), sparse(20_000)].concat();
    let stretches = [noise().prose(16_000), vec![0; 32_000], sparse(9000)].concat();
    let variants = [
        ("empty", "A frame with no block", "-3", Vec::new()),
        ("stored", "A stored block", "-3", noise().bytes(40)),
        ("indexed", "Marks, places, the index and the footer", "lzw --block-size 1000", noise().prose(2010)),
        (
            "far-copies",
            "A window, and a copy with its sequel",
            "lzw --long=64K --block-size 1000",
            [&noise().prose(1000)[..], &noise().prose(1000)[50..340], b"!", &noise().prose(1000)[345..500]]
                .concat(),
        ),
        (
            "huffman-lanes",
            "Lanes carried across tables, a lone table, and a tail",
            "huffman",
            stretches.clone(),
        ),
        ("huffman-lone", "One symbol, and no bits", "huffman", vec![7; 9000]),
        ("huffman-groups", "Groups, and bytes after the last", "huffman --group 3", noise().prose(2000)),
        (
            "huffman-group-runs",
            "A second table of groups, with a lone entry",
            "huffman --group 2",
            [vec![0; 1 << 19], b"abcabc".repeat(9)].concat(),
        ),
        (
            "vitter-halving",
            "Weights are halved just as a new symbol comes",
            "adaptive-huffman",
            late_symbol.clone(),
        ),
        ("fgk-halving", "The same under FGK", "adaptive-huffman --algorithm fgk", late_symbol),
        (
            "arithmetic-stripes",
            "64 lanes, several tables, and a second stripe",
            "arithmetic --block-size 1M",
            sparse(300_001),
        ),
        ("rans-plain", "Edition 1 of arithmetic, with two lanes", "arithmetic", noise().prose(701)),
        (
            "rans-delta",
            "The same, in planes",
            "arithmetic --model delta --sample i16le --channels 2",
            noise().stereo(1001),
        ),
        (
            "rans-lanes",
            "64 lanes carried across tables, a lone byte, and a short last row",
            "arithmetic",
            [noise().prose(16_384), vec![0; 32_768], sparse(9001)].concat(),
        ),
        (
            "lzw-clears",
            "A full dictionary, wider codes, and clears",
            "lzw -b 10",
            [noise().prose(6000), noise().fibonacci(9000)].concat(),
        ),
        (
            "golomb-escapes",
            "A fixed divisor, and escaped quotients",
            "golomb --model plain -m 3",
            [&small[..], &[255; 3]].concat(),
        ),
        (
            "golomb-wide",
            "32-bit values in three channels",
            "golomb --model delta --sample i32be --channels 3",
            words(200, 4, 9),
        ),
        (
            "rice-runs",
            "Zero runs, pairs, and short padded intervals",
            "rice --model delta -j 8 --rsi 70 --pad-rsi",
            sparse(5003),
        ),
        (
            "rice-restricted",
            "The restricted set",
            "rice --model plain --bits 4 --restricted -j 64",
            small.clone(),
        ),
        (
            "rice-narrow",
            "Signed samples narrower than their storage",
            "rice --model delta --sample i24be --bits 17 -j 32",
            words(200, 3, 0),
        ),
        ("rank-wide", "Ranks of 16-bit samples", "rice --model rank --sample u16be", small.clone()),
        ("plain-signed", "Folded samples in planes", "huffman --sample i16be --channels 3", words(600, 2, 0)),
        ("tunstall-long", "Long words, cut at the ends of stretches", "tunstall -b 16", sparse(33_000)),
        ("adaptive-parts", "Four parts", "arithmetic --model adaptive", sparse(524_291)),
        ("order2-parts", "Four parts, with hashed tables", "arithmetic --model order2", sparse(524_291)),
        (
            "lz77-sections",
            "Long runs and matches, across sections",
            "-6",
            [noise().bytes(300), noise().prose(3000).repeat(180)].concat(),
        ),
        (
            "lz77-modelled",
            "Every kind of token for the arithmetic coder, and the call filter",
            "arithmetic --model lz77 -7",
            [machine_code(), noise().prose(3000).repeat(3), sparse(9000)].concat(),
        ),
        ("lz77-short", "Edition 2 of lz77, with coded literals", "-3", noise().prose(900)),
        (
            "lz77-short-far",
            "The same with long runs, long matches and recent distances",
            "-5",
            [noise().bytes(1100), sparse(14_000), noise().bytes(1200)].concat(),
        ),
        ("lz77-calls", "The call filter", "--model lz77", machine_code()),
        ("lz77-arm64", "Edition 1: the call filter for ARM64", "--model lz77", arm64_code(17_000)),
        ("modelled-arm64", "The same", "arithmetic --model lz77", arm64_code(5000)),
        ("bwt-arm64", "The same", "--model bwt", arm64_code(5000)),
        ("ppm-arm64", "The same", "--model ppm", arm64_code(5000)),
        (
            "mix-arm64",
            "The same, and that for x86",
            "--model mix",
            [arm64_code(16_384), machine_code()].concat(),
        ),
        ("bwt-stretches", "Several stretches", "--model bwt", sparse(100_000)),
        (
            "bwt-parts",
            "A block sorted in two parts",
            "--model bwt --block-size 17M",
            noise().prose(300).repeat(56_000),
        ),
        (
            "ppm-deep",
            "Order 16, and weights that are halved",
            "--model ppm --order 16",
            [noise().prose(9000), sparse(9000)].concat(),
        ),
        (
            "mix-all",
            "Ten contexts, records, and a sure match",
            "--model mix -9",
            [noise().prose(5000).repeat(2), machine_code(), sparse(20_000)].concat(),
        ),
        (
            "linear-stretches",
            "Several filters, guides, and unused bits",
            "--model linear --sample u24be --channels 3",
            words(4200, 3, 5),
        ),
        (
            "linear-cascade",
            "The adaptive filters on wide samples",
            "--model linear -9 --sample i32be",
            words(1500, 4, 13),
        ),
        (
            "linear-lanes",
            "Edition 1: guides, two stretches, two segments, and a short last lane",
            "--model linear --sample i16le --channels 2",
            mostly_flat(&noise().stereo(2000), 400_004),
        ),
        (
            "linear-lanes-wide",
            "The same, with 64-bit sums, unused bits and second pieces",
            "--model linear --sample u32be",
            mostly_flat(&words(200, 4, 19)[..2400], 100_000),
        ),
        (
            "bands-colour",
            "Edition 1 of image: guides, two segments, and a short last row",
            "--model image --sample u8 --channels 3 --width 100",
            mostly_flat(&noise().picture(100, 7, 3), 81_030),
        ),
        (
            "bands-deep",
            "The same, with signed 16-bit samples and a palette",
            "--model image --sample i16be --width 150",
            mostly_flat(&words(400, 2, 3)[..2400], 99_000),
        ),
        (
            "median-deep",
            "Signed 16-bit samples, and a short last row",
            "--model image --sample i16be --width 50",
            words(400, 2, 0),
        ),
        ("blend-deep", "The same, blended", "--model image -9 --sample i16be --width 50", words(400, 2, 3)),
        ("median-colour", "The colour transform, a header, and zero padding", "--model image", padded_bmp(0)),
        ("blend-colour", "The same, blended, with other padding", "--model image -9", padded_bmp(0x55)),
        ("bilevel-edges", "Black and white as edges", "--model image", bilevel()),
        ("bilevel-templates", "Black and white by templates", "--model image -9", bilevel()),
    ];
    let variants = variants.map(|(name, proves, options, original)| Sample {
        name: name.into(),
        proves,
        options: options.into(),
        original,
    });
    Coding::pairs().map(pair).chain(variants).chain(splits::samples()).collect()
}
