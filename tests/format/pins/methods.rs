//! The seven methods. Tables, divisors, options and clears are all drawn from the seed.

use super::pen::{Pen, section};
use super::{Block, pin};
use crate::handmade::varint;
use crate::testing::Noise;

use bitwring::internal::{Algorithm, Settings};
use bitwring::{Method, Model};

/// The layouts of bytes, and of `u32le`.
const BYTES: u8 = 0;
const WORDS: u8 = 0x0C;

/// Gives each share to a byte of its own.
fn scattered(noise: &mut Noise, shares: &[u32]) -> [u32; 256] {
    let mut entries = std::array::from_fn(|byte| shares.get(byte).copied().unwrap_or(0));
    (1..256).for_each(|byte| entries.swap(byte, noise.below(byte as u32 + 1) as usize));
    entries
}

/// Frequencies for `symbols` bytes, with many ties. Each takes about `greed` eighths of what is left.
fn frequencies(noise: &mut Noise, symbols: u32, greed: u32) -> [u32; 256] {
    let mut left = 4096 - symbols;
    let mut shares: Vec<u32> = (0..symbols)
        .map(|_| {
            let share = left * greed / 8;
            left -= share;
            1 + share
        })
        .collect();
    shares[0] += left;
    scattered(noise, &shares)
}

/// A stream of `count` symbols with `tables` tables. Any bits are codewords, so the rest is noise.
pub fn huffman_stream(noise: &mut Noise, count: usize, tables: usize) -> Vec<u8> {
    let mut pen = Pen::default();
    pen.gamma(tables as u64);
    for table in 0..tables {
        let mut lengths = vec![0];
        for _ in 1..[90, 2, 256, 1, 12, 30][table % 6] {
            let open: Vec<usize> = (0..lengths.len()).filter(|&at| lengths[at] < 11).collect();
            let split = open[noise.below(open.len() as u32) as usize];
            lengths[split] += 1;
            lengths.push(lengths[split]);
        }
        pen.delta((count / 320 / tables + 1) as u64);
        let (entries, mut last) = (scattered(noise, if lengths == [0] { &[1] } else { &lengths }), 8);
        pen.alphabet(&entries);
        for length in entries.into_iter().filter(|&length| length > 0 && lengths.len() > 1) {
            pen.difference(&mut last, length);
        }
    }
    [pen.bytes, noise.bytes(count * 3 / 4 + 536)].concat()
}

#[test]
fn huffman_with_few_tables_and_with_the_most() {
    let noise = &mut Noise::new(1);
    let blocks = [(600_001, 7), (70_000, 1), (9600, 6), (9600, 31)].map(|(length, tables)| {
        Block::spelt([1, 0], [vec![BYTES, 1], huffman_stream(noise, length, tables)].concat(), length)
    });
    pin(0xA72E_0CCD, blocks);
}

#[test]
fn huffman_groups_with_the_longest_codewords_and_a_second_table() {
    let (mut noise, mut pen) = (Noise::new(1), Pen::after(vec![BYTES, 2]));
    for groups in [1 << 18, 100] {
        // Lengths 1 to 24 and 24 again, so each codeword but one is zeros and then a one.
        let mut last = 0;
        pen.delta(25);
        for length in 1..=25 {
            pen.gamma(2);
            pen.gamma(1 + u64::from(noise.below(10)));
            pen.field(noise.word(), 8);
            pen.difference(&mut last, length.min(24));
        }
        for group in 0..groups {
            pen.zeros(noise.below(if group % 50 == 0 { 24 } else { 2 }).into());
        }
    }
    pen.field(7, 8);
    pin(0xFE1D_A5EC, [Block::spelt([1, 0], pen.bytes, 2 * ((1 << 18) + 100) + 1)]);
}

#[test]
fn adaptive_huffman_halves_a_full_tree_again_and_again() {
    let blocks = Algorithm::ALL.map(|algorithm| {
        let settings =
            Settings { algorithm: Some(algorithm), ..Settings::named(Method::AdaptiveHuffman, Model::Plain) };
        let mut noise = Noise::new(1);
        let original = [noise.fibonacci(40_000), noise.awkward_inputs(20_000).concat()].concat();
        Block::encoded(settings.usual_encoding(), original)
    });
    pin(0x3E3E_BF0C, blocks);
}

