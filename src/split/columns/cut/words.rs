//! Free text with values in it, such as the lines of a log. A column is named by the two pieces of glue before it.

use super::scanning::find;
use super::walker::{Grammar, Place, Value};
use crate::simd::masks::{WINDOW, Window};
use crate::split::columns::dictionary::hash_of;
use crate::split::columns::span::Span;

/// A value is a word that has a digit, or a dot or slash inside it, or that follows `=`.
pub struct Words;

/// A value is a run of digits.
pub struct Digits;

#[inline(always)]
fn word_bytes(window: Window) -> u32 {
    // From `-` to `:` lie the dot, the slash and the digits.
    window.within(b'-', b':')
        | window.within(b'A', b'Z')
        | window.within(b'a', b'z')
        | window.equal(b'_')
        | !window.within(0, 127)
}

/// Where the word at `at` ends, and whether it is a value. It looks far ahead only if the word then reaches far, or
/// up to a trail of punctuation, which is passed a window at a time. So a long run is read a few times at most.
#[inline(always)]
fn word_at(text: &[u8], at: usize) -> (usize, bool) {
    let window = Window::at(text, at);
    let (digits, mut end) = (window.within(b'0', b'9'), at + word_bytes(window).trailing_ones() as usize);
    // A label's colon ends a word that has had no digit.
    let own = 1u32.checked_shl((end - at) as u32).map_or(u32::MAX, |bit| bit - 1);
    let label = window.equal(b':') & own & !digits & digits.wrapping_sub(1) & !(window.equal(b'/') >> 1);
    if label != 0 {
        end = at + (label.trailing_zeros() as usize).max(1);
    } else if end == at + WINDOW {
        if window.within(b'-', b'.') | window.equal(b':') == u32::MAX {
            return (end, false);
        }
        end = find(text, end, |window| !word_bytes(window));
    }
    // Milliseconds follow a time's comma.
    if end - at >= 8
        && text[end - 3] == b':'
        && text.get(end) == Some(&b',')
        && text.get(end + 1).is_some_and(u8::is_ascii_digit)
    {
        end = find(text, end + 1, |window| !window.within(b'0', b'9'));
    }
    while end > at + 1 && matches!(text[end - 1], b'.' | b':' | b'-') {
        end -= 1;
    }
    let own = 1u32.checked_shl((end - at) as u32).map_or(u32::MAX, |bit| bit - 1);
    let is_path = window.within(b'.', b'/') & own >> 1 != 0;
    (end, digits & own != 0 || is_path || (end > at && at > 0 && text[at - 1] == b'='))
}

fn place_after(text: &[u8], glue: Span, before: Place, value: Value) -> (usize, Place) {
    let own = hash_of(text, glue, 0);
    // Glue without a letter says little, so it adds to what came before.
    let is_telling = glue.of(text).iter().filter(|byte| byte.is_ascii_alphabetic()).nth(2).is_some();
    let run = if is_telling || before.value == Value::None { 0 } else { (before.memory & 0xFF) + 1 };
    let name = match run {
        _ if before.value == Value::None || value == Value::None => own,
        0 => own ^ (before.memory >> 8).wrapping_mul(31),
        1..=MAX_RUN => own ^ before.name.wrapping_mul(0x9E37_79B9_7F4A_7C15),
        _ => own,
    };
    (glue.end(), Place { name, memory: own << 8 | run.min(MAX_RUN), value, starts_record: false })
}

/// After so many values with no words between them, the rest are a list, and share their columns.
const MAX_RUN: u64 = 24;

impl Grammar for Words {
    fn glue(text: &[u8], start: usize, before: Place) -> (usize, Place) {
        let mut at = start;
        let value = loop {
            at = find(text, at, |window| word_bytes(window) | window.equal(b'\n'));
            if text.get(at).is_none_or(|&byte| byte == b'\n') {
                at = text.len().min(at + 1);
                break Value::None;
            }
            match word_at(text, at) {
                (_, true) if Self::value_end(text, at, Value::Bare).is_some() => break Value::Bare,
                _ if matches!(text[at], b':' | b'.') => at += 1,
                (end, _) => at = end,
            }
        };
        place_after(text, Span::new(start, at), before, value)
    }

    #[inline(always)]
    fn value_end(text: &[u8], at: usize, _: Value) -> Option<usize> {
        let (end, is_value) = word_at(text, at);
        (is_value && text[at] != b':').then_some(end)
    }
}

impl Grammar for Digits {
    fn glue(text: &[u8], start: usize, before: Place) -> (usize, Place) {
        let end = find(text, start, |window| window.within(b'0', b'9'));
        place_after(
            text,
            Span::new(start, end),
            before,
            if end < text.len() { Value::Bare } else { Value::None },
        )
    }

    #[inline(always)]
    fn value_end(text: &[u8], at: usize, _: Value) -> Option<usize> {
        Some(find(text, at, |window| !window.within(b'0', b'9'))).filter(|&end| end > at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_punctuation_is_passed_a_window_at_a_time() {
        for run in [".", "-", "-."] {
            assert_eq!(word_at(run.repeat(1000).as_bytes(), 0), (WINDOW, false), "{run}");
        }
        assert_eq!(word_at("a:".repeat(1000).as_bytes(), 0), (1, false));
        assert_eq!(word_at(format!("{}...", "a/".repeat(1000)).as_bytes(), 0), (2000, true));
    }
}
