//! Huffman's construction, and its optimal length-limited form.

use std::ops::Add;

/// A Huffman tree. Nodes below the number of symbols are the symbols; the rest are merges, in order.
#[derive(Debug, Clone)]
pub struct HuffmanTree<W> {
    pub weights: Vec<W>,
    /// Every node but the root, in the order merged: lightest first.
    merged: Vec<usize>,
    /// The parent of every node but the root.
    pub parents: Vec<usize>,
}

impl<W: Clone + Ord + for<'a> Add<&'a W, Output = W>> HuffmanTree<W> {
    /// Merges `radix` nodes at a time. `rising` lists all symbols from the lightest to the heaviest.
    ///
    /// On a tie a symbol is merged before a merged node, which gives the least variance of lengths.
    pub fn new(mut weights: Vec<W>, rising: &[usize], radix: usize) -> Self {
        let symbols = weights.len();
        let merges = symbols.saturating_sub(1).div_ceil(radix - 1);
        let mut parents = vec![0; (symbols + merges).saturating_sub(1)];
        let mut merged = Vec::with_capacity(parents.len());
        let (mut next_symbol, mut next_merge) = (0, symbols);
        for parent in symbols..symbols + merges {
            // Only the first merge may be short, so that unused codewords are among the longest.
            let children = if parent == symbols { symbols - (merges - 1) * (radix - 1) } else { radix };
            let mut sum: Option<W> = None;
            for _ in 0..children {
                let child = match rising.get(next_symbol) {
                    Some(&symbol) if next_merge == parent || weights[symbol] <= weights[next_merge] => {
                        next_symbol += 1;
                        symbol
                    }
                    _ => {
                        next_merge += 1;
                        next_merge - 1
                    }
                };
                parents[child] = parent;
                merged.push(child);
                sum = Some(sum.map_or_else(|| weights[child].clone(), |sum| sum + &weights[child]));
            }
            weights.extend(sum);
        }
        Self { weights, merged, parents }
    }

    /// The children of each merge, in order.
    pub fn merges(&self) -> impl DoubleEndedIterator<Item = &[usize]> {
        self.merged.chunk_by(|&a, &b| self.parents[a] == self.parents[b])
    }

    /// The depth of every node.
    pub fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0; self.weights.len()];
        for (node, &parent) in self.parents.iter().enumerate().rev() {
            depths[node] = depths[parent] + 1;
        }
        depths
    }
}

/// The codeword lengths of a minimum-variance Huffman code for these counts.
///
/// A symbol that never occurs gets length zero, and so does a lone symbol, which needs no bits.
///
/// ```
/// assert_eq!(bitwring::theory::huffman_lengths(&[2, 4, 2, 1, 1]), [2, 2, 2, 3, 3]);
/// ```
pub fn huffman_lengths(counts: &[u32]) -> Vec<u8> {
    limited_lengths(counts, u8::MAX)
}

/// The lengths of an optimal code among those with no codeword longer than `limit`, which must leave
/// room for every symbol that occurs.
pub fn limited_lengths(counts: &[u32], limit: u8) -> Vec<u8> {
    let present = counts.iter().zip(0u64..).filter(|(count, _)| **count > 0);
    let mut keys: Vec<u64> = present.map(|(&count, symbol)| u64::from(count) << 32 | symbol).collect();
    keys.sort_unstable();
    let rising: Vec<u64> = keys.iter().map(|key| key >> 32).collect();
    let order: Vec<usize> = (0..rising.len()).collect();
    let mut depths = HuffmanTree::new(rising.clone(), &order, 2).depths();
    if depths.first().is_some_and(|&deepest| deepest > u32::from(limit)) {
        depths = package_merge(&rising, usize::from(limit));
    }
    let mut lengths = vec![0; counts.len()];
    for (&key, depth) in keys.iter().zip(depths) {
        lengths[key as u32 as usize] = depth as u8;
    }
    lengths
}

/// Larmore and Hirschberg's algorithm: each level lists the symbols merged with pairs from the level
/// below, and a symbol's length is the number of levels at which it is among the items chosen.
fn package_merge(rising: &[u64], limit: usize) -> Vec<u32> {
    let symbols = rising.len();
    let wanted = 2 * symbols - 2;
    let leaves = [rising, &[u64::MAX]].concat();
    let mut symbols_among_first = vec![0u32; limit * (wanted + 1)];
    let mut items: Vec<u64> = Vec::with_capacity(wanted);
    let mut packages = Vec::with_capacity(symbols);
    for level in symbols_among_first.chunks_exact_mut(wanted + 1) {
        packages.clear();
        packages.extend(items.chunks_exact(2).map(|pair| pair[0] + pair[1]));
        items.resize(wanted.min(symbols + packages.len()), 0);
        packages.push(u64::MAX);
        let mut leaf = 0;
        for (index, (item, among)) in items.iter_mut().zip(&mut level[1..]).enumerate() {
            let (symbol, package) = (leaves[leaf], packages[index - leaf]);
            *item = symbol.min(package);
            leaf += usize::from(symbol <= package);
            *among = leaf as u32;
        }
    }
    let mut depths = vec![0; symbols];
    let mut chosen = wanted;
    for level in symbols_among_first.chunks_exact(wanted + 1).rev() {
        let leaves = level[chosen] as usize;
        depths[..leaves].iter_mut().for_each(|depth| *depth += 1);
        chosen = 2 * (chosen - leaves);
    }
    depths
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn cost(counts: &[u32], lengths: &[u8]) -> u64 {
        counts.iter().zip(lengths).map(|(&count, &length)| u64::from(count) * u64::from(length)).sum()
    }

    /// The least cost of any lengths from `shortest` to `limit` that fit in `room` longest codewords.
    fn least_cost(falling: &[u32], shortest: u8, limit: u8, room: u64) -> Option<u64> {
        let Some((&count, rest)) = falling.split_first() else { return Some(0) };
        let with = |length: u8| {
            let rest = least_cost(rest, length, limit, room.checked_sub(1 << (limit - length))?)?;
            Some(rest + u64::from(count) * u64::from(length))
        };
        (shortest..=limit).filter_map(with).min()
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn limited_lengths_are_complete_and_optimal(
            exponents in prop::collection::vec(0.0..12.0f64, 2..=12),
            limit in 4u8..=7,
        ) {
            let mut counts: Vec<u32> = exponents.iter().map(|exponent| exponent.exp2() as u32).collect();
            let lengths = limited_lengths(&counts, limit);
            prop_assert_eq!(lengths.iter().map(|length| 1u64 << (limit - length)).sum::<u64>(), 1 << limit);
            let found = cost(&counts, &lengths);
            counts.sort_by(|a, b| b.cmp(a));
            prop_assert_eq!(Some(found), least_cost(&counts, 1, limit, 1 << limit));
        }
    }

    #[test]
    fn a_sentence_costs_what_the_textbook_says() {
        let counts = crate::theory::histogram::Histogram::of(b"then the hen began to eat").0;
        assert_eq!(cost(&counts, &huffman_lengths(&counts)), 75);
    }

    #[test]
    fn absent_and_lone_symbols_get_no_bits() {
        assert!(huffman_lengths(&[]).is_empty());
        assert_eq!(huffman_lengths(&[0, 9, 0]), [0, 0, 0]);
        assert_eq!(huffman_lengths(&[u32::MAX, 0, u32::MAX]), [1, 0, 1]);
    }
}
