//! Ends the run with a message and nothing left behind when memory is refused, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, ErrorKind};
use std::sync::{Mutex, PoisonError};

use super::{cleanup, signals};

/// What the message starts with: a file's name and a colon, or nothing.
static SUBJECT: Mutex<String> = Mutex::new(String::new());

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

struct Watchful;

#[inline(always)]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && !bitwring::internal::may_fail() {
        give_up();
    }
    memory
}

// SAFETY: every request goes unchanged to the system's allocator, and `give_up` does not unwind.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are the same.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Allocates nothing.
#[cold]
fn give_up() -> ! {
    cleanup::abandon_all(|| {
        let subject = SUBJECT.try_lock();
        let subject = subject.as_deref().map_or("", String::as_str);
        signals::say(format_args!(
            "wring: {subject}not enough memory; allow more, or try -T1 or a lower level\n"
        ));
        signals::exit_at_once(1)
    })
}

/// C code and the start of a thread ask the system directly, and a refusal there comes as a panic.
pub fn watch_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if io::Error::last_os_error().kind() == ErrorKind::OutOfMemory {
            give_up();
        }
        usual(panic);
    }));
}

/// Has the message name this file while `work` runs.
pub fn blaming<R>(name: &str, work: impl FnOnce() -> R) -> R {
    let set = |subject| *SUBJECT.lock().unwrap_or_else(PoisonError::into_inner) = subject;
    set(format!("{name}: "));
    let outcome = work();
    set(String::new());
    outcome
}