/// Writes tables for `count` symbols, and returns the start and the size of each symbol's span.
fn spans(noise: &mut Noise, pen: &mut Pen, count: usize) -> Vec<(u32, u32)> {
    let mut spans = Vec::new();
    while spans.len() < count {
        let steps = (1 + noise.below(3) as usize).min((count - spans.len()).div_ceil(16384));
        let (symbols, greed) = [(256, 1), (1, 1), (2, 7), (40, 2)][noise.below(4) as usize];
        let (table, mut parts) = (frequencies(noise, symbols, greed), Vec::new());
        pen.gamma(steps as u64);
        pen.frequencies(&table);
        table.iter().for_each(|&size| parts.extend(vec![(parts.len() as u32, size); size as usize]));
        spans.resize_with(count.min(spans.len() + 16384 * steps), || parts[noise.below(4096) as usize]);
    }
    spans
}

/// Narrows each lane forwards, then adds the offsets up backwards.
fn range_stripe(noise: &mut Noise, count: usize) -> Vec<u8> {
    let lanes = if count < 32768 { 2 } else { 64 };
    let (mut pen, mut ranges, mut steps) = (Pen::default(), vec![u32::MAX; lanes], Vec::new());
    for (at, (start, size)) in spans(noise, &mut pen, count).into_iter().enumerate() {
        let unit = ranges[at % lanes] >> 12;
        let refills = unit * size < 1 << 16;
        ranges[at % lanes] = (unit * size) << if refills { 16 } else { 0 };
        steps.push((unit * start, refills));
    }
    let (mut bytes, mut codes) = (pen.bytes, vec![0u32; lanes]);
    for row in steps.chunks(lanes).rev() {
        for (code, &(offset, refills)) in codes.iter_mut().zip(row) {
            if refills {
                bytes.extend((*code as u16).to_le_bytes());
                *code >>= 16;
            }
            *code += offset;
        }
    }
    bytes.extend(codes.iter().flat_map(|code| code.to_le_bytes()));
    section(&bytes)
}

#[test]
fn arithmetic_on_both_sides_of_its_lanes_and_stripes() {
    let noise = &mut Noise::new(1);
    let blocks = [&[32767][..], &[32768], &[1 << 18, 1 << 18, 32767], &[1 << 18, 40_001]].map(|stripes| {
        let coded = stripes.iter().flat_map(|&count| range_stripe(noise, count));
        Block::spelt([3, 0], [BYTES].into_iter().chain(coded).collect(), stripes.iter().sum())
    });
    pin(0x9077_9AB8, blocks);
}

#[test]
fn rans_with_either_number_of_lanes_at_any_length() {
    let noise = &mut Noise::new(1);
    let blocks = [(2, 100_001), (64, 1000), (64, 600_001)].map(|(lanes, count)| {
        let (mut pen, mut states) = (Pen::after(vec![BYTES]), vec![1u32 << 15; lanes]);
        pen.field(u64::from(lanes == 64), 1);
        for row in spans(noise, &mut pen, count).chunks(lanes).rev() {
            for (state, &(start, size)) in states.iter_mut().zip(row) {
                if *state >> 19 >= size {
                    pen.bytes.extend((*state as u16).to_le_bytes());
                    *state >>= 16;
                }
                *state = *state / size * 4096 + start + *state % size;
            }
        }
        pen.bytes.extend(states.iter().flat_map(|state| state.to_le_bytes()));
        Block::spelt([3, 64], pen.bytes, count)
    });
    pin(0xC83E_0DCC, blocks);
}

#[test]
fn lzw_fills_and_clears_a_dictionary_of_every_width() {
    let mut noise = Noise::new(1);
    let blocks = (9..=16).map(|widest| {
        let (mut pen, mut length, capacity) = (Pen::after(vec![BYTES, widest as u8]), 0, 1 << widest);
        for codes in [capacity + 1001, 1500] {
            let (mut lengths, mut last) = (vec![1; 257], None);
            let width = |code: usize| ((256 + code).ilog2() + 1).min(widest);
            for at in 0..codes {
                lengths.extend(last.filter(|_| lengths.len() < capacity).map(|last| last + 1));
                // A code that names its own entry makes the longest strings.
                let code = match noise.below(lengths.len() as u32) as usize {
                    _ if codes == 1500 && at > 900 => lengths.len() - 1,
                    256 => 0,
                    code => code,
                };
                pen.low_first(code as u64, width(at));
                (length, last) = (length + lengths[code], Some(lengths[code]));
            }
            (codes % 8..8).for_each(|_| pen.low_first(256, width(codes)));
        }
        Block::spelt([4, 0], pen.bytes, length)
    });
    pin(0x4D9C_79CF, blocks);
}

