//! Adaptive filters in a row, each predicting what the one before left, then the arithmetic coder.
//!
//! The stored filter has taken out the broad shape of the spectrum. These follow the fine lines in it,
//! for which they need hundreds of taps.

use crate::bits::integer::sign_extend;
use crate::codec::arithmetic::BitCoder;
use crate::model::mixing::{ResidualCoder, log_scale};
use crate::shape::sample::Layout;
use crate::simd::cpu::accelerated;

/// Predictions carry this many fractional bits.
const FRACTION: u32 = 4;
/// Inputs are scaled so that their usual size is about this, and cut off at sixteen times as much.
const USUAL_INPUT: i64 = 128;

/// A normalised least-mean-squares filter.
struct Stage<const TAPS: usize> {
    /// With 24 fractional bits.
    weights: Box<[i32; TAPS]>,
    /// The latest inputs are at the end.
    inputs: Vec<i32>,
    energy: i64,
    /// The step is two to the minus this.
    caution: u32,
}

impl<const TAPS: usize> Stage<TAPS> {
    fn new(caution: u32) -> Self {
        Self { weights: Box::new([0; TAPS]), inputs: vec![0; TAPS], energy: 0, caution }
    }

    /// In the scale of the inputs, with eight fractional bits.
    #[inline(always)]
    fn predict(&self) -> i64 {
        let inputs = self.inputs.last_chunk::<TAPS>().expect("a full history");
        i64::from(
            self.weights
                .iter()
                .zip(inputs)
                .map(|(weight, &input)| (weight >> 8).wrapping_mul(input))
                .fold(0, i32::wrapping_add)
                >> 8,
        )
    }

    /// `error` is in the scale of a prediction.
    #[inline(always)]
    fn learn(&mut self, error: i64, input: i32) {
        let step = ((error << 22 >> self.caution) / (self.energy + 64 * TAPS as i64))
            .clamp(-(1 << 19), 1 << 19) as i32;
        let inputs = self.inputs.last_chunk::<TAPS>().expect("a full history");
        for (weight, &input) in self.weights.iter_mut().zip(inputs) {
            *weight = weight.wrapping_add((step * input + 32) >> 6);
        }
        self.energy += i64::from(input * input - inputs[0] * inputs[0]);
        if self.inputs.len() == 4 * TAPS {
            self.inputs.drain(..3 * TAPS);
        }
        self.inputs.push(input);
    }
}

struct Channel {
    long: Stage<1024>,
    short: Stage<32>,
    /// How far each stage's prediction is believed, with 16 fractional bits.
    beliefs: [i64; 2],
    /// The fading mean size of the residuals, with eight fractional bits. It sets the scale of the inputs.
    level: i64,
    /// The same for the final errors, over a short, a medium and a long time.
    sizes: [i64; 3],
    last_errors: [i32; 2],
}

pub struct Cascade {
    channels: Vec<Channel>,
    coder: ResidualCoder<4>,
    /// For each sample of the stretch, how the error in the channel before compared with the usual.
    surprises: Vec<u8>,
}

impl Cascade {
    pub fn new(layout: Layout, length: usize) -> Self {
        let channel = |_| Channel {
            long: Stage::new(5),
            short: Stage::new(7),
            beliefs: [1 << 15; 2],
            level: 1 << 12,
            sizes: [1 << 12; 3],
            last_errors: [0; 2],
        };
        Self {
            channels: (0..layout.channels.count()).map(channel).collect(),
            coder: ResidualCoder::new(length, 2),
            surprises: Vec::new(),
        }
    }

    /// Writes or fills in the residuals of a stretch, which have `bits` bits.
    pub fn code(&mut self, coder: &mut impl BitCoder, channel: usize, bits: u32, residuals: &mut [i32]) {
        if channel == 0 {
            self.surprises.clear();
        }
        self.surprises.resize(residuals.len(), 0);
        let state = &mut self.channels[channel];
        accelerated(
            #[inline(always)]
            || {
                for (residual, surprise) in residuals.iter_mut().zip(&mut self.surprises) {
                    *residual = state.code(coder, &mut self.coder, *residual, bits, surprise);
                }
            },
        );
    }
}

impl Channel {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl BitCoder,
        errors: &mut ResidualCoder<4>,
        residual: i32,
        bits: u32,
        surprise: &mut u8,
    ) -> i32 {
        let level = self.level + 64;
        let parts = [self.long.predict(), self.short.predict()];
        let believed = (parts[0] * self.beliefs[0] + parts[1] * self.beliefs[1]) >> 16;
        let fine = (believed.clamp(-(1 << 19), 1 << 19) * level / USUAL_INPUT) >> (16 - FRACTION);
        let predicted = ((fine + (1 << FRACTION >> 1)) >> FRACTION) as u32;

        let [fast, medium, slow] = self.sizes.map(|size| size as u64 >> 4);
        let expected = (fast + 2 * medium + slow) / 4;
        let [last, earlier] = self.last_errors.map(|error| u64::from(error.unsigned_abs()) << 4);
        let contexts = [
            log_scale(expected.min(1 << 31).pow(2)) << 2
                | if expected < 64 { (fine >> (FRACTION - 2) & 3) as u32 } else { 0 },
            (log_scale(fast) / 2) << 8 | log_scale(slow),
            (log_scale(last + earlier) / 3) << 8 | (log_scale(medium) / 2),
            u32::from(*surprise) << 8 | log_scale(medium),
        ];
        let error = errors.code(
            coder,
            sign_extend((residual as u32).wrapping_sub(predicted), bits),
            expected,
            contexts,
        );
        let residual = sign_extend((error as u32).wrapping_add(predicted), bits);

        let limit = (16 * USUAL_INPUT - 1) << 8;
        let scaled = ((i64::from(residual) << 16) * USUAL_INPUT / level).clamp(-limit, limit);
        let left = (scaled - parts[0]).clamp(-limit, limit);
        self.long.learn(left, ((scaled + 128) >> 8) as i32);
        self.short.learn((left - parts[1]).clamp(-limit, limit), ((left + 128) >> 8) as i32);
        for (belief, part) in self.beliefs.iter_mut().zip(parts) {
            *belief = (*belief + (((scaled - believed) * part + (1 << 21)) >> 22)).clamp(0, 3 << 15);
        }
        let size = i64::from(error.unsigned_abs());
        *surprise = ((size << 9) / (self.sizes[1] + 1)).min(7) as u8;
        self.level += ((i64::from(residual.unsigned_abs()) << 8) - self.level) >> 8;
        for (mean, memory) in self.sizes.iter_mut().zip([3, 5, 7]) {
            *mean += ((size << 8) - *mean) >> memory;
        }
        self.last_errors = [error, self.last_errors[0]];
        residual
    }
}
