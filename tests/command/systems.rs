//! Poor file systems, few rights, tight limits and odd streams.

use std::fs;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use crate::handicap::{NO_CAREFUL_RENAME, NO_LINKS, NO_UNNAMED_FILES, refusal, refusing};
use crate::sandbox::{Outcome, Sandbox, prose, signal, wait_until};

#[test]
fn unfinished_output_has_no_name_so_that_even_kill_leaves_nothing() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.stalled(sandbox.command("huffman -o out"));
    assert_eq!(sandbox.files(), "");
    let _still_open = child.stdin.take();
    signal(&child, libc::SIGKILL);
    Outcome::awaited(child).dies_quietly_of(libc::SIGKILL);
    assert_eq!(sandbox.files(), "");
}

#[test]
fn unfinished_output_with_a_name_is_never_taken_as_input() {
    let sandbox = Sandbox::new();
    sandbox.write("d/kept.wr", "");
    let child = sandbox.stalled(refusing(sandbox.command("huffman -o d/x.wr"), &[NO_UNNAMED_FILES]));
    for script in ["wring -r --rm d", "wring --rm d/.wring-*", "find d -type f | wring --files-from - --rm"] {
        sandbox.shell(script).exits(0, &["unfinished"]);
    }
    Outcome::awaited(child).ok();
    assert_eq!(sandbox.files(), "d/kept.wr d/x.wr");
    assert!(sandbox.run("-dc d/x.wr").ok() == prose(3 << 20));
}

#[test]
fn files_are_written_and_never_overwritten_without_links_or_a_careful_rename() {
    for refusals in [
        &[NO_LINKS][..],
        &[NO_LINKS, NO_CAREFUL_RENAME],
        &[NO_UNNAMED_FILES, NO_CAREFUL_RENAME],
        &[NO_UNNAMED_FILES, NO_LINKS, NO_CAREFUL_RENAME, refusal(libc::SYS_fchmod, libc::EPERM)],
    ] {
        let (sandbox, text) = Sandbox::with_prose(5000);
        let poorly = |arguments| refusing(sandbox.command(arguments), refusals);
        for arguments in ["a", "-f --rm --verify a", "-d --rm a.wr"] {
            Outcome::of(&mut poorly(arguments)).ok();
        }
        assert!(sandbox.files() == "a" && sandbox.read("a") == text);
        let child = sandbox.stalled(poorly("huffman -o out"));
        sandbox.write("out", "precious");
        Outcome::awaited(child).fails(&["out", "already exists"]);
        assert!(sandbox.files() == "a out" && sandbox.read("out") == b"precious");
    }
}

#[test]
fn every_fatal_signal_removes_a_temporary_name_and_nothing_else() {
    use libc::*;
    let sandbox = Sandbox::new();
    sandbox.write("out", "precious");
    for number in
        [SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGSEGV, SIGUSR2, SIGALRM, SIGTERM, SIGXCPU, SIGPWR, SIGRTMAX()]
    {
        // SAFETY: the call takes plain numbers. A signal that the tests inherit as ignored would stay so.
        unsafe { libc::signal(number, SIG_DFL) };
        let mut shell = sandbox.program("sh");
        shell.args(["-c", "ulimit -c 0; exec wring huffman -f -o out"]);
        let mut child = sandbox.stalled(refusing(shell, &[NO_UNNAMED_FILES]));
        assert!(sandbox.files().starts_with(".wring-"));
        let _still_open = child.stdin.take();
        crate::sandbox::signal(&child, number);
        Outcome::awaited(child).dies_quietly_of(number);
        assert!(sandbox.files() == "out" && sandbox.read("out") == b"precious", "signal {number}");
    }
}

#[test]
fn usr1_prints_progress_and_the_work_goes_on() {
    let sandbox = Sandbox::new();
    let child = sandbox.stalled(sandbox.command("huffman -o out"));
    signal(&child, libc::SIGUSR1);
    Outcome::awaited(child).exits(0, &[" bytes read, ", " bytes written, ", " MB/s\n"]);
    assert!(sandbox.run("-dc out").ok() == prose(3 << 20));
}

#[test]
fn a_refused_allocation_is_an_error_that_leaves_nothing() {
    let (sandbox, _) = Sandbox::with_prose(9 << 20);
    for (options, kibibytes) in [("-7", 32_768), ("-9", 50_000), ("--model ppm", 32_768), ("-6", 32_768)] {
        let mut shell = sandbox.program("sh");
        shell.args(["-c", &format!("ulimit -v {kibibytes}; exec wring {options} --rm a")]);
        Outcome::of(&mut refusing(shell, &[NO_UNNAMED_FILES])).fails(&["a: ", "not enough memory"]);
        assert_eq!(sandbox.files(), "a");
    }
}

#[test]
fn a_directory_that_cannot_be_read_or_reached_is_no_obstacle() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    let script = "
        mkdir -p drop closed/here; cp a drop/a; cp a drop/b; cp a closed/here/a; cp a closed/here/b; chmod 333 drop
        wring --rm drop/a; wring -d --rm drop/a.wr; (cd drop; wring --rm b --output-dir new)
        cd closed/here; chmod 0 ..
        wring --rm a b; wring -dr --rm . --output-dir o; wring -f -o c <o/a
        chmod 700 .. ../../drop";
    sandbox.shell_as_ordinary_user(script).ok();
    assert_eq!(sandbox.files(), "a closed/here/c closed/here/o/a closed/here/o/b drop/a drop/new/b.wr");
    assert!(sandbox.read("drop/a") == text && sandbox.read("closed/here/o/b") == text);
}

