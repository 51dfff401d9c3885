//! The linear and image models in lanes. The chooser gives them only long blocks, so here they are called directly.

use bitwring::internal::{Channels, Encoding, Settings, Width};
use bitwring::{Method, Model, SampleType};
use proptest::prelude::*;

use crate::handmade::frame;
use crate::testing::{Noise, seeded};
use crate::{checks, reference};

fn settings(model: Model, sample: SampleType, channels: usize, width: usize) -> Settings {
    let (channels, width) = (Channels::new(channels).ok(), Width::new(width).ok());
    Settings { sample: Some(sample), channels, width, ..Settings::named(Method::Arithmetic, model) }
}

/// Returns the coded length.
fn both_decoders_read(encoding: Encoding, original: &[u8]) -> usize {
    let coded = checks::round_trip_on_every_path(encoding, original);
    assert!(reference::decode(&frame(encoding.coding().ids(), &coded, original)) == original);
    coded.len()
}

#[test]
fn lanes_are_no_larger_than_the_serial_coders_on_long_blocks() {
    let (stereo, picture) = (Noise::new(1).stereo(600_002), Noise::new(1).picture(301, 400, 3));
    let cases = [
        (settings(Model::Linear, "i16le".parse().unwrap(), 2, 0), Method::Rice, stereo),
        (settings(Model::Image, "u8".parse().unwrap(), 3, 301), Method::Golomb, picture),
    ];
    for (settings, method, original) in cases {
        let mut serial = Vec::new();
        Settings { method: Some(method), ..settings.clone() }.usual_encoding().encode(&original, &mut serial);
        let length = both_decoders_read(settings.usual_encoding().in_lanes(), &original);
        assert!(length <= serial.len(), "{method:?}: {length}, {}", serial.len());
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_layout_is_read_by_both_decoders(
        seed: u64,
        length in prop_oneof![1..300usize, 1..30_000usize],
        model in prop::sample::select(vec![Model::Linear, Model::Image]),
        sample in prop::sample::select(SampleType::all().collect::<Vec<_>>()),
        channels in prop::sample::select(vec![1, 1, 2, 3, 4, 7]),
        width in prop::sample::select(vec![0, 32, 33, 62, 63, 200]),
        level in 1..=5,
    ) {
        let settings = Settings { level: bitwring::internal::Level::new(level).ok(), ..settings(model, sample, channels, width) };
        let original = Noise::new(seed).awkward_inputs(length).swap_remove(seed as usize % 10);
        both_decoders_read(settings.usual_encoding().in_lanes(), &original);
    }

    #[test]
    fn damage_ends_the_same_way_on_every_path(seed: u64, head: [u8; 6], length in 0..6000usize) {
        checks::lanes(&[&head[..], &Noise::new(seed).awkward_inputs(length)[seed as usize % 10]].concat());
    }
}
