//! Finds out whether the elements of a column come again, and numbers them.

use super::probe::scattered;
use crate::shape::sample::ByteOrder;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::forms::distinct::Dictionary;
use crate::theory::information::fast_log2;

/// Wider elements are not looked up.
pub const MAX_WIDTH: usize = 24;
/// Elements that were made to collide would take long, so one that is not found in so many slots counts as new.
const MAX_PROBES: usize = 32;

#[inline(always)]
fn key(column: &Column, index: usize) -> [u64; 3] {
    let part = |offset: usize| {
        if offset < column.width { column.field(offset, column.width - offset).word(index) } else { 0 }
    };
    [column.word(index), part(8), part(16)]
}

#[inline(always)]
fn mixed<const N: usize>(key: &[u64; N]) -> u64 {
    key.iter()
        .fold(0, |hash, &word| (hash.rotate_left(32) ^ word ^ word >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

#[inline(always)]
pub fn hash(column: &Column, index: usize) -> u64 {
    if column.width <= 8 { mixed(&[column.word(index)]) } else { mixed(&key(column, index)) }
}

/// Whether a dictionary may pay. Elements cost `direct` bits as they are, which tells how often chance makes two
/// equal, and `best` bits without one.
pub fn has_repeats(column: Column, direct: f32, best: f32) -> bool {
    /// To name an element from far back costs the logarithm of the count, and this many bits must be saved on that.
    const FAR_SAVING: f32 = 4.0;
    /// With so many for each root of the count, eight pairs are equal if each element has one twin.
    const SAMPLES_PER_ROOT: usize = 4;
    const MIN_EQUAL: usize = 4;
    const BITS_OVER_CHANCE: f32 = 2.0;
    const NEIGHBOURS: usize = 128;
    let samples = (SAMPLES_PER_ROOT * column.count.isqrt()).min(column.count);
    let mut slots = vec![0u32; 4 * samples.max(NEIGHBOURS).next_power_of_two()];
    let mut equal_among = |places: &mut dyn Iterator<Item = usize>| {
        slots.fill(0);
        let (mask, mut before, mut equal) = (slots.len() - 1, 0, 0);
        for hash in places.map(|index| hash(&column, index)) {
            let mark = (hash >> 16) as u32 | 1;
            // A value that stays is cheap in any form.
            equal += usize::from(
                std::mem::replace(&mut slots[(hash >> 48) as usize & mask], mark) == mark && mark != before,
            );
            before = mark;
        }
        equal
    };
    let is_telling = |equal: usize, samples: usize| {
        let chance = fast_log2(samples as f32 * samples as f32 / 2.0) - direct;
        equal >= samples / 2 || (equal >= MIN_EQUAL && fast_log2(equal as f32) > chance + BITS_OVER_CHANCE)
    };
    let far = equal_among(&mut (0..samples).map(|sample| scattered(sample, samples, column.count)));
    let is_worth_naming = far >= 8 * MIN_EQUAL || best > fast_log2(column.count as f32) + FAR_SAVING;
    let near = NEIGHBOURS.min(column.count);
    let mut is_near = |quarters: usize| {
        let equal = equal_among(&mut ((column.count - near) * quarters / 4..).take(near));
        equal >= near / 8 && is_telling(equal, near)
    };
    (is_worth_naming && is_telling(far, samples)) || is_near(1) || is_near(3)
}

/// The different elements, in the order of their first use.
pub fn dictionary(column: Column) -> Dictionary {
    let (uses, entries) = if column.width <= 8 {
        let mut uses = column.numbers(ByteOrder::Little);
        let keys = number(&mut uses, |_, word| [word]);
        let mut entries = vec![0; keys.len() * column.width];
        Room::new(&mut entries, column.width).put_numbers(keys.as_flattened(), ByteOrder::Little);
        (uses, entries)
    } else {
        let (mut uses, mut entries) = (vec![0; column.count], Vec::new());
        for key in number(&mut uses, |index, _| key(&column, index)) {
            entries.extend_from_slice(key.map(u64::to_le_bytes).as_flattened());
            entries.truncate(entries.len() - MAX_WIDTH + column.width);
        }
        (uses, entries)
    };
    Dictionary { entries, width: column.width, uses }
}

/// Replaces each of `uses` with the number of the key that it has, and returns the keys.
fn number<const N: usize>(uses: &mut [u64], key_of: impl Fn(usize, u64) -> [u64; N]) -> Vec<[u64; N]> {
    /// The table grows between stretches, so that it stays at most half full.
    const STRETCH: usize = 2048;
    // A slot is the number of a key plus one, or zero.
    let (mut slots, mut keys, mut shift) = (Vec::<u32>::new(), Vec::<[u64; N]>::new(), 0);
    for (stretch, first) in uses.chunks_mut(STRETCH).zip((0..).step_by(STRETCH)) {
        if 2 * (keys.len() + stretch.len()) > slots.len() {
            slots = vec![0; (6 * (keys.len() + stretch.len())).next_power_of_two()];
            shift = 64 - slots.len().ilog2();
            for (key, number) in keys.iter().zip(1..) {
                let places = ((mixed(key) >> shift) as usize..).take(MAX_PROBES);
                if let Some(free) =
                    places.map(|place| place & (slots.len() - 1)).find(|&place| slots[place] == 0)
                {
                    slots[free] = number;
                }
            }
        }
        let mask = slots.len() - 1;
        for (own, index) in stretch.iter_mut().zip(first..) {
            let key = key_of(index, *own);
            let (home, mut probe) = ((mixed(&key) >> shift) as usize, 0);
            *own = loop {
                let slot = &mut slots[(home + probe) & mask];
                match keys.get((*slot as usize).wrapping_sub(1)) {
                    Some(held) if *held == key => break u64::from(*slot - 1),
                    Some(_) if probe < MAX_PROBES => probe += 1,
                    _ => {
                        keys.push(key);
                        *slot = keys.len() as u32;
                        break u64::from(*slot - 1);
                    }
                }
            };
        }
    }
    keys
}

/// About the cost of saying which entry each element is.
pub fn cost_of_uses(dictionary: &Dictionary) -> f32 {
    const STRETCHES: usize = 12;
    const STRETCH: usize = 12;
    const REACH: usize = 256;
    /// What telling a distance costs beyond its logarithm.
    const OVERHEAD: f32 = 2.0;
    let (uses, entries) = (&dictionary.uses, dictionary.entries().count as f32);
    let (mut bits, mut count) = (0.0, 0.0);
    for start in (0..STRETCHES).map(|stretch| scattered(stretch, STRETCHES, uses.len())) {
        let mut distance = 0;
        for at in start..uses.len().min(start + STRETCH) {
            let before = &uses[at.saturating_sub(REACH)..at];
            count += 1.0;
            if distance > 0 && uses[at - distance] == uses[at] {
                bits += 1.0;
            } else if let Some(found) = before.iter().rposition(|&entry| entry == uses[at]) {
                distance = before.len() - found;
                bits += (fast_log2(distance as f32) + OVERHEAD).min(fast_log2(entries));
            } else {
                bits += if before.iter().all(|&entry| entry < uses[at]) { 1.0 } else { fast_log2(entries) };
            }
        }
    }
    bits / count
}