#[test]
fn no_thread_is_needed_but_the_first() {
    let (sandbox, text) = Sandbox::with_prose(3 << 20);
    sandbox.write("b", "small");
    sandbox.write("c", "small too");
    let no_threads =
        [refusal(libc::SYS_clone3, libc::EAGAIN), refusal(libc::SYS_clone, libc::EAGAIN), NO_UNNAMED_FILES];
    let alone = |arguments: &str| {
        Outcome::of(&mut refusing(sandbox.command(&format!("{arguments} -T4")), &no_threads)).ok()
    };
    alone("huffman --verify a b c");
    assert!(alone("huffman --verify -c a") == sandbox.read("a.wr"));
    assert!(alone("-dc a.wr") == text);
    assert!(sandbox.feed("-d", &alone("--format gz -1 -c a")).ok() == text);
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let (sandbox, text) = Sandbox::with_prose(2 << 20);
    let non_blocking = || {
        let (ours, theirs) = UnixStream::pair().unwrap();
        theirs.set_nonblocking(true).unwrap();
        (ours, OwnedFd::from(theirs))
    };
    let names = "a-name-that-is-not-there\n".repeat(3000);
    for (arguments, input, is_on_stderr) in [
        ("huffman -T1", text.clone(), false),
        ("-d -T1", sandbox.run("huffman -c a").ok(), false),
        ("-l --json --files-from -", names.clone().into(), false),
        ("--files-from - -T1", names.into(), true),
    ] {
        let ((mut feed, stdin), (mut drain, stream)) = (non_blocking(), non_blocking());
        let mut command = sandbox.command(arguments);
        command.stdin(stdin).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child =
            if is_on_stderr { command.stderr(stream) } else { command.stdout(stream) }.spawn().unwrap();
        drop(command);
        let state = format!("/proc/{}/stat", child.id());
        let is_waiting = || !fs::read_to_string(&state).unwrap().contains(") R ");
        let mut printed = vec![0];
        wait_until(is_waiting);
        std::thread::scope(|scope| {
            let input = &input;
            scope.spawn(move || feed.write_all(input).unwrap());
            drain.read_exact(&mut printed).unwrap();
            wait_until(is_waiting);
            drain.read_to_end(&mut printed).unwrap();
        });
        let usual = sandbox.feed(arguments, &input);
        assert_eq!(child.wait().unwrap(), usual.status);
        assert!(
            printed == if is_on_stderr { usual.stderr.into_bytes() } else { usual.stdout },
            "{arguments}"
        );
    }
}

#[test]
fn a_special_file_among_others_is_skipped() {
    let (sandbox, _) = Sandbox::with_prose(5000);
    sandbox.shell("mkfifo f; ln -s /dev/zero z").ok();
    for (script, status) in [
        ("wring f z a", 0),
        ("wring f a --output-dir o", 0),
        ("echo f | wring --files-from -", 0),
        ("wring -t f a.wr", 1),
        ("wring -l f a.wr", 1),
    ] {
        sandbox.shell(script).exits(status, &["f: is not a regular file; skipped"]);
    }
    assert_eq!(sandbox.files(), "a a.wr f o/a.wr z");
    sandbox
        .shell("cat a >f & wring f; cmp f.wr a.wr; head -c99 a.wr | wring -t /dev/fd/0 a.wr")
        .fails(&["truncated"]);
}

/// Zeros, with a little data at these places.
fn sparse_file(sandbox: &Sandbox, length: u64, places: &[u64]) {
    let file = fs::File::create(sandbox.path("i")).unwrap();
    file.set_len(length).unwrap();
    places.iter().for_each(|&place| file.write_all_at(b"data", place).unwrap());
}

#[test]
fn holes_come_back_unless_they_are_refused_or_unsafe() {
    let sandbox = Sandbox::new();
    let room = |name: &str| sandbox.path(name).metadata().unwrap().blocks() * 512;
    for (length, places) in [(9 << 20, &[][..]), (9 << 20, &[0, 4094, 3 << 20]), (5_000_001, &[4_999_997])] {
        sparse_file(&sandbox, length, places);
        for format in ["-1", "--format gz -1"] {
            let script = format!(
                "wring {format} -c i >x; cat i | wring {format} | cmp - x
                wring -df x -o new; wring -dc x >redirected; wring -df --no-sparse x -o full
                : >appended; wring -dc x >>appended
                tr '\\0' y <i >reused; wring -dc x 1<>reused
                for copy in new redirected full appended reused; do cmp i $copy; done"
            );
            sandbox.shell(&script).ok();
            assert!(
                room("new").max(room("redirected")) <= room("i") + (64 << 10) && room("full") > room("new")
            );
        }
    }
    let no_growth = [refusal(libc::SYS_ftruncate, libc::EOPNOTSUPP)];
    Outcome::of(&mut refusing(sandbox.command("-df x -o new"), &no_growth)).ok();
    assert!(sandbox.read("new") == sandbox.read("i"));
}

#[test]
fn holes_are_not_read() {
    let sandbox = Sandbox::new();
    sparse_file(&sandbox, 64 << 20, &[5 << 20, 40 << 20]);
    // A shell's count takes in those of the children that it has waited for.
    let counts = sandbox.shell("wring -1 i; cat /proc/$$/io").text();
    let bytes_read: u64 = counts.split_whitespace().nth(1).unwrap().parse().unwrap();
    assert!(bytes_read < 5 << 20, "{counts}");
}
