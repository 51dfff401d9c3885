//! Streams that stay open, and the zeros that tapes leave between frames.

use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::sandbox::{Outcome, Sandbox, prose, wait_until};

/// The limit only keeps a broken program from hanging the tests.
fn expect_output(child: &mut Child, expected: &[u8]) {
    let (mut pipe, mut bytes) = (child.stdout.take().unwrap(), vec![0; expected.len()]);
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(pipe.read_exact(&mut bytes).map(|()| (pipe, bytes))));
    let (pipe, bytes) = receiver.recv_timeout(Duration::from_secs(120)).expect("it was held back").unwrap();
    assert!(bytes == expected);
    child.stdout = Some(pipe);
}

#[test]
fn a_finished_frame_is_delivered_while_the_input_stays_open() {
    let sandbox = Sandbox::new();
    for threads in ["-T1", "-T3"] {
        let mut child = sandbox.command(&format!("-d {threads}")).stdin(Stdio::piped()).spawn().unwrap();
        for (text, padding) in [(b"one\n".to_vec(), 0), (prose(200_000), 512), (b"2".to_vec(), 0)] {
            let frame = [sandbox.feed("--block-size 90K", &text).ok(), vec![0; padding]].concat();
            let mut pipe = child.stdin.take().unwrap();
            let writer = std::thread::spawn(move || pipe.write_all(&frame).map(|()| pipe));
            expect_output(&mut child, &text);
            child.stdin = Some(writer.join().unwrap().unwrap());
        }
        assert!(Outcome::awaited(child).ok().is_empty());
    }
}

#[test]
fn a_live_log_comes_through_before_its_frame_ends() {
    for options in ["-T1", "-T3 --block-size 1000", "huffman --verify"] {
        let script = format!("wring {options} --flush-timeout 20 | tee log.wr | wring -d");
        let sandbox = Sandbox::new();
        let mut child = sandbox.program("sh").args(["-c", &script]).stdin(Stdio::piped()).spawn().unwrap();
        let lines = [prose(1000), b"one\n".to_vec(), prose(2500), b"x".to_vec()];
        for line in &lines {
            child.stdin.as_mut().unwrap().write_all(line).unwrap();
            expect_output(&mut child, line);
        }
        assert!(Outcome::awaited(child).ok().is_empty());
        assert!(sandbox.run("-dc --flush-timeout 20 log.wr").ok() == lines.concat());
    }
}

#[test]
fn a_live_log_in_a_named_file_can_be_read_at_once_and_outlasts_its_writer() {
    let sandbox = Sandbox::new();
    sandbox.write("log.wr", "old");
    sandbox.feed("--flush-timeout 20 -o log.wr", b"").fails(&["already exists"]);
    let mut child = sandbox.command("--flush-timeout 20 -f -o log.wr").stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"one\n").unwrap();
    wait_until(|| sandbox.run("-dc log.wr").stdout == b"one\n");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(sandbox.run("-dc log.wr").fails(&["truncated"]), b"one\n");
}

#[test]
fn a_flush_timeout_leaves_files_alone_and_is_refused_where_it_cannot_work() {
    let (sandbox, _) = Sandbox::with_prose(100_000);
    assert!(sandbox.run("-c --flush-timeout 1 a").ok() == sandbox.run("-c a").ok());
    for options in ["--flush-timeout 0", "--flush-timeout 5 --format gz", "--flush-timeout 5 -t"] {
        sandbox.run(options).exits(2, &["--flush-timeout"]);
    }
}

#[test]
fn zeros_between_frames_are_passed_over_by_every_reader() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    let [short, indexed] = ["-c a", "-c --block-size 1000 a"].map(|line| sandbox.run(line).ok());
    let parts =
        [&short[..], &[0; 512], &indexed, &[0; 9000], &indexed, &[0], &short, &[0; 3], &indexed, &[0; 7]];
    let (mut padded, mut whole) = (parts.concat(), text.repeat(5));
    sandbox.write("p.wr", &padded);
    for (options, expected) in
        [("-dc", &whole[..]), ("-dc --recover", &whole), ("-d --range 4000:17000", &whole[4000..21_000])]
    {
        assert!(sandbox.run(&format!("{options} p.wr")).ok() == expected, "{options}");
        assert!(sandbox.feed(options, &padded).ok() == expected, "{options}");
    }
    for listing in [sandbox.run("-l --json p.wr").json(), sandbox.feed("-l --json", &padded).json()] {
        assert!(listing["original_bytes"] == 25_000 && listing["blocks"] == 17, "{listing}");
    }
    padded[8..20].fill(0xEE);
    whole[..5000].fill(0);
    assert!(sandbox.feed("-d --recover", &padded).exits(1, &["0:5000"]) == whole);
}

#[test]
#[cfg(target_os = "linux")]
fn recovery_does_not_take_a_shortage_of_memory_for_damage() {
    let sandbox = Sandbox::new();
    sandbox.feed("--model bwt --block-size 16M -o a.wr", &vec![7; 16 << 20]).ok();
    let outcome = sandbox.shell("ulimit -v 100000; wring -d --recover a.wr");
    assert!(!outcome.stderr.contains("lost"), "{}", outcome.stderr);
    outcome.fails(&["a.wr", "memory"]);
    assert_eq!(sandbox.files(), "a.wr");
}
