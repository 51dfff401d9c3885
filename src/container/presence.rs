//! Which kept bytes are at hand, for the readers that do not have all of them.

use std::ops::Range;

/// Ranges in order, none of which touch.
#[derive(Default)]
pub struct Presence(Vec<Range<u64>>);

impl Presence {
    pub fn add(&mut self, new: Range<u64>) {
        let first = self.0.partition_point(|range| range.end < new.start);
        let end = self.0.partition_point(|range| range.start <= new.end);
        let joined = self.0[first..end]
            .iter()
            .fold(new, |all, range| all.start.min(range.start)..all.end.max(range.end));
        self.0.splice(first..end, Some(joined).filter(|range| !range.is_empty()));
    }

    pub fn keep_only(&mut self, wanted: Range<u64>) {
        self.0 = self.within(wanted).collect();
    }

    /// The parts of `wanted` that are at hand, in order.
    pub fn within(&self, wanted: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let onward = &self.0[self.0.partition_point(|range| range.end <= wanted.start)..];
        let parts = onward.iter().map(move |range| range.start.max(wanted.start)..range.end.min(wanted.end));
        parts.take_while(|part| !part.is_empty())
    }
}
