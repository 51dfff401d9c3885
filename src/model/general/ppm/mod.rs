//! The ppm model: prediction by partial matching.
//!
//! A byte is looked for in the longest context that has come before. If it is new there, an escape
//! leads to the next shorter one, in which the bytes already ruled out are excluded. How likely an
//! escape is, is itself learnt, from what the context looks like.

mod trie;

use std::hint::select_unpredictable;

pub use self::trie::Order;
use self::trie::{ContextId, Trie};
use crate::bits::bytes::ByteReader;
use crate::codec::arithmetic::{BitCoder, RangeDecoder, RangeEncoder, Text};
use crate::error::{Corrupt, Decoded};
use crate::model::mixing::{Tally, log_scale};
use crate::progress;
use crate::simd::cpu::accelerated;

pub fn memory(length: usize) -> usize {
    (1 << 20) + length + length.saturating_mul(400).min(trie::MAX_MEMORY)
}

pub fn encode(bytes: &[u8], order: Order, out: &mut Vec<u8>) {
    out.push(order.get() as u8);
    RangeEncoder::run(out, |coder| code(coder, bytes, order));
}

pub fn decode(coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    let order = Order::new(reader.byte()?).map_err(|_| Corrupt("the ppm order is not from 1 to 16"))?;
    code(&mut RangeDecoder::new(reader.rest()), bytes, order)
}

fn code(coder: &mut impl BitCoder, mut text: impl Text, order: Order) -> Decoded {
    accelerated(
        #[inline(always)]
        || {
            let mut model = Ppm::new(order, text.bytes().len());
            for at in 0..text.bytes().len() {
                model.code_byte(coder, &mut text, at)?;
                progress::pass(at);
            }
            coder.check()
        },
    )
}

struct Ppm {
    trie: Trie,
    context: ContextId,
    escapes: Tally<4>,
    /// For each byte, one more than the last position at which it was ruled out.
    excluded_at: [u32; 256],
    /// A bit for each of the latest bytes: whether the first context had it.
    successes: usize,
    previous: u8,
}

impl Ppm {
    fn new(order: Order, length: usize) -> Self {
        let escapes = Tally::new([(3 << 14, 96), (3 << 14, 144), (3 << 16, 384), (3 << 6, 80)]);
        Self {
            trie: Trie::new(order, length),
            context: Trie::ROOT,
            escapes,
            excluded_at: [0; 256],
            successes: 0,
            previous: 0,
        }
    }

    #[inline(always)]
    fn code_byte<C: BitCoder>(&mut self, coder: &mut C, text: &mut impl Text, at: usize) -> Decoded {
        let (byte, stamp) = (text.bytes()[at], at as u32 + 1);
        let (mut id, mut excluded) = (self.context, 0);
        loop {
            let entries = self.trie.entries(id);
            if entries.len() > excluded {
                let weight = |entry: &trie::Entry| {
                    select_unpredictable(
                        self.excluded_at[usize::from(entry.byte)] == stamp,
                        0,
                        u32::from(entry.weight),
                    )
                };
                let (mut total, mut found) =
                    (u32::from(entries[0].weight), (entries[0].byte == byte).then_some((0, 0)));
                if entries.len() > 1 {
                    // Without branches: where in the list the byte is cannot be foreseen.
                    let mut place = (usize::MAX, 0);
                    total = 0;
                    for (index, entry) in entries.iter().enumerate() {
                        place =
                            select_unpredictable(!C::DECODES && entry.byte == byte, (index, total), place);
                        total += weight(entry);
                    }
                    found = (place.0 != usize::MAX).then_some(place);
                }
                let contexts = self.escape_contexts(id, excluded, total);
                if id == Trie::ROOT || !self.escapes.code(coder, found.is_none(), contexts) {
                    if total == 0 {
                        break;
                    }
                    let is_certain = entries.len() == 1;
                    if C::DECODES {
                        let (part, mut end) = (if is_certain { 0 } else { coder.next_part(total) }, 0);
                        let index = entries.iter().position(|entry| {
                            end += weight(entry);
                            end > part
                        });
                        found = index.map(|index| (index, end - weight(&entries[index])));
                    }
                    let Some((index, start)) = found else { break };
                    if !is_certain {
                        coder.code_parts(start, entries[index].weight.into(), total);
                    }
                    self.previous = entries[index].byte;
                    self.successes = self.successes << 1 | usize::from(excluded == 0);
                    text.settle(at, self.previous);
                    self.context = self.trie.learn(self.context, id, index, total, text.bytes(), at);
                    return coder.check();
                }
                entries.iter().for_each(|entry| self.excluded_at[usize::from(entry.byte)] = stamp);
                excluded = entries.len();
            } else if id == Trie::ROOT {
                break;
            }
            id = self.trie.shorter(id);
        }
        Err(Corrupt("an escape rules out every byte"))
    }

    #[inline(always)]
    fn escape_contexts(&self, id: ContextId, excluded: usize, total: u32) -> [usize; 4] {
        let (entries, order) = (self.trie.entries(id), self.trie.order(id));
        let class = |count: usize| (log_scale(count as u64) as usize / 2).min(15);
        let (open, weight) = (entries.len() - excluded, (log_scale(total.into()) as usize).min(63));
        let more_below = class(self.trie.entries(self.trie.shorter(id)).len().saturating_sub(entries.len()));
        let kind = if excluded > 0 { 2 } else { usize::from(open > 1) };
        let likeliest = if kind == 2 { class(excluded) } else { usize::from(entries[0].byte) };
        [
            ((kind << 6 | weight) << 4 | class(open)) << 4 | more_below,
            (((kind << 5 | (weight / 2)) << 3 | order.min(7)) << 3 | (class(open) / 2)) << 3
                | self.successes & 7,
            (kind << 8 | usize::from(self.previous)) << 8 | likeliest,
            kind << 6 | weight,
        ]
    }
}
