//! Samples without a header in a tiny file. Excerpts and trials would each take as long as coding it, so the general
//! model goes first, and its true size says whether the linear model is worth a try.

use crate::coding::{Encoding, Model};
use crate::model::media::Margins;
use crate::plan::candidate::{Candidate, Standing};
use crate::plan::levels;
use crate::plan::region::Region;
use crate::plan::thresholds::*;

pub struct TinySeries;

impl Candidate for TinySeries {
    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        if block.settings.level() < levels::DEFAULT || block.glance().is_text() {
            return Vec::new();
        }
        let general_cost = 8.0 * standing.size as f32 / block.bytes.len() as f32;
        let bar = SAMPLES_WORTH_A_TRIAL * general_cost.min(MAX_GENERAL_COST_FOR_TRIAL);
        Vec::from_iter(block.guess().filter(|guess| guess.cost <= bar).map(|guess| {
            block
                .settings
                .encoding(Model::Linear, guess.layout)
                .within(Margins { lead: guess.lead, trail: 0 })
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Settings;
    use crate::testing::Noise;

    #[test]
    fn a_tiny_file_of_samples_is_still_predicted() {
        let mut noise = Noise::new(1);
        for (bytes, model) in [(noise.stereo(MAX_TINY), "linear"), (noise.prose(MAX_TINY), "lz77")] {
            let blocks = Settings::default().encode_chunk(&bytes[..MAX_TINY], &[], &mut Vec::new());
            assert_eq!(blocks[0].coding.model_name(), model);
        }
    }
}
