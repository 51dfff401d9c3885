//! Where bytes go. A regular file gets its name only when it is whole.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::input::{Input, is_same_file};
use crate::console::message::{Escaped, end_if_pipe_closed};
use crate::job::Caution;
use crate::system::calls;
use crate::system::cleanup::Unfinished;

pub const EXISTS: &str = "already exists; use -f to overwrite it";

pub struct Output {
    file: File,
    /// None if the bytes go straight to where they belong.
    pending: Option<Pending>,
    pub written: u64,
}

struct Pending {
    name: Unfinished,
    target: PathBuf,
    caution: Caution,
}

/// Whether the output must be on the disk before it counts as done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    Synced,
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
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
        Self::in_place(calls::standard_output()?, Some(input))
    }

    fn in_place(file: File, input: Option<&Input>) -> Result<Self> {
        let metadata = file.metadata()?;
        refuse_if_input(&metadata, input)?;
        if metadata.file_type().is_fifo() {
            calls::widen_pipe(&file);
        }
        Ok(Self { file, pending: None, written: 0 })
    }

    pub fn create(target: &Path, input: Option<&Input>, caution: Caution) -> Result<Self> {
        match fs::symlink_metadata(target) {
            Ok(name) => {
                if let Some(file) = existing_stream(target, &name, input, caution)? {
                    return Self::in_place(file, input);
                }
                ensure!(caution == Caution::Forced, EXISTS);
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error).context("cannot create"),
        }
        let (file, name) = Unfinished::create_in(directory_of(target)).context("cannot create")?;
        Ok(Self { file, pending: Some(Pending { name, target: target.into(), caution }), written: 0 })
    }

    pub fn is_terminal(&self) -> bool {
        self.pending.is_none() && self.file.is_terminal()
    }

    /// Where the bytes so far can be read again, if this is to be a regular file.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.pending.as_ref().map(|pending| pending.name.path())
    }

    /// Gives the file its attributes and its name. Dropped without this, it is removed.
    pub fn finish(self, attributes: Option<&Metadata>, durability: Durability) -> Result<()> {
        let Some(Pending { name, target, caution }) = self.pending else {
            return calls::close(self.file).context("cannot write");
        };
        copy_attributes(&self.file, attributes);
        if durability == Durability::Synced {
            self.file.sync_all().context("cannot write")?;
        }
        calls::close(self.file).context("cannot write")?;
        match if caution == Caution::Forced { name.rename_over(&target) } else { name.rename_to_new(&target) }
        {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(EXISTS),
            renamed => renamed.context("cannot create")?,
        }
        if durability == Durability::Synced {
            sync_directory(directory_of(&target))?;
        }
        Ok(())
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

pub fn sync_directory(directory: &Path) -> Result<()> {
    File::open(directory).and_then(|directory| directory.sync_all()).context("cannot sync its directory")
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
    ensure!(!existing.file_type().is_block_device() || caution == Caution::Forced, EXISTS);
    (!existing.is_file())
        .then(|| OpenOptions::new().write(true).open(target).context("cannot open"))
        .transpose()
}

/// Does what the file system and the user's rights allow. A file that keeps the mode 0600 is no danger.
fn copy_attributes(file: &File, source: Option<&Metadata>) {
    let Some(source) = source else {
        return drop(file.set_permissions(Permissions::from_mode(calls::default_mode())));
    };
    let mut mode = source.mode() & 0o7777;
    if fchown(file, Some(source.uid()), Some(source.gid())).is_err() {
        // With another owner the special bits would grant what they did not; so would the group's.
        mode &= 0o777;
        if fchown(file, None, Some(source.gid())).is_err() {
            mode &= 0o707 | (mode & 0o7) << 3;
        }
    }
    drop(file.set_permissions(Permissions::from_mode(mode)));
    if let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified()) {
        drop(file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified)));
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes).inspect_err(end_if_pipe_closed)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
