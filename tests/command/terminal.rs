//! What happens at a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::process::Stdio;
use std::ptr::null_mut;

use crate::sandbox::{Outcome, Sandbox, prose};

/// The user's side of a pseudo-terminal, and the program's.
fn terminal() -> (File, OwnedFd) {
    let (mut user, mut program) = (0, 0);
    let mut size = libc::winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the call fills in two descriptors, which nothing else owns.
    unsafe {
        assert_eq!(libc::openpty(&raw mut user, &raw mut program, null_mut(), null_mut(), &raw mut size), 0);
        (File::from_raw_fd(user), OwnedFd::from_raw_fd(program))
    }
}

fn read_until(screen: &mut File, word: &str) -> String {
    let mut shown = Vec::new();
    while !String::from_utf8_lossy(&shown).contains(word) {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    String::from_utf8_lossy(&shown).into()
}

#[test]
fn compressed_bytes_need_force_to_meet_a_terminal() {
    let ((sandbox, _), (mut screen, device)) = (Sandbox::with_prose(100), terminal());
    let device = || device.try_clone().unwrap();
    Outcome::of(sandbox.command("-c a").stdout(device())).fails(&["not written to a terminal", "-f"]);
    Outcome::of(sandbox.command("-d").stdin(device())).fails(&["not read from a terminal"]);
    Outcome::of(sandbox.command("-cf a").stdout(device())).ok();
    read_until(&mut screen, "wrF");
}

#[test]
fn alone_at_a_terminal_it_gives_short_help() {
    let (_screen, device) = terminal();
    Outcome::of(Sandbox::new().command("").stdin(device)).exits(2, &["wring -d FILE.wr", "--help"]);
}

#[test]
fn short_work_shows_no_progress() {
    let ((sandbox, _), (mut screen, device)) = (Sandbox::with_prose(100), terminal());
    Outcome::of(sandbox.command("a").stderr(device.try_clone().unwrap())).ok();
    File::from(device).write_all(b"done").unwrap();
    assert_eq!(read_until(&mut screen, "done"), "done");
}

#[test]
fn long_work_shows_bytes_rate_time_left_and_files_without_colour() {
    let ((sandbox, _), (mut screen, device)) = (Sandbox::with_prose(100_000), terminal());
    sandbox.write("b", prose(4 << 20));
    // Output that nobody reads holds the work up for as long as the test needs.
    let mut command = sandbox.command("huffman -c a b");
    let child = command
        .env("TERM", "xterm")
        .env("NO_COLOR", "1")
        .stdout(Stdio::piped())
        .stderr(device)
        .spawn()
        .unwrap();
    let shown = read_until(&mut screen, "1 of 2 files");
    assert!(["iB of 4.10 MiB", "B/s", " left"].iter().all(|word| shown.contains(word)), "{shown}");
    assert!(!shown.contains("\x1B[3") && !shown.contains("\x1B[0m"), "{shown:?}");
    Outcome::awaited(child).ok();
}

#[test]
fn the_bar_moves_within_one_block_of_a_slow_level() {
    let ((sandbox, _), (mut screen, device)) = (Sandbox::with_prose(24 << 20), terminal());
    let mut child = sandbox.command("-9 a").env("TERM", "xterm").stderr(device).spawn().unwrap();
    let mut amounts = std::collections::BTreeSet::new();
    while amounts.len() < 3 {
        let shown = read_until(&mut screen, " of 24.00 MiB");
        amounts.insert(shown.rsplit("] ").next().unwrap().to_string());
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!amounts.contains("24.00 MiB of 24.00 MiB"), "{amounts:?}");
}
