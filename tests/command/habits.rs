//! The names, flags and variables that people bring from other compressors.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use crate::sandbox::{Outcome, Sandbox, WRING, prose};

/// The links are in `.bin`.
fn with_links() -> (Sandbox, Vec<u8>) {
    let (sandbox, text) = Sandbox::with_prose(5000);
    fs::create_dir(sandbox.path(".bin")).unwrap();
    for name in ["unwring", "wringcat", "gzip", "gunzip", "zcat"] {
        symlink(WRING, sandbox.path(".bin").join(name)).unwrap();
    }
    (sandbox, text)
}

fn linked(sandbox: &Sandbox, script: &str) -> Outcome {
    sandbox.shell(&format!("PATH=$PWD/.bin:$PATH; {script}"))
}

#[test]
fn unwring_and_wringcat_decompress() {
    let (sandbox, text) = with_links();
    let script =
        "unwring -z --rm a; unwring a.wr; cp a.wr lzw; wringcat lzw; unwring <lzw; unwring -t a.wr; cat a";
    assert!(linked(&sandbox, script).ok() == text.repeat(3));
    linked(&sandbox, "unwring --bad").exits(2, &["--bad"]);
}

/// Each script, its exit status and the files after it, starting from `a`.
const GZIP_CASES: [(&str, i32, &str); 20] = [
    ("gzip a", 0, "a.gz"),
    ("gzip -9k --rsyncable a", 0, "a a.gz"),
    ("gzip --best --no-name a; gunzip a", 0, "a"),
    ("gzip a; gzip --uncompress --to-stdout a.gz >b", 0, "a.gz b"),
    ("gzip -k a; gzip a", 2, "a a.gz"),
    ("gzip a; gzip a.gz", 0, "a.gz"),
    ("gzip a; gzip -f a.gz", 0, "a.gz.gz"),
    ("gzip -S .x a; gunzip -S .x a.x", 0, "a"),
    ("gzip a; mv a.gz b.TGZ; gunzip b.TGZ", 0, "b.tar"),
    ("gzip a; mv a.gz b.gz; gunzip -N b.gz", 0, "a"),
    ("gzip -n a; mv a.gz b.gz; gunzip -N b.gz", 0, "b"),
    ("gunzip a", 2, "a"),
    ("gunzip -q a", 0, "a"),
    ("gzip -t a", 1, "a"),
    ("gzip -dcf a | gunzip -f | cmp - a", 0, "a"),
    ("ln a h; gzip -k h", 2, "a h"),
    ("ln -s a s; gzip s", 1, "a s"),
    ("mkdir d; mkfifo f; gzip d f a", 2, "a.gz f"),
    ("mkdir d; gzip missing d a", 1, "a.gz"),
    ("mkdir d; cp a d/b; gzip -c a >d/c.z; gzip -r d; gzip -dr d", 0, "a d/b d/c"),
];

fn gzip_cases_hold(path: &str) {
    for (script, status, files) in GZIP_CASES {
        let (sandbox, _) = with_links();
        sandbox.shell(&format!("PATH={path}; {script}")).exits(status, &[]);
        fs::remove_dir_all(sandbox.path(".bin")).unwrap();
        assert_eq!(sandbox.files(), files, "{script}");
    }
}

#[test]
fn by_another_name_it_is_gzip() {
    gzip_cases_hold("$PWD/.bin:$PATH");
    let (sandbox, text) = with_links();
    assert!(linked(&sandbox, "gzip <a").ok()[10..] == sandbox.run("--format gz -6 -c a").ok()[10..]);
    linked(&sandbox, "gzip --bad").exits(1, &["--bad"]);
    assert!(
        linked(&sandbox, "gzip -v a; gzip -tv a.gz; zcat a")
            .exits(0, &["% -- replaced with a.gz", "a.gz:\t OK"])
            == text
    );
    assert!(linked(&sandbox, "echo more >>a.gz; gunzip -c a.gz").exits(2, &["trailing"]) == text);
}

#[test]
#[ignore = "needs gzip"]
fn gzip_itself_does_the_same() {
    gzip_cases_hold("$PATH");
    let (sandbox, _) = with_links();
    let script = "
        cmp <(gzip -9c a | head -c12) <(.bin/gzip -9c a | head -c12); gzip -k a; cp a.gz b.gz
        for flags in -l -lv -lq -lN; do diff <(gzip $flags a.gz) <(.bin/gzip $flags a.gz); done
        diff <(gzip -l a.gz b.gz | cut -c-40,47-) <(.bin/gzip -l a.gz b.gz | cut -c-40,47-)";
    sandbox.bash(script).ok();
}

#[test]
fn other_spellings_of_flags_work() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    let packed = sandbox.run("-d -z -n --format gzip --to-stdout a").ok();
    assert!(packed == sandbox.run("--format gz -c a").ok());
    assert!(sandbox.feed("-z --uncompress", &packed).ok() == text);
    assert!(sandbox.feed("-df", &text).ok() == text && sandbox.feed("-df -o -", b"").ok().is_empty());
    sandbox.feed("-df -o b", &text).fails(&["not wring"]);
    for (arguments, words) in [
        ("-N", "--format gz"),
        ("-S x/y", "end of a name"),
        ("-f --skip-existing", "--force"),
        ("decompress -z", "-z"),
    ] {
        sandbox.run(&format!("{arguments} a")).exits(2, &[words]);
    }
}

