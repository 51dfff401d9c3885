//! gzip files, through `flate2`.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use crate::container::Source;
use crate::error::{Corrupt, Error, Result};
use crate::plan::Level;

pub const MAGIC: [u8; 2] = [0x1F, 0x8B];
const STEP: usize = 1 << 17;

/// Lets the encoder be cut off from its output: dropped, it would end the file as if it were whole.
struct Gate<W>(Option<W>);

impl<W: Write> Write for Gate<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.as_mut().map_or(Ok(bytes.len()), |out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.as_mut().map_or(Ok(()), W::flush)
    }
}

pub fn compress(source: &mut Source<impl Read>, out: impl Write, level: Level) -> Result<()> {
    let mut encoder = GzEncoder::new(Gate(Some(out)), flate2::Compression::new(level.get()));
    loop {
        // Whole steps, because the compressed bytes can depend on how the input is handed over.
        let input = source.peek(STEP).inspect_err(|_| encoder.get_mut().0 = None)?;
        if input.is_empty() {
            return encoder.try_finish().map_err(Error::Write);
        }
        encoder.write_all(input).map_err(Error::Write)?;
        let length = input.len();
        source.consume(length);
    }
}

/// Decodes every member.
pub fn decompress(source: &mut Source<impl Read>, mut out: impl Write) -> Result<()> {
    let mut decoded = vec![0; STEP];
    while source.peek(MAGIC.len())?.starts_with(&MAGIC) {
        let mut member = GzDecoder::new(&mut *source);
        loop {
            match member.read(&mut decoded) {
                Ok(0) => break,
                Ok(length) => out.write_all(&decoded[..length]).map_err(Error::Write)?,
                Err(error) => return Err(explain(error, source)),
            }
        }
    }
    source.expect_padding()
}

fn explain(error: io::Error, source: &Source<impl Read>) -> Error {
    match error.downcast::<Error>() {
        Ok(failed_read) => failed_read,
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => source.truncated(),
        Err(_) => Corrupt("the gzip data is invalid or fails its checksum").at(source.position()),
    }
}
