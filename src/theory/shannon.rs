//! The codes that came before Huffman's, in exact arithmetic. Every weight must be above zero.

use std::cmp::Reverse;

use bitvec::vec::BitVec;
use num_bigint::BigUint;

/// The least `n` for which two to the minus `n` is at most `part / whole`.
pub fn information_rounded_up(part: &BigUint, whole: &BigUint) -> u64 {
    let least = whole.bits().saturating_sub(part.bits());
    least + u64::from(&(part << least) < whole)
}

/// The first `count` bits after the point of `part / whole`.
pub fn binary_digits(part: &BigUint, whole: &BigUint, count: u64) -> BitVec {
    let scaled = (part << count) / whole;
    (0..count).rev().map(|bit| scaled.bit(bit)).collect()
}

/// The middle of an interval, cut to one bit more than its information. Whatever follows stays inside.
pub fn midpoint_code(start: &BigUint, width: &BigUint, whole: &BigUint) -> BitVec {
    binary_digits(&((start << 1) + width), &(whole << 1), information_rounded_up(width, whole) + 1)
}

/// The symbols from the heaviest down; equal ones keep their order.
pub fn falling(weights: &[BigUint]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by_key(|&symbol| Reverse(&weights[symbol]));
    order
}

/// Shannon: the weight of the likelier symbols, cut to the symbol's information.
pub fn shannon(weights: &[BigUint]) -> Vec<BitVec> {
    let (total, mut before) = (weights.iter().sum(), BigUint::ZERO);
    let mut codewords = vec![BitVec::new(); weights.len()];
    for symbol in falling(weights) {
        codewords[symbol] = binary_digits(&before, &total, information_rounded_up(&weights[symbol], &total));
        before += &weights[symbol];
    }
    codewords
}

/// Shannon-Fano: the list, from the heaviest down, is cut where its parts differ least, and so on.
pub fn shannon_fano(weights: &[BigUint]) -> Vec<BitVec> {
    let order = falling(weights);
    let (mut codewords, mut waiting) = (vec![BitVec::new(); weights.len()], vec![&order[..]]);
    while let Some(symbols) = waiting.pop() {
        if symbols.len() > 1 {
            let total: BigUint = symbols.iter().map(|&symbol| &weights[symbol]).sum();
            let (mut upper, mut cut) = (weights[symbols[0]].clone(), 1);
            while (&upper << 1) + &weights[symbols[cut]] < total {
                upper += &weights[symbols[cut]];
                cut += 1;
            }
            symbols.iter().enumerate().for_each(|(place, &symbol)| codewords[symbol].push(place >= cut));
            waiting.extend([&symbols[..cut], &symbols[cut..]]);
        }
    }
    codewords
}

/// Shannon-Fano-Elias: the [`midpoint_code`] of each symbol's step, in the order given.
pub fn shannon_fano_elias(weights: &[BigUint]) -> Vec<BitVec> {
    let (total, mut before) = (weights.iter().sum(), BigUint::ZERO);
    let codeword = |weight| {
        let codeword = midpoint_code(&before, weight, &total);
        before += weight;
        codeword
    };
    weights.iter().map(codeword).collect()
}
