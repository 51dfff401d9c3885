//! `--verify`: decodes what is written, and compares it with what was read.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Seek, Write};

use anyhow::{Context, Result, ensure};
use bitwring::Error;
use bitwring::internal::{Format, Recipe, Resources, Source};

use crate::files::input::Input;
use crate::files::output::Output;

/// Stands in for data that cannot be read twice. The hash owes nothing to the formats' own checksums.
#[derive(Default)]
struct Digest {
    length: u64,
    hasher: DefaultHasher,
}

impl Digest {
    fn add(&mut self, bytes: &[u8]) {
        self.length += bytes.len() as u64;
        self.hasher.write(bytes);
    }

    fn value(&self) -> (u64, u64) {
        (self.length, self.hasher.finish())
    }
}

struct Original<'a, R>(R, &'a mut Digest);

impl<R: Read> Read for Original<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.add(&buffer[..count]))
    }
}

struct Decoded<'a> {
    digest: Digest,
    /// A raw CCSDS stream decodes to more than went in. As much counts as this has given.
    limit: Option<&'a Input<'a>>,
}

impl Write for Decoded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = self.limit.map_or(u64::MAX, Input::bytes_read) - self.digest.length;
        self.digest.add(&bytes[..room.min(bytes.len() as u64) as usize]);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Tee<'a, W>(&'a mut Output, W);

impl<W: Write> Write for Tee<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A copy that is cut short fails its check, which says so.
        self.0.write(bytes).inspect(|&count| drop(self.1.write_all(&bytes[..count])))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A file is read back. What goes to a stream is checked as it passes, or from a copy if no thread can be had.
pub fn compress(recipe: &Recipe, input: &Input, output: &mut Output, resources: Resources) -> Result<()> {
    let mut original = Digest::default();
    let mut source = Source::new(Original(input, &mut original));
    let decode = |written: &mut (dyn Read + Send), resources| {
        let limit = (recipe.format == Format::Ccsds).then_some(input);
        let mut decoded = Decoded { digest: Digest::default(), limit };
        recipe.decompress(&mut Source::new(written), &mut decoded, resources).map(|_| decoded.digest)
    };
    let read_back =
        |mut file: &File| file.rewind().map_err(Error::Read).and_then(|()| decode(&mut file, resources));
    let decoded = if output.new_file().is_some() {
        recipe.compress(&mut source, &mut *output, resources)?;
        read_back(output.new_file().expect("still a file"))
    } else {
        let halved = Resources { memory: resources.memory / 2, ..resources };
        let (mut reader, writer) = io::pipe()?;
        std::thread::scope(|scope| -> Result<_> {
            if let Ok(checker) =
                std::thread::Builder::new().spawn_scoped(scope, move || decode(&mut reader, halved))
            {
                recipe.compress(&mut source, Tee(output, writer), halved)?;
                return Ok(checker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            let copy = tempfile::tempfile().context("cannot keep a temporary copy of the output")?;
            recipe.compress(&mut source, Tee(output, &copy), resources)?;
            Ok(read_back(&copy))
        })?
    };
    let decoded =
        decoded.map_err(|error| anyhow::anyhow!("{error}")).context("the output failed verification")?;
    ensure!(decoded.value() == original.value(), "the output failed verification: it decodes to other bytes");
    Ok(())
}
