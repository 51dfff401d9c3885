//! The command line: what each option does, and what is refused.

use bitwring::{Method, Model};
use serde_json::json;

use crate::sandbox::{Outcome, Sandbox};
use crate::testing::Noise;

#[test]
fn every_method_shrinks_prose_and_reads_any_file() {
    let (sandbox, text) = Sandbox::with_prose(60_000);
    for method in Method::all().map(Method::name) {
        let archive = sandbox.run(&format!("{method} -c a")).ok();
        assert!(archive.len() < text.len() * 4 / 5, "{method}");
        assert_eq!(sandbox.feed("-l --json", &archive).json()["methods"], json!([method]));
        assert!(sandbox.feed("tunstall -b 9 -d", &archive).ok() == text);
        assert!(
            sandbox.run(&format!("{method} --help")).text().contains(&format!("Example: wring {method} "))
        );
    }
}

#[test]
fn every_model_can_be_named() {
    let sandbox = Sandbox::new();
    let picture = Noise::new(1).picture(200, 100, 1);
    for model in Model::all().map(Model::name) {
        let archive = sandbox.feed(&format!("--model {model}"), &picture).ok();
        assert_eq!(sandbox.feed("-l --json", &archive).json()["models"], json!([model]));
        assert!(sandbox.feed(&format!("--model {model} -d"), &archive).ok() == picture);
    }
}

#[test]
fn the_bytes_do_not_depend_on_threads_instruction_set_or_source() {
    let sandbox = Sandbox::new();
    let input = Noise::new(2).awkward_inputs(150_000).concat();
    sandbox.write("a", &input);
    for options in ["huffman", "arithmetic", "--block-size 300K", "rice --sample i24be --channels 3"] {
        let expected = sandbox.feed(options, &input).ok();
        for (set, threads) in [("portable", 1), ("avx2", 3), ("avx512", 0)] {
            assert!(
                Outcome::of(sandbox.command(&format!("{options} -c a -T{threads}")).env("WRING_CPU", set))
                    .ok()
                    == expected
            );
        }
    }
    assert!(
        Outcome::of(sandbox.command("--version").env("WRING_CPU", "portable")).text().contains("portable")
    );
    Outcome::of(sandbox.command("a").env("WRING_CPU", "fast")).exits(2, &["portable, neon, avx2 or avx512"]);
}

#[test]
fn wrong_usage_names_the_cause_or_the_valid_range() {
    let (sandbox, _) = Sandbox::with_prose(100);
    for (arguments, words) in [
        ("lzw -b 17", "9 to 16"),
        ("huffman --group 0", "1 to 8"),
        ("golomb -m -3", "1 to 1073741824"),
        ("rice -j 12", "8, 16, 32 or 64"),
        ("rice --restricted", "1 to 4"),
        ("rice --count 5", "ccsds"),
        ("tunstall -b 40", "8 to 16"),
        ("--block-size 65M", "1K to 64M"),
        ("--sample f32", "i16le"),
        ("--channels 0", "1 to 256"),
        ("-10", "-1 to -9"),
        ("lzw --model ppm", "plain, delta"),
        ("huffman -9", "lz77"),
        ("--order 3", "ppm"),
        ("huffman -m 3", "-m"),
        ("huffman --format z", "wring lzw"),
        ("lzw --format z --block-size 1M", "only -b"),
        ("huffman --format gz", "no method"),
        ("--json", "-l, -v or --benchmark"),
        ("--range 0:1", "need -d"),
        ("-d --range 5", "START:LENGTH"),
        ("-t -o b", "do not apply"),
        ("-o b a", "one input"),
        ("hufman", "wring huffman"),
        ("help", "wring --help"),
    ] {
        sandbox.run(&format!("{arguments} a")).exits(2, &[words]);
    }
    assert_eq!(sandbox.files(), "a");
}

#[test]
fn a_benchmark_gives_the_real_size_and_writes_nothing() {
    let (sandbox, _) = Sandbox::with_prose(20_000);
    let record = sandbox.run("lzw --benchmark --json a").json();
    assert_eq!(record["compressed_bytes"], sandbox.run("lzw -c a").ok().len());
    assert_eq!(json!([record["file"], record["original_bytes"]]), json!(["a", 20_000]));
    assert!(["compress_mb_s", "decompress_mb_s"].iter().all(|key| record[key].as_f64().unwrap() > 0.0));
    assert_eq!(sandbox.files(), "a");
}

#[test]
fn help_completions_and_the_man_page_come_from_the_definition() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").text();
    assert!(help.lines().count() < 50 && help.lines().all(|line| line.len() <= 80), "{help}");
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.run(&format!("completions {shell}")).text();
        assert!(
            ["output-dir", "pad-rsi", "shannon-fano"].iter().all(|word| script.contains(word)),
            "{shell}"
        );
    }
    let page = sandbox.run("manual").text();
    assert!([".TH", "pad\\-rsi", "markov", "EXIT STATUS"].iter().all(|word| page.contains(word)));
}

#[test]
fn media_is_found_inside_a_stream_with_no_hints() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(3));
    let wav = [
        &b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\0\0\0\0\0\0\0\0\x04\0\x10\0data\0\0\0\0"[..],
        &noise.stereo(90_000),
    ]
    .concat();
    let ppm = [&b"P6 200 100 255\n"[..], &noise.picture(200, 100, 3)].concat();
    for (input, content) in [
        (wav, "i16le, 2 channels"),
        (ppm, "u8, 3 channels, width 200"),
        (noise.picture(300, 200, 1), "u8, width 300"),
    ] {
        for level in ["-3", "-9"] {
            let archive = sandbox.feed(level, &input).ok();
            assert!(sandbox.feed("-d", &archive).ok() == input);
            assert!(level == "-9" || sandbox.feed("-lv", &archive).text().contains(content), "{content}");
        }
    }
}
