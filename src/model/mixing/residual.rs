//! Prediction errors through the arithmetic coder, for the linear and image models.
//!
//! An error is: whether it is zero, its sign, and its size less one. The size is cut at a bit that
//! follows the expected size, so the part in unary stays short and the low bits are close to even.

use super::{Panel, scramble};
use crate::codec::arithmetic::BitCoder;

/// Unary stops here, and the rest is sent plainly.
const MAX_UNARY: u32 = 20;
const ZERO: usize = 0;
const SIGN: usize = 1;
const FIRST_UNARY: usize = 2;
const FIRST_LOW_BIT: usize = FIRST_UNARY + MAX_UNARY as usize;
/// The decisions of one error share a row of a table.
const DECISIONS: usize = 32;
const MAX_SHIFT: u32 = 30;
/// Predicting a sample is slow. With no decision surer than this, a few bytes cannot ask for minutes of it.
const LEAST_CHANCE: u16 = 64;

/// Four times the base-2 logarithm of `value + 1`, in straight pieces.
#[inline(always)]
pub fn log_scale(value: u64) -> u32 {
    let octave = (value + 1).ilog2();
    4 * octave + ((value + 1) << 2 >> octave & 3) as u32
}

pub struct ResidualCoder<const N: usize> {
    panel: Panel<N>,
    row_bits: u32,
}

impl<const N: usize> ResidualCoder<N> {
    pub fn new(samples: usize, rate: i32) -> Self {
        let row_bits = (samples / 16).clamp(1 << 7, 1 << 13).ilog2();
        Self { panel: Panel::new([(DECISIONS << row_bits, 1023); N], 4 * DECISIONS, rate), row_bits }
    }

    /// `expected` is sixteen times the size that the error is likely to have.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl BitCoder, error: i32, expected: u64, contexts: [u32; N]) -> i32 {
        let shift = (expected >> 5).max(1).ilog2().min(MAX_SHIFT);
        let mut rows = [0; N];
        for (row, context) in rows.iter_mut().zip(contexts) {
            *row = (scramble(u64::from(context) << 5 | u64::from(shift)) >> (64 - self.row_bits)) as usize
                * DECISIONS;
        }
        let sets =
            (usize::from(expected >= 12) + usize::from(expected >= 32) + usize::from(shift > 0)) * DECISIONS;
        macro_rules! decide {
            ($decision:expr, $bit:expr) => {
                self.panel.code::<LEAST_CHANCE>(
                    coder,
                    $bit,
                    rows.map(|row| row + $decision),
                    sets + $decision,
                )
            };
        }
        if decide!(ZERO, error == 0) {
            return 0;
        }
        let is_negative = decide!(SIGN, error < 0);
        let (size, mut high) = (error.unsigned_abs().wrapping_sub(1), 0);
        while high < MAX_UNARY && decide!(FIRST_UNARY + high as usize, size >> shift > high) {
            high += 1;
        }
        if high == MAX_UNARY {
            let rest = (size >> shift).wrapping_sub(MAX_UNARY - 1).max(1);
            let length = coder.code_plainly(rest.ilog2(), 5);
            high = (1 << length | coder.code_plainly(rest, length)).wrapping_add(MAX_UNARY - 1);
        }
        if let Some(plain) = shift.checked_sub(1) {
            let top = decide!(FIRST_LOW_BIT + high.min(3) as usize, size >> plain & 1 == 1);
            high = (high << 1 | u32::from(top)) << plain | coder.code_plainly(size, plain);
        }
        let size = high.wrapping_add(1) as i32;
        if is_negative { size.wrapping_neg() } else { size }
    }
}
