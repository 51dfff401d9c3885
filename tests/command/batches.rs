//! Many files at once.

use std::os::unix::fs::symlink;

use serde_json::json;

use crate::sandbox::{Sandbox, prose, records};

fn tree() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, length) in [("t/a", 3000), ("t/u/a", 200), ("t/u/b", 0)] {
        sandbox.write(name, prose(length));
    }
    sandbox
}

#[test]
fn a_batch_goes_on_past_a_bad_file_and_reports_on_each() {
    let sandbox = tree();
    sandbox.write("old.wr", "");
    let printed = sandbox
        .run("-v --json t/a missing t old.wr t/u/a")
        .exits(1, &["missing", "t: is a directory", "old.wr"]);
    let found: Vec<_> = records(&printed)
        .iter()
        .map(|record| json!([record["file"], record["status"], record["original_bytes"]]))
        .collect();
    let expected = json!([
        ["t/a", "ok", 3000],
        ["missing", "error", null],
        ["t", "error", null],
        ["old.wr", "skipped", null],
        ["t/u/a", "ok", 200]
    ]);
    assert_eq!(json!(found), expected);
    sandbox.run("old.wr").exits(0, &["already ends in .wr"]);
    sandbox.run("-q old.wr").ok();
}

#[test]
fn recursion_follows_no_links_and_skips_special_files() {
    let sandbox = tree();
    sandbox.write("outside/secret", "x");
    symlink("../outside", sandbox.path("t/directory")).unwrap();
    symlink("a", sandbox.path("t/file")).unwrap();
    sandbox.shell("mkfifo t/pipe; wring -r --rm t").ok();
    assert_eq!(sandbox.files(), "outside/secret t/a.wr t/directory t/file t/pipe t/u/a.wr t/u/b.wr");
    sandbox.run("-rt t").ok();
    sandbox.run("-dr --rm t").ok();
    assert_eq!(sandbox.files(), "outside/secret t/a t/directory t/file t/pipe t/u/a t/u/b");
    assert!(sandbox.read("t/a") == prose(3000));
}

#[test]
fn an_output_directory_mirrors_the_tree_and_refuses_clashes() {
    let sandbox = tree();
    sandbox.run("-r t --output-dir out").ok();
    assert_eq!(sandbox.files(), "out/t/a.wr out/t/u/a.wr out/t/u/b.wr t/a t/u/a t/u/b");
    sandbox
        .shell("wring -f --rm --output-dir flat \"$PWD/t/a\" \"$PWD/t/u/a\"")
        .fails(&["t/u/a", "also the output"]);
    assert!(sandbox.run("-dc flat/a.wr").ok() == prose(3000) && sandbox.read("t/u/a") == prose(200));
}

#[test]
fn names_come_from_a_list() {
    let sandbox = tree();
    sandbox.write("list", "\u{FEFF}t/a\r\n\r\nt/u/b\r\n");
    sandbox.write("new\nline", "x");
    sandbox.run("--files-from list --rm").ok();
    sandbox.feed("--files-from - --null --rm", b"new\nline\0t/u/a\0").ok();
    assert_eq!(sandbox.files(), "list new\nline.wr t/a.wr t/u/a.wr t/u/b.wr");
    sandbox.feed("--files-from -", b"").ok();
    sandbox.run("--files-from absent").fails(&["absent"]);
}

#[test]
fn several_files_to_standard_output_keep_their_order() {
    let sandbox = tree();
    assert!(sandbox.feed("-d", &sandbox.run("-c t/u/a t/a").ok()).ok() == [prose(200), prose(3000)].concat());
}
