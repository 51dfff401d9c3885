//! The slow general models. Each stays in the race from its level on, whatever the block was first given to.

use crate::coding::{Encoding, Model};
use crate::plan::candidate::{Candidate, Content, Standing};
use crate::plan::levels::{self, MIXING, STRONG, THOROUGH};
use crate::plan::region::Region;
use crate::plan::thresholds::*;
use crate::shape::sample::Layout;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thorough {
    Mixing,
    Sorting,
    /// An optimal parse. With the arithmetic coder it beats block sorting on programs, records and tables of
    /// numbers, and is read several times as fast, but takes longer to write.
    Matching,
}

/// The level's general model, or matches in place of block sorting if excerpts leave no doubt.
pub fn or_usual(region: &Region) -> Encoding {
    let usual = region.settings.usual_encoding();
    let is_open =
        region.settings.is_automatic() && usual == Encoding::Bwt && region.bytes.len() >= MIN_AUDITION;
    let matches = Thorough::Matching.encoding(region);
    let cost = |encoding| region.audition().on_excerpts(encoding);
    if is_open && !region.is_noise() && cost(matches) < MATCHES_WIN * cost(usual) { matches } else { usual }
}

impl Thorough {
    fn encoding(self, region: &Region) -> Encoding {
        let (settings, level) = (region.settings, region.settings.level());
        match self {
            Self::Mixing => settings.encoding(Model::Mix, Layout::BYTES),
            Self::Sorting => Encoding::Bwt,
            Self::Matching if level >= STRONG => Encoding::ModelledLz77(levels::parsing(level)),
            Self::Matching => settings.encoding(Model::Lz77, Layout::BYTES),
        }
    }

    /// Whether it is known to lose to what stands, which costs so many bits a byte, without a look at the whole.
    fn is_outclassed(self, block: &Region, standing: &Standing, cost: f32) -> bool {
        let (is_text, is_short) = (block.glance().is_text(), block.bytes.len() < MIN_AUDITION);
        let on_excerpts = |rival: Self| block.audition().on_excerpts(rival.encoding(block));
        match (standing.bid.content, standing.bid.encoding) {
            (Content::Noise, _) => true,
            (Content::Samples { general_cost }, encoding) => {
                let share = if block.settings.level() >= STRONG {
                    SAMPLES_BEYOND_STRONG_DOUBT
                } else {
                    SAMPLES_BEYOND_DOUBT
                };
                cost < share * general_cost && (block.bytes.len() >= SMALL_BLOCK || encoding.is_bilevel())
            }
            (Content::General, Encoding::Mix(_)) => {
                is_text && block.bytes.len() >= SMALL_BLOCK && cost > ALL_BUT_REPEATS
            }
            (Content::General, Encoding::Bwt) if is_text && !is_short => {
                let sorted = on_excerpts(Self::Sorting);
                cost > LIKE_EXCERPTS * sorted && on_excerpts(self) > SORTING_WINS * sorted
            }
            _ => false,
        }
    }

    /// The cheaper measures come first.
    fn may_cost_less(self, block: &Region, cost: f32) -> bool {
        let (audition, at_best) =
            (block.audition(), |rival: Self| block.audition().at_best(rival.encoding(block)));
        if self == Self::Matching && cost > ALL_BUT_NOISE {
            return true;
        }
        if self != Self::Mixing {
            return cost > MIN_SHARE_OF_SCOUT * audition.scouted() && cost > at_best(self);
        }
        let simpler = || at_best(Self::Sorting).min(at_best(Self::Matching));
        (block.glance().is_text() || cost > MIN_MIXED_SHARE_OF_BINARY * simpler()) && cost > at_best(self)
    }
}

impl Candidate for Thorough {
    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let (encoding, length) = (self.encoding(block), block.bytes.len());
        let first_level = match self {
            Self::Mixing => MIXING,
            Self::Sorting => STRONG,
            Self::Matching => THOROUGH,
        };
        let cost = standing.cost(block);
        let is_promising = block.settings.level() >= first_level
            && encoding != standing.bid.encoding
            && !self.is_outclassed(block, standing, cost)
            && (length < MIN_AUDITION || self.may_cost_less(block, cost));
        if is_promising { vec![encoding] } else { Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::estimate::cost_by;
    use crate::plan::Settings;
    use crate::testing::Noise;

    #[test]
    fn prose_is_sorted_and_records_that_resemble_the_last_are_matched() {
        let (mut noise, settings) = (Noise::new(1), Settings::at_level(STRONG));
        let mut records = noise.bytes(61);
        while records.len() < 2 * MIN_AUDITION {
            records.push(if noise.below(9) == 0 { noise.word() as u8 } else { records[records.len() - 61] });
        }
        for (bytes, model) in [(noise.prose(2 * MIN_AUDITION), Model::Bwt), (records, Model::Lz77)] {
            let region = Region::new(&bytes, None, &settings);
            assert_eq!(or_usual(&region).model(), model);
            let sorted = cost_by(Encoding::Bwt, &bytes);
            assert_eq!(Thorough::Matching.may_cost_less(&region, sorted), model == Model::Lz77);
        }
    }
}
