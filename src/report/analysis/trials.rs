//! Every method and the main levels, run for real.

use std::io::{self, Write};
use std::time::Duration;

use crate::coding::Method;
use crate::container::{Encoder, Resources};
use crate::error::{Error, Result};
use crate::foreign::Recipe;
use crate::plan::{Level, Settings};
use crate::report::RoundTrip;

const LEVELS: [u32; 6] = [1, 3, 5, 6, 7, 9];
const TIMING: Duration = Duration::from_millis(10);

pub struct Outcome {
    /// What follows `wring` on a command line.
    pub options: String,
    pub bytes: u64,
    pub speeds: RoundTrip,
}

struct Counter(u64);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Trial {
    options: String,
    settings: Settings,
    encoder: Option<Encoder<Counter>>,
    /// Of the frames that are finished.
    bytes: u64,
}

pub struct Trials {
    trials: Vec<Trial>,
    pub original_bytes: u64,
}

impl Default for Trials {
    fn default() -> Self {
        let methods = Method::all()
            .map(|method| (method.name().into(), Settings { method: Some(method), ..Settings::default() }));
        let levels = LEVELS.map(|level| {
            (format!("-{level}"), Settings { level: Level::new(level).ok(), ..Settings::default() })
        });
        let trials = methods.chain(levels).map(|(options, settings)| Trial {
            options,
            settings,
            encoder: None,
            bytes: 0,
        });
        Self { trials: trials.collect(), original_bytes: 0 }
    }
}

impl Trials {
    pub fn add(&mut self, stretch: &[u8]) -> Result<()> {
        self.original_bytes += stretch.len() as u64;
        self.trials.iter_mut().try_for_each(|Trial { settings, encoder, .. }| {
            encoder
                .get_or_insert_with(|| Encoder::with_settings(Counter(0), settings.clone()))
                .write_all(stretch)
                .map_err(Error::Write)
        })
    }

    /// The next stretch does not follow on from the last.
    pub fn skip(&mut self) -> Result<()> {
        for trial in &mut self.trials {
            trial.bytes += trial.encoder.take().map_or(Ok(Counter(0)), Encoder::finish)?.0;
        }
        Ok(())
    }

    /// Sizes are scaled to `length`, and speeds are measured on `timed`.
    pub fn finish(mut self, length: u64, timed: &[u8]) -> Result<Vec<Outcome>> {
        self.skip()?;
        let outcome = |Trial { options, settings, bytes, .. }| {
            let speeds = RoundTrip::measure(
                &Recipe { settings, ..Recipe::default() },
                timed,
                Resources::ONE_THREAD,
                TIMING,
            )?;
            let bytes =
                (u128::from(bytes) * u128::from(length) / u128::from(self.original_bytes.max(1))) as u64;
            Ok(Outcome { options, bytes, speeds })
        };
        self.trials.into_iter().map(outcome).collect()
    }
}
