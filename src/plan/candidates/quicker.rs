//! A split as a lower level makes it. Its many small choices are each made alone, so more effort can lead them astray.

use crate::coding::{Encoding, Method};
use crate::plan::candidate::{Candidate, Standing};
use crate::plan::levels::{self, CAREFUL, LAST_QUICK};
use crate::plan::region::Region;
use crate::split::arrays::Parameters;
use crate::split::streams::{Effort, Strength};

pub struct Quicker;

impl Candidate for Quicker {
    fn challenge(&self, _: &Region, standing: &Standing) -> Vec<Encoding> {
        let mut rivals: Vec<_> =
            [standing.bid.encoding, standing.leader].into_iter().filter_map(quicker).collect();
        rivals.dedup();
        rivals
    }
}

fn quicker(encoding: Encoding) -> Option<Encoding> {
    Some(match encoding {
        Encoding::Columns(effort) => Encoding::Columns(below(effort)?),
        Encoding::Records(given) => Encoding::Records(Parameters { effort: below(given.effort)?, ..given }),
        Encoding::Floats(given) => Encoding::Floats(Parameters { effort: below(given.effort)?, ..given }),
        _ => return None,
    })
}

/// The next weaker effort, which takes about a quarter of the time. Mixing makes its trials in full, and needs none.
fn below(effort: Effort) -> Option<Effort> {
    match effort.strength {
        Strength::Careful => Some(levels::effort(LAST_QUICK, Method::Huffman)),
        Strength::Sorting => Some(levels::effort(CAREFUL, Method::Huffman)),
        Strength::Quick | Strength::Mixing(_) => None,
    }
}
