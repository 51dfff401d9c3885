//! Measures of information, in bits.

/// The entropy of a source whose symbols have these weights (counts or probabilities), in bits a symbol.
///
/// ```
/// assert_eq!(bitwring::theory::entropy(&[4.0, 2.0, 1.0, 1.0]), 1.75);
/// ```
pub fn entropy(weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    let terms =
        weights.iter().filter(|&&weight| weight > 0.0).map(|weight| weight / total * (total / weight).log2());
    terms.fold(0.0, |sum, term| sum + term)
}

/// The Kullback-Leibler divergence: the bits a symbol that are lost by taking `actual` for `assumed`.
pub fn divergence(actual: &[f64], assumed: &[f64]) -> f64 {
    let terms = actual.iter().zip(assumed).filter(|(p, _)| **p > 0.0).map(|(p, q)| p * (p / q).log2());
    terms.fold(0.0, |sum, term| sum + term).max(0.0)
}

/// The base-2 logarithm to within 0.0002, and finite at zero.
///
/// Encoders decide by it, so it uses only operations that IEEE 754 defines exactly: the library's
/// `log2` may differ between machines, and with it the compressed bytes.
#[inline(always)]
pub fn fast_log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let x = f32::from_bits(bits & 0x007F_FFFF | 0x3F80_0000) - 1.0;
    // The polynomial is exact at both ends of the octave, so the curve has no steps.
    exponent as f32 + x + x * (1.0 - x) * (0.4381 + x * (-0.2367 + x * 0.0803))
}

/// The logarithm of a difference's size plus a half, in sixteenths and counted from that of zero: the first bits of
/// a float are that, near enough.
#[inline(always)]
pub fn log_size(difference: f32) -> u32 {
    ((difference.abs() + 0.5).to_bits() >> 19) - (126 << 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_log2_is_within_its_stated_error() {
        for value in 1..100_000 {
            assert!((f64::from(fast_log2(value as f32)) - f64::from(value).log2()).abs() < 0.0002, "{value}");
        }
        assert!(fast_log2(0.0).is_finite());
    }

    #[test]
    fn entropy_matches_worked_examples() {
        assert!((entropy(&[0.2, 0.4, 0.2, 0.1, 0.1]) - 2.1219).abs() < 5e-5);
        assert!((entropy(&[0.8, 0.02, 0.18]) - 0.8157).abs() < 5e-5);
        assert_eq!(entropy(&[]).to_bits(), 0);
        assert_eq!(entropy(&[7.0, 0.0]).to_bits(), 0);
    }
}
