//! Where bytes go: a new regular file, or something that is written in place.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, ensure};

use super::attributes::Attributes;
use super::draft::{Draft, Durability};
use super::input::{Input, is_same_file};
use super::sparse::HoleWriter;
use crate::console::message::{Escaped, end_if_pipe_closed};
use crate::console::progress;
use crate::job::{Caution, Declined};
use crate::system::calls;
use crate::system::streams::{self, Patient};

pub struct Output {
    file: File,
    /// None if the bytes go straight to where they belong.
    draft: Option<Draft>,
    holes: Option<HoleWriter>,
    pub written: u64,
}

fn refuse_if_input(target: &Metadata, input: Option<&Input>) -> Result<()> {
    // A terminal, a socket or `/dev/null` can well be both.
    let is_two_way = target.file_type().is_char_device() || target.file_type().is_socket();
    let is_input = input.is_some_and(|input| is_same_file(target, &input.metadata));
    ensure!(is_two_way || !is_input, "input and output are the same file");
    Ok(())
}

impl Output {
    pub fn standard(input: &Input) -> Result<Self> {
        Self::in_place(streams::standard_output()?, Some(input))
    }

    fn in_place(file: File, input: Option<&Input>) -> Result<Self> {
        let metadata = file.metadata()?;
        refuse_if_input(&metadata, input)?;
        if metadata.file_type().is_fifo() {
            streams::widen_pipe(&file);
        }
        Ok(Self { file, draft: None, holes: None, written: 0 })
    }

    pub fn create(target: &Path, input: Option<&Input>, caution: Caution) -> Result<Self> {
        match fs::symlink_metadata(target) {
            Ok(name) => {
                if let Some(file) = existing_stream(target, &name, input, caution)? {
                    return Self::in_place(file, input);
                }
                ensure!(caution == Caution::Forced, Declined::Exists);
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error).context("cannot create"),
        }
        if input.is_some_and(Input::is_live) {
            return Self::in_place(create_in_view(target, caution)?, input);
        }
        let (file, draft) = Draft::create(target, caution)?;
        Ok(Self { file, draft: Some(draft), holes: None, written: 0 })
    }

    /// Leaves holes for runs of zeros, if the bytes go to the end of a regular file. Anywhere else a gap
    /// would keep what was there before.
    pub fn allow_holes(&mut self) {
        let end_of_file = || {
            let length = self.file.metadata().ok().filter(Metadata::is_file)?.len();
            (!streams::appends(&self.file) && (&self.file).stream_position().ok()? == length)
                .then_some(length)
        };
        self.holes =
            if self.draft.is_some() { Some(self.written) } else { end_of_file() }.map(HoleWriter::at);
    }

    pub fn is_terminal(&self) -> bool {
        self.draft.is_none() && self.file.is_terminal()
    }

    /// The file, open for reading too, if it is a regular one made by this run.
    pub fn new_file(&self) -> Option<&File> {
        self.draft.as_ref().map(|_| &self.file)
    }

    /// Gives a new file its attributes and its name. Dropped without this, it is removed.
    pub fn finish(self, attributes: Option<&Attributes>, durability: Durability) -> Result<()> {
        match self.draft {
            Some(draft) => draft.publish(self.file, attributes, durability),
            None => calls::close(self.file).context("cannot write"),
        }
    }
}

/// Writes a small file that is made whole in memory, such as a drawing.
pub fn save(bytes: &[u8], target: &Path, input: Option<&Input>, caution: Caution) -> Result<()> {
    let save = || {
        let mut output = Output::create(target, input, caution)?;
        output.write_all(bytes).context("cannot write")?;
        output.finish(None, Durability::Cached)
    };
    save().with_context(|| Escaped::new(target).to_string())
}

/// A live log must be readable while it grows, and must outlast its writer, so it has its name from the start.
fn create_in_view(target: &Path, caution: Caution) -> Result<File> {
    if caution == Caution::Forced {
        // Whatever keeps the old file there shows in the next step.
        drop(fs::remove_file(target));
    }
    File::create_new(target).context("cannot create")
}

/// Opens an existing target that is to be written in place. Returns none for one that can be replaced.
fn existing_stream(
    target: &Path,
    name: &Metadata,
    input: Option<&Input>,
    caution: Caution,
) -> Result<Option<File>> {
    let Ok(existing) = fs::metadata(target) else { return Ok(None) };
    refuse_if_input(&existing, input)?;
    ensure!(!existing.is_dir(), "is a directory");
    if name.is_symlink() {
        // `/dev/stdout` must not be renamed over, even when it leads to a regular file.
        for stream in [io::stdout().as_fd(), io::stderr().as_fd()] {
            let stream = File::from(stream.try_clone_to_owned()?);
            if is_same_file(&stream.metadata()?, &existing) {
                return Ok(Some(stream));
            }
        }
    }
    ensure!(!existing.file_type().is_block_device() || caution == Caution::Forced, Declined::Exists);
    (!existing.is_file())
        .then(|| OpenOptions::new().write(true).open(target).context("cannot open"))
        .transpose()
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.holes {
            Some(holes) => holes.write_all(&self.file, bytes).map(|()| bytes.len()),
            None => Patient(&self.file).write(bytes).inspect_err(end_if_pipe_closed),
        }?;
        self.written += count as u64;
        progress::BYTES_WRITTEN.fetch_add(count as u64, Relaxed);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
