//! Other people's formats, on the same codecs as our own, and one way in to all formats. Their own
//! standards fix them.

mod ccsds;
mod dot_z;
mod gzip;

use std::io::{Read, Write};

use crate::coding::{Method, Model};
use crate::container::{self, Limits, Resources, Source};
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::repeats::Reach;
pub use ccsds::EvenBlockSamples;
pub use gzip::{Members, Origin};

/// A kind of compressed file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Format {
    #[default]
    Wring,
    DotZ,
    /// A raw CCSDS 121.0 stream.
    Ccsds,
    Gzip,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Wring, Self::DotZ, Self::Ccsds, Self::Gzip];

    /// Its name after `--format`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wring => "wr",
            Self::DotZ => "z",
            Self::Ccsds => "ccsds",
            Self::Gzip => "gz",
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Wring => ".wr",
            Self::DotZ => ".Z",
            Self::Ccsds => ".rz",
            Self::Gzip => ".gz",
        }
    }

    /// The one method that it can hold, if that is one of ours.
    pub fn method(self) -> Option<Method> {
        match self {
            Self::DotZ => Some(Method::Lzw),
            Self::Ccsds => Some(Method::Rice),
            Self::Wring | Self::Gzip => None,
        }
    }

    /// Whether damage is sure to be noticed.
    pub fn has_checksum(self) -> bool {
        matches!(self, Self::Wring | Self::Gzip)
    }

    /// The format that the input starts with. A raw CCSDS stream has nothing to know it by.
    pub fn recognise(source: &mut Source<impl Read>) -> Result<Self> {
        let magics =
            [(&dot_z::MAGIC[..], Self::DotZ), (&gzip::MAGIC, Self::Gzip), (&container::MAGIC, Self::Wring)];
        for (magic, format) in magics {
            if source.peek(magic.len())?.starts_with(magic) {
                return Ok(format);
            }
        }
        Err(Error::UnknownFormat { description: container::describe_unknown(source.peek(8)?) })
    }

    /// Refuses settings that this format cannot serve.
    pub fn validate(self, settings: &Settings) -> Result<()> {
        let bare = Settings::default();
        let (served, needs) = match self {
            Self::Wring => return settings.validate(),
            Self::DotZ => (
                Settings {
                    method: self.method(),
                    model: settings.model.filter(|&model| model == Model::Plain),
                    max_width: settings.max_width,
                    ..bare
                },
                "needs `wring lzw`, and takes only -b",
            ),
            Self::Ccsds => (
                Settings {
                    method: self.method(),
                    model: settings.model.filter(|model| matches!(model, Model::Plain | Model::Delta)),
                    sample: settings.sample,
                    rice: settings.rice,
                    ..bare
                },
                "needs `wring rice`, and takes only its options, --sample, and --model delta or plain",
            ),
            Self::Gzip => (
                Settings { level: settings.level, cuts: settings.cuts, ..bare },
                "takes a level and --rsyncable, but no method, model, layout or option for blocks",
            ),
        };
        if served != *settings {
            return Err(Error::invalid_options(format!("--format {} {needs}", self.name())));
        }
        settings.validate()
    }
}

/// A format and all that is needed to write or read it.
#[derive(Debug, Clone, Default)]
pub struct Recipe {
    pub format: Format,
    pub settings: Settings,
    /// How many samples a raw CCSDS stream holds.
    pub sample_count: Option<u64>,
    /// For reading a raw CCSDS stream whose blocks have a size that the standard does not.
    pub other_block: Option<EvenBlockSamples>,
    /// What a gzip file is to say of its original.
    pub origin: Origin,
}

/// What decoding found out.
#[derive(Debug, Clone)]
pub struct Unpacked {
    pub format: Format,
    pub gzip: Option<Members>,
}

impl Recipe {
    /// The format must have accepted the settings.
    pub fn compress(
        &self,
        source: &mut Source<impl Read + Send>,
        out: impl Write + Send,
        resources: Resources,
    ) -> Result<()> {
        match self.format {
            Format::Wring => container::compress(source, out, &self.settings, resources),
            Format::DotZ => dot_z::compress(source, out, &self.settings, resources),
            Format::Ccsds => ccsds::compress(source, out, &self.settings, self.sample_count),
            Format::Gzip => gzip::compress(source, out, &self.settings, &self.origin, resources),
        }
    }

    /// Like [`compress`](Self::compress), but replaces the contents of `out`.
    pub fn compress_slice(&self, original: &[u8], out: &mut Vec<u8>, resources: Resources) -> Result<()> {
        if self.format == Format::Wring {
            return container::compress_slice(original, out, &self.settings, resources);
        }
        out.clear();
        self.compress(&mut Source::new(original), out, resources)
    }

    /// The reverse of [`compress_slice`](Self::compress_slice).
    pub fn decompress_slice(&self, compressed: &[u8], out: &mut Vec<u8>, resources: Resources) -> Result<()> {
        if self.format == Format::Wring {
            return container::decompress_slice(compressed, out, &Limits::new(), resources);
        }
        out.clear();
        self.decompress(&mut Source::new(compressed), out, resources).map(drop)
    }

    /// A window that the settings name is accepted, however large.
    pub fn limits(&self) -> Limits {
        let named = self.settings.reach().map(Reach::as_stated);
        Limits::new().window(named.unwrap_or(Reach::MIN).max(Reach::UNASKED).bytes())
    }

    /// The format to read `source` as: raw CCSDS if that was named, and otherwise whatever it is.
    pub fn format_of(&self, source: &mut Source<impl Read>) -> Result<Format> {
        if self.format == Format::Ccsds { Ok(self.format) } else { Format::recognise(source) }
    }

    pub fn decompress(
        &self,
        source: &mut Source<impl Read + Send>,
        out: impl Write + Send,
        resources: Resources,
    ) -> Result<Unpacked> {
        let (format, mut gzip) = (self.format_of(source)?, None);
        match format {
            Format::Wring => container::decompress(source, out, &self.limits(), resources)?,
            Format::DotZ => dot_z::decompress(source, out)?,
            Format::Ccsds => {
                ccsds::decompress(source, out, &self.settings, self.other_block, self.sample_count)?
            }
            Format::Gzip => gzip = Some(gzip::decompress(source, out)?),
        }
        Ok(Unpacked { format, gzip })
    }
}
