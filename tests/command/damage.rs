//! Tell the truth about bad input, and get out of it what is there.

use serde_json::json;

use crate::sandbox::{Sandbox, prose, records};

/// Ten blocks of 1000 bytes in `a.wr`, and where each starts.
fn ten_blocks() -> (Sandbox, Vec<u8>, Vec<usize>) {
    let (sandbox, text) = Sandbox::with_prose(10_000);
    sandbox.run("--block-size 1000 --rm a").ok();
    let listing = sandbox.run("-lv --json a.wr").json();
    let starts = listing["block_list"]
        .as_array()
        .unwrap()
        .iter()
        .map(|block| block["position"].as_u64().unwrap() as usize);
    (sandbox, text, starts.collect())
}

#[test]
fn any_cut_and_any_changed_byte_is_named_with_its_place() {
    let (sandbox, _) = Sandbox::with_prose(120);
    let archive = sandbox.run("huffman -c a").ok();
    for at in 0..archive.len() {
        let mut flipped = archive.clone();
        flipped[at] ^= 1 << (at % 8);
        for damaged in [&archive[..at], &flipped] {
            sandbox.write("bad.wr", damaged);
            sandbox.run("-d bad.wr").fails(&["bad.wr", if damaged.is_empty() { "empty" } else { "byte" }]);
            assert_eq!(sandbox.files(), "a bad.wr");
        }
    }
}

#[test]
fn nothing_from_a_bad_block_on_is_written() {
    let (sandbox, text, starts) = ten_blocks();
    let mut archive = sandbox.read("a.wr");
    archive[starts[4] + 100] ^= 4;
    assert!(
        sandbox.feed("-d", &archive).fails(&["standard input", &format!("byte {}", starts[4])])
            == text[..4000]
    );
}

#[test]
fn empty_data_makes_a_valid_file() {
    let sandbox = Sandbox::new();
    for options in
        bitwring::Method::all().map(|method| method.name()).chain(["-9", "--format gz", "lzw --format z"])
    {
        assert!(sandbox.feed("-d", &sandbox.feed(options, b"").ok()).ok().is_empty());
    }
}

#[test]
fn frames_join_and_only_zeros_may_follow() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    let joined = [sandbox.run("lzw -c a").ok(), sandbox.run("-c a").ok()].concat();
    assert!(sandbox.feed("-d", &[&joined[..], &[0; 700]].concat()).ok() == text.repeat(2));
    sandbox.write("b.wr", [&joined[..], b"more"].concat());
    sandbox.run("-d --rm b.wr").fails(&["b.wr", "trailing", &joined.len().to_string()]);
    assert!(sandbox.files() == "a b b.wr" && sandbox.read("b") == text.repeat(2));
}

#[test]
fn other_kinds_of_file_are_named_or_passed_through() {
    let sandbox = Sandbox::new();
    for (start, advice) in [
        (&b"\xFD7zXZ\0.."[..], "xz -d"),
        (b"\x28\xB5\x2F\xFD..", "zstd -d"),
        (b"BZh9", "bzip2 -d"),
        (b"hello", "not wring"),
    ] {
        sandbox.write("x.wr", start);
        sandbox.run("-d x.wr").fails(&["x.wr", advice]);
        assert_eq!(sandbox.run("-dcf x.wr").ok(), start);
    }
}

#[test]
fn a_range_comes_from_a_file_a_pipe_and_joined_frames() {
    let (sandbox, text, starts) = ten_blocks();
    let (mut joined, whole) = (sandbox.read("a.wr").repeat(2), text.repeat(2));
    // Blocks outside the range are not decoded, so damage there does not matter.
    joined[starts[2] + 100] ^= 1;
    sandbox.write("j.wr", &joined);
    for (range, span) in
        [("9500:1K", 9500..10_524), ("0:1", 0..1), ("19990:", 19_990..20_000), ("20000:0", 0..0)]
    {
        assert!(sandbox.run(&format!("-d --range {range} j.wr")).ok() == whole[span.clone()]);
        assert!(sandbox.feed(&format!("-d --range {range}"), &joined).ok() == whole[span]);
    }
    sandbox.run("-d --range 19990:11 j.wr -o out").fails(&["j.wr", "20000 bytes"]);
    sandbox.feed("-d --range 1M:1", &joined).fails(&["20000 bytes"]);
    assert_eq!(sandbox.files(), "a.wr j.wr");
}

#[test]
fn recovery_survives_a_lost_header_a_lost_index_and_a_cut() {
    let (sandbox, text, starts) = ten_blocks();
    let mut archive = sandbox.read("a.wr");
    let end = archive.len();
    archive[..30].fill(0);
    archive[starts[5] + 50] ^= 1;
    archive[end - 60..].fill(0xAA);
    let mut expected = text;
    expected[..1000].fill(0);
    expected[5000..6000].fill(0);
    assert!(sandbox.feed("-d --recover", &archive).exits(1, &["0:1000", "5000:1000"]) == expected);

    sandbox.write("cut.wr", &archive[..starts[8] + 60]);
    let printed = sandbox.run("-d --recover -v --json cut.wr").exits(1, &["cut.wr"]);
    let lost = [(0, Some(1000)), (5000, Some(1000)), (8000, Some(1000)), (9000, None)];
    assert_eq!(
        records(&printed)[0]["lost"],
        json!(lost.map(|(start, length)| json!({ "start": start, "length": length })))
    );
    assert!(sandbox.read("cut")[..8000] == expected[..8000]);
}

#[test]
fn a_listing_is_the_same_from_a_file_and_a_pipe() {
    let (sandbox, _, _) = ten_blocks();
    let joined = [sandbox.read("a.wr"), sandbox.feed("rice --model rank", &prose(900)).ok()].concat();
    sandbox.write("j.wr", &joined);
    for listing in [sandbox.run("-l --json j.wr").json(), sandbox.feed("-l --json", &joined).json()] {
        let found = ["original_bytes", "compressed_bytes", "blocks", "methods", "models"]
            .map(|key| listing[key].clone());
        assert_eq!(json!(found), json!([10_900, joined.len(), 11, ["huffman", "rice"], ["lz77", "rank"]]));
    }
    let table = sandbox.run("-l a.wr j.wr").text();
    assert!(
        table.lines().count() == 4 && table.lines().last().unwrap().trim_start().starts_with("20900"),
        "{table}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn large_claims_are_refused_under_a_memory_cap() {
    let sandbox = Sandbox::new();
    let header = b"\xF7wrF\x01\x03\x09\xF4\x03\x09";
    for (length, cause) in [(&b"\x81\x80\x80\x20"[..], "past its limit"), (b"\x80\x80\x80\x20", "memory")] {
        sandbox.write("x.wr", [&header[..], length, b"\x04....\x00\x0A..\xFF", length].concat());
        sandbox.shell("ulimit -v 262144; wring -d x.wr").fails(&["x.wr", cause]);
    }
    sandbox
        .shell("ulimit -v 131072; head -c 40000000 /dev/zero | wring -9 -o out")
        .fails(&["standard input", "memory"]);
    assert_eq!(sandbox.files(), "x.wr");
}
