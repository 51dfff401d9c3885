//! Repeats that lie far apart, parts counted from the end, and cuts that follow the content.

use serde_json::Value;

use crate::sandbox::{Sandbox, prose, records};
use crate::testing::Noise;

fn listing(sandbox: &Sandbox, archive: &[u8]) -> Value {
    sandbox.feed("-lv --json", archive).json()
}

fn blocks(listing: &Value, key: &str) -> Vec<u64> {
    listing["block_list"].as_array().unwrap().iter().map(|block| block[key].as_u64().unwrap()).collect()
}

#[test]
fn the_level_and_the_flags_say_whether_a_second_copy_is_free() {
    let (sandbox, twice) = (Sandbox::new(), prose(100_000).repeat(2));
    let with =
        ["-3", "-7", "--model ppm", "-1 --long", "lzw --long=1M", "--no-long --long", "--rsyncable --long"];
    let without = ["-2", "lzw", "--no-long", "--long --no-long", "--long=64K", "--rsyncable"];
    for options in with.iter().chain(&without) {
        let archive = sandbox.feed(&format!("{options} --block-size 50KB"), &twice).ok();
        let copied = listing(&sandbox, &archive)["copied_bytes"].as_u64().unwrap();
        assert!(if with.contains(options) { copied > 99_000 } else { copied == 0 }, "{options}: {copied}");
        assert!(
            sandbox.feed("-d", &archive).ok() == twice
                && sandbox.feed(&format!("{options} -d"), &archive).ok() == twice
        );
    }
    let table = sandbox.feed("-lv", &sandbox.feed("--block-size 100KB", &twice).ok()).text();
    assert!(
        table.contains(" copied ")
            && table.trim_end().lines().last().unwrap().matches(" 100000").count() == 3,
        "{table}"
    );
    for options in ["--long=27", "--long=65G", "--long --format gz", "--rsyncable -t", "--long -l"] {
        sandbox.run(options).exits(2, &[]);
    }
}

#[test]
fn a_large_window_is_refused_with_the_flag_that_allows_it() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    sandbox.run("--long=4G --block-size 1000 a").ok();
    assert_eq!(sandbox.run("-lv --json a.wr").json()["window_bytes"], 4u64 << 30);
    for command in ["-dc", "decompress -c", "-d --range 0:"] {
        sandbox.run(&format!("{command} a.wr")).fails(&["a.wr", "--long=4096M"]);
        assert!(sandbox.run(&format!("{command} --long=4096M a.wr")).ok() == text);
    }
    sandbox.run("-t --long=4G a.wr").ok();
}

#[test]
#[cfg(target_os = "linux")]
fn a_window_that_does_not_fit_in_memory_changes_no_byte() {
    let sandbox = Sandbox::new();
    let noise = Noise::new(1).bytes(50_000_000);
    sandbox.write("a", [&noise[..], &noise[..25_000_000]].concat());
    sandbox
        .bash(
            "wring a; mkdir t; export TMPDIR=t; ulimit -v 60000
            cat a | wring | cmp - a.wr; cat a.wr | wring -d -T1 | cmp - a
            cat a.wr | wring -d --range=-9: | cmp - <(tail -c 9 a)",
        )
        .ok();
    assert!(sandbox.files() == "a a.wr" && sandbox.read("a.wr").len() < 50_100_000);
}

#[test]
fn tables_floats_and_pictures_come_back_in_the_memory_that_release_1_needed() {
    let (sandbox, signal) = (Sandbox::new(), Noise::new(1).signal(1_200_000, 1));
    let rows =
        signal[..400_000].iter().enumerate().map(|(row, level)| format!("{row},{level},{}\n", row % 7));
    sandbox.write("columns", rows.collect::<String>());
    sandbox.write(
        "floats",
        signal.iter().flat_map(|&level| (level as f32 / 7.0).to_le_bytes()).collect::<Vec<_>>(),
    );
    sandbox.write("image", [b"P5 2000 2000 255\n", &Noise::new(1).picture(2000, 2000, 1)[..]].concat());
    for model in ["columns", "floats", "image"] {
        let script = format!(
            "wring {model}; (ulimit -v 60000; wring -d <{model}.wr | cmp - {model}); wring -l <{model}.wr"
        );
        assert!(String::from_utf8(sandbox.bash(&script).ok()).unwrap().contains(model));
    }
}

#[test]
fn recovery_names_what_a_lost_block_took_with_it() {
    let (sandbox, noise) = (Sandbox::new(), Noise::new(1).bytes(30_000));
    let mut original = [&noise[..], &noise[5000..25_000]].concat();
    let mut archive = sandbox.feed("--block-size 10KB", &original).ok();
    let second = blocks(&listing(&sandbox, &archive), "position")[1];
    archive[second as usize + 99] ^= 1;
    sandbox.write("a.wr", archive);
    let report =
        records(&sandbox.run("-d --recover -v --json a.wr").exits(1, &["10000:10000", "35000:10000"]));
    [10_000, 35_000].into_iter().for_each(|start| original[start..][..10_000].fill(0));
    assert!(report[0]["lost"].as_array().unwrap().len() == 2 && sandbox.read("a") == original);
}

#[test]
fn a_range_can_count_from_the_end() {
    let (sandbox, text) = (Sandbox::new(), prose(30_000).repeat(2));
    for options in ["--block-size 5000", "--block-size 5000 --no-long", "--format gz"] {
        let archive = sandbox.feed(options, &text).ok();
        sandbox.write("x", &archive);
        for (range, part) in
            [("=-4K:", 55_904..60_000), (" -20KB:7", 40_000..40_007), ("=-1M:", 0..60_000), ("=-0:", 0..0)]
        {
            assert!(
                sandbox.run(&format!("-d --range{range} x")).ok() == text[part.clone()],
                "{options} {range}"
            );
            assert!(
                sandbox.feed(&format!("-d --range{range}"), &archive).ok() == text[part],
                "{options} {range}"
            );
        }
        assert!(sandbox.feed("-d --range=-5:6", &archive).fails(&["60000 bytes"]).is_empty());
    }
}

#[test]
fn copies_leave_samples_aligned() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(1));
    let (old, new) = (noise.stereo(400_000), noise.stereo(300_000));
    // The repeat starts and ends inside a frame.
    let original = [&old[..], &new[..100_001], &old[1..50_003], &new[100_003..]].concat();
    for options in ["-3", "--sample i16le --channels 2"] {
        let [far, near] = ["", "--no-long"]
            .map(|flag| sandbox.feed(&format!("{options} {flag} --block-size 400KB"), &original).ok());
        let copied = blocks(&listing(&sandbox, &far), "copied_bytes")[1];
        assert!(copied > 49_000 && copied.is_multiple_of(4) && far.len() < near.len(), "{options}: {copied}");
    }
}

#[test]
fn after_an_insertion_rsyncable_blocks_are_soon_the_same_again() {
    let (sandbox, text) = (Sandbox::new(), prose(1_000_000));
    let [before, after] = [text.clone(), [b"a new line\n", &text[..]].concat()].map(|original| {
        let archive = sandbox.feed("--rsyncable --block-size 50K", &original).ok();
        assert!(sandbox.feed("-d", &archive).ok() == original);
        blocks(&listing(&sandbox, &archive), "compressed_bytes")
    });
    assert!(before.len() > 20 && before[0] != after[0] && before[1..] == after[1..]);
}
