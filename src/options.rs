//! The library's front door: options, and whole buffers in and out.

use std::io::Write;
use std::num::NonZero;

use crate::bounded::Bounded;
use crate::coding::{Method, Model};
use crate::container::{self, Encoder, Limits, Resources};
use crate::error::{Error, Result};
use crate::plan::{Cuts, Long, Settings};
use crate::shape::sample::SampleType;

/// How to compress. Whatever is not set, wring chooses, as the command does.
///
/// Values are checked when the options are used: one that is out of range, or that does not apply to
/// the model, gives [`Error::InvalidOptions`].
///
/// ```
/// use bitwring::{Method, Model, Options};
///
/// let smallest = Options::new().level(9);
/// let stereo = Options::new().method(Method::Rice).model(Model::Delta).sample("i16le".parse()?).channels(2);
/// assert!(bitwring::compress(&[0; 4000], &stereo)?.len() < 100);
/// assert!(bitwring::compress(b"", &Options::new().level(10)).is_err());
/// # Ok::<(), bitwring::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    settings: Settings,
    level: Option<u32>,
    channels: Option<u32>,
    width: Option<u32>,
    threads: Option<usize>,
}

impl Options {
    /// The default level, with method and model chosen for each block.
    pub fn new() -> Self {
        Self::default()
    }

    /// Effort, from 1 (fastest) to 9 (smallest).
    pub fn level(self, level: u32) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Uses this method for every block that it makes smaller.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = Some(method);
        self
    }

    /// Uses this model for every block that it makes smaller.
    pub fn model(mut self, model: Model) -> Self {
        self.settings.model = Some(model);
        self
    }

    /// Says that the input is raw samples of this type.
    pub fn sample(mut self, sample: SampleType) -> Self {
        self.settings.sample = Some(sample);
        self
    }

    /// Says that the input interleaves this many channels, from 1 to 256.
    pub fn channels(self, channels: u32) -> Self {
        Self { channels: Some(channels), ..self }
    }

    /// Says that the input is a picture or grid with this many pixels in a row.
    pub fn width(self, width: u32) -> Self {
        Self { width: Some(width), ..self }
    }

    /// The most original bytes in a block, from 1000 to 64 MiB.
    pub fn block_size(mut self, bytes: usize) -> Self {
        self.settings.block_size = Some(bytes);
        self
    }

    /// Finds repeats this many bytes back, from 64 KiB to 64 GiB, or with `None` only within each block.
    ///
    /// Unless this is set the window is 64 MiB, but levels 1 and 2 and a named method have none. A
    /// [`Decoder`](crate::Decoder) needs [`Limits::window`] for more than 1 GiB.
    pub fn window(mut self, bytes: Option<u64>) -> Self {
        self.settings.long = Some(bytes.map_or(Long::Off, Long::Window));
        self
    }

    /// Cuts blocks where the content says, so that a small change to the input changes little of the output.
    /// There is then no window unless one is set.
    pub fn rsyncable(mut self) -> Self {
        self.settings.cuts = Cuts::ByContent;
        self
    }

    /// How many threads [`compress`] may use: one unless set, and 0 for all cores. The bytes are the same.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    fn checked(&self) -> Result<Settings> {
        let settings = Settings {
            level: in_range("level", self.level)?,
            channels: in_range("channels", self.channels)?,
            width: in_range("width", self.width)?,
            ..self.settings.clone()
        };
        settings.validate().map(|()| settings)
    }
}

fn in_range<const MIN: u32, const MAX: u32>(
    name: &str,
    value: Option<u32>,
) -> Result<Option<Bounded<MIN, MAX>>> {
    value.map(Bounded::new).transpose().map_err(|cause| Error::invalid_options(format!("{name}: {cause}")))
}

impl<W: Write> Encoder<W> {
    /// Starts a frame. Fails if the options are not valid.
    pub fn new(out: W, options: &Options) -> Result<Self> {
        Ok(Self::with_settings(out, options.checked()?))
    }
}

/// Compresses `original` into one frame.
///
/// ```
/// let compressed = bitwring::compress(&b"to and fro ".repeat(100), &bitwring::Options::new())?;
/// assert!(compressed.len() < 500);
/// # Ok::<(), bitwring::Error>(())
/// ```
pub fn compress(original: &[u8], options: &Options) -> Result<Vec<u8>> {
    let threads = NonZero::new(options.threads.unwrap_or(1)).unwrap_or_else(Resources::all_cores);
    let (mut out, resources) = (Vec::new(), Resources { threads, ..Resources::ONE_THREAD });
    container::compress_slice(original, &mut out, &options.checked()?, resources)?;
    Ok(out)
}

/// Decompresses one frame, or several joined.
///
/// A small input can hold a very large original. To set a limit, use [`decompress_within`].
///
/// ```
/// let compressed = bitwring::compress(b"and back", &bitwring::Options::new())?;
/// assert_eq!(bitwring::decompress(&compressed)?, b"and back");
/// # Ok::<(), bitwring::Error>(())
/// ```
pub fn decompress(compressed: &[u8]) -> Result<Vec<u8>> {
    decompress_within(compressed, &Limits::new())
}

/// Like [`decompress`], for input that is not trusted.
pub fn decompress_within(compressed: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    container::decompress_slice(compressed, &mut out, limits, Resources::ONE_THREAD)?;
    Ok(out)
}
