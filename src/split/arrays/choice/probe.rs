//! Short stretches from all over a column, on which ways to code it are priced.

use crate::shape::sample::ByteOrder;
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::Column;
use crate::split::arrays::forms::series::Lags;
use crate::theory::information::fast_log2;

/// Two numbers of history, and those that are priced.
const STRETCH: usize = 18;
const MAX_STRETCHES: usize = 24;
pub const MIN_COUNT: usize = 32;

#[derive(Clone)]
pub struct Probe {
    /// The stretches, and then the same again from each lag earlier.
    numbers: Vec<u64>,
    own: usize,
}

/// With the numbers as they are, with differences between neighbours, and with differences at a lag.
#[derive(Debug, Clone, Copy)]
pub struct Costs {
    pub direct: f32,
    pub stepped: f32,
    pub lagged: f32,
}

impl Costs {
    pub fn least(self) -> f32 {
        self.direct.min(self.stepped).min(self.lagged)
    }
}

impl Probe {
    /// For at least [`MIN_COUNT`] elements.
    pub fn of(column: Column, order: ByteOrder, lags: Lags) -> Self {
        let lags = || {
            lags.into_iter().filter(|lag| (2..column.count / 2).contains(lag) && column.count > 4 * STRETCH)
        };
        let reach = lags().max().unwrap_or(0);
        let (room, stretches) =
            (column.count - reach - STRETCH, (column.count / 128).clamp(3, MAX_STRETCHES));
        let mut numbers = Vec::with_capacity(3 * stretches * STRETCH);
        for back in [0].into_iter().chain(lags()) {
            for start in (0..stretches).map(|stretch| reach - back + scattered(stretch, stretches, room)) {
                numbers.extend((start..start + STRETCH).map(|index| column.number(index, order)));
            }
        }
        Self { numbers, own: stretches * STRETCH }
    }

    pub fn numbers(&self) -> &[u64] {
        &self.numbers[..self.own]
    }

    pub fn changed(&self, change: impl FnOnce(&mut [u64])) -> Self {
        let mut probe = self.clone();
        change(&mut probe.numbers);
        probe
    }

    pub fn mapped(&self, map: impl Fn(u64) -> u64) -> Self {
        Self { numbers: self.numbers.iter().map(|&number| map(number)).collect(), own: self.own }
    }

    /// The numbers are taken as signed.
    pub fn costs(&self) -> Costs {
        let (own, earlier) = self.numbers.split_at(self.own);
        let mut lagged = f32::MAX;
        for earlier in earlier.chunks(self.own) {
            let apart: Vec<u64> =
                own.iter().zip(earlier).map(|(own, earlier)| own.wrapping_sub(*earlier)).collect();
            lagged = lagged.min(spread(&apart)).min(spread(&differences(&apart, STRETCH, 1)));
        }
        Costs { direct: spread(own), stepped: stepped_cost(own, STRETCH), lagged }
    }
}

/// The `index`th of `count` places below `room`, spread evenly but out of step with any period.
#[inline(always)]
pub fn scattered(index: usize, count: usize, room: usize) -> usize {
    let jitter = u64::from((index as u32 + 1).wrapping_mul(0x9E37_79B9) >> 16);
    ((((index as u64) << 16 | jitter) * room as u64 / count as u64) >> 16) as usize
}

/// Within each stretch of `length` numbers.
fn differences(numbers: &[u64], length: usize, distance: usize) -> Vec<u64> {
    let mut differences = Vec::with_capacity(numbers.len());
    for stretch in numbers.chunks_exact(length) {
        differences
            .extend(stretch[distance..].iter().zip(stretch).map(|(own, before)| own.wrapping_sub(*before)));
    }
    differences
}

/// By the better of first and second differences.
pub fn stepped_cost(numbers: &[u64], length: usize) -> f32 {
    let first = differences(numbers, length, 1);
    spread(&first).min(spread(&differences(&first, length - 1, 1)))
}

/// The entropy of the signs and lengths of numbers about their middle, and the bits that those leave open.
pub fn spread(numbers: &[u64]) -> f32 {
    const PICKS: usize = 9;
    let mut picks: [i64; PICKS] =
        std::array::from_fn(|pick| numbers[scattered(pick, PICKS, numbers.len())] as i64);
    let centre = *picks.select_nth_unstable(PICKS / 2).1 as u64;
    accelerated(
        #[inline(always)]
        || {
            let centred = || numbers.iter().map(|number| number.wrapping_sub(centre));
            let (unused, mut counts) =
                (centred().fold(0, |all, number| all | number).trailing_zeros() % 64, [0u16; 128]);
            for number in centred().map(|number| number as i64 >> unused) {
                let length = 64 - (number ^ number >> 63).leading_zeros() as usize;
                counts[(2 * length + usize::from(number < 0)) % 128] += 1;
            }
            let (mut bits, total) = (0.0, numbers.len() as f32);
            for (class, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
                bits += f32::from(count) * ((class / 2).saturating_sub(1) as f32 - fast_log2(count.into()));
            }
            bits / total + fast_log2(total)
        },
    )
}
