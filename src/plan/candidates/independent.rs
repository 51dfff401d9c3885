//! Bytes one by one: matches only get in the way where bytes are uneven but independent.

use crate::codec::method::MethodOptions;
use crate::coding::{Encoding, Method};
use crate::model::numeric::series::Parameters;
use crate::plan::candidate::{Candidate, Content, Standing};
use crate::plan::region::Region;
use crate::plan::thresholds::*;
use crate::shape::sample::Layout;

pub struct Independent;

impl Candidate for Independent {
    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let is_promising = standing.bid.content == Content::General
            && block.glance().plain_size(block.bytes.len()) < standing.size - standing.size / PLAIN_MUST_SAVE;
        let given = Parameters {
            layout: Layout::BYTES,
            method: Method::Arithmetic,
            options: MethodOptions::default(),
        };
        if is_promising { vec![Encoding::Plain(given)] } else { Vec::new() }
    }
}
