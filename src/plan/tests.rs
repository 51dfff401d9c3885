//! Every method and model, below the container: nothing here can fall back to a stored block.

use proptest::prelude::*;

use super::*;
use crate::codec::method::RiceSettings;
use crate::codec::rice::{BlockSamples, IntervalBlocks, IntervalEnd};
use crate::codec::{adaptive_huffman, golomb, huffman, lzw, tunstall};
use crate::coding::{Coding, MAX_BLOCK_SIZE, MAX_DECODING_MEMORY, Method, Model};
use crate::shape::sample::{Channels, SampleType, Width};
use crate::simd::cpu::InstructionSet;
use crate::testing::{Noise, seeded};

/// Every instruction set must write the same bytes, and read them.
fn round_trip(settings: &Settings, original: &[u8]) -> Vec<u8> {
    let plan = settings.usual_encoding();
    let [portable, avx2, avx512] = InstructionSet::ALL.map(|set| {
        set.as_cap(|| {
            let (mut coded, mut decoded) = (Vec::new(), vec![0xA5; original.len()]);
            plan.encode(original, &mut coded);
            let outcome = plan.coding().decode(&coded, &mut decoded);
            assert!(
                outcome.is_ok() && decoded == original,
                "{outcome:?}: {set:?}, {} bytes, {settings:?}",
                original.len()
            );
            coded
        })
    });
    assert!(
        portable == avx2 && portable == avx512,
        "the paths differ: {} bytes, {settings:?}",
        original.len()
    );
    portable
}

fn every_pair() -> impl Iterator<Item = Settings> {
    Coding::pairs().map(|(method, model)| Settings::named(method, model))
}

/// Each option of each method at both of its limits.
fn extreme_options() -> Vec<Settings> {
    let plain = |method| Settings::named(method, Model::Plain);
    let mut all = vec![Settings {
        algorithm: Some(adaptive_huffman::Algorithm::Fgk),
        ..plain(Method::AdaptiveHuffman)
    }];
    all.extend(
        [2, 3, 8].map(|size| Settings { group: huffman::Group::new(size).ok(), ..plain(Method::Huffman) }),
    );
    all.extend(
        [9, 10, 16].map(|bits| Settings { max_width: lzw::MaxWidth::new(bits).ok(), ..plain(Method::Lzw) }),
    );
    all.extend(
        [1, 5, 1 << 30].map(|m| Settings { divisor: golomb::Divisor::new(m).ok(), ..plain(Method::Golomb) }),
    );
    all.extend(
        [8, 16].map(|bits| Settings {
            code_bits: tunstall::CodeBits::new(bits).ok(),
            ..plain(Method::Tunstall)
        }),
    );
    for (block, interval) in BlockSamples::ALL.into_iter().zip([1, 4096, 3, 65]) {
        let interval = IntervalBlocks::new(interval).ok();
        let rice = RiceSettings {
            block: Some(block),
            interval,
            interval_end: IntervalEnd::Padded,
            ..Default::default()
        };
        all.extend(
            [Model::Plain, Model::Delta]
                .map(|model| Settings { rice, ..Settings::named(Method::Rice, model) }),
        );
    }
    for settings in every_pair().filter(|settings| settings.model.is_some_and(levels::matter_to)) {
        all.extend(
            [1, 2, 4, 5, 6, 9].map(|level| Settings { level: Level::new(level).ok(), ..settings.clone() }),
        );
    }
    all
}

#[test]
fn short_inputs_round_trip() {
    for length in [0, 1, 2, 3, 17, 256, 319, 320, 321] {
        for input in Noise::new(1).awkward_inputs(length) {
            every_pair().chain(extreme_options()).for_each(|settings| drop(round_trip(&settings, &input)));
        }
    }
}

#[test]
fn lengths_around_lane_and_table_boundaries_round_trip() {
    let plain = |method| Settings::named(method, Model::Plain);
    for boundary in [8192, 16000, 16384, 32768, 64000, 1 << 18] {
        for length in [boundary - 1, boundary, boundary + 1] {
            for input in Noise::new(2).awkward_inputs(length) {
                for method in [Method::Huffman, Method::Arithmetic, Method::Tunstall] {
                    round_trip(&plain(method), &input);
                }
            }
        }
    }
}

