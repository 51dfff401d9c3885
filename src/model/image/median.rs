//! The fast image coder, after JPEG-LS: the median edge predictor, a bias and a Golomb parameter learnt
//! for each pattern of gradients, and run lengths where the picture is flat.

use std::hint::select_unpredictable;

use super::raster::{BORDER, Plane, Raster};
use crate::bits::integer::{fold_sign, unfold_sign};
use crate::bits::{BitReader, BitWriter, bit_length, low_bits};
use crate::error::{Decoded, require};
use crate::simd::cpu::{accelerated, scalar};

/// A quotient this large is an escape, and the value follows whole.
const ESCAPE: u32 = 24;
/// No error or run needs more bits than this.
const WHOLE_BITS: u32 = 21;
/// Nine classes for each of three gradients, about a middle that means flat.
const CONTEXTS: usize = 1024;
const FLAT: i32 = 364;

/// What has happened in one pattern of gradients. Both are fading means with eight fractional bits.
#[derive(Clone, Copy)]
struct Context {
    size: i32,
    bias: i32,
}

impl Context {
    #[inline(always)]
    fn parameter(self) -> u32 {
        (self.size as u32 >> 7 | 1).ilog2()
    }
}

struct PlaneModel {
    contexts: [Context; CONTEXTS],
    /// The fading mean length of runs.
    run: Context,
}

pub struct Median {
    planes: Vec<PlaneModel>,
    /// The sizes at which a gradient enters the next class.
    steps: [i32; 4],
    /// For every gradient that samples within the limit can have, from the lowest.
    classes: Vec<i8>,
    upper_patterns: Vec<i32>,
    /// Above any sample, of either sign.
    limit: i32,
}

/// The two directions of a Golomb code whose divisor is `2^k`.
trait Golomb {
    const DECODES: bool;
    fn code(&mut self, value: u32, k: u32) -> u32;
}

impl Golomb for BitWriter<'_> {
    const DECODES: bool = false;

    #[inline(always)]
    fn code(&mut self, value: u32, k: u32) -> u32 {
        if value >> k < ESCAPE {
            self.write(1 << k | u64::from(value) & low_bits(k), (value >> k) + 1 + k);
        } else {
            self.write(value.into(), ESCAPE + WHOLE_BITS);
        }
        value
    }
}

impl Golomb for BitReader<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn code(&mut self, _: u32, k: u32) -> u32 {
        let word = self.peek();
        let quotient = word.leading_zeros();
        if quotient >= ESCAPE {
            return self.read(ESCAPE + WHOLE_BITS) as u32;
        }
        self.skip(quotient + 1 + k);
        quotient << k | (word >> (63 - quotient - k) & low_bits(k)) as u32
    }
}

/// From -4 to 4.
#[inline(always)]
fn class_of(gradient: i32, steps: [i32; 4]) -> i32 {
    steps.iter().map(|&step| i32::from(gradient >= step) - i32::from(gradient <= -step)).sum()
}

impl Median {
    pub fn new(raster: &Raster) -> Self {
        let fresh = Context { size: (raster.levels() * 4).clamp(512, 1 << 14), bias: 0 };
        let plane = |_| PlaneModel { contexts: [fresh; CONTEXTS], run: fresh };
        let steps = if raster.levels() > 256 { [1, 4, 13, 50] } else { [1, 3, 7, 21] };
        let classes = (-2 * raster.levels()..=2 * raster.levels())
            .map(|gradient| class_of(gradient, steps) as i8)
            .collect();
        let (planes, upper_patterns) = (raster.planes.iter().map(plane).collect(), vec![0; raster.length]);
        Self { planes, steps, classes, upper_patterns, limit: raster.levels() }
    }

    pub fn encode_row(&mut self, raster: &mut Raster, writer: &mut BitWriter) {
        accelerated(
            #[inline(always)]
            || self.code_row(raster, writer).expect("encoding cannot fail"),
        );
    }

    pub fn decode_row(&mut self, raster: &mut Raster, reader: &mut BitReader) -> Decoded {
        accelerated(
            #[inline(always)]
            || {
                let mut local = *reader;
                self.code_row(raster, &mut local)?;
                *reader = local;
                local.check()
            },
        )
    }

    #[inline(always)]
    fn code_row<G: Golomb>(&mut self, raster: &mut Raster, golomb: &mut G) -> Decoded {
        let (classes, limit) = (&self.classes[..], self.limit);
        for (model, Plane { rows: [row, above, ..] }) in self.planes.iter_mut().zip(&mut raster.planes) {
            let (mut west, row) = (row[BORDER - 1], &mut row[BORDER..BORDER + raster.length]);
            let (corners, norths) = (&above[BORDER - 1..][..row.len()], &above[BORDER..][..row.len()]);
            // The gradients in the row above are known already, so they are classed in vectors.
            let (upper_patterns, steps) = (&mut self.upper_patterns[..row.len()], self.steps);
            for (x, (pattern, &ahead)) in upper_patterns.iter_mut().zip(&above[BORDER + 1..]).enumerate() {
                *pattern =
                    81 * class_of(ahead - norths[x], steps) + 9 * class_of(norths[x] - corners[x], steps);
            }
            let (mut x, mut run_ended_at, mut nearby) = (0, usize::MAX, 0);
            while x < row.len() {
                let (corner, north) = (corners[x], norths[x]);
                let from_corner = scalar((corner + 2 * limit) as u64) as u32;
                let pattern =
                    upper_patterns[x] + i32::from(classes[from_corner.wrapping_sub(west as u32) as usize]);
                if pattern == 0 && x != run_ended_at {
                    let run = if G::DECODES {
                        0
                    } else {
                        row[x..].iter().take_while(|&&sample| sample == west).count()
                    };
                    let run = golomb
                        .code(run as u32, bit_length((model.run.size as u32 >> 9).into()).min(WHOLE_BITS))
                        as usize;
                    require(run <= row.len() - x, "a run passes the end of its row")?;
                    model.run.size += (((run as i32) << 8) - model.run.size) >> 3;
                    row[x..x + run].fill(west);
                    x += run;
                    run_ended_at = x;
                    continue;
                }
                let context = &mut model.contexts[(pattern + FLAT) as usize % CONTEXTS];
                let median = (west + north - corner).max(west.min(north)).min(west.max(north));
                let predicted = median + ((context.bias + 128) >> 8);
                // Errors are folded so that the likelier sign comes first.
                let flip = select_unpredictable(context.bias & 128 == 0, -1, 0);
                let k = Context { size: (3 * context.size + nearby) >> 2, bias: 0 }.parameter();
                let folded = golomb.code(fold_sign(((row[x] - predicted) ^ flip) - flip), k);
                // The next sample waits for this one, so all that can be is worked out beside the reading.
                west = scalar((predicted - flip) as u64) as i32 + (unfold_sign(folded) ^ flip);
                let error = west - predicted;
                require((west + limit) as u32 <= 2 * limit as u32, "a sample is out of range")?;
                row[x] = west;
                context.size += scalar((((error.abs() << 8) - context.size) >> 5) as u64) as i32;
                context.bias += (((west - median) << 8) - context.bias + 32) >> 6;
                nearby += ((error.abs() << 8) - nearby) >> 2;
                x += 1;
            }
        }
        Ok(())
    }
}
