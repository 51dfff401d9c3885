//! The standard streams, pipes and sockets, in whatever state the parent left them.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::{AsFd, AsRawFd};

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

/// Repeats `attempt` for as long as a non-blocking stream is not ready for `event`. Making the stream block
/// instead would change it for the parent too.
pub fn patiently<T>(
    stream: impl AsFd,
    event: libc::c_short,
    mut attempt: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome,
        }
        let mut wanted = libc::pollfd { fd: stream.as_fd().as_raw_fd(), events: event, revents: 0 };
        // SAFETY: the call is given one valid structure. If it fails, the next attempt tells why.
        unsafe { libc::poll(&raw mut wanted, 1, -1) };
    }
}

/// A writer with no buffer that waits where its stream is non-blocking.
pub struct Patient<S>(pub S);

impl<S: AsFd> Write for Patient<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        patiently(&self.0, libc::POLLOUT, || {
            // SAFETY: the descriptor is open, and the bytes are those of the slice.
            let count =
                unsafe { libc::write(self.0.as_fd().as_raw_fd(), bytes.as_ptr().cast(), bytes.len()) };
            usize::try_from(count).map_err(|_| io::Error::last_os_error())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether every write goes to the end, wherever the position is.
pub fn appends(file: &File) -> bool {
    // SAFETY: the descriptor is open, and the command takes no argument.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETFL) & libc::O_APPEND != 0 }
}

/// A larger pipe means fewer switches between the processes at its ends. Any other file is left alone.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and the command takes a number.
    unsafe {
        libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, 1 << 20);
    }
}
