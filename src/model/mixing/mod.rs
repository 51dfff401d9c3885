//! The parts of every model that mixes predictions of single bits. Fixed by the format, and all of
//! it integer arithmetic.
//!
//! A *chance* is the probability of a one, in 65536ths. A *logit* is ln(p / (1 - p)) in 256ths: the
//! scale on which predictions add up.

mod counter;
mod logistic;
mod panel;
mod residual;
mod tally;

pub use counter::Counter;
pub use logistic::squash;
pub use panel::Panel;
pub use residual::{ResidualCoder, log_scale};
pub use tally::Tally;

/// Spreads the bits of a context, so that any part of the result can index a table.
#[inline(always)]
pub fn scramble(context: u64) -> u64 {
    let product = context.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (product ^ product >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// Where each of some tables starts if they follow each other, and their total size.
#[inline(always)]
fn lay_out<const N: usize>(mut sizes: [usize; N]) -> ([usize; N], usize) {
    let mut total = 0;
    for size in &mut sizes {
        (*size, total) = (total, total + *size);
    }
    (sizes, total)
}
