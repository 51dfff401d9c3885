//! Signal handlers, and the little that is safe to do inside one.

use std::fmt::{self, Write};
use std::mem::zeroed;
use std::ptr::{null, null_mut};

use libc::c_int;

/// Every signal that can be caught and that would end the process.
pub fn fatal() -> impl Iterator<Item = c_int> {
    use libc::*;
    let usual = [
        SIGHUP, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV, SIGUSR2, SIGALRM,
        SIGTERM, SIGXCPU, SIGVTALRM, SIGPROF, SIGSYS,
    ];
    #[cfg(target_os = "linux")]
    let usual = usual.into_iter().chain([SIGSTKFLT, SIGIO, SIGPWR]).chain(SIGRTMIN()..=SIGRTMAX());
    IntoIterator::into_iter(usual)
}

pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = zeroed();
        libc::sigaction(signal, null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// `handler` can interrupt any code on any thread, so it must not allocate or wait for a lock.
pub fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: zeros are a valid `sigaction`, and the handler has the type that these flags ask for.
    unsafe {
        let mut action: libc::sigaction = zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        action.sa_flags = libc::SA_RESTART | libc::SA_ONSTACK;
        libc::sigfillset(&raw mut action.sa_mask);
        libc::sigaction(signal, &raw const action, null_mut());
    }
}

/// Runs `work` with no handler able to interrupt this thread.
pub fn held_back<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: zeros are a valid set, and the calls read or fill in the sets that they are given.
    let before = unsafe {
        let (mut all, mut before) = (zeroed(), zeroed());
        libc::sigfillset(&raw mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const all, &raw mut before);
        before
    };
    let outcome = work();
    // SAFETY: the call reads the set that it is given.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &raw const before, null_mut()) };
    outcome
}

/// Ends the process as `signal` does when nobody catches it.
pub fn die_of(signal: c_int) -> ! {
    // SAFETY: zeros are a valid set, and the calls take that set and plain numbers.
    unsafe {
        let mut set = zeroed();
        libc::sigemptyset(&raw mut set);
        libc::sigaddset(&raw mut set, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const set, null_mut());
        libc::raise(signal);
    }
    // The first process of a container is spared the default action.
    exit_at_once(128 + signal)
}

pub fn exit_at_once(status: c_int) -> ! {
    // SAFETY: the call takes a plain number.
    unsafe { libc::_exit(status) }
}

/// Writes to standard error with no lock and no allocation. What does not fit a long line is left out.
pub fn say(words: fmt::Arguments) {
    struct Line([u8; 1024], usize);
    impl Write for Line {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            if let Some(room) = self.0.get_mut(self.1..self.1 + text.len()) {
                room.copy_from_slice(text.as_bytes());
                self.1 += text.len();
            }
            Ok(())
        }
    }
    let mut line = Line([0; 1024], 0);
    if line.write_fmt(words).is_ok() {
        // SAFETY: the bytes are the start of the array.
        keeping_errno(|| unsafe { libc::write(libc::STDERR_FILENO, line.0.as_ptr().cast(), line.1) });
    }
}

/// The code that a handler interrupts may be about to look at `errno`.
fn keeping_errno<R>(work: impl FnOnce() -> R) {
    #[cfg(target_os = "linux")]
    use libc::__errno_location as errno;
    #[cfg(not(target_os = "linux"))]
    use libc::__error as errno;
    // SAFETY: the address is that of this thread's own number.
    let before = unsafe { *errno() };
    work();
    // SAFETY: as above.
    unsafe { *errno() = before };
}