#[test]
fn a_stored_name_and_time_come_back_and_stay_in_the_directory() {
    let (sandbox, _) = Sandbox::with_prose(100);
    sandbox.shell("touch -t 200102030405 a; mkdir d; wring --format gz -N a -o d/x.gz; touch d/x.gz; wring -dN d/x.gz; wring -d d/x.gz").ok();
    let time = |name| sandbox.path(name).metadata().unwrap().mtime();
    assert_eq!([time("d/a"), time("d/x")], [time("a"), time("d/x.gz")]);
    let packed = sandbox.read("d/x.gz");
    for (stored, name) in [("../up", "up"), ("/nowhere/top", "top"), ("..", "y"), ("sub/", "y"), ("", "y")] {
        let sandbox = Sandbox::new();
        sandbox.write("d/y.gz", [&packed[..10], stored.as_bytes(), &packed[11..]].concat());
        sandbox.run("-dN --rm d/y.gz").ok();
        assert_eq!(sandbox.files(), format!("d/{name}"));
    }
    sandbox.shell("cp d/x.gz d/y.gz; wring -dNf --rm d/x.gz d/y.gz").fails(&["also the output"]);
    sandbox.write("z.gz", [&packed[..10], b"z.gz", &packed[11..]].concat());
    sandbox.run("-dNf --rm z.gz").fails(&["same file"]);
}

#[test]
fn suffixes_match_in_either_case_and_can_be_chosen() {
    let (sandbox, _) = Sandbox::with_prose(100);
    let packed = sandbox.run("--format gz -c a").ok();
    for name in ["b.z", "c.GZ", "d.bgz", "e.dz", "f.TGZ", "g-gz", "h_z", "i.WR"] {
        sandbox.write(format!("t/{name}"), &packed);
    }
    ["t/accel_z", "t/grid.z", "t/n.dz"].into_iter().for_each(|name| sandbox.write(name, "plain"));
    sandbox.shell("wring t/i.WR; rm t/i.WR.wr").ok();
    sandbox.run("-dr --rm t").ok();
    assert_eq!(sandbox.files(), "a t/accel_z t/b t/c t/d t/e t/f.tar t/g t/grid.z t/h t/i t/n.dz");
    sandbox.shell("rm -r t; wring --rm -S -old a; test -f a-old; wring -dr --rm -S -OLD .").ok();
    assert_eq!(sandbox.files(), "a");
}

#[test]
fn a_nightly_job_skips_what_it_has_done_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("t/old", "old");
    sandbox.write("t/old.wr", "precious");
    sandbox.write("t/new", "new");
    sandbox.run("-r --skip-existing --rm t").ok();
    assert!(sandbox.files() == "t/new.wr t/old t/old.wr" && sandbox.read("t/old.wr") == b"precious");
    let printed = sandbox.run("--skip-existing -v --json t/old").exits(0, &["exists"]);
    assert_eq!(crate::sandbox::records(&printed)[0]["status"], "skipped");
    sandbox.run("--skip-existing missing").fails(&["missing"]);
}

#[test]
fn variables_give_defaults_where_they_apply() {
    let (sandbox, _) = Sandbox::with_prose(50_000);
    for (with_variable, same_as) in [
        ("WRING_LEVEL=7 wring", "-7"),
        ("WRING_LEVEL=7 wring -1", "-1"),
        ("WRING_LEVEL=9 wring --format gz", "--format gz -9"),
        ("WRING_LEVEL=7 wring huffman", "huffman"),
        ("WRING_LEVEL=bad wring lzw --format z", "lzw --format z"),
        ("WRING_LEVEL= WRING_THREADS=bad wring -T1", ""),
    ] {
        assert!(
            sandbox.shell(&format!("{with_variable} <a")).ok()
                == sandbox.run(&format!("{same_as} -c a")).ok(),
            "{with_variable}"
        );
    }
    sandbox.shell("wring a; export WRING_LEVEL=7; wring -t a.wr; wring decompress -f a.wr").ok();
    sandbox.shell("WRING_LEVEL=19 wring -c a").exits(2, &["WRING_LEVEL", "1 to 9"]);
    sandbox.shell("WRING_THREADS=many wring -c a").exits(2, &["WRING_THREADS"]);
}

#[test]
fn a_full_mirror_keeps_files_of_one_name_apart() {
    let sandbox = Sandbox::new();
    (1..=3).for_each(|number| sandbox.write(format!("t/{number}/a"), prose(number)));
    let script = r#"
        here=$(pwd -P)
        for number in 1 2; do wring -f --rm --output-dir-mirror o "$here/t/$number/a"; done
        cd t/1; wring -f --rm --output-dir-mirror ../../o ../3/a
        cd "$here/o$here/t"; wring -dc 1/a.wr 2/a.wr 3/a.wr"#;
    assert!(sandbox.shell(script).ok() == [1, 2, 3].map(prose).concat());
}

#[test]
fn a_file_that_is_taken_for_a_command_gets_a_notice() {
    let sandbox = Sandbox::new();
    sandbox.write("compress", "x");
    sandbox.write("data", "x");
    sandbox.shell("wring *").exits(0, &["./compress"]);
    sandbox.run("compress -qf data").ok();
    sandbox.run("compress ./compress").ok();
    assert_eq!(sandbox.files(), "compress compress.wr data data.wr");
}
