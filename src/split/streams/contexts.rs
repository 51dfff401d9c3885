//! What neighbouring streams tell the mixing coder about each number. Fixed by the format, but for which contexts
//! the writer picks.

use super::bins::Bins;
use super::reader::Reader;
use super::sampling;
use super::writer::Writer;
use crate::error::Decoded;
use crate::model::mixing::scramble;
use crate::theory::information::fast_log2;

pub const MAX_CONTEXTS: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Aspect {
    Value,
    /// The sign and the rough size of the step from the number before.
    Step,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    guide: &'a [u64],
    aspect: Aspect,
}

impl Context<'_> {
    #[inline(always)]
    pub fn at(&self, at: usize) -> u64 {
        match self.aspect {
            Aspect::Value => self.guide[at],
            Aspect::Step => rough(self.guide[at].wrapping_sub(self.guide[at.saturating_sub(1)])),
        }
    }
}

/// The sign and the length of a signed number.
#[inline(always)]
pub fn rough(number: u64) -> u64 {
    2 * u64::from(64 - (number as i64).unsigned_abs().leading_zeros()) + (number >> 63)
}

/// Picks the contexts under which a sample of the numbers is cheapest, and names them.
pub fn write_best<'a>(
    writer: &mut Writer,
    numbers: &[u64],
    bins: Bins,
    earlier: &[&'a [u64]],
) -> Vec<Context<'a>> {
    /// A context must bring the cost below this share.
    const CLEAR_GAIN: f32 = 0.99;
    let (sample, most) = if writer.effort.is_mixing() {
        (6000, usize::MAX)
    } else {
        ((numbers.len() / 4).clamp(500, 3000), 12)
    };
    let start = numbers.len().saturating_sub(sample) / 2;
    let symbols: Vec<u8> =
        numbers[start..].iter().take(sample).map(|&number| bins.symbol(number).0).collect();
    let (bar, mut found) = (CLEAR_GAIN * adaptive_cost(&symbols, |_| 0), Vec::new());
    for (back, guide) in sampling::guides(earlier, numbers.len(), writer.effort).into_iter().take(most) {
        for context in [Aspect::Value, Aspect::Step].map(|aspect| Context { guide, aspect }) {
            found.push((adaptive_cost(&symbols, |at| context.at(start + at)), back, context));
        }
    }
    found.retain(|&(cost, ..)| cost < bar);
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.truncate(MAX_CONTEXTS);
    writer.count(found.len());
    for &(_, back, context) in &found {
        writer.count(back);
        writer.byte(context.aspect as u8);
    }
    found.into_iter().map(|(.., context)| context).collect()
}

/// The bits that symbols take if counts are learnt for each context, starting from those of all.
fn adaptive_cost(symbols: &[u8], context: impl Fn(usize) -> u64) -> f32 {
    const SLOT_BITS: u32 = 14;
    /// How many symbols' worth of trust the counts of all have.
    const PRIOR: f32 = 6.0;
    let (mut pairs, mut totals, mut all) =
        (vec![0u16; 1 << SLOT_BITS], vec![0u16; 1 << SLOT_BITS], [0u16; 256]);
    let slot = |key: u64| (scramble(key) >> (64 - SLOT_BITS)) as usize;
    let mut bits = 0.0;
    for (at, &symbol) in symbols.iter().enumerate() {
        let (context, own) = (context(at), &mut all[usize::from(symbol)]);
        let (pair, total) =
            (&mut pairs[slot(context << 8 ^ context >> 56 ^ u64::from(symbol))], &mut totals[slot(context)]);
        let usual = (f32::from(*own) + 0.1) / (at as f32 + 10.0);
        bits -= fast_log2((f32::from((*pair).min(*total)) + PRIOR * usual) / (f32::from(*total) + PRIOR));
        (*pair, *total, *own) = (*pair + 1, *total + 1, *own + 1);
    }
    bits
}

pub fn read<'a>(reader: &mut Reader, length: usize, earlier: &[&'a [u64]]) -> Decoded<Vec<Context<'a>>> {
    let count = reader.count(MAX_CONTEXTS)?;
    let read = |_| {
        Ok(Context {
            guide: reader.guide(earlier, length)?,
            aspect: [Aspect::Value, Aspect::Step][reader.count(1)?],
        })
    };
    (0..count).map(read).collect()
}
