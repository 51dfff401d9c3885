//! Never lose data.

use std::fs::{self, File, FileTimes, Permissions};
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::net::UnixStream;
use std::time::{Duration, SystemTime};

use crate::sandbox::{Outcome, Sandbox, prose};

#[test]
fn mode_owner_and_times_are_copied_both_ways() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    let file = File::open(sandbox.path("a")).unwrap();
    let time = |nanos| SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, nanos);
    file.set_times(FileTimes::new().set_modified(time(123_456_789))).unwrap();
    // Only root may give a file away. For anyone else the owner to be copied is their own.
    drop(chown(sandbox.path("a"), Some(4321), Some(1234)));
    file.set_permissions(Permissions::from_mode(0o751)).unwrap();
    let attributes = |name| {
        fs::metadata(sandbox.path(name))
            .map(|file| (file.mode(), file.uid(), file.gid(), file.modified().unwrap()))
            .unwrap()
    };
    sandbox.run("a").ok();
    sandbox.run("-d a.wr -o b").ok();
    assert_eq!([attributes("a.wr"), attributes("b")], [attributes("a"); 2]);
    assert!(sandbox.read("b") == text);
}

#[test]
fn output_is_private_until_it_is_whole_and_then_follows_the_umask() {
    let sandbox = Sandbox::new();
    let child = sandbox.stalled(sandbox.command("huffman -o out"));
    assert_eq!(sandbox.unfinished_output(&child).metadata().unwrap().mode() & 0o777, 0o600);
    assert!(!sandbox.path("out").exists());
    Outcome::awaited(child).ok();
    sandbox.shell("umask 027; wring -o masked <out").ok();
    assert_eq!(sandbox.path("masked").metadata().unwrap().mode() & 0o777, 0o640);
}

#[test]
fn an_existing_target_needs_force_and_survives_failure() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    sandbox.write("a.wr", "precious");
    sandbox.run("a").fails(&["a.wr", "already exists", "-f"]);
    assert_eq!(sandbox.read("a.wr"), b"precious");
    sandbox.run("-f a").ok();
    sandbox.write("a.wr", &sandbox.read("a.wr")[..900]);
    sandbox.run("-df a.wr").fails(&["a.wr", "truncated"]);
    assert!(sandbox.read("a") == text);
    sandbox.write("directory/kept", "");
    sandbox.run("-f a -o directory").fails(&["is a directory"]);
    assert_eq!(sandbox.files(), "a a.wr directory/kept");
}

#[test]
fn a_target_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    let child = sandbox.stalled(sandbox.command("huffman -o out"));
    sandbox.write("out", "precious");
    Outcome::awaited(child).fails(&["out", "already exists"]);
    assert_eq!((sandbox.files().as_str(), &sandbox.read("out")[..]), ("out", &b"precious"[..]));
}

#[test]
fn input_and_output_may_not_be_the_same_file() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    fs::hard_link(sandbox.path("a"), sandbox.path("hard")).unwrap();
    symlink("a", sandbox.path("a.wr")).unwrap();
    for script in
        ["wring -f a -o a", "wring -f a -o hard", "wring -f a", "wring -f -o a <a", "wring -cf a >>a"]
    {
        sandbox.shell(script).fails(&["same file"]);
    }
    assert!(sandbox.read("a") == text);
}

#[test]
fn rm_removes_only_what_is_safe_elsewhere() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    sandbox.run("--rm --verify a").ok();
    assert_eq!(sandbox.files(), "a.wr");
    for arguments in ["-dc", "-t", "-l", "-d --range 0:5", "-d --recover"] {
        sandbox.run(&format!("--rm {arguments} a.wr")).exits(2, &["--rm"]);
    }
    sandbox.run("-d --rm a.wr -o /dev/null").fails(&["not removed"]);
    sandbox.write("cut.wr", &sandbox.read("a.wr")[..900]);
    sandbox.run("-d --rm a.wr cut.wr").fails(&["cut.wr"]);
    assert!(sandbox.files() == "a cut.wr" && sandbox.read("a") == text);
}

#[test]
fn rm_removes_links_only_with_force() {
    let (sandbox, _) = Sandbox::with_prose(5000);
    fs::hard_link(sandbox.path("a"), sandbox.path("hard")).unwrap();
    symlink("a", sandbox.path("soft")).unwrap();
    sandbox.run("--rm hard soft").exits(1, &["hard links", "symbolic link"]);
    assert_eq!(sandbox.files(), "a hard hard.wr soft soft.wr");
    sandbox.run("-f --rm hard soft").ok();
    assert_eq!(sandbox.files(), "a hard.wr soft.wr");
}

