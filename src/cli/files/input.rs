//! An open source file, and the conditions under which it may be removed.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::attributes::Attributes;
use super::lull::LullTimer;
use super::sparse::HoleReader;
use crate::console::message::Escaped;
use crate::console::progress;
use crate::job::{Caution, Declined, is_dash};
use crate::system::streams;
use crate::system::xattr::Holder;

pub fn display_name(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { Escaped::new(path).to_string() }
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Reading goes through a shared reference, and is counted.
pub struct Input<'a> {
    /// None for standard input.
    pub path: Option<&'a Path>,
    /// As it was when the file was opened.
    pub metadata: Metadata,
    file: File,
    bytes_read: AtomicU64,
    /// One short read has given all of the file, so no call is spent on hearing of the end.
    is_exhausted: AtomicBool,
    holes: Option<HoleReader>,
    lull_timer: Option<LullTimer>,
}

impl<'a> Input<'a> {
    pub fn open(name: &'a Path) -> Result<Self> {
        let path = Some(name).filter(|name| !is_dash(name));
        let file = path.map_or_else(|| io::stdin().as_fd().try_clone_to_owned().map(File::from), File::open);
        let (metadata, file) = file.and_then(|file| Ok((file.metadata()?, file))).context("cannot open")?;
        ensure!(!metadata.is_dir(), "is a directory");
        if metadata.file_type().is_fifo() {
            streams::widen_pipe(&file);
        }
        let holes = HoleReader::if_sparse(&metadata);
        Ok(Self {
            path,
            metadata,
            file,
            is_exhausted: AtomicBool::new(false),
            holes,
            bytes_read: AtomicU64::new(0),
            lull_timer: None,
        })
    }

    /// A regular file never keeps its reader waiting, so the timeout is for anything else.
    pub fn with_flush_timeout(self, timeout: Option<Duration>) -> Self {
        Self { lull_timer: timeout.filter(|_| !self.metadata.is_file()).map(LullTimer::new), ..self }
    }

    /// Whether what arrives is to be passed on before the end.
    pub fn is_live(&self) -> bool {
        self.lull_timer.is_some()
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    pub fn is_terminal(&self) -> bool {
        self.metadata.file_type().is_char_device() && self.file.is_terminal()
    }

    /// Whether positions in the data are positions in a file.
    pub fn is_seekable(&self) -> bool {
        self.metadata.is_file() && (&self.file).stream_position().is_ok_and(|at| at == self.bytes_read())
    }

    fn is_named_file(&self) -> bool {
        self.path.is_some() && self.metadata.is_file()
    }

    /// The attributes that an output should take over.
    pub fn attributes(&self) -> Option<Attributes> {
        self.is_named_file().then(|| Attributes::of(Holder::Open(&self.file), &self.metadata))
    }

    pub fn has_changed(&self) -> bool {
        let state = |file: &Metadata| (file.len(), file.mtime(), file.mtime_nsec());
        self.is_named_file() && !self.file.metadata().is_ok_and(|now| state(&now) == state(&self.metadata))
    }

    /// Fails unless removing the name would remove just this data, or the user insists.
    pub fn check_removable(&self, caution: Caution) -> Result<()> {
        let Some(path) = self.path.filter(|_| self.metadata.is_file()) else {
            bail!("it is not a regular file")
        };
        if caution == Caution::Careful {
            ensure!(!path.is_symlink(), "it is a symbolic link; use -f");
            ensure!(self.metadata.nlink() <= 1, Declined::HardLinks);
        }
        Ok(())
    }

    pub fn remove(&self, caution: Caution) -> Result<()> {
        self.check_removable(caution)?;
        let path = self.path.expect("only a named file is removable");
        let now = fs::metadata(path)?;
        // The change time also shows a write after which the other times were put back. But removing
        // another link to the same file changes it too.
        let stamp = |file: &Metadata| (self.metadata.nlink() == 1).then(|| (file.ctime(), file.ctime_nsec()));
        let is_as_read = is_same_file(&now, &self.metadata) && stamp(&now) == stamp(&self.metadata);
        ensure!(is_as_read && !self.has_changed(), "it changed while it was read");
        Ok(fs::remove_file(path)?)
    }
}

impl Read for &Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_exhausted.load(Relaxed) {
            return Ok(0);
        }
        let mut read = || match &self.holes {
            Some(holes) => holes.read(&self.file, buffer),
            None => streams::patiently(&self.file, libc::POLLIN, || (&self.file).read(buffer)),
        };
        let count = match &self.lull_timer {
            Some(timer) => timer.read(&self.file, read),
            None => read(),
        }?;
        let is_first = self.bytes_read.fetch_add(count as u64, Relaxed) == 0;
        let is_all = is_first && count < buffer.len() && count as u64 == self.metadata.len();
        self.is_exhausted.store(is_all && self.is_named_file(), Relaxed);
        progress::BYTES_READ.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

impl Seek for &Input<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.is_exhausted.store(false, Relaxed);
        self.holes.iter().for_each(HoleReader::forget);
        (&self.file).seek(to)
    }
}
