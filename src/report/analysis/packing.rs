//! Input that is itself a compressed file.

use std::io::{self, Read, Write};

use super::content::Contents;
use super::sampling::STRETCH;
use crate::container::{Resources, Source};
use crate::error::{Error, Result};
use crate::foreign::{Format, Recipe};

/// How much of the input is unpacked.
const MAX_PACKED: usize = 8 << 20;
/// Unpacking stops here, since the strongest levels are slow and a few bytes can hold very many.
const MAX_UNPACKED: u64 = 8 << 20;

pub struct Packing {
    pub format: Format,
    /// Known if all of it was unpacked.
    pub unpacked_bytes: Option<u64>,
    /// Of the first stretch inside.
    pub contents: Contents,
    /// Why it does not unpack.
    pub flaw: Option<String>,
}

#[derive(Default)]
struct Unpacked {
    start: Vec<u8>,
    length: u64,
}

impl Write for Unpacked {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.start.extend(bytes.iter().take(STRETCH - self.start.len()));
        self.length += bytes.len() as u64;
        Ok(if self.length > MAX_UNPACKED { 0 } else { bytes.len() })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Packing {
    /// Looks ahead, and consumes nothing.
    pub fn of(source: &mut Source<impl Read>) -> Result<Option<Self>> {
        let format = match Format::recognise(source) {
            Err(Error::UnknownFormat { .. }) => return Ok(None),
            format => format?,
        };
        let ahead = source.peek(MAX_PACKED + 1)?;
        let (packed, is_whole) = (&ahead[..ahead.len().min(MAX_PACKED)], ahead.len() <= MAX_PACKED);
        let (mut unpacked, mut contents) = (Unpacked::default(), Contents::default());
        let outcome =
            Recipe::default().decompress(&mut Source::new(packed), &mut unpacked, Resources::ONE_THREAD);
        let unpacked_bytes = (is_whole && outcome.is_ok()).then_some(unpacked.length);
        let flaw = match outcome {
            Ok(_) | Err(Error::Write(_)) => None,
            Err(Error::Truncated { .. }) if !is_whole => None,
            Err(error) => Some(error.to_string()),
        };
        if !unpacked.start.is_empty() {
            contents.add(&unpacked.start);
        }
        Ok(Some(Self { format, unpacked_bytes, contents, flaw }))
    }

    pub fn kind(&self) -> String {
        format!("compressed: a {} file", self.format.suffix())
    }
}
