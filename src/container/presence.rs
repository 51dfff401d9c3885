//! Which original bytes are at hand, for the readers that do not have all of them.

use std::collections::BTreeMap;
use std::ops::Range;

/// The starts of ranges by their ends. No two touch.
#[derive(Default)]
pub struct Presence(BTreeMap<u64, u64>);

impl Presence {
    pub fn add(&mut self, Range { mut start, mut end }: Range<u64>) {
        if start >= end {
            return;
        }
        while let Some((&other_end, &other_start)) = self.0.range(start..).next()
            && other_start <= end
        {
            self.0.remove(&other_end);
            (start, end) = (start.min(other_start), end.max(other_end));
        }
        self.0.insert(end, start);
    }

    pub fn keep_only(&mut self, wanted: Range<u64>) {
        self.0 = self.within(wanted).map(|part| (part.end, part.start)).collect();
    }

    /// The parts of `wanted` that are at hand, in order.
    pub fn within(&self, wanted: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let onward = self.0.range(wanted.start + 1..);
        let parts = onward.map(move |(&end, &start)| start.max(wanted.start)..end.min(wanted.end));
        parts.take_while(|part| !part.is_empty())
    }

    /// The other parts, in order.
    pub fn missing(&self, wanted: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let parts = self.within(wanted.clone()).chain(Some(wanted.end..wanted.end));
        let gaps = parts.scan(wanted.start, |done, part| Some(std::mem::replace(done, part.end)..part.start));
        gaps.filter(|gap| !gap.is_empty())
    }
}
