//! System calls that the standard library lacks.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::{AsFd, IntoRawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::OnceLock;

static UMASK: OnceLock<libc::mode_t> = OnceLock::new();

/// The runtime would put a working `/dev/null` in the place of a closed standard stream, and data sent
/// there would be lost unseen. This runs first, and puts one there on which every use fails.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static KEEP_CLOSED_STREAMS_USELESS: extern "C" fn() = {
    extern "C" fn fill() {
        for (stream, wrong_way) in
            [(libc::STDIN_FILENO, libc::O_WRONLY), (libc::STDOUT_FILENO, libc::O_RDONLY)]
        {
            // SAFETY: the calls take numbers and a C string. `open` gives the lowest free descriptor.
            unsafe {
                if libc::fcntl(stream, libc::F_GETFD) < 0 {
                    libc::open(c"/dev/null".as_ptr(), wrong_way);
                }
            }
        }
    }
    fill
};

/// Unlike the standard library's, it has no buffer and reports every failure.
pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// Must run before any thread starts.
pub fn prepare_process() {
    // SAFETY: these calls take plain numbers, and no other thread can see the mask while it is changed.
    unsafe {
        // Passing a size limit is then a failed write, which is reported and cleaned up.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        libc::umask(*UMASK.get_or_init(|| libc::umask(0o077)));
        // Freed working memory serves the next block, instead of going back and being faulted in again.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
            libc::mallopt(setting, if setting == libc::M_MMAP_THRESHOLD { 16 << 20 } else { 64 << 20 });
        }
    }
}

/// The mode of a new file.
#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
pub fn default_mode() -> u32 {
    0o666 & !u32::from(UMASK.get().copied().unwrap_or(0o077))
}

pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(0o600).open(path)
}

/// Some file systems report a failed write only here, and dropping a file would hide it.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and nothing else owns it now.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// A larger pipe means fewer switches between the processes at its ends. Any other file is left alone.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and the command takes a number.
    unsafe {
        libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(file), libc::F_SETPIPE_SZ, 1 << 20);
    }
}
