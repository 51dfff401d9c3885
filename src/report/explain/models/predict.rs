//! Simple predictors of a series of whole numbers, and what each leaves to be coded.

use crate::error::Result;
use crate::report::document::{Document, Name, Value, row};
use crate::report::explain::{number_items, own_entropy, quoted, refuse};

/// Samples have at most this many bits and a sign, so that no prediction overflows.
const MAX_SAMPLE_BITS: u32 = 48;
/// A residual adds up at most eight samples.
const MAX_RESIDUAL_BITS: u32 = MAX_SAMPLE_BITS + 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Predictor {
    None,
    Previous,
    Mean,
    Line,
    Parabola,
}

impl Predictor {
    /// The simplest first.
    pub const ALL: [Self; 5] = [Self::None, Self::Previous, Self::Mean, Self::Line, Self::Parabola];

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Previous => "previous",
            Self::Mean => "mean",
            Self::Line => "line",
            Self::Parabola => "parabola",
        }
    }

    fn formula(self) -> &'static str {
        match self {
            Self::None => "0",
            Self::Previous => "a",
            Self::Mean => "floor((a + b) / 2)",
            Self::Line => "2a - b",
            Self::Parabola => "3a - 3b + c",
        }
    }

    /// With too few samples before it, a simpler predictor stands in.
    fn after(self, before: &[i64]) -> i64 {
        match (self, before) {
            (Self::None, _) | (_, []) => 0,
            (Self::Previous, [.., a]) | (_, [a]) => *a,
            (Self::Mean, [.., b, a]) => (a + b).div_euclid(2),
            (Self::Parabola, [.., c, b, a]) => 3 * a - 3 * b + c,
            (Self::Line | Self::Parabola, [.., b, a]) => 2 * a - b,
        }
    }

    fn residuals(self, samples: &[i64]) -> Vec<i64> {
        (0..samples.len()).map(|at| samples[at] - self.after(&samples[..at])).collect()
    }

    fn restored(self, residuals: &[i64]) -> Result<Vec<i64>> {
        let mut samples = Vec::new();
        for residual in residuals {
            let sample = self.after(&samples) + residual;
            if sample.unsigned_abs() >> MAX_SAMPLE_BITS > 0 {
                refuse!(
                    "--decode: after {} samples, they pass the limit of 2^{MAX_SAMPLE_BITS}",
                    samples.len()
                );
            }
            samples.push(sample);
        }
        Ok(samples)
    }
}

fn signed_numbers(list: &str, bits: u32) -> Result<Vec<i64>> {
    let parse = |item: &str| match item.replace('−', "-").parse::<i64>() {
        Ok(number) if number.unsigned_abs() >> bits == 0 => Ok(number),
        _ => refuse!("{} is not a whole number between -2^{bits} and 2^{bits}", quoted(item)),
    };
    number_items(list)?.into_iter().map(parse).collect()
}

fn mean_size(residuals: &[i64]) -> f64 {
    residuals.iter().map(|residual| residual.abs() as f64).sum::<f64>() / residuals.len() as f64
}

/// The totals are for `chosen`, or else for the predictor that leaves the least entropy.
pub fn predict(chosen: Option<Predictor>, numbers: &str, coded: Option<&str>) -> Result<Document> {
    let samples = match (coded, chosen) {
        (None, _) => signed_numbers(numbers, MAX_SAMPLE_BITS)?,
        _ if !numbers.trim().is_empty() => refuse!("give either numbers or --decode RESIDUALS"),
        (Some(coded), Some(predictor)) => predictor.restored(&signed_numbers(coded, MAX_RESIDUAL_BITS)?)?,
        (Some(_), None) => {
            refuse!("--decode needs the --predictor that left these residuals, such as previous")
        }
    };
    if samples.is_empty() {
        refuse!("give some numbers, or --decode RESIDUALS");
    }
    let trials = Predictor::ALL.map(|predictor| (predictor, predictor.residuals(&samples)));
    // Entropies that differ only by the order of their sums must tie. Then the smaller residuals win.
    let merit = |residuals: &[i64]| ((own_entropy(residuals) * 1e9).round(), mean_size(residuals));
    let (best, _) = trials
        .iter()
        .min_by(|(_, a), (_, b)| merit(a).partial_cmp(&merit(b)).expect("finite"))
        .expect("there are predictors");
    let predictor = chosen.unwrap_or(*best);
    let residuals = predictor.residuals(&samples);

    let mut document = Document::default();
    let [_, previous, mean, line, parabola] =
        Predictor::ALL.map(|predictor| Name(predictor.name(), predictor.name()));
    document.table(
        Name("steps", "Residuals"),
        [Name("sample", "sample"), previous, mean, line, parabola],
        (0..samples.len()).map(|at| trials.each_ref().map(|(_, residuals)| residuals[at].into())),
    );
    document.table(
        Name("predictors", "Predictors, from the last three samples c, b, a"),
        [
            Name("predictor", "predictor"),
            Name("formula", "predicts"),
            Name("residuals", ""),
            Name("mean_size", "mean size"),
            Name("entropy", "entropy"),
        ],
        trials.iter().map(|(predictor, residuals)| {
            let listed = Value::list(residuals.iter().copied());
            row![predictor.name(), predictor.formula(), listed, mean_size(residuals), own_entropy(residuals)]
        }),
    );
    document.fact("numbers", "Samples", Value::list(samples.iter().copied()));
    document.fact("best", "Best predictor", best.name());
    document.fact("predictor", if predictor == *best { "" } else { "Given predictor" }, predictor.name());
    document.fact("residuals", "Residuals", Value::list(residuals.iter().copied()));
    document.measure("entropy", "Entropy before", own_entropy(&samples), "bits a sample");
    document.measure("entropy_after", "Entropy after", own_entropy(&residuals), "bits a sample");
    document
        .note("the first sample is sent as it is, and a simpler predictor stands in until there are enough.");
    Ok(document)
}
