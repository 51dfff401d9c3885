//! Finds bytes of a class, a window at a time.

use crate::simd::masks::{WINDOW, Window};

/// The first place from `at` on whose byte `class` has, or the end of the text.
#[inline(always)]
pub fn find(text: &[u8], mut at: usize, class: impl Fn(Window) -> u32) -> usize {
    while at < text.len() {
        let found = class(Window::at(text, at));
        if found != 0 {
            return text.len().min(at + found.trailing_zeros() as usize);
        }
        at += WINDOW;
    }
    text.len()
}

/// Whether the `length` bytes at `earlier` stand at `at` too.
#[inline(always)]
pub fn repeats(text: &[u8], earlier: usize, at: usize, length: usize) -> bool {
    let mut done = 0;
    loop {
        let same =
            Window::at(text, earlier + done).same(Window::at(text, at + done)).trailing_ones() as usize;
        done += same;
        if same < WINDOW || done >= length {
            return done >= length && at + length <= text.len();
        }
    }
}

/// Each line without its end, which is a line feed with any carriage return before it, and where the next starts.
pub fn lines(text: &[u8]) -> impl Iterator<Item = (usize, usize, usize)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (start, feed) = (next, find(text, next, |window| window.equal(b'\n')));
        next = text.len().min(feed + 1);
        (start < text.len())
            .then(|| (start, feed - usize::from(feed > start && text[feed - 1] == b'\r'), next))
    })
}
