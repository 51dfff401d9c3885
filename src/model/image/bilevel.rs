//! The strong coder for black and white: each pixel is predicted from templates of the pixels near it.

use crate::codec::arithmetic::{BitCoder, Text};
use crate::error::Decoded;
use crate::model::mixing::{Counter, Panel, scramble};
use crate::simd::cpu::accelerated;

const ROWS_ABOVE: usize = 4;

pub fn code(coder: &mut impl BitCoder, mut rows: impl Text, width: usize) -> Decoded {
    let length = rows.bytes().len();
    let hash_bits = length.clamp(1 << 10, 1 << 19).ilog2() + 1;
    let mut panel = Panel::new(
        [(1 << 6, 1023), (1 << 12, 1023), (1 << hash_bits, 1023), (1 << hash_bits, 255)],
        1 << 6,
        3,
    );
    let mut stays_blank = [Counter::default(); 2];
    accelerated(
        #[inline(always)]
        || {
            for start in (0..length).step_by(width) {
                let above = |bytes: &[u8], up: usize, x: usize| {
                    (start + x)
                        .checked_sub((up + 1) * width)
                        .filter(|_| x < width)
                        .map_or(0, |at| u32::from(bytes[at]))
                };
                // The latest pixels of this row; and of each row above, the bytes before, at and after this one.
                let mut left = 0u32;
                let mut windows: [u32; ROWS_ABOVE] = std::array::from_fn(|up| above(rows.bytes(), up, 0));
                for x in 0..width {
                    windows = std::array::from_fn(|up| windows[up] << 8 | above(rows.bytes(), up, x + 1));
                    let byte = rows.bytes()[start + x];
                    // Amid one colour, a whole byte of it is one decision.
                    let blank = (left & 1).wrapping_neg();
                    if (((windows[0] ^ blank) | (windows[1] ^ blank)) & 0x0007_FFE0) | ((left ^ blank) & 0xFF)
                        == 0
                    {
                        let counter = &mut stays_blank[(blank & 1) as usize];
                        let stays = coder.code_bit(byte == blank as u8, counter.chance().max(1));
                        counter.learn(stays, 1023);
                        if stays {
                            left = left << 8 | blank & 0xFF;
                            rows.settle(start + x, left as u8);
                            continue;
                        }
                    }
                    for bit in (0..8).rev() {
                        let around = |up: usize, reach: u32| {
                            u64::from(windows[up] >> (8 + bit - reach) & ((2 << (2 * reach)) - 1))
                        };
                        let before = |count: u32| u64::from(left & ((1 << count) - 1));
                        let hashed = |template: u64| (scramble(template) >> (64 - hash_bits)) as usize;
                        let contexts = [
                            (around(1, 0) << 5 | around(0, 1) << 2 | before(2)) as usize,
                            (around(1, 1) << 9 | around(0, 2) << 4 | before(4)) as usize,
                            hashed(around(2, 1) << 17 | around(1, 2) << 12 | around(0, 3) << 5 | before(5)),
                            hashed(
                                around(3, 2) << 32
                                    | around(2, 3) << 25
                                    | around(1, 4) << 16
                                    | around(0, 4) << 7
                                    | before(7),
                            ),
                        ];
                        left = left << 1
                            | u32::from(panel.code::<1>(coder, byte >> bit & 1 == 1, contexts, contexts[0]));
                    }
                    rows.settle(start + x, left as u8);
                    coder.check()?;
                }
            }
            coder.check()
        },
    )
}
