//! A timed and checked round trip in memory.

use std::time::{Duration, Instant};

use crate::container::Resources;
use crate::error::{Result, require};
use crate::foreign::{Format, Recipe};

#[derive(Debug, Clone, Copy)]
pub struct RoundTrip {
    pub original_bytes: u64,
    pub compressed_bytes: u64,
    pub compress_time: Duration,
    pub decompress_time: Duration,
}

impl RoundTrip {
    /// Makes at least one round trip, and more until `duration` has passed. The best times count.
    pub fn measure(
        recipe: &Recipe,
        original: &[u8],
        resources: Resources,
        duration: Duration,
    ) -> Result<Self> {
        let samples = (original.len() / recipe.settings.layout().sample.bytes()) as u64;
        let counted =
            Recipe { sample_count: (recipe.format == Format::Ccsds).then_some(samples), ..recipe.clone() };
        let (mut compressed, mut decoded) = (Vec::new(), vec![0; original.len()]);
        let (mut compress_time, mut decompress_time) = (Duration::MAX, Duration::MAX);
        let began = Instant::now();
        while compress_time == Duration::MAX || began.elapsed() < duration {
            decoded.fill(0);
            let start = Instant::now();
            recipe.compress_slice(original, &mut compressed, resources)?;
            let middle = Instant::now();
            counted.decompress_slice(&compressed, &mut decoded, resources)?;
            (compress_time, decompress_time) =
                (compress_time.min(middle - start), decompress_time.min(middle.elapsed()));
            require(decoded == original, "the round trip gave other bytes").map_err(|cause| cause.at(0))?;
        }
        Ok(Self {
            original_bytes: original.len() as u64,
            compressed_bytes: compressed.len() as u64,
            compress_time,
            decompress_time,
        })
    }

    pub fn compress_mb_s(&self) -> f64 {
        self.mb_s(self.compress_time)
    }

    pub fn decompress_mb_s(&self) -> f64 {
        self.mb_s(self.decompress_time)
    }

    /// Millions of original bytes a second, to three decimal places.
    fn mb_s(&self, time: Duration) -> f64 {
        (self.original_bytes as f64 / 1e3 / time.as_secs_f64().max(1e-9)).round() / 1e3
    }
}
