//! Behave like a Unix tool.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use crate::sandbox::{Outcome, Sandbox, prose, records};

#[test]
fn where_output_goes_depends_on_the_arguments_alone() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    assert!(sandbox.run("a").ok().is_empty());
    for arguments in ["", "-", "-c", "compress", "-o -"] {
        assert!(sandbox.feed(arguments, &text).ok() == sandbox.read("a.wr"));
    }
    assert!(sandbox.run("-vf a").exits(0, &["a: 5000 -> "]).is_empty());
    assert!(sandbox.run("decompress -c a.wr").ok() == text);
}

#[test]
fn a_closed_pipe_ends_the_process_quietly() {
    let (sandbox, _) = Sandbox::with_prose(6 << 20);
    sandbox.run("huffman a").ok();
    for arguments in ["huffman -c a", "-dc a.wr"] {
        let mut child = sandbox.command(arguments).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        Outcome::awaited(child).dies_quietly_of(libc::SIGPIPE);
    }
}

#[test]
fn named_links_fifos_and_descriptors_are_read() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    let script = "ln -s a link; mkfifo pipe; cat a >pipe & cat a | wring -c link pipe /dev/fd/0 | wring -d";
    assert!(sandbox.shell(script).ok() == text.repeat(3));
}

#[test]
fn names_are_bytes() {
    let (sandbox, long) = (Sandbox::new(), [b'x'; 250]);
    let mut names: Vec<&[u8]> = vec![b"two words", b"new\nline", b"-dash", b"lzw", b"\x1B[31m\"<&", &long];
    // Not every file system takes these.
    names.extend(cfg!(target_os = "linux").then_some(&b"caf\xE9"[..]));
    for name in names {
        let (name, archive) = (OsStr::from_bytes(name), [name, b".wr"].concat());
        sandbox.write(name, "data");
        let printed = Outcome::of(sandbox.command("--rm -v --json --").arg(name)).ok();
        assert_eq!(records(&printed)[0]["file"], name.to_str().unwrap_or("caf\\xE9"));
        Outcome::of(sandbox.command("-d --rm --").arg(OsStr::from_bytes(&archive))).ok();
        assert_eq!(sandbox.read(name), b"data");
    }
    Outcome::of(sandbox.command("").arg(OsStr::from_bytes(b"no\n\x1B\xFF"))).fails(&["no\\n\\u{1b}\\xFF"]);
}

#[test]
fn options_work_after_names_and_sizes_take_units() {
    let (sandbox, _) = Sandbox::with_prose(10_240);
    for (size, blocks) in [("1K", 10), ("1kb", 11), ("2KiB", 5), ("1m", 1)] {
        sandbox.run(&format!("a -f --block-size {size} --memory 1G")).ok();
        assert_eq!(sandbox.run("a.wr -l --json").json()["blocks"], blocks);
    }
}

#[test]
#[ignore = "needs GNU tar, sort, xargs and find"]
fn other_tools_can_drive_it() {
    let sandbox = Sandbox::new();
    (0..20).for_each(|number| sandbox.write(format!("d/{number}"), prose(20_000 + number)));
    let script = r#"
        for program in wring 'wring lzw -b 12' 'wring -9 -T1' 'wring rice --model delta'; do
            tar -I "$program" -cf d.tar.wr d
            rm -rf out; mkdir out; tar -I "$program" -xf d.tar.wr -C out; diff -r d out/d
        done
        tar c d | wring lzw | wring -d | tar t | grep -c d/ | grep -qx 21
        find d -type f -print0 | xargs -0 -P4 -n3 wring --rm
        find d -name '*.wr' -exec wring -d --rm {} +
        diff -r d out/d
        cmp <(cat d/* | sort -S 64K --compress-program=wring) <(cat d/* | sort)
        wring -c <(cat d/1) | wring -d | cmp - d/1"#;
    sandbox.bash(script).ok();
}

#[test]
#[cfg(target_os = "linux")]
fn a_memory_ceiling_means_fewer_threads() {
    let (sandbox, text) = (Sandbox::new(), prose(8 << 20));
    let threads_under = |ceiling: &str| {
        let mut command = sandbox.command(&format!("huffman --memory {ceiling}"));
        command.env("WRING_THREADS", "6");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&text).unwrap();
        let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
        Outcome::awaited(child).ok();
        threads
    };
    assert_eq!([threads_under("1M"), threads_under("1G")], [1, 6]);
    sandbox.write("a", &text);
    assert!(sandbox.shell("ulimit -v 150000; wring -T64 --block-size 1M <a | wring -d -T64").ok() == text);
}

#[test]
#[ignore = "takes a minute"]
fn five_gibibytes_pass_through_pipes_in_bounded_memory() {
    let (sandbox, _) = Sandbox::with_prose(16 << 20);
    let script = r#"
        stream() { for _ in $(seq 320); do cat a; done; echo end; }
        capped() { (ulimit -v 400000; wring "$@"); }
        stream | capped huffman | capped -d | cmp - <(stream)
        { head -c 5G /dev/zero; echo end; } | capped -1 >big.wr
        wring -d --range 5G:4 big.wr
        wring -l --json big.wr"#;
    let printed = sandbox.bash(script).ok();
    assert_eq!(records(printed.strip_prefix(b"end\n").unwrap())[0]["original_bytes"], (5u64 << 30) + 4);
}
