//! Cuts input into words, with one table step a byte and no branch on where words end.
//!
//! Each step waits for the one before, so several stretches advance together. Every step is noted in a trace,
//! and the codes are picked out of that afterwards, in vectors.

use std::cell::Cell;

use super::STRETCH;
use super::dictionary::Dictionary;
#[cfg(target_arch = "x86_64")]
use crate::simd::cpu::Feature;
use crate::simd::packing;

/// So many fit the registers, and hide a wait for the second-level cache.
const TOGETHER: usize = 8;
/// What is left of a block goes in smaller groups.
const FEW: usize = 3;
/// Steps that are traced at a time. Few, so that the table keeps the cache.
const TRACE: usize = 128;
/// So many codes fill whole bytes, whatever their length.
const OCTET: usize = 8;

/// A stretch's codes start at [`OCTET`]. Before them is room for those that the last stretch could not pack,
/// and after them for a store that is wider than what it keeps.
type Room = [u16; OCTET + STRETCH + TRACE];

/// In the low half, the split that a byte leads to. If that is the first, a word has ended, and the high half
/// is its code.
type Step = u32;

struct Automaton {
    /// A column for each byte of the alphabet, with a step for each split. Likely splits come first, so the
    /// steps in use lie close together.
    steps: Vec<Step>,
    /// Where each byte's column starts. One that is not in the alphabet has the first.
    columns: [usize; 256],
}

impl Automaton {
    fn new(dictionary: &Dictionary) -> Self {
        let (splits, mut columns) = (dictionary.splits.len(), [0; 256]);
        for (rank, &byte) in dictionary.alphabet.iter().enumerate() {
            columns[usize::from(byte)] = rank * splits;
        }
        let (children, mut codes) = (dictionary.children(), 0u32);
        let mut steps = vec![0; children.len()];
        for (split, children) in children.chunks(dictionary.alphabet.len()).enumerate() {
            for (step, &child) in steps[split..].iter_mut().step_by(splits).zip(children) {
                *step = codes << 16 | child;
                codes += u32::from(child == 0);
            }
        }
        Self { steps, columns }
    }

    /// Parses the first `N` stretches, of which only a lone one may be short, each into a room. Returns where their codes end.
    fn parse<const N: usize>(&self, symbols: &[u8], codes: &mut [Room]) -> Vec<usize> {
        let length = symbols.len().min(STRETCH);
        let columns = self.columns.map(|start| self.steps[start..].as_ptr());
        let (mut latest, mut counts, mut traces) = ([0; N], [OCTET; N], [[0; TRACE]; N]);
        for start in (0..length).step_by(TRACE) {
            let (bytes, taken) = (&symbols[start..], TRACE.min(length - start));
            assert!((N - 1) * STRETCH + taken <= bytes.len());
            for at in 0..taken {
                for (stretch, (step, trace)) in latest.iter_mut().zip(&mut traces).enumerate() {
                    // SAFETY: the assertion covers the byte, and every column has a step for every split.
                    *step = unsafe {
                        let byte = *bytes.get_unchecked(stretch * STRETCH + at);
                        columns[usize::from(byte)].add(usize::from(*step as u16)).read()
                    };
                    trace[at] = *step;
                }
            }
            for ((trace, count), codes) in traces.iter().zip(&mut counts).zip(&mut *codes) {
                *count += pick_codes(&trace[..taken], codes[*count..].first_chunk_mut().expect("the margin"));
            }
        }
        for ((mut step, count), codes) in latest.into_iter().zip(&mut counts).zip(codes) {
            // Input that ends inside a word goes on with the alphabet's first byte.
            while step as u16 != 0 {
                step = self.steps[usize::from(step as u16)];
                codes[*count] = (step >> 16) as u16;
                *count += usize::from(step as u16 == 0);
            }
        }
        counts.to_vec()
    }
}

/// Returns how many of the steps end a word.
#[inline(always)]
fn pick_codes(trace: &[Step], codes: &mut [u16; TRACE]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let (Ok(trace), true) = (trace.try_into(), Feature::Avx2.is_active()) {
        // SAFETY: the CPU has every active feature.
        return unsafe { pick_with_avx2(trace, codes) };
    }
    trace.iter().fold(0, |count, &step| {
        codes[count % TRACE] = (step >> 16) as u16;
        count + usize::from(step as u16 == 0)
    })
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn pick_with_avx2(trace: &[Step; TRACE], codes: &mut [u16; TRACE]) -> usize {
    use std::arch::x86_64::*;

    use crate::simd::words::Chosen;
    use crate::simd::x86::load;

    let mut count = 0;
    for eight in trace.as_chunks::<8>().0 {
        let steps = load(eight);
        let ends = Chosen::of(_mm256_cmpeq_epi32(_mm256_slli_epi32::<16>(steps), _mm256_setzero_si256()));
        let picked = ends.pack(_mm256_srli_epi32::<16>(steps));
        // SAFETY: there are no more codes so far than steps before these eight.
        unsafe { _mm_storeu_si128(codes.as_mut_ptr().add(count).cast(), picked) };
        count += ends.count();
    }
    count
}

pub fn encode(mut symbols: &[u8], dictionary: &Dictionary, out: &mut Vec<u8>) {
    thread_local! {
        /// Kept between blocks, which saves clearing them.
        static SPARE: Cell<Vec<Room>> = Cell::default();
    }
    let (automaton, bits) = (Automaton::new(dictionary), dictionary.bits.get());
    let (mut rooms, mut unpacked) = (SPARE.take(), Vec::new());
    rooms.resize(rooms.len().max(TOGETHER.min(symbols.len().div_ceil(STRETCH))), [0; _]);
    while !symbols.is_empty() {
        let ends = match symbols.len() / STRETCH {
            TOGETHER.. => automaton.parse::<TOGETHER>(symbols, &mut rooms),
            FEW.. => automaton.parse::<FEW>(symbols, &mut rooms),
            _ => automaton.parse::<1>(symbols, &mut rooms),
        };
        symbols = symbols.get(ends.len() * STRETCH..).unwrap_or_default();
        for (room, end) in rooms.iter_mut().zip(ends) {
            let codes = &mut room[OCTET - unpacked.len()..end];
            codes[..unpacked.len()].copy_from_slice(&unpacked);
            let (octets, rest) = codes.as_chunks::<OCTET>();
            packing::pack(octets.as_flattened(), bits, out);
            rest.clone_into(&mut unpacked);
        }
    }
    packing::pack(&unpacked, bits, out);
    SPARE.set(rooms);
}
