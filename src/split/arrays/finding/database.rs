//! Finds the pages of an SQLite database, also far from its header.

use crate::split::arrays::forms::pages::{Leaf, MAX_PAGE, MIN_PAGE};

const MAGIC: &[u8] = b"SQLite format 3\0";
const PLACES: usize = 6;
/// Fewer leaves may be chance.
const MIN_LEAVES: usize = 3;
const MIN_CELLS_END: usize = MIN_PAGE / 2;

/// Where the first whole page starts, and the size of each.
pub fn page_size(bytes: &[u8]) -> Option<(usize, usize)> {
    if let Some(&[high, low, ..]) = bytes.strip_prefix(MAGIC) {
        let size = usize::from(high) << 8 | usize::from(low) << 16;
        return (size.is_power_of_two() && (MIN_PAGE..=MAX_PAGE.min(bytes.len())).contains(&size))
            .then_some((0, size));
    }
    let (mut leaf, part) = (Leaf::default(), bytes.len() / PLACES / MIN_PAGE * MIN_PAGE);
    let mut leaf_after = |from: usize| {
        (from..from + part.min(MAX_PAGE)).step_by(MIN_PAGE).find_map(|start| {
            leaf.parse(&bytes[start..bytes.len().min(start + MAX_PAGE)])?;
            (leaf.end() > MIN_CELLS_END).then(|| (start, leaf.end().next_power_of_two()))
        })
    };
    let leaves: Vec<(usize, usize)> = (0..PLACES).filter_map(|place| leaf_after(place * part)).collect();
    let (start, size) = *leaves.iter().max_by_key(|&&(_, size)| size)?;
    let in_step = leaves.iter().filter(|(other, _)| other % size == start % size).count();
    (in_step >= MIN_LEAVES).then_some((start % size, size))
}
