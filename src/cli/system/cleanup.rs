//! Temporary names that nothing but KILL can leave behind.
//!
//! The signal handler itself removes them, since a thread for that may not be had. It first waits until no
//! thread is in a [`change`], so a change must not allocate: the handler may have interrupted the allocator.

use std::collections::LinkedList;
use std::convert::Infallible;
use std::ffi::{CStr, CString, OsStr};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::Duration;

use libc::c_int;

use super::{calls, signals};

const PREFIX: &str = ".wring-";
const RANDOM_LETTERS: usize = 6;
const LETTERS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// So many names are all taken only on a file system that says so of every name.
const ATTEMPTS: usize = 100;

/// A list, because its nodes can be made and freed outside a change.
static NAMES: Mutex<LinkedList<CString>> = Mutex::new(LinkedList::new());
static CHANGING: AtomicUsize = AtomicUsize::new(0);
static ENDING: AtomicBool = AtomicBool::new(false);

fn names() -> MutexGuard<'static, LinkedList<CString>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wait_for_the_end() -> ! {
    loop {
        thread::sleep(Duration::MAX);
    }
}

/// Changes the disk and the list together, so that the handler finds them in agreement.
fn change<R>(work: impl FnOnce() -> R) -> R {
    signals::held_back(|| {
        CHANGING.fetch_add(1, SeqCst);
        let outcome = (!ENDING.load(SeqCst)).then(work);
        CHANGING.fetch_sub(1, SeqCst);
        outcome.unwrap_or_else(|| wait_for_the_end())
    })
}

/// Removes unfinished output and calls `end`, on the first thread that comes here. `end` ends the process.
pub fn abandon_all(end: impl FnOnce() -> Infallible) -> ! {
    match signals::held_back(|| {
        if ENDING.swap(true, SeqCst) {
            wait_for_the_end();
        }
        while CHANGING.load(SeqCst) > 0 {
            thread::yield_now();
        }
        names().iter().for_each(|name| drop(calls::unlink(name)));
        end()
    }) {}
}

/// Removes unfinished output, then ends the process as the signal would have.
pub extern "C" fn end_by_signal(signal: c_int) {
    abandon_all(|| signals::die_of(signal))
}

/// Whether this or another run may still be writing the file.
pub fn is_temporary(path: &Path) -> bool {
    let random = path.file_name().map(OsStr::as_bytes).and_then(|name| name.strip_prefix(PREFIX.as_bytes()));
    random
        .is_some_and(|random| random.len() == RANDOM_LETTERS && random.iter().all(u8::is_ascii_alphanumeric))
}

/// A name that is removed unless it is moved.
pub struct TemporaryName(CString);

impl TemporaryName {
    /// `make` must fail if the name is taken, and must not allocate.
    pub fn new<T>(directory: &Path, make: impl Fn(&CStr) -> io::Result<T>) -> io::Result<(T, Self)> {
        static CATCHING: Once = Once::new();
        CATCHING.call_once(|| {
            // What the parent chose to ignore, as `nohup` does, stays ignored.
            let wanted = signals::fatal().filter(|&signal| !signals::is_ignored(signal));
            wanted.for_each(|signal| signals::catch(signal, end_by_signal));
        });
        for _ in 0..ATTEMPTS {
            let random = RandomState::new().hash_one(()).to_le_bytes();
            let letters = random.map(|byte| char::from(LETTERS[usize::from(byte) % LETTERS.len()]));
            let name: String = PREFIX.chars().chain(letters.into_iter().take(RANDOM_LETTERS)).collect();
            let name = calls::c_path(&directory.join(name))?;
            let mut entry = LinkedList::from([name.clone()]);
            match change(|| make(&name).inspect(|_| names().append(&mut entry))) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => return made.map(|made| (made, Self(name))),
            }
        }
        Err(io::Error::other("no temporary name is free"))
    }

    /// `rename` must not allocate.
    pub fn move_away(self, rename: impl FnOnce(&CStr) -> io::Result<()>) -> io::Result<()> {
        change(|| rename(&self.0).map(|()| self.take_off_list())).map(drop)
    }

    /// Returns the entry, if there was one, to be freed after the change.
    fn take_off_list(&self) -> Option<LinkedList<CString>> {
        let mut names = names();
        let index = names.iter().position(|name| *name == self.0)?;
        let mut entry = names.split_off(index);
        names.append(&mut entry.split_off(1));
        Some(entry)
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        change(|| self.take_off_list().inspect(|_| drop(calls::unlink(&self.0))));
    }
}
