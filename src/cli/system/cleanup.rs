//! Temporary files that no signal but KILL can leave behind.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, RwLock};

use libc::{SIGHUP, SIGINT, SIGTERM, c_int};
use tempfile::TempPath;

use super::calls;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// Shared while a file is made and listed, or renamed; taken for good by the thread that ends the process.
static ENDING: RwLock<()> = RwLock::new(());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes unfinished output, then ends the process as the signal would have.
pub fn end_by_signal(signal: c_int) -> ! {
    let _for_good = ENDING.write();
    for path in unfinished().iter() {
        drop(fs::remove_file(path));
    }
    drop(signal_hook::low_level::emulate_default_handler(signal));
    std::process::exit(128 + signal)
}

fn watch_signals() -> io::Result<()> {
    // What the parent chose to ignore, as `nohup` does, stays ignored.
    let signals = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !calls::is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(signals)?;
    let watch = move || signals.forever().next().map(|signal| end_by_signal(signal));
    std::thread::Builder::new().stack_size(64 << 10).spawn(watch).map(drop)
}

/// The name of a file that is removed unless it is renamed.
pub struct Unfinished(Option<TempPath>, PathBuf);

impl Unfinished {
    /// Makes a file that only its owner can read.
    pub fn create_in(directory: &Path) -> io::Result<(File, Self)> {
        static WATCHING: Once = Once::new();
        let mut watching = Ok(());
        WATCHING.call_once(|| watching = watch_signals());
        watching?;
        let _not_ending = ENDING.read();
        let create = |path: &Path| calls::create_private(path);
        let (file, path) =
            tempfile::Builder::new().prefix(".wring-").make_in(directory, create)?.into_parts();
        let name = path.to_path_buf();
        unfinished().push(name.clone());
        Ok((file, Self(Some(path), name)))
    }

    pub fn path(&self) -> &Path {
        &self.1
    }

    pub fn rename_over(self, target: &Path) -> io::Result<()> {
        self.rename_with(|path| path.persist(target))
    }

    /// Fails if the target exists, even if it has only just appeared.
    pub fn rename_to_new(self, target: &Path) -> io::Result<()> {
        self.rename_with(|path| path.persist_noclobber(target))
    }

    fn rename_with(
        mut self,
        rename: impl FnOnce(TempPath) -> Result<(), tempfile::PathPersistError>,
    ) -> io::Result<()> {
        let _not_ending = ENDING.read();
        rename(self.0.take().expect("renamed once")).map_err(|failure| failure.error)
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        drop(self.0.take());
        unfinished().retain(|path| *path != self.1);
    }
}
