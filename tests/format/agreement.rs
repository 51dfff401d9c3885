//! The decoder that follows the document reads what the encoder writes today.

use bitwring::internal::{Coding, Recipe, Resources, Settings};
use bitwring::{Method, Model, Options, SampleType};
use proptest::prelude::*;

use crate::reference;
use crate::testing::{Noise, seeded};

fn covered_pairs() -> Vec<(Method, Model)> {
    Coding::pairs()
        .filter(|&(method, model)| {
            reference::covers(Settings::named(method, model).usual_encoding().coding().ids())
        })
        .collect()
}

#[test]
fn long_blocks_agree() {
    let original = Noise::new(1).awkward_inputs(35_000).concat();
    for (method, model) in covered_pairs().into_iter().filter(|&(_, model)| model != Model::Delta) {
        let (recipe, mut archive) =
            (Recipe { settings: Settings::named(method, model), ..Recipe::default() }, Vec::new());
        recipe.compress_slice(&original, &mut archive, Resources::ONE_THREAD).unwrap();
        assert!(reference::decode(&archive) == original, "{method:?} {model:?}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_layout_agrees(
        seed: u64,
        length in 0..12_000usize,
        (method, model) in prop::sample::select(covered_pairs()),
        sample in prop::sample::select(SampleType::all().collect::<Vec<_>>()),
        channels in 1..4u32,
        block_size in 1000..20_000usize,
    ) {
        let original = Noise::new(seed).awkward_inputs(length).swap_remove(seed as usize % 10);
        let options = Options::new().method(method).model(model).block_size(block_size);
        let sample = if model == Model::Image && sample.to_string().len() > 2 { "u16be".parse().unwrap() } else { sample };
        let options = if matches!(model, Model::Lz77 | Model::Columns | Model::Records) { options.level(2 * channels) } else { options.sample(sample).channels(channels) };
        prop_assert!(reference::decode(&bitwring::compress(&original, &options).unwrap()) == original);
    }
}