#[test]
fn longer_inputs_round_trip_with_every_pair() {
    for input in Noise::new(3).awkward_inputs(40_001) {
        every_pair().for_each(|settings| drop(round_trip(&settings, &input)));
    }
}

#[test]
fn longer_inputs_round_trip_with_every_option_at_its_limits() {
    for input in Noise::new(4).awkward_inputs(33_333) {
        extreme_options().iter().for_each(|settings| drop(round_trip(settings, &input)));
    }
}

#[test]
fn blocks_that_are_coded_in_parts_round_trip() {
    let input = Noise::new(5).awkward_inputs(60_001).concat();
    every_pair()
        .filter(|settings| settings.model != Some(Model::Delta))
        .for_each(|settings| drop(round_trip(&settings, &input)));
}

#[test]
fn no_block_asks_for_more_memory_than_is_stated() {
    /// As under Limits in docs/format.md.
    const MAX_MEMORY_FOR_ONE_MIB: usize = 225 << 20;
    for coding in Coding::all() {
        assert!(coding.memory(MAX_BLOCK_SIZE) + 2 * MAX_BLOCK_SIZE <= MAX_DECODING_MEMORY, "{coding:?}");
        assert!(coding.memory(1 << 20) + (2 << 20) < MAX_MEMORY_FOR_ONE_MIB, "{coding:?}");
    }
}

#[test]
fn golomb_spends_the_textbook_bits() {
    let settings =
        Settings { divisor: golomb::Divisor::new(5).ok(), ..Settings::named(Method::Golomb, Model::Plain) };
    for (value, codeword) in [(0, 0b0000_0000), (3, 0b0110_0000), (9, 0b1011_1000), (21, 0b1111_0010)] {
        assert_eq!(round_trip(&settings, &[value]).last(), Some(&codeword));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_layout_round_trips(
        seed: u64,
        length in 0..6000usize,
        kind in 0..10usize,
        pair in prop::sample::select(every_pair().collect::<Vec<_>>()),
        sample in prop::sample::select(SampleType::all().collect::<Vec<_>>()),
        channels in prop::sample::select(vec![1, 1, 2, 3, 4, 7, 256]),
        width in prop::sample::select(vec![0, 1, 2, 3, 50, 1 << 20]),
        level in 1..=9,
    ) {
        let (channels, width, level) = (Channels::new(channels).ok(), Width::new(width).ok(), Level::new(level).ok());
        let settings = Settings { sample: Some(sample), channels, width, level, ..pair };
        round_trip(&settings, &Noise::new(seed).awkward_inputs(length)[kind]);
    }

    #[test]
    fn damaged_streams_end_the_same_way_on_every_path(
        seed: u64,
        length in prop::sample::select(vec![40, 900, 9000, 34_000]),
        settings in prop::sample::select(every_pair().chain(extreme_options()).collect::<Vec<_>>()),
    ) {
        let (mut noise, plan, mut coded) = (Noise::new(seed), settings.usual_encoding(), Vec::new());
        plan.encode(&noise.awkward_inputs(length)[seed as usize % 10], &mut coded);
        for _ in 0..=noise.below(3) {
            let reach = if noise.below(2) == 0 { coded.len().min(24) } else { coded.len() };
            coded[noise.below(reach as u32) as usize] ^= 1 << noise.below(8);
        }
        if noise.below(4) == 0 {
            coded.truncate(noise.below(coded.len() as u32) as usize);
        }
        let [portable, avx2, avx512] = InstructionSet::ALL.map(|set| {
            let mut decoded = vec![0; length];
            set.as_cap(|| plan.coding().decode(&coded, &mut decoded)).ok().map(|()| decoded)
        });
        prop_assert!(portable == avx2 && portable == avx512);
    }
}
