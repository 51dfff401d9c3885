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
    #[cfg(test)]
    fn depths(&self) -> Vec<u32> {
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
    let (mut keys, mut symbols) = (vec![0; counts.len()], 0);
    for (&count, symbol) in counts.iter().zip(0u64..) {
        keys[symbols] = u64::from(count) << 32 | symbol;
        symbols += usize::from(count > 0);
    }
    keys.truncate(symbols);
    keys.sort_unstable();
    let mut lengths = vec![0; counts.len()];
    if symbols < 2 {
        return lengths;
    }
    let weights = keys.iter().map(|key| key >> 32);
    let mut reaching = leaves_by_depth(weights.clone());
    if reaching.len() > usize::from(limit) {
        reaching = package_merge(weights, limit.into());
    }
    let mut done = 0;
    for (depth, &end) in reaching.iter().enumerate().rev() {
        keys[done..end].iter().for_each(|&key| lengths[key as u32 as usize] = depth as u8 + 1);
        done = end;
    }
    lengths
}

/// For each depth from one down, how many leaves of the Huffman tree lie at least that deep.
///
/// This is [`HuffmanTree`] for two digits, without its branches: of two sorted queues `a` and `b`, the two
/// least are the lesser of `a[0]` and `b[1]`, and the lesser of `a[1]` and `b[0]`.
fn leaves_by_depth(rising: impl Iterator<Item = u64>) -> Vec<usize> {
    let leaves: Vec<u64> = rising.chain([u64::MAX; 2]).collect();
    let merges = leaves.len() - 3;
    let (mut merged, mut leaves_in_first) = (vec![u64::MAX; merges + 2], vec![0; merges + 1]);
    let (mut leaf, mut node) = (0, 0);
    for merge in 0..merges {
        let (a, b) = (&leaves[leaf..leaf + 2], &merged[node..node + 2]);
        leaf += usize::from(a[0] <= b[1]) + usize::from(a[1] <= b[0]);
        merged[merge] = a[0].min(b[1]) + a[1].min(b[0]);
        (leaves_in_first[merge + 1], node) = (leaf, 2 * (merge + 1) - leaf);
    }
    walk_down(merges, |_, pairs| leaves_in_first[pairs])
}

/// The same for the best code within `limit`, by Larmore and Hirschberg's algorithm: each depth lists the leaves
/// merged with pairs from the depth below, and a leaf reaches every depth at which it is among the items chosen.
///
/// Only `2^depth - 2` nodes fit above a depth, so all but about that many of its items are sure to be chosen. Each
/// list is therefore made from its heavy end, a pair at a time, and only that far.
fn package_merge(rising: impl Iterator<Item = u64>, limit: usize) -> Vec<usize> {
    // Both queues start with two zeros, so the last two of the first `n` items are at `n` and `n + 1`.
    let leaves: Vec<u64> = [0; 2].into_iter().chain(rising).collect();
    let symbols = leaves.len() - 2;
    let mut leaves_in_first = vec![0u32; limit * symbols];
    let (mut below, mut made, mut pairs) = (vec![0; symbols + 2], vec![0; symbols + 2], 0);
    for (depth, leaves_in_first) in leaves_in_first.chunks_exact_mut(symbols).enumerate().rev() {
        let (mut leaf, items) = (symbols, symbols + pairs);
        leaf -= usize::from(items % 2 == 1 && leaves[leaf + 1] > below[pairs + 1]);
        pairs = items / 2;
        leaves_in_first[pairs] = leaf as u32;
        let surely_chosen = symbols.saturating_sub(1 << depth.min(30));
        for pair in (surely_chosen..pairs).rev() {
            let (a, b) = (&leaves[leaf..leaf + 2], &below[2 * (pair + 1) - leaf..][..2]);
            leaf -= usize::from(a[1] > b[0]) + usize::from(a[0] > b[1]);
            made[pair + 2] = a[1].max(b[0]) + a[0].max(b[1]);
            leaves_in_first[pair] = leaf as u32;
        }
        std::mem::swap(&mut below, &mut made);
    }
    walk_down(symbols - 1, |depth, pairs| leaves_in_first[depth * symbols + pairs] as usize)
}

/// What is not a leaf among the `pairs` at or below one depth is a pair of the next.
fn walk_down(mut pairs: usize, leaves_among: impl Fn(usize, usize) -> usize) -> Vec<usize> {
    let mut reaching = Vec::with_capacity(32);
    while pairs > 0 {
        let leaves = leaves_among(reaching.len(), pairs);
        reaching.push(leaves);
        pairs = 2 * pairs - leaves;
    }
    reaching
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

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn lengths_are_the_depths_of_the_tree(mut counts in prop::collection::vec(1..40u32, 2..300)) {
            counts.sort_unstable();
            let depths = HuffmanTree::new(counts.clone(), &Vec::from_iter(0..counts.len()), 2).depths();
            prop_assert!(huffman_lengths(&counts).into_iter().map(u32::from).eq(depths[..counts.len()].to_vec()));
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
