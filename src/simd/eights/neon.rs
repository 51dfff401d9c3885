//! Eight lanes in two registers.

use std::arch::aarch64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::Eight;
use crate::simd::neon::{load, store};
use crate::simd::words::Chosen;

#[derive(Clone, Copy)]
pub struct Neon([int32x4_t; 2]);

macro_rules! neon {
    ($work:expr) => {
        // SAFETY: NEON is part of every 64-bit ARM CPU.
        unsafe { $work }
    };
}

/// Works out each half from the same half of the operands.
macro_rules! by_halves {
    ($($name:ident = $operand:expr),+ => $work:expr) => {
        Neon([
            { $(let $name = $operand.0[0];)+ neon!($work) },
            { $(let $name = $operand.0[1];)+ neon!($work) },
        ])
    };
}

macro_rules! operators {
    ($($operator:ident $name:ident |$a:ident, $b:ident| $work:expr;)+) => {$(
        impl $operator for Neon {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                by_halves!($a = self, $b = other => $work)
            }
        }
    )+};
}

operators! {
    Add add |a, b| vaddq_s32(a, b);
    Sub sub |a, b| vsubq_s32(a, b);
    Mul mul |a, b| vmulq_s32(a, b);
    BitAnd bitand |a, b| vandq_s32(a, b);
    BitOr bitor |a, b| vorrq_s32(a, b);
    BitXor bitxor |a, b| veorq_s32(a, b);
    Shl shl |a, b| vshlq_s32(a, b);
    Shr shr |a, b| vshlq_s32(a, vnegq_s32(b));
}

impl Neon {
    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize) -> u32) -> Self {
        Self::load(&std::array::from_fn(|lane| entry(lane) as i32))
    }

    #[inline(always)]
    pub fn lanes(self) -> [u32; 8] {
        let mut lanes = [0; 8];
        self.store(&mut lanes);
        lanes.map(|lane| lane as u32)
    }

    /// The low byte of each lane.
    #[inline(always)]
    pub fn low_bytes(self) -> [u8; 8] {
        let [first, second] = self.0;
        let halves = neon!(vuzp1q_u16(vreinterpretq_u16_s32(first), vreinterpretq_u16_s32(second)));
        neon!(vget_lane_u64::<0>(vreinterpret_u64_u8(vmovn_u16(halves)))).to_le_bytes()
    }
}

impl Eight for Neon {
    type Sums = [int64x2_t; 4];

    #[inline(always)]
    fn all(value: i32) -> Self {
        Self([neon!(vdupq_n_s32(value)); 2])
    }

    #[inline(always)]
    fn load(values: &[i32; 8]) -> Self {
        Self([load(values), load(&values[4..])])
    }

    #[inline(always)]
    fn store(self, values: &mut [i32; 8]) {
        store(values, self.0[0]);
        store(&mut values[4..], self.0[1]);
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        by_halves!(a = self, b = other => vminq_s32(a, b))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        by_halves!(a = self, b = other => vmaxq_s32(a, b))
    }

    #[inline(always)]
    fn lowered(self, bits: Self) -> Self {
        by_halves!(a = self, b = bits => vreinterpretq_s32_u32(vshlq_u32(vreinterpretq_u32_s32(a), vnegq_s32(b))))
    }

    #[inline(always)]
    fn is_above(self, other: Self) -> Self {
        by_halves!(a = self, b = other => vreinterpretq_s32_u32(vcgtq_s32(a, b)))
    }

    #[inline(always)]
    fn select(self, chosen: Self, otherwise: Self) -> Self {
        by_halves!(mask = self, a = chosen, b = otherwise => vbslq_s32(vreinterpretq_u32_s32(mask), a, b))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        neon!(vmaxvq_u32(vreinterpretq_u32_s32(vorrq_s32(self.0[0], self.0[1]))) == 0)
    }

    #[inline(always)]
    fn pair_products(self, other: Self) -> Self {
        by_halves!(a = self, b = other => {
            let (a, b) = (vreinterpretq_s16_s32(a), vreinterpretq_s16_s32(b));
            vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b))
        })
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        by_halves!(a = self => vreinterpretq_s32_f32(vcvtq_f32_s32(a)))
    }

    #[inline(always)]
    fn add_float_products(self, a: &[f32; 8], b: &[f32; 8]) -> Self {
        let (a, b) = (Self::from_fn(|lane| a[lane].to_bits()), Self::from_fn(|lane| b[lane].to_bits()));
        by_halves!(sum = self, a = a, b = b => {
            let product = vmulq_f32(vreinterpretq_f32_s32(a), vreinterpretq_f32_s32(b));
            vreinterpretq_s32_f32(vaddq_f32(vreinterpretq_f32_s32(sum), product))
        })
    }

    /// As with AVX2, the rounded estimate is exact or one too large.
    #[inline(always)]
    fn quotient(self, divisor: Self) -> Self {
        let above = by_halves!(a = self, b = divisor => vcvtnq_s32_f32(vdivq_f32(vcvtq_f32_s32(a), vcvtq_f32_s32(b))));
        above + ((self - above * divisor) >> Self::all(31))
    }

    #[inline(always)]
    fn look_up<const N: usize>(self, table: &[i32; N]) -> Self {
        let indexes = self.lanes();
        Self::from_fn(|lane| table[indexes[lane] as usize % N] as u32)
    }

    #[inline(always)]
    fn moved_on(self, first: i32) -> Self {
        let [low, high] = self.0;
        Self(neon!([vextq_s32::<3>(vdupq_n_s32(first), low), vextq_s32::<3>(low, high)]))
    }

    /// Three perfect shuffles of the rows.
    #[inline(always)]
    fn transposed(mut rows: [Self; 8]) -> [Self; 8] {
        for _ in 0..3 {
            rows = std::array::from_fn(|row| {
                let (a, b) = (rows[row / 2].0[row % 2], rows[4 + row / 2].0[row % 2]);
                Self(neon!([vzip1q_s32(a, b), vzip2q_s32(a, b)]))
            });
        }
        rows
    }

    #[inline(always)]
    fn no_sums() -> Self::Sums {
        [neon!(vdupq_n_s64(0)); 4]
    }

    #[inline(always)]
    fn add_products(self, other: Self, mut sums: Self::Sums) -> Self::Sums {
        for half in 0..2 {
            let (a, b) = (self.0[half], other.0[half]);
            sums[2 * half] = neon!(vmlal_s32(sums[2 * half], vget_low_s32(a), vget_low_s32(b)));
            sums[2 * half + 1] = neon!(vmlal_high_s32(sums[2 * half + 1], a, b));
        }
        sums
    }

    #[inline(always)]
    fn from_sums(sums: Self::Sums, shift: Self) -> Self {
        Self(std::array::from_fn(|half| {
            neon!({
                let shift = vnegq_s32(shift.0[half]);
                let low = vshlq_s64(sums[2 * half], vmovl_s32(vget_low_s32(shift)));
                let high = vshlq_s64(sums[2 * half + 1], vmovl_high_s32(shift));
                vuzp1q_s32(vreinterpretq_s32_s64(low), vreinterpretq_s32_s64(high))
            })
        }))
    }

    #[inline(always)]
    fn count(self) -> usize {
        neon!(Chosen::of(self.0)).count()
    }

    #[inline(always)]
    fn spread(self, words: &[u8; 16]) -> Self {
        Self(neon!(Chosen::of(self.0).spread(load(words))))
    }

    #[inline(always)]
    fn pack(self, values: Self, words: &mut [u8; 16]) {
        store(words, neon!(Chosen::of(self.0).pack(values.0)));
    }
}
