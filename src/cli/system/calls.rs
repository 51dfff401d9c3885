//! System calls that the standard library lacks. Those that take C strings allocate nothing.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub use platform::{create_unnamed, link_unnamed, next_extent, sync_file_system};

/// Must run before any thread starts.
pub fn prepare_process() {
    // SAFETY: these calls take plain numbers.
    unsafe {
        // Passing a size limit is then a failed write, which is reported and cleaned up.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        // Freed working memory serves the next block, instead of going back and being faulted in again.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
            libc::mallopt(setting, if setting == libc::M_MMAP_THRESHOLD { 16 << 20 } else { 64 << 20 });
        }
    }
}

/// The result of a call that gives a negative number when it fails.
pub(super) fn checked<T: PartialOrd + Default>(result: T) -> io::Result<T> {
    if result < T::default() { Err(io::Error::last_os_error()) } else { Ok(result) }
}

pub fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

/// Makes a file for reading and writing, and fails if the name is taken.
pub fn create_new(name: &CStr, mode: u32) -> io::Result<File> {
    let flags = libc::O_RDWR | libc::O_CREAT | libc::O_EXCL | libc::O_CLOEXEC | platform::LARGE_FILE;
    // SAFETY: the name is a C string, and nothing else owns the new descriptor.
    unsafe { checked(libc::open(name.as_ptr(), flags, mode)).map(|descriptor| File::from_raw_fd(descriptor)) }
}

/// Some file systems report a failed write only here, and dropping a file would hide it.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and nothing else owns it now.
    checked(unsafe { libc::close(file.into_raw_fd()) }).map(drop)
}

pub fn unlink(name: &CStr) -> io::Result<()> {
    // SAFETY: the name is a C string.
    checked(unsafe { libc::unlink(name.as_ptr()) }).map(drop)
}

pub fn rename_over(from: &CStr, to: &CStr) -> io::Result<()> {
    // SAFETY: the names are C strings.
    checked(unsafe { libc::rename(from.as_ptr(), to.as_ptr()) }).map(drop)
}

/// Fails if `to` exists. Only on a file system with neither hard links nor a careful rename can a file that
/// appears between the last two calls go unseen.
pub fn rename_to_new(from: &CStr, to: &CStr) -> io::Result<()> {
    let is_settled = |tried: &io::Result<()>| {
        tried.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::AlreadyExists)
    };
    let renamed = platform::rename_to_new(from, to);
    if is_settled(&renamed) {
        return renamed;
    }
    // SAFETY: the names are C strings.
    let linked =
        checked(unsafe { libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), 0) })
            .map(drop);
    if is_settled(&linked) {
        return linked.and_then(|()| unlink(from));
    }
    // Unlike `stat`, this cannot fail for the size of the file. It says "invalid" of all but a link.
    // SAFETY: the name is a C string, and there is room for the one byte.
    match checked(unsafe { libc::readlink(to.as_ptr(), [0].as_mut_ptr(), 1) }) {
        Err(error) if error.kind() == ErrorKind::NotFound => rename_over(from, to),
        Err(error) if error.kind() != ErrorKind::InvalidInput => Err(error),
        _ => Err(ErrorKind::AlreadyExists.into()),
    }
}

/// Such as `Mar  7 16:05`.
pub fn local_day_and_time(seconds_since_1970: i64) -> String {
    let mut text = [0u8; 32];
    // SAFETY: zeros are a valid `tm`, the format is a C string, and the room is as long as is said.
    let length = unsafe {
        let mut parts = std::mem::zeroed();
        libc::localtime_r(&(seconds_since_1970 as _), &raw mut parts);
        libc::strftime(text.as_mut_ptr().cast(), text.len(), c"%b %e %H:%M".as_ptr(), &raw const parts)
    };
    String::from_utf8_lossy(&text[..length]).into()
}

/// What a stretch of a sparse file is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Data,
    Hole,
}

#[cfg(target_os = "linux")]
mod platform {
    use std::ffi::CStr;
    use std::fs::File;
    use std::io::{self, ErrorKind, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use libc::AT_FDCWD;

    use super::{Extent, checked};

    pub const LARGE_FILE: libc::c_int = libc::O_LARGEFILE;

    /// A private file on the file system of `directory`, which vanishes when it is closed.
    pub fn create_unnamed(directory: &Path) -> io::Result<File> {
        File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).mode(0o600).open(directory)
    }

    /// Fails if the name is taken.
    pub fn link_unnamed(file: &File, name: &CStr) -> io::Result<()> {
        /// Before Linux 6.10, all but root must go through `/proc`, which is slower.
        static NEEDS_PROC: AtomicBool = AtomicBool::new(false);
        let link = |directory, from: &CStr, flags| {
            // SAFETY: the descriptor is open, and the names are C strings.
            checked(unsafe { libc::linkat(directory, from.as_ptr(), AT_FDCWD, name.as_ptr(), flags) })
                .map(drop)
        };
        if !NEEDS_PROC.load(Relaxed) {
            match link(file.as_raw_fd(), c"", libc::AT_EMPTY_PATH) {
                Err(error) if error.kind() == ErrorKind::NotFound => NEEDS_PROC.store(true, Relaxed),
                outcome => return outcome,
            }
        }
        let mut path = [0; 32];
        write!(&mut path[..], "/proc/self/fd/{}", file.as_raw_fd())?;
        link(AT_FDCWD, CStr::from_bytes_until_nul(&path).expect("room to spare"), libc::AT_SYMLINK_FOLLOW)
    }

    pub fn rename_to_new(from: &CStr, to: &CStr) -> io::Result<()> {
        let (from, to) = (from.as_ptr(), to.as_ptr());
        // SAFETY: the names are C strings. Not every C library has a function for this call.
        checked(unsafe {
            libc::syscall(libc::SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, libc::RENAME_NOREPLACE)
        })
        .map(drop)
    }

    /// Syncs all of the file system that holds `file`.
    pub fn sync_file_system(file: &File) -> io::Result<()> {
        // SAFETY: the descriptor is open.
        checked(unsafe { libc::syncfs(file.as_raw_fd()) }).map(drop)
    }

    /// Moves to the first byte of that kind at or after `start`, if there is one. The end counts as a hole.
    pub fn next_extent(file: &File, kind: Extent, start: u64) -> io::Result<Option<u64>> {
        let whence = if kind == Extent::Data { libc::SEEK_DATA } else { libc::SEEK_HOLE };
        // SAFETY: the descriptor is open, and the rest are plain numbers.
        match checked(unsafe { libc::lseek64(file.as_raw_fd(), start as i64, whence) }) {
            Err(error) if error.raw_os_error() == Some(libc::ENXIO) => Ok(None),
            found => found.map(|position| Some(position as u64)),
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    use std::ffi::CStr;
    use std::fs::File;
    use std::io::{self, ErrorKind::Unsupported};
    use std::path::Path;

    pub const LARGE_FILE: libc::c_int = 0;

    pub fn create_unnamed(_: &Path) -> io::Result<File> {
        Err(Unsupported.into())
    }

    pub fn link_unnamed(_: &File, _: &CStr) -> io::Result<()> {
        Err(Unsupported.into())
    }

    pub fn rename_to_new(_: &CStr, _: &CStr) -> io::Result<()> {
        Err(Unsupported.into())
    }

    pub fn sync_file_system(_: &File) -> io::Result<()> {
        // SAFETY: the call takes nothing.
        unsafe { libc::sync() };
        Ok(())
    }

    pub fn next_extent(_: &File, _: super::Extent, _: u64) -> io::Result<Option<u64>> {
        Err(Unsupported.into())
    }
}
