//! The general models that learn. Their tables grow with the block, between two limits, so each is pinned
//! below the lower one, between them, and at twice the upper. No input has a byte that the call filter heeds.

use bitwring::internal::{Breadth, Encoding, Order};

use super::pen::section;
use super::{Block, pin};
use crate::testing::Noise;

/// Any bytes are a range code, so the models are left to make their own text from noise.
#[test]
fn adaptive_orders_whole_and_in_parts() {
    let mut noise = Noise::new(1);
    let cases = [3, 4, 5]
        .map(|model| [60, 3000, (1 << 19) - 1, 1 << 19, (1 << 19) + 3].map(|length| (model, length)));
    let blocks = cases.into_iter().flatten().map(|(model, length)| {
        let parts = if length < 1 << 19 { 1 } else { 4 };
        let mut part = || noise.bytes(length / parts - parts);
        let sections: Vec<u8> = (1..parts).flat_map(|_| section(&part())).collect();
        Block::spelt([3, model], [sections, part()].concat(), length)
    });
    pin(0xAE3E_F78B, blocks);
}

/// Prose, lines of fields, records of one length, and bytes of many kinds, with repeats of all lengths.
fn varied(noise: &mut Noise, length: usize) -> Vec<u8> {
    let mut bytes = noise.prose(length / 3);
    while bytes.len() < length / 2 {
        bytes.extend(
            format!("Row {};{},\"x\"\t|{:x}\n", bytes.len(), noise.below(9), noise.below(999)).bytes(),
        );
    }
    while bytes.len() < length * 5 / 8 {
        bytes.extend([1, 0, noise.below(200) as u8, 0xFF, 0, noise.below(3) as u8, 0x90]);
    }
    while bytes.len() < length {
        let (from, bound) = (noise.below(bytes.len() as u32) as usize, 2 << noise.below(10));
        bytes.extend_from_within(from..bytes.len().min(from + noise.below(bound) as usize));
        bytes.push(noise.below(0xE8) as u8);
    }
    bytes.truncate(length);
    bytes
}

/// Most of a long block is one run, which costs little time. What comes after it shows the state that it left.
fn spread_out(noise: &mut Noise, length: usize, lively: usize) -> Vec<u8> {
    let (mut bytes, lively) = (vec![b'-'; length], varied(noise, lively.min(length)));
    for (place, part) in lively.chunks(lively.len().div_ceil(8)).enumerate() {
        let end = if length > lively.len() { length >> (7 - place) } else { 0 };
        let start = end.saturating_sub(part.len()).max(place * lively.len().div_ceil(8));
        bytes[start..][..part.len()].copy_from_slice(part);
    }
    bytes
}

fn mix_blocks(breadth: Breadth, longest: usize) -> [Block; 4] {
    let noise = &mut Noise::new(1);
    [200, 1500, 20_000, longest]
        .map(|length| Block::encoded(Encoding::Mix(breadth), spread_out(noise, length, 100_000)))
}

#[test]
fn mix_with_few_contexts_at_every_size_of_table() {
    pin(0x6A8B_021D, mix_blocks(Breadth::Few, 1 << 22));
}

#[test]
fn mix_with_all_contexts_at_every_size_of_table() {
    pin(0x53DA_B8EC, mix_blocks(Breadth::All, 1 << 20));
}

#[test]
fn bwt_with_the_most_stretches_and_the_longest_run() {
    let noise = &mut Noise::new(1);
    let blocks =
        [1 << 15, (1 << 15) + 1, 1 << 19, (1 << 19) + 1].map(|length| spread_out(noise, length, 100_000));
    let blocks = blocks.into_iter().chain([vec![7; (1 << 24) + 1]]);
    pin(0x31EE_9111, blocks.map(|original| Block::encoded(Encoding::Bwt, original)));
}

/// A string's second coming makes a context for nearly every order at each of its bytes.
#[test]
fn ppm_runs_out_of_contexts() {
    let (mut noise, mut original) = (Noise::new(1), Vec::new());
    while original.len() < 1_100_000 {
        original.extend(noise.bytes(2000).iter().map(|byte| byte % 32).collect::<Vec<u8>>().repeat(2));
    }
    original.extend(varied(&mut noise, 30_000));
    pin(0x5585_88A5, [Block::encoded(Encoding::Ppm(Order::MAX), original)]);
}

/// Each name is followed by a new byte in every round, which adds an entry at every order. All grow in step,
/// so no room that one leaves is taken by another.
#[test]
fn ppm_runs_out_of_entries() {
    let mut original = Vec::new();
    for (round, name) in (0..33).flat_map(|round| (0..8000).map(move |name: u32| (round, name))) {
        original.extend([0; 14]);
        original.extend([1 + (name / 90) as u8, 100 + (name % 90) as u8, 190 + round]);
    }
    pin(0xEE9A_9EF2, [Block::encoded(Encoding::Ppm(Order::MAX), original)]);
}

#[test]
fn ppm_at_low_orders_halves_its_weights() {
    let original = varied(&mut Noise::new(1), 100_000);
    pin(
        0x3E1F_BC8B,
        [1, 2, 6].map(|order| Block::encoded(Encoding::Ppm(Order::new(order).unwrap()), original.clone())),
    );
}