#[test]
fn golomb_takes_every_rung_in_the_most_channels() {
    let (mut noise, mut last) = (Noise::new(1), 0);
    let mut pen = Pen::after([vec![WORDS | 0x10], varint(256), vec![0]].concat());
    let stretches = 8 * 300;
    for rung in (0..=115).cycle().take(stretches) {
        pen.difference(&mut last, rung);
        let divisor: u32 = if rung < 3 { rung + 1 } else { (4 + (rung - 3) % 4) << ((rung - 3) / 4) };
        let most = (u32::MAX / divisor).min(200);
        let quotients = [(); 32].map(|()| {
            let bound = if noise.below(50) == 0 { most } else { 3 };
            u64::from(noise.below(bound))
        });
        quotients.iter().for_each(|&quotient| pen.unary(quotient.min(32)));
        quotients.iter().filter(|&&quotient| quotient >= 32).for_each(|quotient| pen.delta(quotient - 31));
        let shorts = [(); 32].map(|()| noise.below(1 << divisor.ilog2()));
        shorts.iter().for_each(|&short| pen.field(short.into(), divisor.ilog2()));
        let long = shorts.iter().filter(|&&short| short >= (2 << divisor.ilog2()) - divisor);
        pen.field(noise.word(), long.count() as u32);
    }
    pin(0x0333_7D5E, [Block::spelt([5, 1], pen.bytes, 4 * 32 * stretches)]);
}

/// An interval of `blocks` blocks of `size` numbers of `bits` bits, at least 4, in every option.
pub fn rice_interval(noise: &mut Noise, pen: &mut Pen, [bits, size, blocks]: [u32; 3], has_reference: bool) {
    let (id_bits, mut done) = (bits.next_power_of_two().ilog2().max(3), 0);
    while done < blocks {
        let (option, k, skipped) =
            (noise.below(8), noise.below(bits - 3), u32::from(has_reference && done == 0));
        match option {
            0 | 1 => pen.field(option.into(), id_bits + 1),
            2 => pen.field(u64::MAX, id_bits),
            _ => pen.field(u64::from(k) + 1, id_bits),
        }
        pen.field(noise.word(), skipped * bits);
        match option {
            0 => {
                let room = (64 - done % 64).min(blocks - done);
                let run = 1 + noise.below(room.min(9));
                pen.zeros(if run == room { 4 } else { run - u32::from(run < 5) }.into());
                done += run - 1;
            }
            1 => (0..size / 2).for_each(|_| pen.zeros(noise.below(10).into())),
            2 => (skipped..size).for_each(|_| pen.field(noise.word(), bits)),
            _ => {
                (skipped..size).for_each(|_| pen.zeros(noise.below(5).into()));
                (skipped..size).for_each(|_| pen.field(noise.word(), k));
            }
        }
        done += 1;
    }
}

#[test]
fn rice_with_the_longest_intervals() {
    let noise = &mut Noise::new(1);
    let blocks = [(8, 8, 1), (16, 16, 2), (32, 32, 1), (12, 64, 0)].map(|(bits, size, predictor)| {
        let mut pen = Pen::after([vec![WORDS, bits as u8, size as u8, predictor], varint(4096)].concat());
        for blocks in [4096, 128] {
            rice_interval(noise, &mut pen, [bits, size, blocks], predictor > 0);
        }
        Block::spelt([6, 1], pen.bytes, 4 * (4096 + 128) * size as usize)
    });
    pin(0x4B2D_EF3E, blocks);
}

#[test]
fn tunstall_with_every_code_length_and_the_shortest_blocks_for_them() {
    let mut noise = Noise::new(1);
    let cases = (8..=16).flat_map(|bits| [(bits, 3, 4, 50_000), (bits, 17, 3, 33_000), (bits, 2, 7, 70_000)]);
    let blocks = cases.chain([(16, 256, 4, 4096), (12, 5, 2, 100)]).map(|(bits, symbols, greed, length)| {
        let mut pen = Pen::after(vec![BYTES]);
        pen.field(bits.into(), 5);
        pen.frequencies(&frequencies(&mut noise, symbols, greed));
        let (mut pen, words) = (Pen::after(pen.bytes), ((1 << bits) - 1) / (symbols - 1) * (symbols - 1) + 1);
        (0..length * 6 / bits).for_each(|_| pen.low_first(noise.below(words).into(), bits));
        Block::spelt([7, 0], pen.bytes, length as usize)
    });
    pin(0xF45D_D55E, blocks);
}