#[test]
fn rm_keeps_a_source_that_changed() {
    let (sandbox, _) = Sandbox::with_prose(1 << 20);
    let child = sandbox.command("-9 --rm a").spawn().unwrap();
    sandbox.unfinished_output(&child);
    File::options().append(true).open(sandbox.path("a")).unwrap().write_all(b"late").unwrap();
    Outcome::awaited(child).fails(&["a: ", "changed while it was read"]);
    assert!(sandbox.read("a").ends_with(b"late"));
}

#[test]
#[ignore = "needs strace"]
fn rm_comes_after_every_sync_and_not_after_one_fails() {
    let (sandbox, _) = Sandbox::with_prose(5000);
    // The data, then the count of its links, then the directory.
    for (which, files) in [(1, "a"), (2, "a"), (3, "a a.wr")] {
        let script =
            format!("strace -fqq -o /dev/null -e inject=fsync:error=EIO:when={which} wring -f --rm a");
        sandbox.shell(&script).fails(&["a.wr", "Input/output error"]);
        assert_eq!(sandbox.files(), files);
    }
    let calls =
        sandbox.shell("strace -fqq -o /dev/stdout -e 'trace=/sync|rename|unlink' wring -f --rm a").text();
    let kinds: Vec<_> = calls
        .lines()
        .filter_map(|call| ["fsync", "rename", "unlink"].into_iter().find(|kind| call.contains(kind)))
        .collect();
    assert_eq!(kinds, ["fsync", "fsync", "rename", "fsync", "unlink"]);
}

#[test]
fn a_fifo_or_a_device_is_written_in_place() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    assert!(sandbox.shell("mkfifo -m 622 pipe; wring -f a -o pipe & wring -d <pipe; wait $!").ok() == text);
    let pipe = fs::metadata(sandbox.path("pipe")).unwrap();
    assert!(pipe.file_type().is_fifo() && pipe.mode() & 0o777 == 0o622);
    sandbox.run("a -o /dev/null").ok();
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
}

#[test]
fn a_size_limit_is_an_error_that_leaves_nothing() {
    let (sandbox, _) = Sandbox::with_prose(300_000);
    sandbox.shell("ulimit -f 8; wring --rm a").fails(&["a.wr", "cannot write", "too large"]);
    assert_eq!(sandbox.files(), "a");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let (sandbox, _) = Sandbox::with_prose(100);
    for script in [
        "wring a -o /dev/full",
        "wring -c a >/dev/full",
        "wring --format gz -c a >/dev/full",
        "wring --help >/dev/full",
    ] {
        sandbox.shell(script).fails(&["cannot write", "No space"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_standard_stream_is_an_error_only_if_it_is_needed() {
    let (sandbox, _) = Sandbox::with_prose(100);
    sandbox.shell("wring a <&- >&- 2>&-").ok();
    for script in ["wring -c a >&-", "wring -dc a.wr >&-", "wring -l a.wr >&-"] {
        sandbox.shell(script).fails(&["standard output", "cannot write"]);
    }
    for script in ["wring -o b <&-", "wring --files-from - <&-"] {
        sandbox.shell(script).fails(&["standard input", "cannot read"]);
    }
    sandbox.shell("test ! -e b").ok();
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_read_never_ends_in_an_end_mark() {
    let sandbox = Sandbox::new();
    for arguments in ["huffman --block-size 1K", "--format gz"] {
        // A socket that is closed with bytes unread makes the other end fail, after what was sent.
        let (mut ours, mut theirs) = UnixStream::pair().unwrap();
        theirs.write_all(b"unread").unwrap();
        ours.write_all(&prose(90_000)).unwrap();
        drop(ours);
        let partial = Outcome::of(sandbox.command(arguments).stdin(OwnedFd::from(theirs)))
            .fails(&["standard input", "cannot read"]);
        sandbox.feed("-t", &partial).fails(&[]);
    }
}

#[test]
fn verify_works_for_every_format_to_a_file_and_to_a_pipe() {
    let (sandbox, text) = Sandbox::with_prose(70_001);
    for format in ["-5", "lzw --format z", "--format gz", "rice --format ccsds --count 70001"] {
        sandbox.run(&format!("{format} --verify -f a -o out")).ok();
        assert!(sandbox.feed(&format!("{format} --verify"), &text).ok() == sandbox.read("out"));
        assert!(sandbox.run(&format!("{format} --verify -dc out")).ok() == text);
    }
}

#[test]
fn verify_reads_back_what_is_on_the_disk() {
    let sandbox = Sandbox::new();
    let child = sandbox.stalled(sandbox.command("huffman --verify -o out"));
    let unfinished = sandbox.unfinished_output(&child);
    crate::sandbox::wait_until(|| unfinished.metadata().unwrap().len() > 1000);
    std::os::unix::fs::FileExt::write_all_at(
        &File::options().write(true).open(unfinished).unwrap(),
        b"rot",
        500,
    )
    .unwrap();
    Outcome::awaited(child).fails(&["failed verification"]);
    assert_eq!(sandbox.files(), "");
}
