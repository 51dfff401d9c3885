//! lz77 with the arithmetic coder. It beats block sorting on programs, records and tables of numbers, and is
//! read several times as fast, but takes longer to write.

use crate::coding::Encoding;
use crate::plan::candidate::{Candidate, Content, Standing};
use crate::plan::levels::{self, STRONG};
use crate::plan::region::Region;
use crate::plan::thresholds::*;

pub struct Matches;

fn encoding_for(region: &Region) -> Encoding {
    Encoding::ModelledLz77(levels::parsing(region.settings.level()))
}

/// The level's general model, or this one in place of block sorting if excerpts leave no doubt.
pub fn or_usual(region: &Region) -> Encoding {
    let usual = region.settings.usual_encoding();
    let is_open = region.settings.is_automatic() && usual == Encoding::Bwt && region.bytes.len() >= MIN_DUEL;
    if is_open && !region.is_noise() && region.duel().matches_win() { encoding_for(region) } else { usual }
}

impl Candidate for Matches {
    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let (length, level) = (block.bytes.len(), block.settings.level());
        let is_promising = level >= STRONG
            && standing.bid.content == Content::General
            && match standing.bid.encoding {
                Encoding::ModelledLz77(_) => false,
                Encoding::Bwt => {
                    length < MIN_DUEL || block.duel().matches_may_beat(standing.size, block.bytes)
                }
                _ => length < SMALL_BLOCK || standing.size < length / ALL_BUT_REPEATS,
            };
        if is_promising { vec![encoding_for(block)] } else { Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coding::Model;
    use crate::plan::Settings;
    use crate::testing::Noise;

    #[test]
    fn prose_is_sorted_and_records_that_resemble_the_last_are_matched() {
        let (mut noise, settings) = (Noise::new(1), Settings::at_level(STRONG));
        let mut records = noise.bytes(61);
        while records.len() < 2 * MIN_DUEL {
            records.push(if noise.below(9) == 0 { noise.word() as u8 } else { records[records.len() - 61] });
        }
        for (bytes, model) in [(noise.prose(2 * MIN_DUEL), Model::Bwt), (records, Model::Lz77)] {
            let region = Region::new(&bytes, None, &settings);
            assert_eq!(or_usual(&region).model(), model);
            let mut sorted = Vec::new();
            Encoding::Bwt.encode(&bytes, &mut sorted);
            assert_eq!(region.duel().matches_may_beat(sorted.len(), &bytes), model == Model::Lz77);
        }
    }
}
