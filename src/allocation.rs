//! Tells an allocator which requests may be refused.
//!
//! An allocator cannot see whether its caller is ready for a refusal. The command's allocator ends the run
//! with a message unless the caller has said so here.

use std::cell::Cell;

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Runs `request`, such as a `try_reserve`, which must handle the refusal of all that it allocates.
pub fn fallibly<R>(request: impl FnOnce() -> R) -> R {
    let before = MAY_FAIL.replace(true);
    let outcome = request();
    MAY_FAIL.set(before);
    outcome
}

/// Whether this thread is inside [`fallibly`].
pub fn may_fail() -> bool {
    MAY_FAIL.get()
}
